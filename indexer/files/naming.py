"""The names of documents."""

import os
import re
from collections.abc import Iterator, Sequence
from itertools import count
from urllib.parse import unquote

from kb.language.scope import MAX_NAME_LENGTH
from kb.store.names import normal

MAX_LENGTH = MAX_NAME_LENGTH - 20
"""The longest name of a document. It leaves room for a number that sets it apart, and for its things' numbers."""
_NOT_TEXT = re.compile("[\ud800-\udfff]")


def readable(location: str) -> str:
    """Returns a location as text in NFC. Bytes that are not UTF-8 stay percent-encoded."""
    text = unquote(location, errors="surrogateescape")
    return text if text.isascii() else normal(_NOT_TEXT.sub(lambda found: f"%{ord(found[0]) & 0xFF:02X}", text))


def document_name(root: str, location: str) -> str:
    return f"{root}/{readable(location)}"


def alternatives(name: str, *, suffixed: bool = True) -> Iterator[str]:
    """Yields `a.jpg`, `a (2).jpg`, `a (3).jpg` and so on."""
    stem, suffix = os.path.splitext(name) if suffixed else (name, "")
    yield name
    yield from (f"{stem} ({number}){suffix}" for number in count(2))


def shared_ending(one: Sequence[str], other: Sequence[str]) -> int:
    """Counts the parts that two paths have in common at their ends."""
    length = 0
    for left, right in zip(reversed(one), reversed(other), strict=False):
        if left != right:
            break
        length += 1
    return length
