"""Reads and writes of many rows, as plain tuples."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

import sqlalchemy as sa

from kb.batching import batches

Row = tuple[Any, ...]

_KEYS_AT_ONCE = 5000
_ROWS_A_STATEMENT = 100
_WORTH_JOINING = 2000
_WORTH_COPYING = 100


def among(
    connection: sa.Connection, query: sa.Select[Any], column: sa.ColumnElement[Any], keys: Iterable[Any]
) -> Iterator[Row]:
    """The rows of the query whose column holds one of the keys."""
    if _on_server(connection):
        # SQLite's indexes give rows in a fixed order. PostgreSQL's order would change with every update.
        query = query.order_by(*query.selected_columns)
    for batch in batches(keys, _KEYS_AT_ONCE):
        yield from map(tuple, connection.execute(query.where(column.in_(batch))).all())


def by_key(connection: sa.Connection, key: sa.Column[Any], columns: str, keys: Iterable[Any]) -> Iterator[Row]:
    """As `among`, for what every query does: there, building a statement would take longer than running it."""
    for batch in batches(keys, _KEYS_AT_ONCE):
        marks = ", ".join([_mark(connection)] * len(batch))
        sql = f"SELECT {columns} FROM {key.table.name} WHERE {key.name} IN ({marks}) ORDER BY {key.name}"
        yield from map(tuple, connection.exec_driver_sql(sql, tuple(batch)).all())


def scan(connection: sa.Connection, query: sa.Select[Any], size: int = 100_000) -> Iterator[list[Row]]:
    """Batches straight from the driver, which is several times faster than making result rows."""
    result = connection.execute(query)
    while batch := result.cursor.fetchmany(size):
        yield list(batch)
    result.close()


def insert(connection: sa.Connection, table: sa.Table, rows: Sequence[Row], on_conflict: str = "") -> None:
    if _on_server(connection):
        if len(rows) >= _WORTH_COPYING:
            _copy(connection, table, rows, on_conflict)
            return
    elif len(rows) >= _WORTH_JOINING and "UPDATE" not in on_conflict:
        joined = len(rows) - len(rows) % _ROWS_A_STATEMENT
        _insert_joined(connection, table, rows[:joined], on_conflict)
        rows = rows[joined:]
    if rows:
        marks = ", ".join([_mark(connection)] * len(table.c))
        connection.exec_driver_sql(f"INSERT INTO {table.name} VALUES ({marks}) {on_conflict}", list(rows))


def _insert_joined(connection: sa.Connection, table: sa.Table, rows: Sequence[Row], on_conflict: str) -> None:
    """Binding costs more than inserting, so a statement takes many rows, and spells out what they all share."""
    values, marks = list(chain.from_iterable(rows)), [_mark(connection)] * len(table.c)
    width = len(marks)
    for column in reversed(range(1, width)):
        shared = values[column]
        if (shared is None or type(shared) is int) and values[column::width].count(shared) == len(rows):
            marks[column] = "NULL" if shared is None else str(shared)
            del values[column::width]
            width -= 1
    tuples, step = ", ".join([f"({', '.join(marks)})"] * _ROWS_A_STATEMENT), width * _ROWS_A_STATEMENT
    parameters = [tuple(values[start : start + step]) for start in range(0, len(values), step)]
    connection.exec_driver_sql(f"INSERT INTO {table.name} VALUES {tuples} {on_conflict}", parameters)


def _copy(connection: sa.Connection, table: sa.Table, rows: Sequence[Row], on_conflict: str) -> None:
    """COPY knows no conflicts, so rows that may have one pass through a temporary table."""
    target = "pg_temp.arriving" if on_conflict else table.name
    if on_conflict:
        connection.exec_driver_sql(f"CREATE TEMPORARY TABLE arriving (LIKE {table.name})")
    if "UPDATE" in on_conflict:  # One statement may update a row only once. The last one wins.
        width = len(table.primary_key)
        rows = list({row[:width]: row for row in rows}.values())
    driver: Any = connection.connection.driver_connection
    with driver.cursor() as cursor, cursor.copy(f"COPY {target} FROM STDIN") as stream:
        for row in rows:
            stream.write_row(row)
    if on_conflict:
        connection.exec_driver_sql(f"INSERT INTO {table.name} TABLE {target} {on_conflict}; DROP TABLE {target}")


def delete(connection: sa.Connection, table: sa.Table, rows: Sequence[Row]) -> None:
    """By primary key, which is the first columns of every table."""
    if rows:
        match = " AND ".join(f'"{column.name}" = {_mark(connection)}' for column in table.primary_key)
        keys = [tuple(row[: len(table.primary_key)]) for row in rows]
        connection.exec_driver_sql(f"DELETE FROM {table.name} WHERE {match}", keys)


def _on_server(connection: sa.Connection) -> bool:
    return connection.dialect.name == "postgresql"


def _mark(connection: sa.Connection) -> str:
    return "?" if connection.dialect.paramstyle == "qmark" else "%s"
