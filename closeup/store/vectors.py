"""Stored vectors, as the indexes read them to catch up."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import sqlalchemy as sa
from pyroaring import BitMap

from kb.store import bulk, tables
from kb.store.database import Connection

_VECTORS = tables.vectors.c


class Changed(NamedTuple):
    individuals: BitMap
    latest: int
    """The highest revision among their rows, or 0."""


def changed_since(connection: Connection, descriptors: Sequence[str], revision: int) -> Changed:
    """Whose vectors have been put or removed after the revision."""
    query = sa.select(_VECTORS.individual, _VECTORS.revision)
    query = query.where(_VECTORS.descriptor.in_(descriptors), _VECTORS.revision > revision)
    individuals, latest = BitMap(), 0
    for batch in bulk.scan(connection, query):
        ids, revisions = zip(*batch, strict=True)
        individuals.update(ids)
        latest = max(latest, *revisions)
    return Changed(individuals, latest)


def packed(connection: Connection, descriptor: str, version: int | None, ids: Iterable[int]) -> dict[int, bytes]:
    """By individual, little-endian float32. Without a `version`, any will do."""
    query = sa.select(_VECTORS.individual, _VECTORS.data)
    query = query.where(_VECTORS.descriptor == descriptor, _VECTORS.data.is_not(None))
    if version is not None:
        query = query.where(_VECTORS.version == version)
    return dict(bulk.among(connection, query, _VECTORS.individual, ids))
