"""Splits delimited text into rows of cells, and works out the delimiter if nobody has named it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from indexer.text import from_spreadsheet
from kb.errors import Error
from kb.store.names import normal

MAX_COLUMNS = 2000
MAX_CELL = 1_000_000

_DELIMITERS = "\t;,|"
"""Where two fit equally well, the earlier one wins."""
_SAMPLE = 200
_QUOTED = re.compile(r'"(?:[^"]|"")*+"')
_DECLARED = re.compile(r'"?sep=(.)"?[ \t,;]*(?=[\r\n])', re.IGNORECASE)
"""A first line such as `sep=;`, which Excel reads."""


class Row(NamedTuple):
    line: int
    """The line of the file on which it begins, counting from 1."""
    cells: list[str]


def read_rows(text: str, given: str | None, default: str) -> tuple[str, list[Row]]:
    """Returns the delimiter and the rows that are not blank. `default` is the delimiter of a file that shows none."""
    if (nul := text.find("\0")) >= 0:
        line = text.count("\n", 0, nul) + 1
        raise Error(f"line {line}: the character U+0000 cannot be used; see --encoding")
    declared = _DECLARED.match(text)
    if declared:
        text = text[declared.end() :]
    csv.field_size_limit(max(csv.field_size_limit(), MAX_CELL))
    delimiter = _checked(given) or (declared[1] if declared else _sniff(text[:MAX_CELL]))
    if delimiter == "\t" and not given and "\t" not in text:
        delimiter = default
    return delimiter, _tab_separated(text) if delimiter == "\t" and '"' in text else list(_rows(text, delimiter))


def _tab_separated(text: str) -> list[Row]:
    """Tab-separated text has no quoting, but spreadsheets and Closeup write it with the quoting of CSV."""
    plain = list(_rows(text, "\t", quoting=False))
    has_quoted_headings = any(len(row.cells) > 1 and all(map(_QUOTED.fullmatch, row.cells)) for row in plain[:1])
    try:
        quoted = list(_rows(text, "\t"))
    except Error:
        if has_quoted_headings:
            raise
        return plain
    if has_quoted_headings:
        return quoted
    spanning = [cell for row in quoted for cell in row.cells if "\t" in cell or "\n" in cell]
    if spanning:
        # Either a cell has several lines, or a quotation mark has swallowed the cells up to the next one.
        widths = [len(row.cells) for row in plain]
        body = widths[next((position for position, width in enumerate(widths) if width > 1), 0) :]
        inner_lines = [lines for cell in spanning if (lines := cell.split("\n")[1:-1])]
        holds_rows = any(all("\t" in line for line in lines) for lines in inner_lines)
        return plain if (len(set(body)) == 1 and body[0] > 1) or holds_rows else quoted
    # A program that quotes would have done so for every cell with a quotation mark in it.
    has_bare_mark = any('"' in cell and not _QUOTED.fullmatch(cell) for row in plain for cell in row.cells)
    return plain if has_bare_mark else quoted


def _checked(delimiter: str | None) -> str | None:
    if delimiter in ("tab", "\\t"):
        return "\t"
    if delimiter and (len(delimiter) > 1 or delimiter in '"\r\n'):
        raise Error("--delimiter takes one character, or `tab`")
    return delimiter


def _rows(text: str, delimiter: str, strict: bool = True, quoting: bool = True) -> Iterator[Row]:
    """Unless it is `strict`, it just stops at a fault."""
    # Blanks after a closing quotation mark are harmless, but would fail the strict reading.
    escaped = re.escape(delimiter)
    text = re.sub(rf'(?<=[^"\s{escaped}]") +(?={escaped}|\r|\n|\Z)', "", text)
    reader = csv.reader(
        io.StringIO(text, newline=""),
        delimiter=delimiter,
        strict=strict,
        skipinitialspace=True,
        quoting=csv.QUOTE_MINIMAL if quoting else csv.QUOTE_NONE,
    )
    line = 1
    try:
        for record in reader:
            if len(record) > MAX_COLUMNS:
                raise Error(f"line {line}: a table may have at most {MAX_COLUMNS:,} columns")
            cells = [_cell(cell) for cell in record]
            if any(cells):
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        if strict and "limit" in str(error):
            raise Error(f"line {line}: a cell may hold {MAX_CELL:,} characters; is a quotation mark open?") from None
        if strict:
            remedy = 'write one inside a cell as "", or name another --delimiter'
            raise Error(f"line {line}: a quotation mark is not closed at the end of its cell; {remedy}") from None


def _cell(cell: str) -> str:
    cell = cell.strip() if cell.isascii() else normal(cell.strip().strip("\ufeff\u200b"))
    if cell.startswith(("'", '="')):
        # ="007" is how programs keep a spreadsheet from dropping zeros.
        return cell[2:-1] if re.fullmatch(r'="[^"]*"', cell) else from_spreadsheet(cell)
    return cell.replace("\r\n", "\n")


def _sniff(sample: str) -> str:
    """Returns the delimiter that gives the most rows the same width, or a tab if none gives several columns."""
    regularity = {delimiter: _regularity(sample, delimiter) for delimiter in _DELIMITERS}
    regularity["\t"] = max(regularity["\t"], _regularity(sample, "\t", quoting=False))
    return max(_DELIMITERS, key=regularity.__getitem__)


def _regularity(sample: str, delimiter: str, quoting: bool = True) -> float:
    """Returns the share of the rows that have the usual width, or 0 if the delimiter leaves just one column."""
    widths = [len(row.cells) for row in islice(_rows(sample, delimiter, strict=False, quoting=quoting), _SAMPLE)]
    counts = Counter(width for width in widths if width > 1)
    if not counts:
        return 0
    usual = max(counts.values())
    # A single heading above a few cells that happen to hold the delimiter is still one column.
    if widths[0] == 1 and usual * 2 < len(widths):
        return 0
    return usual / len(widths)
