"""Queries about roots and the files of documents, and the indexer's memo in a document's `extra`."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from typing import Any, NamedTuple

import sqlalchemy as sa

from contentlayer.extras import read_extra, write_extra
from indexer.store.vectors import is_described
from kb.store import bulk, tables
from kb.store.database import Connection
from kb.store.rows import DocumentRow, RootRow

_MEMO_KEY = "indexer"
_DOCUMENTS = tables.documents.c
_SCANNED_AT_ONCE = 5000


class FileState(NamedTuple):
    """What the store remembers of a document's file, which is enough to tell whether to read it again."""

    id: int
    location: str
    size: int
    modified: int | None
    """None if another document's file has taken this one's place."""
    stamp: str
    """The stamp of its sidecars when they were last read."""
    missing: bool
    described: bool
    """Whether it has every measured vector, in its current version."""
    reading: int
    """The version of the readers that last read its metadata."""


class Place(NamedTuple):
    root: int
    location: str


def memo_of(extra: str | None) -> dict[str, Any]:
    """Returns what the indexer remembers of a document's metadata."""
    memo: dict[str, Any] = read_extra(extra).get(_MEMO_KEY, {})
    return memo


def with_memo(row: DocumentRow, **entries: Any) -> DocumentRow:
    """Returns the row with these entries in its memo. An entry that is empty is removed."""
    extra = read_extra(row.extra)
    merged = extra.pop(_MEMO_KEY, {}) | entries
    if memo := {key: value for key, value in merged.items() if value}:
        extra[_MEMO_KEY] = memo
    return row._replace(extra=write_extra(extra or None, sort_keys=True))


def read_roots(connection: Connection) -> dict[int, RootRow]:
    found = connection.execute(sa.select(tables.roots).order_by(tables.roots.c.id))
    return {row.id: RootRow(*row) for row in found}


def has_documents(connection: Connection, root: int) -> bool:
    return connection.scalar(sa.select(_DOCUMENTS.id).filter_by(root=root).limit(1)) is not None


def locations_in(connection: Connection, root: int) -> dict[int, str]:
    """Returns the location of each of the root's documents, by id."""
    found = connection.execute(sa.select(_DOCUMENTS.id, _DOCUMENTS.location).filter_by(root=root))
    return {row.id: row.location for row in found}


def sample_in(connection: Connection, root: int, count: int) -> list[DocumentRow]:
    """Content is a hash, so taking the first few by content spreads the sample over the root."""
    query = sa.select(tables.documents).filter_by(root=root).order_by(_DOCUMENTS.content).limit(count)
    return [DocumentRow(*row) for row in connection.execute(query)]


def file_states_in(connection: Connection, root: int, prefix: str) -> Iterator[FileState]:
    """Yields the state of each of the root's documents whose location begins with the prefix."""
    query = _select_states().where(_DOCUMENTS.root == root)
    if prefix:
        query = query.where(sa.func.substr(_DOCUMENTS.location, 1, len(prefix)) == prefix)
    for batch in bulk.scan(connection, query, _SCANNED_AT_ONCE):
        yield from _as_states(batch)


def file_states(connection: Connection, ids: Iterable[int]) -> Iterator[FileState]:
    return _as_states(bulk.among(connection, _select_states(), _DOCUMENTS.id, ids))


def _select_states() -> sa.Select[Any]:
    columns = (_DOCUMENTS[name] for name in ("id", "location", "size", "modified", "extra", "missing"))
    return sa.select(*columns, is_described(_DOCUMENTS.id))


def _as_states(rows: Iterable[bulk.Row]) -> Iterator[FileState]:
    for id, location, size, modified, extra, missing, described in rows:
        memo = memo_of(extra)
        stamp, reading = memo.get("stamp", ""), memo.get("reading", 0)
        yield FileState(id, location, size, modified, stamp, bool(missing), described, reading)


def places(connection: Connection) -> Iterator[Place]:
    """Yields the place of every document that has, or once had, a file."""
    query = sa.select(_DOCUMENTS.root, _DOCUMENTS.location).where(_DOCUMENTS.root.is_not(None))
    for batch in bulk.scan(connection, query, _SCANNED_AT_ONCE):
        yield from map(Place._make, batch)


def names_without_file(connection: Connection) -> dict[int, str]:
    """Returns the names of the documents that an import made and no file has been found for, by id."""
    names = tables.names.c
    query = sa.select(names.id, names.name).join(tables.documents, _DOCUMENTS.id == names.id)
    found: dict[int, str] = {}
    for batch in bulk.scan(connection, query.where(_DOCUMENTS.root.is_(None))):
        found.update(batch)
    return found


def missing_or_in(connection: Connection, roots: list[int]) -> list[int]:
    """Returns the documents that are marked as missing, and all those of these roots."""
    return list(connection.scalars(sa.select(_DOCUMENTS.id).where(_DOCUMENTS.missing | _DOCUMENTS.root.in_(roots))))


def ids_by_size(connection: Connection, sizes: Container[int]) -> dict[int, set[int]]:
    """Returns the documents whose files have these sizes. It scans the table, since size has no index."""
    found = defaultdict(set)
    for batch in bulk.scan(connection, sa.select(_DOCUMENTS.size, _DOCUMENTS.id), _SCANNED_AT_ONCE):
        for size, id in batch:
            if size in sizes:
                found[size].add(id)
    return dict(found)


def by_content(connection: Connection, contents: Iterable[str]) -> dict[str, list[DocumentRow]]:
    """Returns the documents that have each of these contents. A content that none has is left out."""
    found = defaultdict(list)
    for stored in bulk.among(connection, sa.select(tables.documents), _DOCUMENTS.content, contents):
        row = DocumentRow(*stored)
        found[str(row.content)].append(row)
    return dict(found)


def described_contents(connection: Connection, ids: Iterable[int]) -> dict[int, str]:
    """Returns the content of each of these documents that has all its measured vectors."""
    query = sa.select(_DOCUMENTS.id, _DOCUMENTS.content).where(is_described(_DOCUMENTS.id))
    return dict(bulk.among(connection, query, _DOCUMENTS.id, ids))
