"""From the cells of a source to names and values."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from closeup.exchange.tables import dates, numbers
from closeup.exchange.tables.cells import split_list
from closeup.exchange.tables.conventions import DATES, DECIMALS, Conventions
from closeup.exchange.tables.guessing import BOOLEANS, is_blank
from kb.errors import Error
from kb.language.scope import MAX_NAME_LENGTH
from kb.language.values import Datatype, Value
from kb.store.names import normal, storable

MAX_ROWS = 5_000_000


@dataclass
class Cells:
    """Only the chosen columns."""

    unit: str
    """What `numbers` count: lines or rows."""
    numbers: list[int]
    columns: list[list[str]]
    points_are_usual: bool
    """Whether 1.234 is a fraction where no cell shows the decimal mark."""
    notes: list[str] = field(default_factory=list)

    def place(self, column: int, cell: str) -> str:
        return f"{self.unit} {self.numbers[self.columns[column].index(cell)]}"


def positions(chosen: Sequence[str | int], headings: Sequence[str], width: int) -> list[int]:
    if not chosen and len(headings) != width:
        wanted = "one" if width == 1 else "two"
        raise Error(f"its definition takes {wanted} of the columns, and it has {len(headings):,}; see --column")
    return [_position(one, headings) for one in chosen or range(1, width + 1)]


def _position(column: str | int, headings: Sequence[str]) -> int:
    if isinstance(column, int):
        found = [column - 1] * (column <= len(headings))
    else:
        exact = [index for index, heading in enumerate(headings) if heading == normal(column)]
        found = exact or [index for index, heading in enumerate(headings) if folded(heading) == folded(column)]
    if len(found) != 1:
        listed = ", ".join(heading[:40] for heading in headings[:30])
        raise Error(f"it has {'more than one' if found else 'no'} column {column!r:.80}, among: {listed}")
    return found[0]


def folded(heading: str) -> str:
    return " ".join(normal(heading).casefold().split())


def names(cells: Cells, column: int, prefix: str, separator: str | None) -> dict[str, list[str]]:
    """By cell."""
    found = {}
    for cell in dict.fromkeys(cells.columns[column]):
        items = [] if is_blank(cell) else _split(cell, separator) if separator else [cell]
        found[cell] = [normal(prefix + item) for item in items]
        if not all(len(name) <= MAX_NAME_LENGTH and storable(name) for name in found[cell]):
            raise Error(f"{cells.place(column, cell)}: a name is text of at most {MAX_NAME_LENGTH:,} valid characters")
    return found


def _split(cell: str, separator: str) -> list[str]:
    if separator in ("|", ";", ","):
        return split_list(cell, separator)
    return [item.strip() for item in cell.split(separator) if item.strip()]


def values(cells: Cells, datatype: Datatype, mark: str | None, order: str | None) -> dict[str, list[Value]]:
    """By cell of the second column. One that does not fit gives no value, and a note."""
    filled = [cell for cell in dict.fromkeys(cells.columns[1]) if not is_blank(cell, str(datatype))]
    read = _reader(cells, filled, datatype, mark, order)
    found = {cell: read(cell) for cell in filled}
    if odd := [cell for cell, value in found.items() if value is None]:
        count = sum(found.get(cell, cell) is None for cell in cells.columns[1])
        example = f"{odd[0]!r:.60} in {cells.place(1, odd[0])}"
        cells.notes.append(f"cells that hold no {datatype} were passed over: {count:,}, the first being {example}")
    return {cell: [value] for cell, value in found.items() if value is not None}


def _reader(
    cells: Cells, filled: list[str], datatype: Datatype, mark: str | None, order: str | None
) -> Callable[[str], Value | None]:
    if datatype is Datatype.NUMBER:
        usual = cells.points_are_usual and not any("," in cell and DECIMALS.is_ambiguous(cell) for cell in filled)
        settled = mark or _settled(cells, filled, DECIMALS, "point" if usual else None)
        return lambda cell: numbers.number(cell, settled or "point")
    if datatype is Datatype.DATE:
        for cell in filter(dates.lacks_century, filled):
            raise Error(f"{cells.place(1, cell)}: the date {cell} has no century; write years in full")
        settled = order or _settled(cells, filled, DATES, None)
        return lambda cell: dates.moment(cell, settled or "dmy")
    truths = BOOLEANS | {"1": True, "0": False}
    return lambda cell: truths.get(cell.lower()) if datatype is Datatype.BOOLEAN else cell if storable(cell) else None


def _settled(cells: Cells, filled: list[str], conventions: Conventions, usual: str | None) -> str | None:
    shown = conventions.shown(filled)
    if len(shown) > 1:
        one, other = (f"{cell} ({cells.place(1, cell)})" for cell in shown.values())
        raise Error(f"its values are written in two ways, {one} and {other}; mend one, or give {conventions.remedy}")
    for cell in filter(conventions.is_ambiguous, [] if shown or usual else filled):
        raise Error(f"{cells.place(1, cell)}: {cell} reads two ways; give {conventions.remedy}")
    return next(iter(shown), usual)


def rows(cells: Cells, meanings: Sequence[dict[str, list[Any]]]) -> list[list[Any]]:
    """As columns. A row with a blank cell says nothing, and one with a list says several things."""
    found: list[tuple[Any, ...]] = []
    for row in zip(*cells.columns, strict=True):
        found += product(*(meaning.get(cell, ()) for meaning, cell in zip(meanings, row, strict=True)))
        if len(found) > MAX_ROWS:
            raise too_many()
    return [[row[index] for row in found] for index in range(len(meanings))]


def too_many() -> Error:
    return Error(f"a source may have at most {MAX_ROWS:,} rows; narrow it down")
