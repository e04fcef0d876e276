"""The cells of an SQL query, which may only read and may only take so long."""

import math
import re
import sqlite3
import time
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from closeup.exchange.sheets.headings import positions
from closeup.exchange.sources import addresses
from closeup.exchange.sources.cells import MAX_ROWS, Cells, too_many
from kb.errors import Error
from kb.language.values import to_text

_UNSEEN = re.compile(r"""'[^']*'|"[^"]*"|`[^`]*`|--[^\n]*|/\*(?!!).*?\*/""", re.DOTALL)
_WRITES = re.compile(r"(?<![.\w])(insert|update|delete|merge|into|drop|alter|create|grant|exec|execute)\b(?!\s*\()")
# With these, databases differ on where a text or a comment ends, and so on whether a ; starts another statement.
_OTHER_QUOTING = re.compile(r"\$\w*\$|\\['\"]|\[[^]]*['\"`]|/\*(?:(?!\*/).)*/\*|`", re.DOTALL)
_STEPS_BETWEEN_CHECKS = 20_000
_ROWS_AT_ONCE = 10_000
_GUARDS = {
    "postgresql": ("SET TRANSACTION READ ONLY", "SET LOCAL statement_timeout = {milliseconds}"),
    "mysql": ("START TRANSACTION READ ONLY",),
    "mariadb": ("START TRANSACTION READ ONLY",),
    "oracle": ("SET TRANSACTION READ ONLY",),
}


def check_query(query: str) -> None:
    """The database has the last word where it can be told to; this catches mistakes early, and everywhere."""
    bare = _UNSEEN.sub(" x ", re.sub(r"\A(\s*(--[^\n]*|/\*(?!!).*?\*/))*", "", query, flags=re.DOTALL)).lower()
    if not re.match(r"[\s(]*(select|with|values|table)\b", bare) or re.search(r";(?![\s;x]*\Z)", bare):
        raise Error("a source only reads, so its SQL is one SELECT statement")
    if _OTHER_QUOTING.search(query) and ";" in query.rstrip().removesuffix(";"):
        raise Error("a source only reads, so its SQL is one SELECT statement; write a ; in text as chr(59)")
    if found := _WRITES.search(bare):
        raise Error(f"a source only reads, so its SQL cannot have {found[1].upper()}; quote a column of that name")


def read(url: str, query: str, chosen: Sequence[str | int], width: int, deadline: float) -> Cells:
    check_query(query)
    try:
        columns = _fetch(addresses.parsed(url), query, chosen, width, deadline)
    except (Error, TimeoutError):
        raise
    except ImportError as error:
        raise Error(f"the driver for this database is not installed ({error.name}); install it with pip") from None
    except Exception as error:  # Drivers raise what they like.
        if time.monotonic() >= deadline:
            raise TimeoutError from None
        reason = addresses.scrubbed(str(getattr(error, "orig", None) or error), url)
        raise Error(f"{addresses.shown(url)}: {' '.join(reason.split())[:300]}") from None
    return Cells("row", list(range(1, len(columns[0]) + 1)), columns, True)


def _fetch(url: sa.URL, query: str, chosen: Sequence[str | int], width: int, deadline: float) -> list[list[str]]:
    # Nothing is committed: leaving the block rolls back.
    with _engine(url, deadline).connect() as connection:
        for guard in _GUARDS.get(connection.dialect.name, ()):
            connection.exec_driver_sql(guard.format(milliseconds=max(1, int((deadline - time.monotonic()) * 1000))))
        # Streamed, or a driver would fetch every row before any limit is looked at.
        options = {"no_parameters": True, "stream_results": True}
        with connection.exec_driver_sql(query, execution_options=options) as result:
            return _columns(result, positions(chosen, list(result.keys()), width), deadline)


def _columns(result: sa.CursorResult[Any], indexes: Sequence[int], deadline: float) -> list[list[str]]:
    columns: list[list[str]] = [[] for _ in indexes]
    for batch in result.partitions(_ROWS_AT_ONCE):
        for column, index in zip(columns, indexes, strict=True):
            column += [_cell(row[index]) for row in batch]
        if len(columns[0]) > MAX_ROWS:
            raise too_many()
        if time.monotonic() >= deadline:
            raise TimeoutError
    return columns


def _engine(url: sa.URL, deadline: float) -> sa.Engine:
    if url.get_backend_name() == "sqlite":
        return sa.create_engine("sqlite://", creator=lambda: _sqlite(url, deadline), poolclass=sa.NullPool)
    options: dict[str, object] = {"read_only": True} if url.get_backend_name() == "duckdb" else {}
    if url.drivername in ("postgres", "postgresql") and find_spec("psycopg"):
        url = url.set(drivername="postgresql+psycopg")
    if url.drivername.startswith("postgresql+psycopg") and "connect_timeout" not in url.query:
        options["connect_timeout"] = max(2, math.ceil(deadline - time.monotonic()))
    # With autocommit, each guard would end with its own statement.
    return sa.create_engine(url.difference_update_query(["autocommit"]), connect_args=options, poolclass=sa.NullPool)


def _sqlite(url: sa.URL, deadline: float) -> sqlite3.Connection:
    """Opens the database read-only, so that a file that is missing is not made."""
    path = url.database or ":memory:"
    uri = path if path.startswith("file:") else "file::memory:" if path == ":memory:" else Path(path).as_uri()
    connection = sqlite3.connect(f"{uri}?mode=ro", uri=True, timeout=max(0, deadline - time.monotonic()))
    connection.execute("PRAGMA query_only = ON")
    connection.set_progress_handler(lambda: time.monotonic() >= deadline, _STEPS_BETWEEN_CHECKS)
    return connection


def _cell(value: Any) -> str:
    if isinstance(value, bytes | bytearray | memoryview | list | dict):
        raise Error("a column holds bytes or a structure; cast it to text in the query")
    if isinstance(value, float | Decimal):
        number = Decimal(str(value))
        return to_text(number) if number.is_finite() and abs(number.adjusted()) < 30 else str(value)
    return "" if value is None else to_text(value) if isinstance(value, bool | date) else str(value).strip()
