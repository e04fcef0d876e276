"""Finds the table in a sheet, among the titles above it, the totals below it and any repeated headings.

An import reads every column, and needs headings to name them: `read_table`. A source reads one or two columns,
and may have no headings at all: `read_columns`. Both take the same steps, which are the methods of `Sheet`.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from closeup.exchange.sheets import headings
from closeup.exchange.sheets.cells import tidy
from closeup.exchange.sheets.records import Row, read_rows
from kb.errors import Error
from kb.language.values import Datatype


@dataclass
class Grid:
    """A whole table, by columns."""

    delimiter: str
    header_line: int
    headings: list[str]
    lines: list[int]
    """The line of the file on which each row begins."""
    columns: list[list[str]]
    skipped: list[tuple[str, str]]
    """The lines that are no part of the table, each with the reason."""


class Selection(NamedTuple):
    """Some columns of a table, without their headings."""

    lines: list[int]
    columns: list[list[str]]
    notes: list[str]


class Sheet:
    """The rows of a file that have not been ruled out. The first is the headings, if the table has any."""

    def __init__(self, delimiter: str, rows: list[Row]) -> None:
        self.delimiter = delimiter
        self.rows = rows

    @classmethod
    def from_text(cls, text: str, delimiter: str | None, *, default_delimiter: str = "\t") -> "Sheet":
        return cls(*read_rows(text, delimiter, default_delimiter))

    @property
    def first(self) -> Row:
        return self.rows[0]

    def drop_title(self, count: int) -> list[Row]:
        title, self.rows = self.rows[:count], self.rows[count:]
        return title

    def drop_footer(self) -> list[Row]:
        """Removes the totals and remarks at the end, and returns them from the bottom up."""
        footer = []
        while len(self.rows) > 1 and headings.is_footer(self.rows[-1].cells, len(self.first.cells)):
            footer.append(self.rows.pop())
        return footer

    def drop_repeated_headings(self) -> int:
        """Files that were put end to end repeat their headings. Returns how many rows were removed."""
        first, *rest = self.rows
        self.rows = [first, *(row for row in rest if row.cells != first.cells)]
        return len(rest) + 1 - len(self.rows)

    def column(self, index: int, *, start: int = 0) -> list[str]:
        """Returns the cells from row `start` on. A row that is too short counts as blank there."""
        return [cells[index] if index < len(cells) else "" for _, cells in self.rows[start:]]

    def ragged_row(self, least: int, most: int, *, may_be_trimmed: bool, lone_key_is_row: bool) -> Row | None:
        """Returns the first row with a cell too many or too few, which may have moved the others into wrong columns.

        Some programs leave out the blank cells at the end of every row. Where the table `may_be_trimmed` and no row
        ends in a blank, a short row is therefore sound. One with a single cell is more likely a stray remark.
        """
        is_trimmed = may_be_trimmed and all(row.cells[-1] for row in self.rows[1:])
        for row in self.rows:
            cells = row.cells
            if any(cells[most:]):
                return row
            if len(cells) < least:
                is_remark = len(cells) == 1 and (" " in cells[0] or not lone_key_is_row)
                if is_remark or not is_trimmed:
                    return row
        return None


def read_table(sheet: Sheet, header_line: int | None) -> Grid:
    """Reads all the columns of a table that has headings. `header_line` is where the user says that they are."""
    title = sheet.drop_title(headings.find_headings(sheet.rows, header_line))
    sheet.drop_repeated_headings()
    footer = sheet.drop_footer()
    top = sheet.first

    named = _filled_width(top.cells)
    if row := sheet.ragged_row(named, len(top.cells), may_be_trimmed=True, lone_key_is_row=True):
        remedy = f"quote cells that hold {sheet.delimiter!r}, or see --delimiter and --header-line"
        raise Error(f"line {row.line} has {len(row.cells):,} cells, but there are {named:,} headings; {remedy}")

    names, columns = [], []
    for index, heading in enumerate(top.cells):
        column = sheet.column(index, start=1)
        if heading or any(column):
            names.append(tidy(heading) or f"column {index + 1}")
            columns.append(column)
    for name, count in Counter(names).items():
        if count > 1:
            raise Error(f"line {top.line}: two columns are headed {name!r:.80}; rename one, or see --header-line")

    skipped = [(_spelled(row), "it is above the headings") for row in title]
    skipped += [(_spelled(row), "it is a total or a remark below the table") for row in footer]
    return Grid(sheet.delimiter, top.line, names, [row.line for row in sheet.rows[1:]], columns, skipped)


def read_columns(
    sheet: Sheet,
    chosen: Sequence[str | int],
    header: bool | None,
    datatypes: Sequence[Datatype | None],
    clues: headings.Clues,
) -> Selection:
    """Reads the columns that are `chosen` by heading or number, one for each of the `datatypes`.

    `header` is whether the user says that there are headings. If that is None, `clues` help to guess it.
    """
    if not sheet.rows:
        return Selection([], [[] for _ in datatypes], ["the file is empty"])
    notes = []
    named = [one for one in chosen if isinstance(one, str)]
    if named:
        header = True
        sheet.drop_title(headings.find_named_headings(sheet.rows, named))
    elif header and sheet.drop_title(headings.count_title_rows(sheet.rows)):
        notes.append(f"what stands above line {sheet.first.line} was skipped as a title")
    for row in sheet.drop_footer():
        notes.append(f"line {row.line} ({row.cells[0][:60]}) was skipped as a total or a remark below the table")
    top = sheet.first

    # Without headings to go by, the table is as wide as its filled cells reach within the first row's length.
    width = max(_filled_width(row.cells[: len(top.cells)]) for row in sheet.rows)
    may_be_trimmed = bool(header) and width > 2 and bool(top.cells[-1])
    if ragged := sheet.ragged_row(width, width, may_be_trimmed=may_be_trimmed, lone_key_is_row=False):
        remedy = f"quote cells that hold {sheet.delimiter!r}, or see --delimiter and --column"
        raise Error(f"line {ragged.line} has {len(ragged.cells):,} cells, but line {top.line} has {width:,}; {remedy}")

    indexes = headings.positions(chosen, top.cells[:width], len(datatypes))
    if header is None:
        first_cells = [top.cells[index] for index in indexes]
        guess = headings.guess(first_cells, [sheet.column(index, start=1) for index in indexes], datatypes, clues)
        header = guess.is_header
        if not guess.is_sure:
            shown = ", ".join(cell[:60] for cell in first_cells)
            taken = "headings" if header else "a row"
            remedy = "add the source with --header or --no-header"
            notes.append(f"line {top.line} ({shown}) was taken for {taken}; {remedy}")
    if header and (repeats := sheet.drop_repeated_headings()):
        notes.append(f"lines that repeat the headings were skipped: {repeats:,}")

    start = 1 if header else 0
    lines = [row.line for row in sheet.rows[start:]]
    return Selection(lines, [sheet.column(index, start=start) for index in indexes], notes)


def _filled_width(cells: list[str]) -> int:
    """Counts the cells up to the last one that is not blank."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


def _spelled(row: Row) -> str:
    return f"line {row.line}: {' '.join(filter(None, row.cells))}"
