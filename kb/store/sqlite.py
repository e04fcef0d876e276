"""A collection in one file, which needs no set-up."""

import getpass
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError

from kb.errors import Error
from kb.store.database import BUSY, WAIT_SECONDS, Database

_CAUSES = {
    "SQLITE_FULL": "the disk is full, so nothing was changed; free some space and try again",
    "SQLITE_BUSY": BUSY,
    "SQLITE_READONLY": "the collection cannot be written to; check its permissions",
    "SQLITE_CANTOPEN": "the collection cannot be opened; check its permissions and that the disk has room",
    "SQLITE_IOERR": "the disk failed or is full, so nothing was changed; check it and try again",
    "SQLITE_CORRUPT": "the collection's database is damaged; restore it from a backup",
    "SQLITE_NOTADB": "the collection's database is damaged or is not a database; restore it from a backup",
}


class SQLite(Database):
    def __init__(self, file: Path) -> None:
        self._file = file
        url = sa.URL.create("sqlite", database=str(file))
        engine = sa.create_engine(url, connect_args={"timeout": WAIT_SECONDS}, max_overflow=-1)
        sa.event.listen(engine, "connect", _configure)
        super().__init__(str(file), engine)

    def user(self) -> str | None:
        try:
            return getpass.getuser()
        except (KeyError, OSError, ImportError):  # A container may run under an id that has no name.
            return None

    def size(self) -> int:
        return self._file.stat().st_size

    def copy_to(self, file: Path) -> None:
        with self.reading() as connection, closing(sqlite3.connect(file)) as target:
            source = connection.connection.driver_connection
            assert source is not None
            source.backup(target)

    def damage(self) -> list[str]:
        with self.reading() as connection:
            found = connection.exec_driver_sql("PRAGMA integrity_check(20)").scalars()
            return [line for line in found if line != "ok"]

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, sqlite3.Error) as error:
            code = getattr(getattr(error, "orig", error), "sqlite_errorname", "")
            cause = _CAUSES.get("_".join(code.split("_")[:2]))
            if cause is None:
                raise
            raise Error(f"{self.name}: {cause}") from error

    def _begin(self, connection: sa.Connection, writing: bool) -> None:
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")


def _configure(connection: sqlite3.Connection, _record: Any) -> None:
    # Transactions are begun by hand: the driver would not begin one for reads or for DDL.
    connection.isolation_level = None
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA cache_size = -32000")
    connection.execute("PRAGMA journal_size_limit = 67108864")
