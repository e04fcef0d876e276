"""Paths as the store keeps them: text, even where a file's name is not UTF-8."""

import os
import re
from pathlib import Path
from urllib.parse import unquote_to_bytes

DATABASE = "closeup.sqlite3"
"""The file that makes a folder a collection."""

_UNSAFE = re.compile("[%\udc80-\udcff]")


def to_location(path: str | os.PathLike[str]) -> str:
    """Percent signs, and bytes that are not UTF-8, are percent-encoded."""
    text = os.fsencode(path).decode(errors="surrogateescape")
    return _UNSAFE.sub(lambda found: f"%{ord(found[0]) & 0xFF:02X}", text)


def to_path(root: str, location: str = "") -> Path:
    return Path(*(os.fsdecode(unquote_to_bytes(part)) for part in (root, location)))
