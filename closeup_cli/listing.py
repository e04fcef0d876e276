"""How `query` and `search` list an answer."""

import csv
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice
from typing import Any, NamedTuple, TypeVar

import click

import closeup
from closeup_cli import output

F = TypeVar("F", bound=Callable[..., Any])

_ROWS_IN_A_TABLE = 50
_OPTIONS = [
    click.option("--show", type=click.Choice(["yes", "no", "unknown", "undecided"]), default="yes", show_default=True),
    click.option("--format", "form", type=click.Choice(["table", "names", "paths", "csv", "json"]), default="table"),
    click.option(
        "--limit", type=click.IntRange(0), help="List at most so many. Default: all; 50 in a table on a terminal."
    ),
    click.option("--no-views", is_flag=True, help="Neither use nor keep cached answers."),
    click.option("--explain", is_flag=True, help="Show the plan: the views used, and what each stage settled."),
]


class Style(NamedTuple):
    outcome: str
    form: str
    limit: int | None
    explain: bool


def options(command: F) -> F:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def show(
    collection: closeup.Collection,
    answer: closeup.Answer,
    chosen: Iterable[str],
    style: Style,
    further: Mapping[str, object] | None = None,
    counts: dict[str, int] | None = None,
) -> None:
    """`chosen` are the names of the style's outcome, in order.

    `further` are entries for the JSON, and `counts` stand below a table in place of the answer's own.
    """
    outcome, form, limit, explain = style
    if limit is None and form == "table" and sys.stdout.isatty():
        limit = _ROWS_IN_A_TABLE
    names = islice(chosen, limit)
    if form == "json":
        _json(answer, names, explain, further or {})
    elif form == "csv":
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(["name", "answer"])
        writer.writerows([closeup.spreadsheet_text(name), outcome] for name in names)
    elif form == "paths":
        stream = sys.stdout.buffer
        stream.writelines(bytes(path) + b"\n" for path in collection.files(names).values())
    else:
        output.lines(names)
    if form == "table":
        more = answer.counts[outcome] - limit if limit is not None else 0
        output.lines([f"… and {more:,} more"] * (more > 0) + [f"({output.counted(counts or answer.counts)})"])
    if explain and form != "json":
        # Only a table has room for the plan; other formats are read by programs.
        for line in _plan(answer):
            output.lines([line]) if form == "table" else output.say(line)
    if answer.undecided:
        output.say(f"{len(answer.undecided):,} are undecided: {answer.reason}")


def _json(answer: closeup.Answer, names: Iterator[str], explain: bool, further: Mapping[str, object]) -> None:
    result = {"counts": answer.counts, "results": [{"name": name} for name in names], "views": answer.views, **further}
    click.echo(json.dumps(result | ({"plan": [stage._asdict() for stage in answer.plan]} if explain else {})))


def _plan(answer: closeup.Answer) -> list[str]:
    rows = [
        [stage.name, f"{stage.yes:,}", f"{stage.no:,}", f"{stage.unknown:,}", stage.detail] for stage in answer.plan
    ]
    table = output.columns([["stage", "yes", "no", "unknown", ""], *rows], right=(1, 2, 3))
    return ["", *table, f"views used: {'; '.join(answer.views) or 'none'}"]
