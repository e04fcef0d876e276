"""Splits typed text into words, numbers, quotations and signs. Any text can be split."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from kb.language.words import words_of

Key = tuple[str, ...]
"""Words in the form in which they are compared."""

# Whatever is neither a space nor punctuation, so that a word keeps its combining marks.
_LETTER = r"[^\s\x00-\x2f\x3a-\x40\x5b-\x5e\x60\x7b-\x7f¡«»¿\u2010-\u2027\u2212≤≥★⭐\u3001-\u3003\u300c-\u300f，！？]"
_TOKEN = re.compile(
    rf"""(?P<text>(?<!\w)["“”„«「](?:\\.|[^"“”»」])*+["“”»」]?+)
    | (?P<name>(?<!\w)['‘](?![0-9]0s)(?:\\.|[^'’\\]|(?<=\w)['’](?=\w)){{1,1000}}+['’](?!\w))
    | (?P<date>[0-9]{{4}}(?P<mark>[-/.])[0-9]{{1,2}}(?:(?P=mark)[0-9]{{1,2}})?+(?![\w/-]|\.\w)
        | [0-9]{{1,2}}[-/.][0-9]{{1,2}}[-/.][0-9]{{4}}(?![\w/-]|\.\w))
    | (?P<file>(?:{_LETTER}|(?<=\w)[-/.\\](?=\w)){{1,1000}}?\.[A-Za-z][A-Za-z0-9]{{2,3}}(?![\w-]))
    | (?P<number>[0-9]{{1,9}}+(?:\.[0-9]{{1,9}}+)?+(?!{_LETTER}|['’]s|-[A-Za-z]))
    | (?P<word>{_LETTER}++(?:(?:['’]|-(?![0-9]{{2,4}}s|[12][0-9]{{3}}\b)){_LETTER}++)*+)
    | (?P<stars>(?:[★⭐]\ufe0f?)++)
    | (?P<minus>(?<![^\s(,;])[-−–!](?=["“”„«「'‘(]|{_LETTER}))
    | (?P<sign><=|>=|!=|&&|\|\||\S)""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r"""\\(["'\\])""")
_SAME_SIGNS = {"–": "-", "—": "-", "−": "-", "，": ",", "、": ","}


class Token(NamedTuple):
    kind: str
    """One of text (in double quotes), name (in single quotes), date, file, number, word, stars, minus and sign."""
    text: str
    """Without its quotation marks."""
    key: Key
    start: int
    end: int


def tokenize(text: str) -> Iterator[Token]:
    for match in _TOKEN.finditer(text):
        kind, typed = str(match.lastgroup), match[0]
        if kind in ("text", "name"):
            # A quotation that is still being typed has no closing mark.
            body = typed[1:-1] if len(typed) > 1 and typed[-1] in "\"“”»」'’" else typed[1:]
            yield Token(kind, _ESCAPE.sub(r"\1", body), (), *match.span())
        elif kind in ("sign", "minus", "stars") or not (words := words_of(typed)):
            sign = _SAME_SIGNS.get(typed, typed)
            yield Token(kind if kind in ("minus", "stars") else "sign", typed, (sign,), *match.span())
        else:
            yield Token(kind, typed, tuple(words), *match.span())


def key_of(phrase: str) -> Key:
    return tuple(word for token in tokenize(phrase) for word in token.key)
