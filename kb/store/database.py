"""What SQLite and PostgreSQL have in common: transactions, migrations, and failures as clear errors."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import NamedTuple, TypeAlias

import sqlalchemy as sa

from kb.errors import Error, NotFound
from kb.store import tables

Connection: TypeAlias = sa.Connection
"""An open transaction. Code outside a store only passes it on."""

FORMAT = "0002"
WAIT_SECONDS = 60
BUSY = "another program has been changing the collection for a minute; try again when it is done"
_HEAD = sa.select(tables.head)


class Head(NamedTuple):
    revision: int
    token: str
    content: str
    next_id: int


def read_head(connection: sa.Connection) -> Head:
    return Head(*connection.execute(_HEAD).one())


class Database(ABC):
    shared = False
    """Whether it is on a server, for several people."""

    def __init__(self, name: str, engine: sa.Engine) -> None:
        self.name = name
        """Fit for messages: it holds no password."""
        self.author: str | None = None
        """To whom the log credits the changes made through this opening, unless a write context names another."""
        self._engine = engine

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """Every read inside sees one revision."""
        with self.explained(), self._connect() as connection:
            self._begin(connection, writing=False)
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """One writer at a time; commits unless an exception leaves the block."""
        with self.explained(), self._connect() as connection:
            self._begin(connection, writing=True)
            yield connection
            self._commit(connection)

    def indexing(self) -> AbstractContextManager[None]:
        """Waits for any other computer that is indexing, and keeps the rest waiting."""
        return nullcontext()

    def migrate(self, create: bool = True) -> None:
        """Brings the tables to the current format. Call it before anything else."""
        with self.reading() as connection:
            found = self._format(connection)
        if found == FORMAT:
            return
        if found is None and not create:
            raise NotFound(f"there is no collection in {self.name}; indexing a folder or telling a statement makes one")
        from alembic import command
        from alembic.config import Config

        with self.writing() as connection:
            self._format(connection)
            config = Config(attributes={"connection": connection})
            scripts = str(Path(__file__).with_name("migrations"))
            config.set_main_option("script_location", scripts.replace("%", "%%"))
            command.upgrade(config, "head")

    @abstractmethod
    def user(self) -> str | None:
        """The author, unless another is named."""

    @abstractmethod
    def size(self) -> int:
        """About how many bytes a copy takes."""

    @abstractmethod
    def copy_to(self, file: Path) -> None:
        """A consistent copy as an SQLite file, even while others write."""

    @abstractmethod
    def damage(self) -> list[str]: ...

    @abstractmethod
    def explained(self) -> AbstractContextManager[None]:
        """Turns the driver's failures into errors that name a cause and a remedy."""

    @abstractmethod
    def _begin(self, connection: sa.Connection, writing: bool) -> None: ...

    def _connect(self) -> sa.Connection:
        return self._engine.connect()

    def _commit(self, connection: sa.Connection) -> None:
        connection.commit()

    def _format(self, connection: sa.Connection) -> str | None:
        present = set(sa.inspect(connection).get_table_names())
        if not present:
            return None
        if not {"alembic_version", tables.head.name} <= present:
            raise Error(f"{self.name} is another program's database; choose another place")
        found: str | None = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
        if found and found > FORMAT:
            raise Error(f"{self.name} was written by a newer Closeup (format {found}); upgrade to open it")
        return found
