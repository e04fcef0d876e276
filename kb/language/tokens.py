"""Splits text into tokens, and states the limits on its size."""

import re
import unicodedata
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from kb.errors import LanguageError
from kb.language.values import Value

MAX_STATEMENT_BYTES = 10_000_000
MAX_NESTING = 2000
MAX_PATH_NESTING = 50
MAX_ARITY = 50
MAX_KEY_PATHS = 50
MAX_KEY_STEPS = 20
MAX_COUNT = 1_000_000
MAX_DIGITS = 100

_LETTER = r"(?:\w|[^\x00-\x7f\s‘’“”≤≥≠\ufeff])"
WORD = rf"(?![0-9]){_LETTER}++(?:-{_LETTER}++)*+"
TOKEN = re.compile(
    rf"""(?:[\s\ufeff]++|\#[^\r\n]*+)*+(?:
      (?P<word>{WORD})
    | (?P<quoted>'(?:[^'\\\r\n]++|\\.)*+'|‘[^’\r\n]*+’)
    | (?P<text>"(?:[^"\\\r\n]++|\\.)*+"|“[^”\r\n]*+”)
    | (?P<date>[0-9]{{4}}-[0-9]{{1,2}}-[0-9]{{1,2}}(?:[Tt][0-9:.]++)?+)(?![\w+-])
    | (?P<number>[-+]?+(?:[0-9]++(?:\.[0-9]++)?+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?+)(?![\w.-])
    | (?P<sign><=|>=|!=|[<>=≤≥≠(){{}},:/*+|\[\].])
    | (?P<variable>\?{WORD})
    | (?P<end>\Z)
    | (?P<stray>.)
    )""",
    re.VERBOSE,
)
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_ESCAPES = {"n": "\n", "r": "\r", "\\": "\\", "'": "'", '"': '"'}
_SIGNS = {"≤": "<=", "≥": ">=", "≠": "!="}


class Token(NamedTuple):
    kind: str
    text: str
    # What a keyword or a sign is matched against; empty for anything quoted.
    key: str
    at: tuple[int, int]


def check_size(text: str, line: int) -> None:
    if len(text) * 4 > MAX_STATEMENT_BYTES and len(text.encode(errors="replace")) > MAX_STATEMENT_BYTES:
        raise LanguageError("a statement or query may take at most 10 MB; split it", line, 1)


def lines_of(text: str) -> list[str]:
    return re.split(r"\r\n|\r|\n", text)


def tokenize(text: str, line: int) -> list[Token]:
    """The tokens of one line, the last being of kind `end`."""
    if bad := _UNSTORABLE.search(text):
        reason = f"the character U+{ord(bad[0]):04X} cannot be used; is the text really UTF-8?"
        raise LanguageError(reason, line, bad.start() + 1)
    tokens = []
    unclosed = 0
    for match in TOKEN.finditer(text):
        kind = str(match.lastgroup)
        raw, at = match[kind], (line, match.start(kind) + 1)
        if kind == "stray":
            raise LanguageError(_describe_stray(text[match.start(kind) :]), *at)
        tokens.append(_token(kind, raw, at))
        unclosed += (raw == "(") - (raw == ")")
        if unclosed > MAX_NESTING:
            raise too_deep(at)
        if kind == "end":
            break
    return tokens


def too_deep(at: tuple[int, int]) -> LanguageError:
    return LanguageError(f"expressions may be nested at most {MAX_NESTING:,} levels deep", *at)


def _token(kind: str, raw: str, at: tuple[int, int]) -> Token:
    if kind in ("quoted", "text"):
        body = raw[1:-1]
        if "\\" in body:
            body = re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[0]), body)
        return Token(kind, unicodedata.normalize("NFC", body), "", at)
    if kind in ("word", "variable"):
        return Token(
            kind, unicodedata.normalize("NFC", raw), raw.lower() if raw.isascii() and kind == "word" else "", at
        )
    return Token(kind, raw, _SIGNS.get(raw, raw) if kind == "sign" else "", at)


def _describe_stray(rest: str) -> str:
    if rest[0] in "'\"‘“":
        return "this quotation mark is never closed"
    if rest[0].isdigit():
        return (
            f"cannot read {rest.split()[0][:40]}: write numbers as 1.5, dates as 2020-07-14 or "
            "2020-07-14T18:30:00 (local time), and other names in single quotes"
        )
    return f"unexpected character {rest[0]!r}; a name that holds it goes in single quotes"


def value_of(token: Token) -> Value | None:
    if token.kind == "text":
        return token.text
    if token.kind == "number":
        return _number(token)
    if token.kind == "date":
        text = token.text.upper()
        try:
            return datetime.fromisoformat(text) if "T" in text else date.fromisoformat(text)
        except ValueError:
            reason = f"{token.text} is no date; write 2020-07-14 or 2020-07-14T18:30:00"
            raise LanguageError(reason, *token.at) from None
    return {"true": True, "false": False}.get(token.key)


def _number(token: Token) -> Decimal:
    digits, _, exponent = token.text.lower().lstrip("+-").partition("e")
    if len(exponent) > 4 or len(digits.replace(".", "")) + abs(int(exponent or 0)) > MAX_DIGITS:
        raise LanguageError(f"a number may have at most {MAX_DIGITS} digits", *token.at)
    return Decimal(token.text)
