"""How headings and lists are written in a cell."""

import re
from collections.abc import Iterable

READINGS = ("key", "picture", "text", "number", "date", "boolean", "class", "tag", "role", "parent", "label", "skip")
"""What a column can be read as."""
MEASURED = "measured"
"""Marks a column that Closeup takes from the picture itself, and so passes over when importing."""

_HINT = re.compile(rf"(.+) \(({'|'.join([*READINGS, MEASURED])})\)", re.DOTALL)


def split_heading(heading: str) -> tuple[str, str | None]:
    """`owner (role)` is the column `owner`, to be read as a role."""
    hinted = _HINT.fullmatch(heading)
    return (hinted[1], hinted[2]) if hinted else (heading, None)


def join_list(items: Iterable[str], commas: bool = True) -> str:
    return "|".join(re.sub(r"[\\|;,]" if commas else r"[\\|]", r"\\\g<0>", item) for item in items)


def split_list(cell: str, separators: str = "|") -> list[str]:
    items = re.findall(rf"(?:\\.?|[^\\{separators}])+", cell, re.DOTALL)
    return [found for item in items if (found := re.sub(r"\\([\\|;,])", r"\1", item).strip())]
