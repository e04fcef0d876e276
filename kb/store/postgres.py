"""A collection that several computers share, on a PostgreSQL server."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import psycopg
import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError

from kb.errors import Error
from kb.store import transfer
from kb.store.database import BUSY, WAIT_SECONDS, Database
from kb.store.sqlite import SQLite

# Advisory locks, unlike locks on a table, exist before the first migration.
_WRITING, _INDEXING = (int.from_bytes(word) for word in (b"closeupW", b"closeupI"))
# Each end notices within about a minute that the other has vanished, and a vanished writer's lock is freed.
_CLIENT = {"connect_timeout": 10, "keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}
_SESSION = (
    "SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3; "
    f"SET lock_timeout = '{WAIT_SECONDS}s'; SET extra_float_digits = 3; SET jit = off"
)
_LOST = "the connection to the server was lost, so nothing was changed; try again"
_IN_DOUBT = "the connection to the server was lost while a change was being saved; the history shows whether it was"
# By SQLSTATE, or by its first characters.
_CAUSES = {
    "08": _LOST,
    "57P": _LOST,
    "25P03": _LOST,
    "55P03": BUSY,
    "53100": "the server's disk is full, so nothing was changed; free some space and try again",
    "25006": "the server takes no changes, being a standby or set to read only",
    "42501": "the database user lacks a right ({}); have it granted",
    "3F000": "the database user has no schema to make tables in; have one made",
    "54": "a name or a value is too long for the server ({})",
    "XX": "the collection's database is damaged ({}); restore it from a backup",
}


class Postgres(Database):
    shared = True

    def __init__(self, url: sa.URL, name: str, scrubbed: Callable[[str], str]) -> None:
        """`name` is the URL without its secrets, and `scrubbed` takes them out of the driver's messages."""
        self._scrubbed = scrubbed
        options: dict[str, Any] = {key: value for key, value in _CLIENT.items() if key not in url.query}
        # Transactions are begun by hand. A prepared statement's generic plan would miss the partial indexes.
        options |= {"autocommit": True, "prepare_threshold": None, "client_encoding": "utf8"}
        engine = sa.create_engine(url, connect_args=options, max_overflow=-1, pool_pre_ping=True)
        sa.event.listen(engine, "connect", lambda connection, _record: connection.execute(_SESSION))
        super().__init__(name, engine)

    @contextmanager
    def indexing(self) -> Iterator[None]:
        with self.explained():
            connection = self._connect()
        try:
            with self.explained():
                connection.exec_driver_sql(
                    "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL lock_timeout = 0; "
                    f"SET LOCAL idle_in_transaction_session_timeout = 0; SELECT pg_advisory_xact_lock({_INDEXING})"
                )
            yield
        finally:
            with suppress(DBAPIError):
                connection.close()

    def user(self) -> str:
        with self.reading() as connection:
            return str(connection.exec_driver_sql("SELECT session_user").scalar_one())

    def size(self) -> int:
        with self.reading() as connection:
            return int(connection.exec_driver_sql("SELECT pg_database_size(current_database())").scalar_one())

    def copy_to(self, file: Path) -> None:
        with closing(SQLite(file)) as target:
            target.migrate()
            transfer.copy(self, target)

    def damage(self) -> list[str]:
        """The server checks its own pages."""
        return []

    def migrate(self, create: bool = True) -> None:
        with self.reading() as connection:
            encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
        if encoding != "UTF8":
            raise Error(f"{self.name} is in {encoding}, which cannot hold every name; make one with 'createdb -E UTF8'")
        super().migrate(create)

    def _connect(self) -> sa.Connection:
        try:
            return super()._connect()
        except (DBAPIError, psycopg.Error, UnicodeError) as error:
            reason = self._reason(getattr(error, "orig", error)).rpartition("failed: ")[2].removeprefix("FATAL: ")
            raise Error(
                f"{self.name} cannot be reached: {reason}; check the address, and that the server runs and has "
                "that database and user"
            ) from None

    def _begin(self, connection: sa.Connection, writing: bool) -> None:
        # A writer must see what was committed while it waited, which a snapshot taken before the lock would hide.
        connection.exec_driver_sql(
            f"BEGIN ISOLATION LEVEL READ COMMITTED; SELECT pg_advisory_xact_lock({_WRITING})"
            if writing
            else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
        )

    def _commit(self, connection: sa.Connection) -> None:
        # After a failed statement, COMMIT would roll back without a word. This raises instead.
        connection.exec_driver_sql("SELECT 1")
        try:
            connection.commit()
        except DBAPIError as error:
            if error.connection_invalidated:
                raise Error(f"{self.name}: {_IN_DOUBT}") from None
            raise

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, psycopg.Error) as wrapped:
            error = getattr(wrapped, "orig", wrapped)
            if not isinstance(error, psycopg.Error):
                raise
            state = error.sqlstate or ("08" if isinstance(error, psycopg.OperationalError) else "")
            causes = (cause for start, cause in _CAUSES.items() if state.startswith(start))
            cause = next(causes, "the database refused, so nothing was changed: {}")
            raise Error(f"{self.name}: {cause.format(self._reason(error))}") from None

    def _reason(self, error: BaseException) -> str:
        return " ".join(self._scrubbed(str(error)).partition("\n")[0].split())
