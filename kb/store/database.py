"""Opens and migrates the database, and turns its failures into clear errors."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError

from kb.errors import Error
from kb.store import tables

FORMAT = "0002"
_WAIT_SECONDS = 60
_HEAD = sa.select(tables.head)

_CAUSES = {
    "SQLITE_FULL": "the disk is full, so nothing was changed; free some space and try again",
    "SQLITE_BUSY": "another program has been changing the collection for a minute; try again when it is done",
    "SQLITE_READONLY": "the collection cannot be written to; check its permissions",
    "SQLITE_CANTOPEN": "the collection cannot be opened; check its permissions and that the disk has room",
    "SQLITE_IOERR": "the disk failed or is full, so nothing was changed; check it and try again",
    "SQLITE_CORRUPT": "the collection's database is damaged; restore it from a backup",
    "SQLITE_NOTADB": "the collection's database is damaged or is not a database; restore it from a backup",
}


class Head(NamedTuple):
    revision: int
    token: str
    content: str
    next_id: int


def read_head(connection: sa.Connection) -> Head:
    return Head(*connection.execute(_HEAD).one())


class Database:
    def __init__(self, file: Path) -> None:
        self.file = file
        url = sa.URL.create("sqlite", database=str(file))
        self._engine = sa.create_engine(url, connect_args={"timeout": _WAIT_SECONDS}, max_overflow=-1)
        sa.event.listen(self._engine, "connect", _configure)
        try:
            self._migrate()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """Every read inside sees one revision."""
        with self._explained(), self._engine.connect() as connection:
            connection.exec_driver_sql("BEGIN")
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """One writer at a time; commits unless an exception leaves the block."""
        with self._explained(), self._engine.connect() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
            connection.commit()

    def copy_to(self, file: Path) -> None:
        """A consistent copy, even while others write."""
        with self._explained(), self.reading() as connection, closing(sqlite3.connect(file)) as target:
            source = connection.connection.driver_connection
            assert source is not None
            source.backup(target)

    def damage(self) -> list[str]:
        with self.reading() as connection:
            found = connection.exec_driver_sql("PRAGMA integrity_check(20)").scalars()
            return [line for line in found if line != "ok"]

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, sqlite3.Error) as error:
            code = getattr(getattr(error, "orig", error), "sqlite_errorname", "")
            cause = _CAUSES.get("_".join(code.split("_")[:2]))
            if cause is None:
                raise
            raise Error(f"{self.file}: {cause}") from error

    def _migrate(self) -> None:
        with self.reading() as connection:
            if self._format(connection) == FORMAT:
                return
        from alembic import command
        from alembic.config import Config

        with self.writing() as connection:
            self._format(connection)
            config = Config(attributes={"connection": connection})
            scripts = str(Path(__file__).with_name("migrations"))
            config.set_main_option("script_location", scripts.replace("%", "%%"))
            command.upgrade(config, "head")

    def _format(self, connection: sa.Connection) -> str | None:
        present = sa.inspect(connection).get_table_names()
        if "alembic_version" not in present:
            if present:
                raise Error(f"{self.file} is another program's database; choose another folder")
            return None
        found: str | None = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
        if found and found > FORMAT:
            raise Error(f"{self.file} was written by a newer Closeup (format {found}); upgrade to open it")
        return found


def _configure(connection: sqlite3.Connection, _record: Any) -> None:
    # Transactions are begun by hand: the driver would not begin one for reads or for DDL.
    connection.isolation_level = None
    connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA cache_size = -32000")
    connection.execute("PRAGMA journal_size_limit = 67108864")
