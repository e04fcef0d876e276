"""Queries about stored vectors: who lacks which, and what they hold. A vector's data is little-endian float32."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import sqlalchemy as sa
from pyroaring import BitMap

from featurelayer.descriptors.registry import stored_versions
from kb.editing.change import Change
from kb.store import bulk, tables
from kb.store.database import Connection
from kb.store.rows import RegionRow
from kb.store.vectors import USER_VECTORS

_VECTORS = tables.vectors.c
_DOCUMENTS = tables.documents.c
_REGIONS = tables.regions.c
# A row without data only records that a vector was removed.
_HAS_DATA = _VECTORS.data.is_not(None)
_HAS_FILE = sa.and_(_DOCUMENTS.root.is_not(None), ~_DOCUMENTS.missing)


class StoredVector(NamedTuple):
    descriptor: str
    version: int
    data: bytes


class SizedVector(NamedTuple):
    """A document's vector, with the size of its picture in pixels."""

    id: int
    width: int
    height: int
    data: bytes


class UserDescriptor(NamedTuple):
    name: str
    dimensions: int
    radius: float


def is_described(id: sa.Column[int]) -> sa.ColumnElement[Any]:
    """The condition that the individual has every measured vector, in its current version."""
    versions = stored_versions()
    is_current = _VECTORS.version == sa.case(versions, value=_VECTORS.descriptor)
    count = sa.select(sa.func.count()).where(_VECTORS.individual == id, is_current, _HAS_DATA)
    return count.scalar_subquery() == len(versions)


def _is_vector_of(descriptor: str, version: int) -> sa.ColumnElement[bool]:
    return sa.and_(_VECTORS.descriptor == descriptor, _VECTORS.version == version, _HAS_DATA)


def _has_vector(id: sa.Column[int], descriptor: str, version: int) -> sa.ColumnElement[bool]:
    return sa.exists().where(_VECTORS.individual == id, _is_vector_of(descriptor, version))


def current_vector(connection: Connection, id: int, descriptor: str) -> bytes | None:
    """Returns the individual's vector for a measured descriptor, unless it is missing or outdated."""
    is_current = _is_vector_of(descriptor, stored_versions()[descriptor])
    data: bytes | None = connection.scalar(sa.select(_VECTORS.data).where(_VECTORS.individual == id, is_current))
    return data


def sized_vectors(connection: Connection, documents: Iterable[int], descriptor: str) -> Iterator[SizedVector]:
    """Yields the current vector of each of these documents that has one."""
    is_current = _is_vector_of(descriptor, stored_versions()[descriptor])
    query = sa.select(_DOCUMENTS.id, _DOCUMENTS.width, _DOCUMENTS.height, _VECTORS.data)
    query = query.join(tables.vectors, sa.and_(_VECTORS.individual == _DOCUMENTS.id, is_current))
    return map(SizedVector._make, bulk.among(connection, query, _DOCUMENTS.id, documents))


def computed_vectors(connection: Connection, id: int) -> list[StoredVector]:
    """Returns all of an individual's vectors apart from the user's own."""
    query = sa.select(_VECTORS.descriptor, _VECTORS.version, _VECTORS.data)
    query = query.where(_HAS_DATA, _VECTORS.version != USER_VECTORS)
    return [StoredVector(*row) for row in bulk.among(connection, query, _VECTORS.individual, [id])]


def undescribed_regions(connection: Connection, documents: Iterable[int]) -> list[RegionRow]:
    """Returns the regions of these documents that lack a measured vector."""
    query = sa.select(tables.regions).where(~is_described(_REGIONS.id))
    return [RegionRow(*row) for row in bulk.among(connection, query, _REGIONS.document, documents)]


def with_undescribed_regions(connection: Connection, among: Iterable[int] | None = None) -> list[int]:
    """Returns the documents, of these or of all, that have their file and a region that lacks a measured vector."""
    query = sa.select(_REGIONS.document).join(tables.documents, _DOCUMENTS.id == _REGIONS.document)
    query = query.where(_HAS_FILE, ~is_described(_REGIONS.id)).distinct()
    if among is None:
        return list(connection.scalars(query))
    return [id for (id,) in bulk.among(connection, query, _REGIONS.document, among)]


def lacking_vector(
    connection: Connection, descriptor: str, version: int, among: Iterable[int] | None = None
) -> dict[int, list[int]]:
    """Returns, by document, the ids that lack this vector: the document's own, and those of its regions.

    Documents without a file are left out. With `among`, only the regions of those documents are looked at.
    """

    def lacks(id: sa.Column[int]) -> sa.ColumnElement[bool]:
        return ~_has_vector(id, descriptor, version)

    regions = sa.select(_REGIONS.document, _REGIONS.id).join(tables.documents, _DOCUMENTS.id == _REGIONS.document)
    regions = regions.where(_HAS_FILE, lacks(_REGIONS.id))
    found = defaultdict(list)
    if among is None:
        for id in connection.scalars(sa.select(_DOCUMENTS.id).where(_HAS_FILE, lacks(_DOCUMENTS.id))):
            found[id].append(id)
    pairs = connection.execute(regions) if among is None else bulk.among(connection, regions, _REGIONS.document, among)
    for document, region in pairs:
        found[document].append(region)
    return found


def contents_lacking(connection: Connection, descriptor: str, version: int) -> dict[int, str]:
    """Returns the content hash of each document that has been indexed, and lacks this vector."""
    has_vector = _has_vector(_DOCUMENTS.id, descriptor, version)
    query = sa.select(_DOCUMENTS.id, _DOCUMENTS.content).where(_DOCUMENTS.content.is_not(None), ~has_vector)
    return dict(connection.execute(query).all())


def count_described(connection: Connection, descriptor: str, version: int) -> tuple[int, int]:
    """Returns how many documents with a file have this vector, and how many there are."""
    has_vector = _has_vector(_DOCUMENTS.id, descriptor, version)
    count = sa.select(sa.func.count()).select_from(tables.documents).where(_HAS_FILE)
    return connection.scalar(count.where(has_vector)) or 0, connection.scalar(count) or 0


def user_descriptors(connection: Connection) -> dict[str, UserDescriptor]:
    """Returns the descriptors that the user has brought, by name."""
    return {row.name: UserDescriptor(*row) for row in connection.execute(sa.select(tables.descriptors))}


def user_vector_owners(connection: Connection, descriptor: str) -> BitMap:
    return BitMap(connection.scalars(sa.select(_VECTORS.individual).where(_is_vector_of(descriptor, USER_VECTORS))))


def all_user_vectors(connection: Connection, descriptor: str, wanted: BitMap) -> dict[int, bytes]:
    """Returns the vectors of the wanted individuals, in the order of their ids. It scans, which suits an export."""
    query = sa.select(_VECTORS.individual, _VECTORS.data).where(_is_vector_of(descriptor, USER_VECTORS))
    scanned = bulk.scan(connection, query.order_by(_VECTORS.individual))
    return {id: data for batch in scanned for id, data in batch if id in wanted}


def vectors_of(connection: Connection, descriptor: str, ids: Iterable[int]) -> dict[int, bytes]:
    """Returns the vector of each of these individuals that has one, whatever its version."""
    query = sa.select(_VECTORS.individual, _VECTORS.data).where(_VECTORS.descriptor == descriptor, _HAS_DATA)
    return dict(bulk.among(connection, query, _VECTORS.individual, ids))


def erase_vectors(change: Change, descriptor: str) -> None:
    """Removes every vector of the descriptor. This is not logged, so it cannot be undone."""
    update = tables.vectors.update().where(_VECTORS.descriptor == descriptor)
    change.connection.execute(update.values(data=None, revision=change.revision))
