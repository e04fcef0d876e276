"""The guesses about a table's layout: which rows are a title or a footer, and which row holds the headings.

A heading taken for a row would be a wrong answer, and a row taken for headings a lost one. So a guess is silent
only where the case is plain. Otherwise the user gets a note, or an error that names the option to give.
"""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import zip_longest
from typing import NamedTuple

from closeup.exchange.sheets.cells import fits, words
from closeup.exchange.sheets.records import Row
from closeup.exchange.sheets.units import amount
from kb.errors import Error
from kb.language.values import Datatype
from kb.store.names import normal

_HEADING = re.compile(
    r"(col(umn)?|field|arg|var) ?\d*"
    r"|(id|identifier|name|key|code|number|no|ref|reference|uri|iri|url|label|title|value|item|thing|individual|entity"
    r"|instance|member|subject|object|source|target|src|dst|from|to|left|right|first|second|parent|child|head|tail"
    r"|place|location|path|file|filename|picture|photo|image|document|accession|acno|who|what|where)s?"
)
_PLACEHOLDERS = ("x", "x y", "s o", "a", "a b", "c0", "c0 c1", "c1 c2")
_ENOUGH_FOR_A_PATTERN = 3
_TITLE_ROWS = 10
_SAMPLE = 200
_KEY_HEADING = re.compile(r"(\w+[ _])?id|key|code|name|file([ _]?name)?|path", re.IGNORECASE)
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt):?|\(?\d+ (rows?|records?)\b.*", re.IGNORECASE)
_WORDS = re.compile(r"\W*[^\W\d]\D*")
"""A cell with a letter and no digit."""
_PLAINLY_A_VALUE = re.compile(r"[-+]?\d+[.,]\d+|.+\.(jpe?g|png)", re.IGNORECASE)


class Clues(NamedTuple):
    """What helps to tell whether the first row of a source holds headings."""

    words: Collection[str]
    """The names in the source's definition, and its own."""
    knows: Callable[[Sequence[str]], bool]
    """Whether the collection has an individual with one of these names."""


class Guess(NamedTuple):
    is_header: bool
    is_sure: bool


def find_headings(rows: list[Row], line: int | None) -> int:
    """Returns the position of the headings in a table that has them. `line` is where the user says that they are."""
    if line:
        for position, row in enumerate(rows):
            if row.line == line:
                return position
        raise Error(f"line {line} holds no headings; see --header-line")
    if not rows:
        raise Error("the table is empty")
    sample = [row.cells for row in rows[:_SAMPLE]]
    # Of equally frequent widths the last one counts, since titles come first.
    usual_width = Counter(map(len, reversed(sample))).most_common(1)[0][0]
    most_filled = max(_filled(cells[:usual_width]) for cells in sample)
    for position in range(count_title_rows(rows), len(sample)):
        if _may_be_headings(sample[position], usual_width, most_filled):
            _check_headings(rows[position:_SAMPLE])
            return position
    return 0


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _may_be_headings(cells: list[str], usual_width: int, most_filled: int) -> bool:
    is_remark = cells[0].startswith("# ") and len(cells) != usual_width
    is_mostly_filled = _filled(cells) * 3 > most_filled * 2
    # A data frame leaves the heading of its row numbers blank.
    lacks_only_first = len(cells) > 1 and all(cells[1:])
    return len(cells) >= usual_width and (is_mostly_filled or lacks_only_first) and not is_remark


def _check_headings(rows: list[Row]) -> None:
    """Raises if the first of the rows may not be the headings after all."""
    first, *below = rows
    if any(map(_PLAINLY_A_VALUE.fullmatch, first.cells)):
        raise Error(f"line {first.line} holds values; add headings, or see --header-line")
    if _looks_like_a_title(first.cells, [row.cells for row in below]):
        remedy = f"give --header-line {below[0].line} or {first.line}"
        raise Error(f"line {first.line} may be a title above the headings; {remedy}")


def _looks_like_a_title(cells: list[str], below: list[list[str]]) -> bool:
    """This row names no key, while the next one begins with a key and has a word above a column without words."""
    if len(below) < 2 or any(map(_KEY_HEADING.fullmatch, cells)) or not _KEY_HEADING.fullmatch(below[0][0]):
        return False
    return any(
        _WORDS.fullmatch(heading) and any(column) and not any(map(_WORDS.fullmatch, column))
        for heading, *column in zip_longest(*below, fillvalue="")
    )


def count_title_rows(rows: list[Row]) -> int:
    """Counts the rows that are plainly a title.

    They stand above a full row that begins with a heading such as `id`. They are set off from it by a blank line,
    or by having just one cell each.
    """
    for position, row in enumerate(rows[:_TITLE_ROWS]):
        if any(map(_KEY_HEADING.fullmatch, row.cells)):
            above = rows[:position]
            if not above:
                return 0
            is_set_off = row.line > above[-1].line + 1 or all(_filled(one.cells) == 1 for one in above)
            is_full = len(row.cells) > 1 and all(row.cells)
            return position if is_set_off and is_full and _KEY_HEADING.fullmatch(row.cells[0]) else 0
    return 0


def find_named_headings(rows: list[Row], names: list[str]) -> int:
    """Returns the position of the first row that has all these headings, or else 0."""
    wanted = set(map(_folded, names))
    for position, row in enumerate(rows[:_SAMPLE]):
        if wanted <= set(map(_folded, row.cells)):
            return position
    return 0


def is_footer(cells: list[str], width: int) -> bool:
    """Whether a last row is a total or a remark. A full row with words in it is data, whatever it is called."""
    is_data = len(cells) >= width and all(cells) and any(_WORDS.fullmatch(cell) for cell in cells[1:])
    is_remark = len(cells) == 1 < width and cells[0].startswith(("#", "```"))
    return is_remark or (bool(_TOTAL.fullmatch(cells[0])) and not is_data)


def positions(chosen: Sequence[str | int], headings: Sequence[str], width: int) -> list[int]:
    """Returns the index of each chosen column. If none is chosen, the table must have just `width` columns."""
    if not chosen and len(headings) != width:
        wanted = "one" if width == 1 else "two"
        raise Error(f"its definition takes {wanted} of the columns, and it has {len(headings):,}; see --column")
    return [_position(one, headings) for one in chosen or range(1, width + 1)]


def _position(column: str | int, headings: Sequence[str]) -> int:
    if isinstance(column, int):
        found = [column - 1] if column <= len(headings) else []
    else:
        exact = [index for index, heading in enumerate(headings) if heading == normal(column)]
        found = exact or [index for index, heading in enumerate(headings) if _folded(heading) == _folded(column)]
    if len(found) != 1:
        listed = ", ".join(heading[:40] for heading in headings[:30])
        raise Error(f"it has {'more than one' if found else 'no'} column {column!r:.80}, among: {listed}")
    return found[0]


def _folded(heading: str) -> str:
    return " ".join(normal(heading).casefold().split())


def guess(
    first: Sequence[str], rest: Sequence[Sequence[str]], datatypes: Sequence[Datatype | None], clues: Clues
) -> Guess:
    """Guesses whether a source's `first` row holds headings. `rest` are the columns below it."""
    typed = [(cell, str(kind)) for cell, kind in zip(first, datatypes, strict=True) if kind not in (None, "string")]
    # A number above a column of numbers is no heading.
    if any(fits(cell, reading) or amount(cell) for cell, reading in typed):
        return Guess(False, True)
    worded = [_is_heading_word(cell, clues.words) for cell in first]
    named = [cell for cell, datatype in zip(first, datatypes, strict=True) if datatype is None]
    # Nor is the name of an individual, or a name that comes again further down.
    if clues.knows(named) or any(cell in column for cell in filter(None, named) for column in rest):
        return Guess(False, not any(worded))
    if all(worded) or _is_placeholder(first, rest):
        return Guess(True, False)
    if any(map(_has_digit, named)):
        return Guess(False, not _may_be_title(first, rest, clues))
    stands_out = any(_stands_out(cell, column) for cell, column in zip(first, rest, strict=True))
    return Guess(any(worded) or stands_out or bool(typed), False)


def _may_be_title(first: Sequence[str], rest: Sequence[Sequence[str]], clues: Clues) -> bool:
    """A title such as `Report 2024` has spaces that the cells below lack, or stands above a row like headings."""
    near = [column[:_TITLE_ROWS] for column in rest]
    is_sentence = " " in first[0] and bool(near[0]) and not all(" " in cell for cell in near[0])
    return is_sentence or any(
        all(_is_heading_word(cell, clues.words) for cell in row) for row in zip(*near, strict=True)
    )


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def _is_heading_word(cell: str, own: Collection[str]) -> bool:
    """Examples are `id`, `hotel_name`, and `Hotels` in a source of the class Hotel."""
    known = {part for name in own for part in words(name).split() if not _has_digit(part)}
    parts = words(cell).split()
    last = parts[-1] if parts else ""
    is_own = bool(parts) and all(known & {part, part.removesuffix("s")} for part in parts)
    is_general = _HEADING.fullmatch(" ".join(parts)) or (len(parts) == 2 and last in ("id", "ids", "name"))
    return is_own or bool(is_general)


def _is_placeholder(first: Sequence[str], rest: Sequence[Sequence[str]]) -> bool:
    """`x,y` heads a table, unless the rows below look just like it."""

    def shape(cell: str) -> tuple[int, str]:
        return len(cell), cell[0] if _has_digit(cell) else ""

    below = {shape(cell) for column in rest for cell in column}
    return " ".join(first).lower().replace("?", "") in _PLACEHOLDERS and below.isdisjoint(map(shape, first))


def _stands_out(cell: str, column: Sequence[str]) -> bool:
    filled = list(filter(None, column))
    return not _has_digit(cell) and len(filled) >= _ENOUGH_FOR_A_PATTERN and all(map(_has_digit, filled))
