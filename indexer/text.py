"""Text files as people save them."""

import codecs
import re

from kb.errors import Error

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DOS_END_OF_FILE = "\x1a"
_WESTERN = "cp1252"
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5\xd0\xd1][\x80-\xbf]|\xe2[\x80-\x82][\x80-\xbf]")
# What Cyrillic, Greek, Central European, Asian, DOS and Macintosh text looks like when read as Windows-1252.
_GARBLED = re.compile(
    r"[\xc0-\xd6\xd8-\xf6\xf8-\xff]{4}|[\x80-\xffŒ-™]{6}|[a-zà-ÿ][¡-¬¯-³µ¶¸¹¼-¿‚„†‡ˆ‰‹›ƒ˜ŠŒŽŸÀ-ÖØ-Þ][a-zà-ÿ]"
    r"|[a-z][ŽŠŸƒ‚ˆ]|[£¥ƒ‚†‡ˆ˜][a-zà-ÿ]"
)


def decode_text(content: bytes, encoding: str | None = None) -> str:
    """Decodes the bytes of a text file, or raises an error that names the line and the remedy.

    Without an `encoding` it follows a byte-order mark. Without that it takes UTF-16 or UTF-8, and last of all
    Windows-1252, if the result is credible.
    """
    return decode(content, encoding)[0]


def decode(content: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """Does what `decode_text` does, and also tells whether Windows-1252 was assumed."""
    name = encoding or _marked(content) or "utf-8"
    try:
        return _trimmed(content.decode(name)), False
    except (LookupError, ValueError) as error:
        if not isinstance(error, UnicodeError):
            raise _no_encoding(name) from None
        line = content[: getattr(error, "start", 0)].decode(name, "ignore").count("\n") + 1
    if encoding or _marked(content) or _UTF8_LETTER.search(content):
        raise Error(f"line {line}: this is not {name} text; mend that line, or name the encoding with --encoding")
    text = content.decode(_WESTERN, "replace")
    if odd := re.search("\ufffd", text) or _GARBLED.search(text):
        line = text.count("\n", 0, odd.start()) + 1
        raise Error(f"line {line}: this is neither UTF-8 nor Western text; name its encoding with {_advice(content)}")
    return _trimmed(text), True


def decode_start(content: bytes, encoding: str | None = None) -> str:
    """Decodes the start of a file, well enough to tell its format. It may end in the middle of a character."""
    name = encoding or _marked(content) or "utf-8"
    try:
        return _trimmed(content.decode(name, "replace"))
    except (LookupError, ValueError):
        raise _no_encoding(name) from None


def _no_encoding(name: str) -> Error:
    return Error(f"there is no encoding called {name}; try utf-8, utf-16 or cp1252")


def _trimmed(text: str) -> str:
    return text.lstrip("\ufeff").removesuffix(_DOS_END_OF_FILE)


def _marked(content: bytes) -> str | None:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    # Without a mark, UTF-16 shows in the zero byte that goes with every Latin letter.
    start = content[:4000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _advice(content: bytes) -> str:
    """A guess is good enough to suggest, but not to read names by."""
    from charset_normalizer import from_bytes

    guess = from_bytes(content[:200_000], cp_exclusion=[_WESTERN]).best()
    return f"--encoding (perhaps {guess.encoding})" if guess else "--encoding"


def spreadsheet_text(cell: str) -> str:
    """Returns the cell with an apostrophe in front, if a spreadsheet would otherwise run it as a formula."""
    return "'" + cell if cell.lstrip(" '").startswith(("=", "+", "-", "@", "\t", "\r", "\n")) else cell


def from_spreadsheet(cell: str) -> str:
    """Undoes `spreadsheet_text`."""
    return cell[1:] if cell.startswith("'") and spreadsheet_text(cell[1:]) == cell else cell
