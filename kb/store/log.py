"""The change log: what each revision touched, for catching up, and its rows, for undoing."""

import json
import secrets
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from operator import itemgetter
from typing import Any

import orjson
import sqlalchemy as sa
from pyroaring import BitMap

from kb.batching import batches
from kb.language import builtins
from kb.store import bulk, rows, tables
from kb.store.bulk import Row
from kb.store.database import Head, read_head

Column = tuple[int, int]
"""A kind of fact and its predicate."""

# Columns that do not come from the table of facts.
INDIVIDUALS, VOCABULARY, DOCUMENTS, REGIONS, VIEWS, VECTORS, DESCRIPTORS = ((0, number) for number in range(7))

_ROWS_A_STEP = 100_000
_WHOLE_TABLE = {"views": VIEWS, "descriptors": DESCRIPTORS, "settings": DESCRIPTORS, "synonyms": VOCABULARY}


@dataclass
class Touched:
    columns: set[Column] = field(default_factory=set)
    subjects: BitMap = field(default_factory=BitMap)
    """Everybody whose rows changed, and the far ends of links that did."""

    def note(self, table: sa.Table, changed: Sequence[Row]) -> None:
        if table is tables.facts:
            self.columns.update(map(itemgetter(1, 2), changed))
            self.subjects.update([row[3] for row in changed if row[1] == rows.LINK])
        elif table is tables.names:
            self.columns.update(INDIVIDUALS if kind == "individual" else VOCABULARY for kind in _at(changed, 2))
        elif table is tables.documents:
            self.columns.add(DOCUMENTS)
        elif table is tables.regions:
            self.columns.add(REGIONS)
            self.subjects.update(_at(changed, 1))
        else:
            self.columns.update([_WHOLE_TABLE[table.name]] if table.name in _WHOLE_TABLE else [])
            return
        self.subjects.update(_at(changed, 0))


def _at(changed: Sequence[Row], position: int) -> set[Any]:
    return set(map(itemgetter(position), changed))


def _plain(value: Any) -> Any:
    """For named tuples and NumPy's floats, which orjson does not take as they are."""
    return float(value) if isinstance(value, float) else tuple(value)


class Writer:
    """Writes rows inside one transaction, and logs them as one revision."""

    def __init__(self, connection: sa.Connection) -> None:
        self.connection = connection
        self.before = read_head(connection)
        self.revision = self.before.revision + 1
        self.touched = Touched()
        self.changed = False
        self.redrawn: set[int] = set()
        """Regions whose rows were deleted or replaced, so that their vectors no longer hold."""
        self._next_id = self.before.next_id
        self._steps = 0

    def new_ids(self, count: int) -> range:
        """Ids are never used twice, so that an old log entry or vector cannot mean somebody else."""
        self._next_id += count
        return range(self._next_id - count, self._next_id)

    def insert(self, table: sa.Table, new: Iterable[Row]) -> None:
        """The caller knows that the rows were not there before this change."""
        for batch in batches(new, _ROWS_A_STEP):
            bulk.insert(self.connection, table, batch, "ON CONFLICT DO NOTHING" * (table is tables.facts))
            self.record(table, True, batch)

    def delete(self, table: sa.Table, old: Iterable[Row]) -> None:
        """The rows are whole and as stored."""
        for batch in batches(old, _ROWS_A_STEP):
            bulk.delete(self.connection, table, batch)
            self.record(table, False, batch)
            self.redrawn.update(row[0] for row in batch if table is tables.regions)

    def delete_keys(self, table: sa.Table, keys: Iterable[Row]) -> None:
        """Deletes the rows with these primary keys, where there are any."""
        wanted = dict.fromkeys(keys)
        stored = self.stored(table, wanted)
        self.delete(table, [stored[key] for key in wanted if key in stored])

    def stored(self, table: sa.Table, wanted: Iterable[Row]) -> dict[Row, Row]:
        """The stored rows that share their first column with one of these, by primary key."""
        width, first = len(table.primary_key), table.c[0]
        found = bulk.among(self.connection, sa.select(table), first, {row[0] for row in wanted})
        return {row[:width]: row for row in found}

    def put(self, table: sa.Table, new: Iterable[Row]) -> None:
        """Insert rows, replacing those with the same primary key. Equal rows change nothing."""
        width = len(table.primary_key)
        wanted = {row[:width]: row for row in new}
        stored = self.stored(table, wanted)
        differing = [key for key, row in wanted.items() if stored.get(key) != row]
        self.delete(table, [stored[key] for key in differing if key in stored])
        self.insert(table, [wanted[key] for key in differing])

    def touch(self, column: Column, subjects: Iterable[int] = ()) -> None:
        self.changed = True
        self.touched.columns.add(column)
        self.touched.subjects.update(subjects)

    def finish(self, kind: str, summary: str, author: str | None = None) -> Head:
        token, columns = secrets.token_hex(8), self.touched.columns
        head = Head(self.revision, token, token if columns - {VIEWS} else self.before.content, self._next_id)
        self.connection.execute(tables.head.update().values(head._asdict()))
        time = datetime.now(UTC).isoformat(timespec="seconds")
        self.touched.subjects.run_optimize()
        touched = (json.dumps(sorted(columns)), self.touched.subjects.serialize())
        summary = summary.encode(errors="replace").decode().replace("\x00", "")
        bulk.insert(
            self.connection, tables.changes, [(self.revision, token, time, kind, summary, False, *touched, author)]
        )
        return head

    def record(self, table: sa.Table, added: bool, batch: Sequence[Row]) -> None:
        """Logs rows without writing them."""
        self.changed = True
        self.touched.note(table, batch)
        packed = zlib.compress(orjson.dumps(batch, default=_plain), 1)
        bulk.insert(self.connection, tables.steps, [(self.revision, self._steps, table.name, added, packed)])
        self._steps += 1


def is_ancestor(connection: sa.Connection, revision: int, token: str) -> bool:
    """Whether something derived at that revision belongs to this database's history."""
    changes = tables.changes
    found = connection.scalar(sa.select(changes.c.token).where(changes.c.revision == revision))
    return found == token or (revision, token) == (0, "")


def touched_since(connection: sa.Connection, revision: int) -> Touched:
    changes, touched = tables.changes, Touched()
    query = sa.select(changes.c["columns"], changes.c.subjects).where(changes.c.revision > revision)
    for columns, subjects in connection.execute(query):
        touched.columns.update(map(tuple, json.loads(columns)))
        touched.subjects |= BitMap.deserialize(subjects)
    return touched


def steps_backwards(connection: sa.Connection, revision: int) -> Iterator[tuple[sa.Table, bool, list[Row]]]:
    steps = tables.steps
    positions = sa.select(steps.c.position).where(steps.c.revision == revision).order_by(steps.c.position.desc())
    for position in connection.scalars(positions).all():
        step = connection.execute(sa.select(steps).filter_by(revision=revision, position=position)).one()
        found = json.loads(zlib.decompress(step.rows))
        yield tables.metadata.tables[step.target], step.added, list(map(tuple, found))


# What the rows of `documents` and `regions` stand for.
DOCUMENT_COLUMNS = {(rows.MEMBER, builtins.DOCUMENT), (rows.VALUE, builtins.IMAGE)} | {
    (rows.VALUE, feature) for feature in (builtins.PATH, builtins.FOLDER, builtins.WIDTH, builtins.HEIGHT)
}
REGION_COLUMNS = {
    (rows.MEMBER, builtins.REGION),
    (rows.LINK, builtins.HAS_REGION),
    (rows.VALUE, builtins.IMAGE),
    (rows.VALUE, builtins.COVERAGE),
}
