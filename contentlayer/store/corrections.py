"""Former names, the editions of imported files, and conflicts."""

import json
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import sqlalchemy as sa

from kb.editing.change import Change
from kb.store import bulk, tables
from kb.store.database import Connection

_COPIES = tables.copies.c
_PART_BYTES = 4_000_000


class FormerName(NamedTuple):
    key: str
    kind: str
    name: str
    id: int
    """Whom it means now, or 0 if that has been deleted."""
    former_id: int


class EditionRow(NamedTuple):
    source: int
    names: list[str]
    """Those that the file has been imported under, the latest last."""
    digest: str
    options: dict[str, Any]


class Repeat(NamedTuple):
    subject: int
    kind: int
    predicate: int
    object: int
    source: int


class ConflictRow(NamedTuple):
    subject: int
    kind: int
    predicate: int
    source: int
    source_name: str
    base: list[Any]
    ours: list[Any]
    theirs: list[Any]

    @property
    def key(self) -> tuple[int, int, int, int]:
        return self.subject, self.kind, self.predicate, self.source


def former_names(connection: Connection) -> list[FormerName]:
    return [FormerName(*row) for row in connection.execute(sa.select(tables.former_names))]


def put_former_names(change: Change, names: Iterable[FormerName]) -> None:
    change.rows.put(tables.former_names, names)


def editions(connection: Connection) -> list[EditionRow]:
    """In the order in which their sources were first imported."""
    found = connection.execute(sa.select(tables.editions).order_by(tables.editions.c.source))
    return [EditionRow(row.source, json.loads(row.names), row.digest, json.loads(row.options)) for row in found]


def put_edition(change: Change, edition: EditionRow) -> None:
    row = (edition.source, json.dumps(edition.names), edition.digest, json.dumps(edition.options, sort_keys=True))
    change.rows.put(tables.editions, [row])


def put_copy(change: Change, digest: str, packed: bytes) -> None:
    if change.connection.execute(sa.select(_COPIES.part).where(_COPIES.digest == digest).limit(1)).first() is None:
        for part, start in enumerate(range(0, len(packed), _PART_BYTES)):
            bulk.insert(change.connection, tables.copies, [(digest, part, packed[start : start + _PART_BYTES])])


def copy_parts(connection: Connection, digest: str) -> Iterator[bytes]:
    parts = sa.select(_COPIES.part).where(_COPIES.digest == digest).order_by(_COPIES.part)
    for part in connection.scalars(parts).all():
        yield connection.execute(sa.select(_COPIES.data).filter_by(digest=digest, part=part)).scalar_one()


def repeats(connection: Connection, subjects: Iterable[int]) -> list[Repeat]:
    found = bulk.among(connection, sa.select(tables.repeats), tables.repeats.c.subject, subjects)
    return list(map(Repeat._make, found))


def put_repeats(change: Change, new: Iterable[Repeat]) -> None:
    change.rows.put(tables.repeats, new)


def delete_repeats(change: Change, old: Iterable[Repeat]) -> None:
    change.rows.delete(tables.repeats, old)


def conflicts(connection: Connection, subjects: Iterable[int] | None = None) -> list[ConflictRow]:
    """Those about these subjects, or else all."""
    query = sa.select(tables.conflicts)
    if subjects is None:
        return sorted(_conflict(*row) for row in connection.execute(query))
    return sorted(_conflict(*row) for row in bulk.among(connection, query, tables.conflicts.c.subject, subjects))


def put_conflicts(change: Change, new: Iterable[ConflictRow]) -> None:
    stored = ((*one.key, one.source_name, *map(json.dumps, (one.base, one.ours, one.theirs))) for one in new)
    change.rows.put(tables.conflicts, stored)


def delete_conflicts(change: Change, old: Iterable[ConflictRow]) -> None:
    change.rows.delete_keys(tables.conflicts, [one.key for one in old])


def _conflict(subject: int, kind: int, predicate: int, source: int, source_name: str, *sides: str) -> ConflictRow:
    base, ours, theirs = map(json.loads, sides)
    return ConflictRow(subject, kind, predicate, source, source_name, base, ours, theirs)
