"""`select` and `ask`. They read only the sources that the collection has already: no route adds one."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, time
from functools import cache

from werkzeug.exceptions import BadRequest

import closeup
from webui import limits
from webui.api.routing import endpoint
from webui.api.search import bounded, seconds
from webui.site import collection


@dataclass(frozen=True)
class Cell:
    text: str
    item: closeup.Item | None
    """None for a value, and for an individual that only a source knows."""


@dataclass(frozen=True)
class Table:
    columns: list[str]
    count: int
    rows: list[list[Cell]]
    warnings: list[str]


@endpoint("GET", "/select")
def select(q: str, offset: int = 0, limit: int = 100, timeout: float = limits.SECONDS) -> Table:
    """The count of a select's rows, a page of them, and warnings about sources.

    An `ask` has no columns, and one empty row if it is certain.
    """
    if offset < 0 or not 0 <= limit <= limits.PAGE:
        raise BadRequest(f"a page has at most {limits.PAGE} rows, and neither 'offset' nor 'limit' is negative")
    rows, individual = collection().select(bounded(q), timeout=seconds(timeout)), cache(_individual)
    page = [
        [individual(str(value)) if named else _value(value) for named, value in zip(rows.named, row, strict=True)]
        for row in rows[offset : offset + limit]
    ]
    return Table(rows.columns, len(rows), page, rows.warnings)


@endpoint("GET", "/select/check")
def check_select(q: str) -> dict[str, bool]:
    """Checks a select without answering it or reading a source."""
    # Mistakes show before any reasoning, so that needs no time.
    with suppress(closeup.Undecided):
        collection().rewrite(bounded(q), timeout=0.01)
    return {"valid": True}


def _individual(name: str) -> Cell:
    try:
        return Cell(name, collection().item(name))
    except closeup.NotFound:
        return Cell(name, None)


def _value(value: object) -> Cell:
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return Cell(str(value).lower() if isinstance(value, bool) else str(value), None)
