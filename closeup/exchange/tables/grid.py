"""Finds the table in a file: its delimiter, its headings and its rows."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, zip_longest

from closeup.exchange.jobs import Options
from closeup.exchange.naming import tidy
from indexer.text import from_spreadsheet
from kb.errors import Error
from kb.store.names import normal

MAX_COLUMNS = 2000
MAX_CELL = 1_000_000

_DELIMITERS = "\t;,|"
_SAMPLE = 200
_DECLARED = re.compile(r'"?sep=(.)"?[ \t,;]*(?=[\r\n])', re.IGNORECASE)
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt):?|\(?\d+ (rows?|records?)\b.*", re.IGNORECASE)
_WORDS = re.compile(r"\W*[^\W\d]\D*")
_KEY_HEADING = re.compile(r"(\w+[ _])?id|key|code|name|file([ _]?name)?|path", re.IGNORECASE)
_TITLE_ROWS = 10

Line = tuple[int, list[str]]


@dataclass
class Grid:
    delimiter: str
    header_line: int
    headings: list[str]
    lines: list[int]
    columns: list[list[str]]
    passed_over: list[tuple[str, str]]


def read_lines(text: str, given: str | None, lone: str = "\t") -> tuple[str, list[Line]]:
    """The delimiter and the records. `lone` is the delimiter of a file that shows none."""
    if (nul := text.find("\0")) >= 0:
        raise Error(f"line {text.count(chr(10), 0, nul) + 1}: the character U+0000 cannot be used; see --encoding")
    declared = _DECLARED.match(text)
    text = text[declared.end() :] if declared else text
    csv.field_size_limit(max(csv.field_size_limit(), MAX_CELL))
    delimiter = _given(given) or (declared[1] if declared else _sniffed(text[:MAX_CELL]))
    delimiter = lone if delimiter == "\t" and not given and "\t" not in text else delimiter
    return delimiter, list(_records(text, delimiter))


def read_grid(text: str, options: Options) -> Grid:
    delimiter, records = read_lines(text, options.delimiter)
    start = _header(records, options.header_line)
    (line, headings), passed_over = (
        records[start],
        [_passed(one, "it is above the headings") for one in records[:start]],
    )
    body = [one for one in records[start + 1 :] if one[1] != headings]
    while body and is_footer(body[-1][1], len(headings)):
        passed_over.append(_passed(body.pop(), "it is a total or a remark below the table"))
    _check_widths(body, headings, delimiter)
    columns = [[cells[index] if index < len(cells) else "" for _, cells in body] for index in range(len(headings))]
    kept = [index for index, heading in enumerate(headings) if heading or any(columns[index])]
    names = [tidy(headings[index]) or f"column {index + 1}" for index in kept]
    for name in (name for name, count in Counter(names).items() if count > 1):
        raise Error(f"line {line}: two columns are headed {name!r:.80}; rename one, or see --header-line")
    return Grid(delimiter, line, names, [one[0] for one in body], [columns[index] for index in kept], passed_over)


def _given(delimiter: str | None) -> str | None:
    delimiter = "\t" if delimiter in ("tab", "\\t") else delimiter
    if delimiter and (len(delimiter) > 1 or delimiter in '"\r\n'):
        raise Error("--delimiter takes one character, or `tab`")
    return delimiter


def _records(text: str, delimiter: str, strict: bool = True) -> Iterator[Line]:
    """Without the blank ones."""
    # Blanks after a closing quotation mark are harmless, but would fail the strict reading.
    if re.search(padded := rf'(?<=[^"\s{re.escape(delimiter)}]") +(?={re.escape(delimiter)}|\r|\n|\Z)', text):
        text = re.sub(padded, "", text)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=strict, skipinitialspace=True)
    line = 1
    try:
        for record in reader:
            if len(record) > MAX_COLUMNS:
                raise Error(f"line {line}: a table may have at most {MAX_COLUMNS:,} columns")
            cells = [_cell(cell) for cell in record]
            if any(cells):
                yield line, cells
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


def _sniffed(sample: str) -> str:
    """The one that gives the most rows the same width."""

    def merit(delimiter: str) -> tuple[float, int]:
        widths = [len(cells) for _, cells in islice(_records(sample, delimiter, strict=False), _SAMPLE)]
        width, count = max(Counter(widths).items(), key=lambda pair: (pair[0] > 1, pair[1], pair[0]), default=(1, 0))
        is_one_column = width == 1 or (widths[0] == 1 and count * 2 < len(widths))
        return (0, 0) if is_one_column else (count / len(widths), -_DELIMITERS.index(delimiter))

    merits = {delimiter: merit(delimiter) for delimiter in ",;\t|"}
    best = max(merits, key=merits.__getitem__)
    return best if merits[best][0] else "\t"


def _header(records: list[Line], line: int | None) -> int:
    if line:
        for position in (position for position, one in enumerate(records) if one[0] == line):
            return position
        raise Error(f"line {line} holds no headings; see --header-line")
    if not records:
        raise Error("the table is empty")
    sample = [cells for _, cells in records[:_SAMPLE]]
    width = Counter(map(len, reversed(sample))).most_common(1)[0][0]
    fullest = max(sum(map(bool, cells[:width])) for cells in sample)
    titles = title_rows(records)
    for position, cells in islice(enumerate(sample), titles, None):
        filled = sum(map(bool, cells))
        is_remark = cells[0].startswith("# ") and len(cells) != width
        if len(cells) >= width and (filled * 3 > fullest * 2 or all(cells[1:] or [""])) and not is_remark:
            if any(re.fullmatch(r"[-+]?\d+[.,]\d+|.+\.(jpe?g|png)", cell, re.IGNORECASE) for cell in cells):
                raise Error(f"line {records[position][0]} holds values; add headings, or see --header-line")
            if _looks_like_a_title(cells, sample[position + 1 :]):
                first, second = (one[0] for one in records[position : position + 2])
                raise Error(f"line {first} may be a title above the headings; give --header-line {second} or {first}")
            return position
    return 0


def _looks_like_a_title(cells: list[str], below: list[list[str]]) -> bool:
    """The next row begins like headings, and has a word above a column without words. This one names no key."""
    if len(below) < 2 or any(map(_KEY_HEADING.fullmatch, cells)) or not _KEY_HEADING.fullmatch(below[0][0]):
        return False
    return any(
        _WORDS.fullmatch(heading) and any(column) and not any(map(_WORDS.fullmatch, column))
        for heading, *column in zip_longest(*below, fillvalue="")
    )


def title_rows(records: list[Line]) -> int:
    """How many stand above a row that begins like headings, set off from it by a blank row or by being short."""
    for position, (line, cells) in enumerate(records[:_TITLE_ROWS]):
        if any(_KEY_HEADING.fullmatch(cell) for cell in cells):
            above, is_full = records[:position], len(cells) > 1 and all(cells)
            is_set_off = bool(above) and (line > above[-1][0] + 1 or all(sum(map(bool, one)) == 1 for _, one in above))
            return position if is_set_off and is_full and _KEY_HEADING.fullmatch(cells[0]) else 0
    return 0


def is_footer(cells: list[str], width: int) -> bool:
    """A full row with words in it is data, whatever it is called."""
    is_data = len(cells) >= width and all(cells) and any(_WORDS.fullmatch(cell) for cell in cells[1:])
    is_remark = len(cells) == 1 < width and cells[0].startswith(("#", "```"))
    return is_remark or (bool(_TOTAL.fullmatch(cells[0])) and not is_data)


def _passed(record: Line, reason: str) -> tuple[str, str]:
    return f"line {record[0]}: {' '.join(filter(None, record[1]))}", reason


def _check_widths(body: list[Line], headings: list[str], delimiter: str) -> None:
    """A cell too many or too few may have moved the others into wrong columns."""
    named = max((index + 1 for index, heading in enumerate(headings) if heading), default=0)
    # Some programs leave out the blank cells at the end of every row.
    trimmed = all(cells[-1] for _, cells in body)
    for line, cells in body:
        is_short = len(cells) < named and (not trimmed or (len(cells) == 1 and " " in cells[0]))
        if is_short or any(cells[len(headings) :]):
            remedy = f"quote cells that hold {delimiter!r}, or see --delimiter and --header-line"
            raise Error(f"line {line} has {len(cells):,} cells, but there are {named:,} headings; {remedy}")
