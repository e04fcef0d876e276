"""Writes the vectors of descriptors, and puts such writes in the log where they have to be undoable.

What the indexer measures is not logged, since it can be measured again.
"""

import base64
import contextlib
import zlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

import sqlalchemy as sa

from kb.batching import batches
from kb.store import bulk, log, tables
from kb.store.bulk import Row
from kb.store.database import Connection
from kb.store.writer import Writer

USER_VECTORS = 0
"""The version of vectors that the user brought."""

_VECTORS = tables.vectors.c
_BYTES_A_NUMBER = 4
_REPLACING = (
    "ON CONFLICT (individual, descriptor) "
    "DO UPDATE SET version = excluded.version, revision = excluded.revision, data = excluded.data"
)


class _Vector(NamedTuple):
    version: int
    data: bytes


class _Logged(NamedTuple):
    """A vector as it was before a change, with a checksum of what it became."""

    individual: int
    descriptor: str
    version: int
    base64: str | None
    checksum: int | None

    @property
    def data(self) -> bytes | None:
        return base64.b64decode(self.base64) if self.base64 else None


def write(writer: Writer, vectors: Iterable[tuple[int, str, int, bytes | None]]) -> None:
    """Each is an individual, a descriptor, a version and the data."""
    for batch in batches(vectors, 20_000):
        new = [(id, descriptor, version, writer.revision, data) for id, descriptor, version, data in batch]
        bulk.insert(writer.connection, tables.vectors, new, _REPLACING)
        writer.touch(log.VECTORS, (id for id, _, _, _ in batch))


def drop_measured(writer: Writer, ids: Iterable[int]) -> None:
    """Drops the vectors that earlier revisions measured for these individuals. The user's own stay."""
    outdated = (_VECTORS.version != USER_VECTORS, _VECTORS.revision < writer.revision, _VECTORS.data.is_not(None))
    for batch in batches(ids, 5000):
        update = tables.vectors.update().where(_VECTORS.individual.in_(batch), *outdated)
        if writer.connection.execute(update.values(data=None, revision=writer.revision)).rowcount:
            writer.touch(log.VECTORS, batch)


@contextlib.contextmanager
def undoable(writer: Writer, ids: Collection[int], descriptor: str | None = None) -> Iterator[None]:
    """Logs what the block does to the vectors of these individuals."""
    before = _stored(writer.connection, ids, descriptor)
    yield
    after = _stored(writer.connection, ids, descriptor)
    logged = []
    for key in sorted(before.keys() | after.keys()):
        old, new = before.get(key), after.get(key)
        if old != new:
            encoded = base64.b64encode(old.data).decode() if old else None
            logged.append(_Logged(*key, (old or after[key]).version, encoded, _checksum(new)))
    if logged:
        writer.record(tables.vectors, False, logged)


def restore(writer: Writer, rows: Sequence[Row]) -> bool:
    """Puts logged vectors back. Returns False if a later change has replaced one of the user's, or its descriptor."""
    logged = [_Logged(*row) for row in rows]
    ids = {one.individual for one in logged}
    descriptors = {one.descriptor for one in logged}
    only_descriptor = min(descriptors) if len(descriptors) == 1 else None
    now = _stored(writer.connection, ids, only_descriptor)
    declared = writer.stored(tables.descriptors, [(name,) for name in descriptors]).values()
    sizes = {name: _BYTES_A_NUMBER * dimensions for name, dimensions, _radius in declared}
    earlier = [(one.individual, one.descriptor, one.version, one.data) for one in logged]
    for one, (*_, data) in zip(logged, earlier, strict=True):
        misfit = data and len(data) != sizes.get(one.descriptor, len(data))
        replaced = _checksum(now.get((one.individual, one.descriptor))) != one.checksum
        if one.version == USER_VECTORS and (misfit or replaced):
            return False
    with undoable(writer, ids, only_descriptor):
        write(writer, earlier)
        drop_measured(writer, {one.individual for one in logged if one.version != USER_VECTORS})
    return True


def _stored(connection: Connection, ids: Collection[int], descriptor: str | None) -> dict[tuple[int, str], _Vector]:
    """By individual and descriptor."""
    query = sa.select(_VECTORS.individual, _VECTORS.descriptor, _VECTORS.version, _VECTORS.data)
    query = query.where(_VECTORS.data.is_not(None))
    if descriptor:
        query = query.where(_VECTORS.descriptor == descriptor)
    found = bulk.among(connection, query, _VECTORS.individual, ids)
    return {(id, name): _Vector(version, data) for id, name, version, data in found}


def _checksum(vector: _Vector | None) -> int | None:
    return zlib.crc32(vector.data) if vector else None
