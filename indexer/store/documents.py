"""Rows of documents, and the indexer's part of their `extra`."""

import json
from collections.abc import Iterable
from typing import Any

import sqlalchemy as sa

from featurelayer.descriptors.registry import stored_versions
from kb.store import bulk
from kb.store.rows import DocumentRow
from kb.store.tables import documents, vectors

_KEY = "indexer"


def read_documents(connection: sa.Connection, ids: Iterable[int]) -> dict[int, DocumentRow]:
    return {row[0]: DocumentRow(*row) for row in bulk.among(connection, sa.select(documents), documents.c.id, ids)}


def memo_of(extra: str | None) -> dict[str, Any]:
    """What the indexer remembers of a document's metadata."""
    memo: dict[str, Any] = json.loads(extra).get(_KEY, {}) if extra else {}
    return memo


def with_memo(row: DocumentRow, **entries: Any) -> DocumentRow:
    """An empty entry is removed. Other owners' keys stay."""
    extra = json.loads(row.extra or "{}")
    if memo := {key: value for key, value in (extra.pop(_KEY, {}) | entries).items() if value}:
        extra[_KEY] = memo
    return row._replace(extra=json.dumps(extra, separators=(",", ":"), sort_keys=True) if extra else None)


def is_described(id: sa.Column[int]) -> sa.ColumnElement[Any]:
    """Whether the individual has every measured vector, in its current version."""
    own = vectors.c
    current = own.version == sa.case(stored_versions(), value=own.descriptor)
    count = sa.select(sa.func.count()).where(own.individual == id, current, own.data.is_not(None))
    return count.scalar_subquery() == len(stored_versions())
