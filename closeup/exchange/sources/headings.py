"""Whether the first row of a file holds headings, when nobody has said.

A heading taken for a row would be a wrong answer, and a row taken for headings a lost one. So the guess is silent only
where the row is plainly data.
"""

import re
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from closeup.exchange.tables.guessing import fits, words
from kb.language.values import Datatype

_HEADING = re.compile(
    r"(col(umn)?|field|arg|var) ?\d*"
    r"|(id|identifier|name|key|code|number|no|ref|reference|uri|iri|url|label|title|value|item|thing|individual|entity"
    r"|instance|member|subject|object|source|target|src|dst|from|to|left|right|first|second|parent|child|head|tail"
    r"|place|location|path|file|filename|picture|photo|image|document|accession|acno|who|what|where)s?"
)
_PLACEHOLDERS = ("x", "x y", "s o", "a", "a b", "c0", "c0 c1", "c1 c2")
_ENOUGH_FOR_A_PATTERN = 3
_TITLE_LINES = 10


class Clues(NamedTuple):
    words: Collection[str]
    """The names in the source's definition, and its own."""
    knows: Callable[[Sequence[str]], bool]
    """Whether the collection has an individual with one of these names."""


class Guess(NamedTuple):
    is_header: bool
    is_sure: bool


def guess(
    first: Sequence[str], rest: Sequence[Sequence[str]], datatypes: Sequence[Datatype | None], clues: Clues
) -> Guess:
    """`rest` are the columns below the first row."""
    typed = [(cell, str(kind)) for cell, kind in zip(first, datatypes, strict=True) if kind not in (None, "string")]
    if any(fits(cell, reading) for cell, reading in typed):
        return Guess(False, True)
    worded = [_is_heading_word(cell, clues.words) for cell in first]
    named = [cell for cell, datatype in zip(first, datatypes, strict=True) if datatype is None]
    if clues.knows(named) or any(cell in column for cell in filter(None, named) for column in rest):
        return Guess(False, not any(worded))
    if all(worded) or _is_placeholder(first, rest):
        return Guess(True, False)
    if any(map(_has_digit, named)):
        return Guess(False, not _may_be_title(first, rest, clues))
    stands_out = any(_stands_out(cell, column) for cell, column in zip(first, rest, strict=True))
    return Guess(any(worded) or stands_out or bool(typed), False)


def _may_be_title(first: Sequence[str], rest: Sequence[Sequence[str]], clues: Clues) -> bool:
    """Such as `Report 2024`: with blanks that cells below lack, or above a row that reads like headings."""
    near = [column[:_TITLE_LINES] for column in rest]
    is_sentence = " " in first[0] and bool(near[0]) and not all(" " in cell for cell in near[0])
    return is_sentence or any(
        all(_is_heading_word(cell, clues.words) for cell in row) for row in zip(*near, strict=True)
    )


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def _is_heading_word(cell: str, own: Collection[str]) -> bool:
    """Such as `id`, `hotel_name`, or `Hotels` for a source of the class Hotel."""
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
