"""Compressed copies of what has been imported and exported, for an update to compare a new edition with.

A copy is read again when it is needed, by the reader of that day. So both editions find the same names, whatever has
been renamed or merged since.
"""

import contextlib
import json
import time
import zlib
from collections.abc import Iterable, Iterator
from hashlib import blake2b
from pathlib import Path
from typing import NamedTuple

from kb.errors import Error

_CHUNK = 1 << 22
_LARGEST_EXPORT = 100_000_000
_EXPORTS_KEPT = 20


class Copy(NamedTuple):
    digest: str
    packed: bytes


class KeptExport(NamedTuple):
    file: Path
    name: str
    format: str
    revision: int
    digest: str


def copy_of(file: Path) -> Copy:
    digest, packer, packed = blake2b(digest_size=16), zlib.compressobj(1), []
    for chunk in _chunks(file):
        digest.update(chunk)
        packed.append(packer.compress(chunk))
    return Copy(digest.hexdigest(), b"".join([*packed, packer.flush()]))


def unpack(parts: Iterable[bytes], target: Path) -> Path:
    unpacker = zlib.decompressobj()
    with contextlib.suppress(zlib.error), target.open("wb") as file:
        for part in parts:
            file.write(unpacker.decompress(part))
    if not unpacker.eof:
        raise Error("the copy of its last edition is damaged; name that file after --update")
    return target


def keep_export(folder: Path, file: Path, format: str, revision: int) -> None:
    """An export changes nothing in the store, and must work where nothing else can be written. So this may fail."""
    with contextlib.suppress(OSError):
        if file.stat().st_size > _LARGEST_EXPORT:
            return
        folder.mkdir(parents=True, exist_ok=True)
        kept = folder / f"{time.time_ns():020}.z"
        copy = copy_of(file)
        kept.write_bytes(copy.packed)
        # The description comes last, so that half a copy is never found.
        description = {"name": file.name, "format": format, "revision": revision, "digest": copy.digest}
        kept.with_suffix(".json").write_text(json.dumps(description))
        for old in sorted(folder.glob("*.z"))[:-_EXPORTS_KEPT]:
            old.with_suffix(".json").unlink(missing_ok=True)
            old.unlink()


def kept_exports(folder: Path) -> list[KeptExport]:
    """Newest first."""
    found = []
    for description in sorted(folder.glob("*.json"), reverse=True):
        with contextlib.suppress(OSError, ValueError, TypeError):
            found.append(KeptExport(description.with_suffix(".z"), **json.loads(description.read_text())))
    return found


def _chunks(file: Path) -> Iterator[bytes]:
    with file.open("rb") as stream:
        while chunk := stream.read(_CHUNK):
            yield chunk
