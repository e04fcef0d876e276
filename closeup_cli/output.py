"""Results go to standard output, and messages to standard error."""

import re
import sys
from collections.abc import Iterable, Sequence

import click

import closeup

_WIDEST_CELL = 80
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def printable(text: str) -> str:
    """On one line, and with nothing that a terminal would obey."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def say(message: str) -> None:
    click.echo(printable(message), err=True)


def lines(texts: Iterable[str]) -> None:
    stream = sys.stdout
    stream.writelines(printable(text) + "\n" for text in texts)
    stream.flush()


def columns(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> list[str]:
    """Aligned; the columns numbered in `right` to the right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(cell.rjust(widths[i]) if i in right else cell.ljust(widths[i]) for i, cell in enumerate(row)).rstrip()
        for row in rows
    ]


def counted(counts: dict[str, int]) -> str:
    return ", ".join(f"{count:,} {outcome}" for outcome, count in counts.items() if count or outcome != "undecided")


def conflicts(found: Sequence[closeup.Conflict]) -> list[str]:
    rows = [(one.name, one.field, cell(one.ours), cell(one.theirs), one.source, one.id) for one in found]
    return columns([("name", "field", "ours", "theirs", "source", "id"), *rows])


def cell(value: str | None) -> str:
    if value is None:
        return "(blank)"
    return value if len(value) <= _WIDEST_CELL else value[: _WIDEST_CELL - 1] + "…"
