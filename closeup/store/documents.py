"""Documents, their files and their roots."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import sqlalchemy as sa

from kb.facts.sets import Ids
from kb.language import builtins
from kb.store import bulk, rows, tables
from kb.store.database import Connection

_DOCUMENTS = tables.documents.c
_NAMES = tables.names.c
_ROOTS = tables.roots.c
_NAMED_DOCUMENTS = sa.select(_NAMES.name, _NAMES.id).join(tables.documents, _DOCUMENTS.id == _NAMES.id)


class RootSize(NamedTuple):
    name: str
    location: str
    documents: int
    missing: int


class FileLocation(NamedTuple):
    name: str
    root: str
    within: str


def roots_with_sizes(connection: Connection) -> list[RootSize]:
    """In the order of their names."""
    counts = sa.func.count(_DOCUMENTS.id), sa.func.count(_DOCUMENTS.id).filter(_DOCUMENTS.missing)
    counted = connection.execute(sa.select(_DOCUMENTS.root, *counts).group_by(_DOCUMENTS.root))
    sizes = {root: (documents, missing) for root, documents, missing in counted}
    roots = connection.execute(sa.select(tables.roots).order_by(_ROOTS.name))
    return [RootSize(root.name, root.location, *sizes.get(root.id, (0, 0))) for root in roots]


def root_location(connection: Connection, root: int) -> str:
    location: str = connection.execute(sa.select(_ROOTS.location).where(_ROOTS.id == root)).scalar_one()
    return location


def file_locations(connection: Connection, names: Iterable[str]) -> list[FileLocation]:
    """Of those that name a document with a file."""
    query = sa.select(_NAMES.name, _ROOTS.location, _DOCUMENTS.location)
    query = query.join(tables.documents, _DOCUMENTS.id == _NAMES.id).join(tables.roots, _ROOTS.id == _DOCUMENTS.root)
    return [FileLocation(*row) for row in bulk.among(connection, query, _NAMES.name, names)]


def missing(connection: Connection) -> list[int]:
    return list(connection.scalars(sa.select(_DOCUMENTS.id).where(_DOCUMENTS.missing)))


def named(connection: Connection, names: Iterable[str]) -> dict[str, int]:
    """The ids of those that name a document."""
    return dict(bulk.among(connection, _NAMED_DOCUMENTS, _NAMES.name, names))


def starting_with(connection: Connection, start: str) -> list[int]:
    # LIKE would ignore letter case on SQLite.
    query = _NAMED_DOCUMENTS.where(sa.func.substr(_NAMES.name, 1, len(start)) == start)
    return [row.id for row in connection.execute(query)]


def in_order_of_name(connection: Connection) -> Ids:
    query = sa.select(_DOCUMENTS.id).join(tables.names, _NAMES.id == _DOCUMENTS.id).order_by(_NAMES.name)
    batches = (np.array(batch, np.uint32)[:, 0] for batch in bulk.scan(connection, query))
    return np.concatenate([np.empty(0, np.uint32), *batches])


def image_of(connection: Connection, individual: int) -> int | None:
    """The document or region that it has been given as its `image`."""
    query = sa.select(tables.facts.c.object).filter_by(subject=individual, kind=rows.LINK, predicate=builtins.IMAGE)
    found: int | None = connection.scalar(query)
    return found
