"""Text files as people save them."""

import codecs

from kb.errors import Error

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DOS_END_OF_FILE = "\x1a"


def decode_text(content: bytes, encoding: str | None = None) -> str:
    """Without an `encoding`: as a byte-order mark says, else UTF-16 or UTF-8, else Windows-1252."""
    encodings = [encoding] if encoding else _likely(content)
    for name in encodings:
        try:
            return content.decode(name).removeprefix("\ufeff").removesuffix(_DOS_END_OF_FILE)
        except LookupError:
            raise Error(f"there is no encoding called {name}; try utf-8, utf-16 or cp1252") from None
        except UnicodeError as error:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
    raise Error(f"line {line}: this is not {encodings[0]} text; name its encoding with --encoding")


def decode_start(content: bytes, encoding: str | None = None) -> str:
    """Enough to tell a file's format by: it may end in the middle of a character."""
    decode_text(b" " * 4, encoding) if encoding and encoding.replace("-", "").lower()[:5] != "utf32" else None
    return content.decode(encoding or _likely(content)[0], "replace").removeprefix("\ufeff")


def _likely(content: bytes) -> list[str]:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return [name]
    start = content[:4000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) // 8:
        return ["utf-16-be" if even > odd else "utf-16-le"]
    return ["utf-8", "cp1252"]


def spreadsheet_text(cell: str) -> str:
    """With an apostrophe in front where a spreadsheet would otherwise run it as a formula."""
    return "'" + cell if cell.lstrip(" '").startswith(("=", "+", "-", "@", "\t", "\r", "\n")) else cell
