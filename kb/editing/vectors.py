"""Puts changes to vectors in the log. What the indexer measures needs none of this, since it can be measured again."""

import base64
import contextlib
import zlib
from collections.abc import Collection, Iterator, Sequence

import sqlalchemy as sa

from kb.editing.change import USER_VECTORS, Change
from kb.store import bulk, tables
from kb.store.bulk import Row

_Stored = dict[tuple[int, str], tuple[int, bytes]]
"""By individual and descriptor, the version and the data."""


@contextlib.contextmanager
def undoable(change: Change, ids: Collection[int], descriptor: str | None = None) -> Iterator[None]:
    """Logs what the block does to their vectors: each as it was, with a checksum of what it became."""
    before = _stored(change, ids, descriptor)
    yield
    after, logged = _stored(change, ids, descriptor), []
    for key in sorted(before.keys() | after.keys()):
        if (old := before.get(key)) != (new := after.get(key)):
            version, data = old or (after[key][0], None)
            logged.append((*key, version, data and base64.b64encode(data).decode(), _checksum(new)))
    if logged:
        change.rows.record(tables.vectors, False, logged)


def restore(change: Change, logged: Sequence[Row]) -> bool:
    """False if a later change has replaced one of the user's, or their descriptor."""
    ids, names = ({row[column] for row in logged} for column in (0, 1))
    descriptor = min(names) if len(names) == 1 else None
    now, sizes = _stored(change, ids, descriptor), change.rows.stored(tables.descriptors, [(name,) for name in names])
    earlier = [(id, name, version, data and base64.b64decode(data)) for id, name, version, data, _ in logged]
    for (id, name, version, data), (*_, checksum) in zip(earlier, logged, strict=True):
        misfit = data and (name,) in sizes and len(data) != 4 * sizes[name,][1]
        if version == USER_VECTORS and (misfit or _checksum(now.get((id, name))) != checksum):
            return False
    with undoable(change, ids, descriptor):
        change.write_vectors(earlier)
        change.drop_vectors({id for id, _, version, _ in earlier if version != USER_VECTORS})
    return True


def _stored(change: Change, ids: Collection[int], descriptor: str | None) -> _Stored:
    vectors = tables.vectors.c
    query = sa.select(vectors.individual, vectors.descriptor, vectors.version, vectors.data)
    query = query.where(vectors.data.is_not(None), *([vectors.descriptor == descriptor] if descriptor else []))
    found = bulk.among(change.connection, query, vectors.individual, ids)
    return {(id, name): (version, data) for id, name, version, data in found}


def _checksum(vector: tuple[int, bytes] | None) -> int | None:
    return zlib.crc32(vector[1]) if vector else None
