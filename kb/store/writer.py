"""Writes rows inside one transaction, and logs them as one revision."""

import json
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime

import sqlalchemy as sa

from kb.batching import batches
from kb.store import bulk, log, tables, terms
from kb.store.bulk import Row
from kb.store.database import Connection, Head, read_head

_ROWS_A_STEP = 100_000


class Writer:
    """The transaction must end with `finish` or be rolled back, since only `finish` reserves the ids given out."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.before = read_head(connection)
        self.revision = self.before.revision + 1
        self.touched = log.Touched()
        self.changed = False
        self.redrawn: set[int] = set()
        """Regions whose rows were deleted or replaced, so that their vectors no longer hold."""
        # An older Closeup that shares the collection may store a term without reserving its id.
        self._next_id = max(self.before.next_id, terms.highest_id(connection) + 1)
        self._steps = 0

    def new_ids(self, count: int) -> range:
        """Ids are never used twice, so that an old log entry or vector cannot mean somebody else."""
        self._next_id += count
        return range(self._next_id - count, self._next_id)

    def insert(self, table: sa.Table, new: Iterable[Row]) -> None:
        """The caller knows that the rows were not there before this change. Only facts may be given twice."""
        on_conflict = "ON CONFLICT DO NOTHING" if table is tables.facts else ""
        for batch in batches(new, _ROWS_A_STEP):
            bulk.insert(self.connection, table, batch, on_conflict)
            self.record(table, True, batch)

    def delete(self, table: sa.Table, old: Iterable[Row]) -> None:
        """The rows are whole and as stored."""
        for batch in batches(old, _ROWS_A_STEP):
            bulk.delete(self.connection, table, batch)
            self.record(table, False, batch)
            if table is tables.regions:
                self.redrawn.update(id for id, *_ in batch)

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
        """Inserts rows, replacing those with the same primary key. Equal rows change nothing."""
        width = len(table.primary_key)
        wanted = {row[:width]: row for row in new}
        stored = self.stored(table, wanted)
        differing = [key for key, row in wanted.items() if stored.get(key) != row]
        self.delete(table, [stored[key] for key in differing if key in stored])
        self.insert(table, [wanted[key] for key in differing])

    def touch(self, column: log.Column, subjects: Iterable[int] = ()) -> None:
        """Notes a write that is not logged row by row, and so cannot be undone."""
        self.changed = True
        self.touched.columns.add(column)
        self.touched.subjects.update(subjects)

    def record(self, table: sa.Table, added: bool, batch: Sequence[Row]) -> None:
        """Logs rows without writing them."""
        self.changed = True
        self.touched.note(table, batch)
        bulk.insert(self.connection, tables.steps, [(self.revision, self._steps, table.name, added, log.pack(batch))])
        self._steps += 1

    def finish(self, kind: str, summary: str, author: str | None = None) -> Head:
        """Writes the revision's entry in the log, and makes it the head."""
        token = log.new_token()
        alters_answers = self.touched.columns - {log.VIEWS}
        head = Head(self.revision, token, token if alters_answers else self.before.content, self._next_id)
        self.connection.execute(tables.head.update().values(head._asdict()))
        time = datetime.now(UTC).isoformat(timespec="seconds")
        summary = summary.encode(errors="replace").decode().replace("\x00", "")
        columns = json.dumps(sorted(self.touched.columns))
        self.touched.subjects.run_optimize()
        subjects = self.touched.subjects.serialize()
        entry = (self.revision, token, time, kind, summary, False, columns, subjects, author)
        bulk.insert(self.connection, tables.changes, [entry])
        return head
