"""Copies every row of one database into another, which may be of the other kind."""

from collections.abc import Iterator

import sqlalchemy as sa

from kb.errors import Error
from kb.store import bulk, tables
from kb.store.database import Database, read_head

# A step holds up to 100,000 rows of its own, and a vector several kilobytes.
_ROWS_AT_ONCE = {tables.copies: 5, tables.steps: 50, tables.vectors: 5000, tables.changes: 5000}


def copy(source: Database, target: Database) -> None:
    """One revision of the source, in one transaction of the target, which nobody may have changed yet."""
    with source.reading() as reading, target.writing() as writing:
        if read_head(writing).revision:
            raise Error(f"{target.name} holds a collection already; a copy never overwrites one, so name another place")
        writing.execute(tables.head.delete())
        for table in tables.metadata.sorted_tables:
            for batch in _batches(source, reading, table):
                bulk.insert(writing, table, batch)
            if target.shared:
                writing.exec_driver_sql(f"ANALYZE {table.name}")


def _batches(source: Database, connection: sa.Connection, table: sa.Table) -> Iterator[list[bulk.Row]]:
    query = sa.select(table).order_by(*table.primary_key).execution_options(yield_per=_ROWS_AT_ONCE.get(table, 50_000))
    # Here, so that a failure of the source is not laid to the target.
    with source.explained(), connection.execute(query) as result:
        for batch in result.partitions():
            yield list(map(tuple, batch))
