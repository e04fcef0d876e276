"""Outside sources: files and databases whose rows take part in selects without being imported."""

import os
from collections.abc import Sequence

from closeup.api.arguments import is_valid_name, several, stored_name, text
from closeup.api.base import Base
from closeup.core import selecting, sources
from closeup.core.sources import Source, SourceReport
from closeup.exchange.sources.locations import DEFAULT_SECONDS, Location
from kb.budget import Budget
from kb.errors import Error
from kb.language.scope import MAX_NAME_LENGTH
from kb.sources.planning import Plan

_NAME = "a source's name"


class Sources(Base):
    def add_source(
        self,
        name: str,
        definition: str,
        *,
        csv: str | os.PathLike[str] | None = None,
        url: str | None = None,
        sql: str | None = None,
        columns: Sequence[str | int] | str | int | None = None,
        prefixes: Sequence[str] | str | None = None,
        separator: str | None = None,
        header: bool | None = None,
        encoding: str | None = None,
        delimiter: str | None = None,
        decimal: str | None = None,
        dates: str | None = None,
        timeout: float = DEFAULT_SECONDS,
    ) -> None:
        """Describes a source. It is read when a select needs it, and not before.

        Args:
            name: Its name. A source that has it already is replaced.
            definition: What its rows are: a class expression, for one column; or a role or a feature, for two.
            csv: The file that holds the rows.
            url: Or else a database, as SQLAlchemy names it.
            sql: The query for that database, which may only read.
            columns: Which columns to take, by heading or by number from 1.
            prefixes: For each column, what to put before a cell to make it a name.
            separator: Splits a cell that holds several entries.
            header: Whether the file's first row holds headings. By default that is guessed.
            encoding: The file's encoding, if it cannot be told.
            delimiter: What separates its cells, likewise.
            decimal: Its decimal sign, likewise.
            dates: The order of day, month and year in its dates, likewise.
            timeout: The seconds that reading it may take.

        Raises:
            LanguageError: If the definition has a mistake or an unknown name.
            Error: If the options do not fit it, or one another.

        Example:
            >>> size = Path("hotels.csv").write_text("name\\nRitz\\n")
            >>> c.tell("Hotel SubClassOf Lodging")
            >>> c.add_source("hotels", "Hotel", csv="hotels.csv", header=True)
            >>> c.select("select ?x where ?x Type Lodging")
            [('Ritz',)]
        """
        name = stored_name(name, _NAME)
        if not is_valid_name(name) or "://" in name:
            raise Error(f"a source's name is text of 1 to {MAX_NAME_LENGTH:,} valid characters, and no address")
        path = os.fspath(csv) if isinstance(csv, os.PathLike) else csv
        reading = (separator, header, encoding, delimiter, decimal, dates, timeout)
        location = Location(path, url, sql, several(columns), several(prefixes), *reading)
        sources.add(self._kb, name, text(definition, "a definition"), location)

    def drop_source(self, name: str) -> None:
        """Removes a source. Its file or database is left alone.

        Args:
            name: The source.

        Raises:
            NotFound: If there is no such source.

        Example:
            >>> c.add_class("Hotel")
            >>> c.add_source("hotels", "Hotel", csv="hotels.csv")
            >>> c.drop_source("hotels")
            >>> c.sources()
            {}
        """
        sources.drop(self._kb, stored_name(name, _NAME))

    def sources(self) -> dict[str, Source]:
        """Lists the sources by name. None of them is read.

        Example:
            >>> c.add_class("Hotel")
            >>> c.add_source("hotels", "Hotel", csv="hotels.csv")
            >>> c.sources()["hotels"].definition
            'Hotel'
        """
        with self._kb.snapshot() as snapshot:
            return sources.listed(snapshot)

    def check_source(self, name: str) -> SourceReport:
        """Reads a source now.

        Args:
            name: The source.

        Raises:
            NotFound: If there is no such source.
            Error: If it cannot be read.

        Example:
            >>> size = Path("hotels.csv").write_text("name\\nRitz\\nSavoy\\n")
            >>> c.add_class("Hotel")
            >>> c.add_source("hotels", "Hotel", csv="hotels.csv", header=True)
            >>> c.check_source("hotels").rows
            2
        """
        return sources.check(self._kb, stored_name(name, _NAME))

    def rewrite(self, query: str, *, timeout: float | None = None) -> list[Plan]:
        """Lists the ways in which sources can help to answer a select. None of them is read.

        Args:
            query: The select.
            timeout: The seconds allowed.

        Raises:
            LanguageError: If the query has a mistake or an unknown name.

        Example:
            >>> c.tell("Hotel SubClassOf Lodging")
            >>> c.add_source("hotels", "Hotel", csv="hotels.csv")
            >>> [set(plan.sources) for plan in c.rewrite("select ?x where ?x Type Lodging")]
            [{'hotels'}]
        """
        with self._kb.snapshot() as snapshot:
            return selecting.rewrite(snapshot, text(query, "a query"), Budget(timeout))

    def sources_for(self, expression: str) -> list[str]:
        """Lists the sources whose rows could add to a query's yes. `query` leaves them out, and `select` reads them.

        Args:
            expression: The query.

        Raises:
            LanguageError: If the query has a mistake or an unknown name.

        Example:
            >>> c.tell("Hotel SubClassOf Lodging")
            >>> c.add_source("hotels", "Hotel", csv="hotels.csv")
            >>> c.sources_for("Lodging")
            ['hotels']
        """
        with self._kb.snapshot() as snapshot:
            return selecting.sources_for(snapshot, text(expression, "a query"))
