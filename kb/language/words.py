"""What counts as a word of a text, and when two words are the same.

Letter case and accents make no difference. Scripts that are written without spaces, such as Chinese and Japanese,
cannot be split into words without a dictionary, so a run of their characters is found wherever it stands.
"""

import re
import unicodedata
from collections.abc import Iterable

# Thai and Lao, Burmese, Korean letters, Khmer, kana and ideographs, Korean syllables, and further ideographs.
# Korean has spaces, but joins its particles to the word before them.
_UNSPACED = (
    "\u0e00-\u0eff\u1000-\u109f\u1100-\u11ff\u1780-\u17ff\u3005-\u3007\u3040-\u9fff"
    "\uac00-\ud7ff\uf900-\ufaff\U00020000-\U0003ffff"
)
_RUN = re.compile(f"[{_UNSPACED}]+")
_WORD = re.compile(f"[{_UNSPACED}]+|[^ {_UNSPACED}]+")
# Latin, Greek and Cyrillic accents, the optional vowels of Hebrew and Arabic, and selectors of a glyph's style.
_ACCENT = re.compile(
    "[\u0300-\u036f\u1ab0-\u1aff\u1dc0-\u1dff\u0591-\u05bd\u05bf\u05c1\u05c2\u0640\u064b-\u065f\ufe00-\ufe0f]"
)
# Unicode does not take these apart, though people type them without their strokes.
_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"})
_ZERO_WIDTH_SPACE = "\u200b"

SEPARATOR = "\0"
"""No stored text holds it, so it can stand between texts that are split in one go."""


def _plain(character: str) -> str:
    category = unicodedata.category(character)
    if category == "So":
        return character  # Taken apart, the sign in "Lego™" would become letters of the word.
    if category == "Cf":
        return " " if character == _ZERO_WIDTH_SPACE else ""
    letters = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", character).casefold())
    return _ACCENT.sub("", letters).translate(_LETTERS)


def _in_word(character: str) -> str:
    """A letter or a digit stays, a symbol such as an emoji is a word of its own, and all else separates words."""
    category = unicodedata.category(character)
    if category == "So":
        return f" {character} "
    return character if category[0] in "LNM" or character == SEPARATOR else " "


class _Folding(dict[int, str]):
    """A table for `str.translate`, which is filled as characters are met."""

    def __missing__(self, code: int) -> str:
        self[code] = "".join(map(_in_word, _plain(chr(code))))
        return self[code]


_FOLDING = _Folding()


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", text.translate(_FOLDING))


def words_of(text: str) -> list[str]:
    """In the form in which they are compared."""
    return _WORD.findall(_folded(text))


def phrase_key(phrase: str) -> str:
    """The same for phrases that differ only in letter case, accents and spacing."""
    plain = phrase.lower() if phrase.isascii() else unicodedata.normalize("NFC", "".join(map(_plain, phrase)))
    return " ".join(plain.split())


def is_unspaced(word: str) -> bool:
    return _RUN.match(word) is not None


def has_word(words: Iterable[str], wanted: str) -> bool:
    """Whether a text with these words has the wanted one."""
    return any(wanted in word for word in words) if is_unspaced(wanted) else wanted in words


def index_keys(text: str) -> list[str]:
    """What a text is filed under: its words, and in an unspaced run each character and each pair of neighbours."""
    folded = _folded(text)
    if not folded.isascii():
        folded = _RUN.sub(lambda run: f" {' '.join([*run[0], *_pairs(run[0])])} ", folded)
    return folded.split()


def search_keys(word: str) -> list[str]:
    """A text that has the word is filed under all of these. If there are several, not every such text has it."""
    return _pairs(word) if len(word) > 2 and is_unspaced(word) else [word]


def _pairs(run: str) -> list[str]:
    return [run[start : start + 2] for start in range(len(run) - 1)]


def spans(text: str, wanted: Iterable[str]) -> list[tuple[int, int]]:
    """Where these words stand in the text as it is written. The spans are in order, and do not overlap."""
    pieces = [_FOLDING[ord(character)] for character in text]
    origins = [position for position, piece in enumerate(pieces) for _ in piece]
    folded, found = "".join(pieces), []
    for word in wanted:
        pattern = re.escape(unicodedata.normalize("NFD", word))
        if not is_unspaced(word):
            pattern = f"(?<![^ {_UNSPACED}]){pattern}(?![^ {_UNSPACED}])"
        found += [(origins[match.start()], origins[match.end() - 1] + 1) for match in re.finditer(pattern, folded)]
    merged: list[tuple[int, int]] = []
    for start, end in sorted(found):
        while end < len(text) and not pieces[end]:
            end += 1  # An accent that is written after its letter belongs to the word.
        if merged and start < merged[-1][1]:
            start, end = merged[-1][0], max(end, merged.pop()[1])
        merged.append((start, end))
    return merged
