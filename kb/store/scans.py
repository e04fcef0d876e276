"""Reads whole tables for the fact columns: about everybody, or about the subjects that have changed.

A million rows must not become a million objects with named fields, so each function yields batches of plain tuples,
straight from the driver, and its docstring names their columns.
"""

from collections.abc import Iterator
from operator import itemgetter
from typing import Any

import sqlalchemy as sa
from pyroaring import BitMap

from kb.batching import batches
from kb.store import bulk, rows, tables
from kb.store.bulk import Row
from kb.store.database import Connection

Batch = list[Row]
Batches = Iterator[Batch]

# Past this many subjects, reading their whole range of ids beats listing them, if they fill a tenth of it.
_LIST_UP_TO = 2000
_FACTS = tables.facts.c


def individuals(connection: Connection, subjects: BitMap | None) -> Batches:
    """Rows of one id."""
    names = tables.names.c
    return _about(connection, subjects, sa.select(names.id).where(names.kind == "individual"), names.id)


def facts_without_value(connection: Connection, subjects: BitMap | None) -> Batches:
    """Rows of subject, kind, predicate and object."""
    query = sa.select(_FACTS.subject, _FACTS.kind, _FACTS.predicate, _FACTS.object).where(_FACTS.kind != rows.VALUE)
    return _about(connection, subjects, query, _FACTS.subject)


def values(connection: Connection, subjects: BitMap | None) -> Batches:
    """Rows of subject, feature and the value as text."""
    query = sa.select(_FACTS.subject, _FACTS.predicate, _FACTS.value).where(_FACTS.kind == rows.VALUE)
    return _about(connection, subjects, query, _FACTS.subject)


def documents(connection: Connection, subjects: BitMap | None) -> Batches:
    """Rows of id, width, height, root and name."""
    document, names = tables.documents.c, tables.names
    query = sa.select(document.id, document.width, document.height, document.root, names.c.name)
    return _about(connection, subjects, query.join(names, names.c.id == document.id), document.id)


def regions(connection: Connection, subjects: BitMap | None) -> Batches:
    """Rows of id, document, x, y, width, height and coverage. A subject may be the region or its document."""
    region = tables.regions.c
    query = sa.select(region.id, region.document, region.x, region.y, region.width, region.height, region.coverage)
    return _about(connection, subjects, query, region.id, region.document)


def _about(connection: Connection, subjects: BitMap | None, query: sa.Select[Any], *keys: sa.Column[int]) -> Batches:
    """The rows in which one of the keys is among the subjects. The keys are the query's first one or two columns."""
    if subjects is None:
        yield from bulk.scan(connection, query)
    elif len(subjects) > _LIST_UP_TO and len(subjects) * 10 > subjects.max() - subjects.min():
        in_range = sa.or_(*(key.between(subjects.min(), subjects.max()) for key in keys))
        last_key = len(keys) - 1
        for batch in bulk.scan(connection, query.where(in_range)):
            if BitMap(map(itemgetter(0), batch)) <= subjects:
                yield batch
            elif wanted := [row for row in batch if row[0] in subjects or row[last_key] in subjects]:
                yield wanted
    else:
        for some in batches(subjects, _LIST_UP_TO):
            yield from bulk.scan(connection, query.where(sa.or_(*(key.in_(some) for key in keys))))
