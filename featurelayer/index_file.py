"""The file that holds a `VectorIndex`, laid out so that its vectors can be memory-mapped.

A fixed header, the stamp in UTF-8, padding to 64 bytes, the ids (uint32), padding again, the rows (float32)
and two checksums. All numbers are little-endian.
"""

import mmap
import os
import struct
import uuid
import zlib
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from featurelayer.vectors import Matrix

_MAGIC = b"CLOSEUP-VECTORS1"
_HEADER = struct.Struct("<16sQII")  # magic, rows, dimensions, bytes of the stamp
_CHECKSUMS = struct.Struct("<II")  # of all before the rows, of the rows
_ALIGNMENT = 64


def write(path: Path, stamp: str, ids: NDArray[np.uint32], dimensions: int, blocks: Iterable[Matrix]) -> None:
    """Replace `path` in one step. The blocks are the rows of `ids`, in order."""
    encoded = stamp.encode()
    front = _pad(_HEADER.pack(_MAGIC, len(ids), dimensions, len(encoded)) + encoded)
    front += _pad(ids.astype("<u4").tobytes())
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{path.name}.{uuid.uuid4().hex}.tmp")
    try:
        with temporary.open("wb") as file:
            file.write(front)
            total = 0
            for block in blocks:
                rows = np.ascontiguousarray(block, "<f4")
                file.write(rows.data)
                total += _word_sum(rows)
            file.write(_CHECKSUMS.pack(zlib.crc32(front), total % 2**32))
        # No fsync: the checksums expose a file that a power cut left incomplete, and it is then rebuilt.
        os.replace(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def read(path: Path) -> tuple[str, NDArray[np.uint32], Matrix] | None:
    """The stamp, and read-only maps of the ids and the rows; None if the file is missing or damaged."""
    try:
        with path.open("rb") as file:
            return _parse(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
    except (OSError, ValueError, struct.error):
        return None


def _parse(content: mmap.mmap) -> tuple[str, NDArray[np.uint32], Matrix] | None:
    magic, count, dimensions, stamp_size = _HEADER.unpack_from(content)
    ids_start = _padded(_HEADER.size + stamp_size)
    rows_start = ids_start + _padded(4 * count)
    rows_end = rows_start + 4 * count * dimensions
    if magic != _MAGIC or len(content) != rows_end + _CHECKSUMS.size:
        return None
    rows = np.frombuffer(content, "<f4", count * dimensions, rows_start).reshape(count, dimensions)
    if _CHECKSUMS.unpack_from(content, rows_end) != (zlib.crc32(content[:rows_start]), _word_sum(rows)):
        return None
    stamp = content[_HEADER.size : _HEADER.size + stamp_size].decode()
    return stamp, np.frombuffer(content, "<u4", count, ids_start), rows


def _word_sum(rows: Matrix) -> int:
    """Weaker than a CRC, but it runs at the speed of memory and catches flipped bits and lost pages."""
    return int(rows.view("<u4").sum(dtype=np.uint32))


def _padded(size: int) -> int:
    return size + -size % _ALIGNMENT


def _pad(content: bytes) -> bytes:
    return content.ljust(_padded(len(content)), b"\0")
