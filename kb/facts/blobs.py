"""Derived files: a JSON header and some byte strings, checksummed and memory-mapped."""

import contextlib
import json
import mmap
import os
import secrets
import struct
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

_MAGIC = b"closeup1"
_PREFIX = struct.Struct("<8sII")
_ALIGNMENT = 8


def write(file: Path, header: Any, blobs: Sequence[bytes | memoryview]) -> None:
    """Atomic. A full or read-only disk only costs the time to derive the content again."""
    text = json.dumps([header, [len(blob) for blob in blobs]]).encode()
    scratch = file.with_name(f"{file.name}.{secrets.token_hex(4)}.part")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        with scratch.open("wb") as out:
            out.seek(_PREFIX.size)
            checksum = 0
            for blob in (text, *blobs):
                for part in (blob, bytes(-len(blob) % _ALIGNMENT)):
                    checksum = zlib.crc32(part, checksum)
                    out.write(part)
            out.seek(0)
            out.write(_PREFIX.pack(_MAGIC, checksum, len(text)))
        os.replace(scratch, file)
    except OSError:
        with contextlib.suppress(OSError):
            scratch.unlink()


def read(file: Path) -> tuple[Any, list[memoryview]] | None:
    """None if the file is missing or damaged."""
    try:
        with file.open("rb") as source:
            content = memoryview(mmap.mmap(source.fileno(), 0, access=mmap.ACCESS_READ))
        magic, checksum, length = _PREFIX.unpack_from(content)
        content = content[_PREFIX.size :]
        if magic != _MAGIC or zlib.crc32(content) != checksum:
            return None
        header, lengths = json.loads(bytes(content[:length]))
    except (OSError, ValueError, struct.error):
        return None
    blobs, start = [], 0
    for size in (length, *lengths):
        blobs.append(content[start : start + size])
        start += size + -size % _ALIGNMENT
    return header, blobs[1:]
