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
    return delimiter, list(_rows(text, delimiter))


def _checked(delimiter: str | None) -> str | None:
    if delimiter in ("tab", "\\t"):
        return "\t"
    if delimiter and (len(delimiter) > 1 or delimiter in '"\r\n'):
        raise Error("--delimiter takes one character, or `tab`")
    return delimiter


def _rows(text: str, delimiter: str, strict: bool = True) -> Iterator[Row]:
    """Unless it is `strict`, it just stops at a fault."""
    # Blanks after a closing quotation mark are harmless, but would fail the strict reading.
    escaped = re.escape(delimiter)
    text = re.sub(rf'(?<=[^"\s{escaped}]") +(?={escaped}|\r|\n|\Z)', "", text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=strict, skipinitialspace=True)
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
    return max(_DELIMITERS, key=regularity.__getitem__)


def _regularity(sample: str, delimiter: str) -> float:
    """Returns the share of the rows that have the usual width, or 0 if the delimiter leaves just one column."""
    widths = [len(row.cells) for row in islice(_rows(sample, delimiter, strict=False), _SAMPLE)]
    counts = Counter(width for width in widths if width > 1)
    if not counts:
        return 0
    usual = max(counts.values())
    # A single heading above a few cells that happen to hold the delimiter is still one column.
    if widths[0] == 1 and usual * 2 < len(widths):
        return 0
    return usual / len(widths)
