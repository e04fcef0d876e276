"""Turns the cells of a source into names and values."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from closeup.exchange.sheets import dates, numbers
from closeup.exchange.sheets.cells import is_blank, split_list, truth
from closeup.exchange.sheets.conventions import DATES, DECIMALS, Conventions
from closeup.exchange.sheets.units import without_unit
from kb.errors import Error
from kb.language.scope import MAX_NAME_LENGTH
from kb.language.values import Datatype, Value
from kb.store.names import normal, storable

MAX_ROWS = 5_000_000


@dataclass
class Cells:
    """The chosen columns of a source, as text."""

    unit: str
    """What `numbers` count, which is either lines or rows."""
    numbers: list[int]
    columns: list[list[str]]
    points_are_usual: bool
    """Whether 1.234 is a fraction where no cell shows the decimal mark."""
    notes: list[str] = field(default_factory=list)

    def place(self, column: int, cell: str) -> str:
        return f"{self.unit} {self.numbers[self.columns[column].index(cell)]}"


def names(cells: Cells, column: int, prefix: str, separator: str | None) -> dict[str, list[str]]:
    """Returns the names that each cell of the column stands for."""
    found = {}
    for cell in dict.fromkeys(cells.columns[column]):
        items = _items(cell, separator)
        found[cell] = [normal(prefix + item) for item in items]
        if not all(len(name) <= MAX_NAME_LENGTH and storable(name) for name in found[cell]):
            raise Error(f"{cells.place(column, cell)}: a name is text of at most {MAX_NAME_LENGTH:,} valid characters")
    return found


def _items(cell: str, separator: str | None) -> list[str]:
    if is_blank(cell):
        return []
    if not separator:
        return [cell]
    if separator in ("|", ";", ","):
        return split_list(cell, separator)
    return [item.strip() for item in cell.split(separator) if item.strip()]


def values(cells: Cells, datatype: Datatype, mark: str | None, order: str | None) -> dict[str, list[Value]]:
    """Returns the value of each cell of the second column. A cell that does not fit gives a note instead."""
    if datatype is Datatype.NUMBER:
        cells.columns[1] = without_unit(cells.columns[1])[0]
    filled = [cell for cell in dict.fromkeys(cells.columns[1]) if not is_blank(cell, str(datatype))]
    read = _reader(cells, filled, datatype, mark, order)
    found = {cell: read(cell) for cell in filled}
    if odd := [cell for cell, value in found.items() if value is None]:
        count = sum(found.get(cell, cell) is None for cell in cells.columns[1])
        example = f"{odd[0]!r:.60} in {cells.place(1, odd[0])}"
        cells.notes.append(f"cells that hold no {datatype} were skipped: {count:,}, the first being {example}")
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
        has_day_numbers = any(map(dates.is_day_number, filled))
        return lambda cell: dates.value(cell, settled or "dmy", has_day_numbers)
    if datatype is Datatype.BOOLEAN:
        return truth
    return lambda cell: cell if storable(cell) else None


def _settled(cells: Cells, filled: list[str], conventions: Conventions, usual: str | None) -> str | None:
    """Returns the convention that the cells show, or else the usual one. It raises where that would be a gamble."""
    shown = conventions.shown(filled)
    if len(shown) > 1:
        one, other = (f"{cell} ({cells.place(1, cell)})" for cell in shown.values())
        raise Error(f"its values are written in two ways, {one} and {other}; mend one, or give {conventions.remedy}")
    for cell in filter(conventions.is_ambiguous, [] if shown or usual else filled):
        raise Error(f"{cells.place(1, cell)}: {cell} reads two ways; give {conventions.remedy}")
    return next(iter(shown), usual)


def rows(cells: Cells, meanings: Sequence[dict[str, list[Any]]]) -> list[list[Any]]:
    """Returns the rows, as columns. A row with a blank cell says nothing, and one with a list says several things."""
    found: list[tuple[Any, ...]] = []
    for row in zip(*cells.columns, strict=True):
        found += product(*(meaning.get(cell, ()) for meaning, cell in zip(meanings, row, strict=True)))
        if len(found) > MAX_ROWS:
            raise too_many()
    return [[row[index] for row in found] for index in range(len(meanings))]


def too_many() -> Error:
    return Error(f"a source may have at most {MAX_ROWS:,} rows; narrow it down")
