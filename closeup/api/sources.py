"""Outside sources: files and databases whose rows take part in selects without being imported."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from closeup.api.core import Core, text
from closeup.exchange.sources.headings import Clues
from closeup.exchange.sources.locations import DEFAULT_SECONDS, Location
from closeup.exchange.sources.reading import deliver
from kb.budget import Budget
from kb.errors import Error, NotFound
from kb.language import syntax as s
from kb.language.printer import quote
from kb.language.scope import MAX_NAME_LENGTH, suggest
from kb.sources import definitions
from kb.sources.answering import Delivery, Request
from kb.sources.overlay import Guests, Overlay
from kb.state import Reading
from kb.store import tables
from kb.store.names import Names, normal, storable

T = TypeVar("T")


@dataclass(frozen=True)
class Source:
    definition: str
    location: str
    """The file, or the database and the query. Passwords are hidden."""
    columns: tuple[str | int, ...]


@dataclass(frozen=True)
class SourceReport:
    rows: int
    warnings: list[str]


class Sourcing(Core):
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
        """Describes a source, replacing any of that name. It is read when a select needs it, and not before.

        A class expression takes one column; a role or a feature takes two. docs/sources.md has the options.
        """
        name = normal(text(name, "a source's name"))
        if not name.strip() or len(name) > MAX_NAME_LENGTH or not storable(name) or "://" in name:
            raise Error(f"a source's name is text of 1 to {MAX_NAME_LENGTH:,} valid characters, and no address")
        path = os.fspath(csv) if isinstance(csv, os.PathLike) else csv
        how = (separator, header, encoding, delimiter, decimal, dates, timeout)
        location = Location(path, url, sql, _several(columns), _several(prefixes), *how)
        with self._kb.change(f"Add the source {name}") as change:
            with self._kb.reading() as reading:
                term = definitions.resolve(reading, text(definition, "a definition"), Budget())
            stored = location.checked(definitions.width(term)).dump()
            change.put_symbols(reading.typed)
            change.rows.put(tables.sources, [(name, change.term(term), stored)])

    def drop_source(self, name: str) -> None:
        name = normal(text(name, "a source's name"))
        with self._kb.change(f"Drop the source {name}") as change:
            known = {row[0]: tuple(row) for row in change.connection.execute(tables.sources.select())}
            change.rows.delete(tables.sources, [_named(known, name)])

    def sources(self) -> dict[str, Source]:
        """By name. None of them is read."""
        with self._kb.reading() as reading:
            located = ((one, Location.load(one.location)) for one in definitions.stored(reading))
            return {one.name: Source(one.written(reading), str(where), where.columns) for one, where in located}

    def check_source(self, name: str) -> SourceReport:
        """Reads it now, and raises if it cannot be read."""
        with self._kb.reading() as reading:
            source = _named(
                {one.name: one for one in definitions.stored(reading)}, normal(text(name, "a source's name"))
            )
            request = Request(source, source.datatypes(reading.facts.vocabulary))
        delivery = self._deliver([request])[request]
        try:
            if delivery.failure:
                raise Error(delivery.failure)
            with self._kb.reading() as reading:
                Overlay(reading, Guests(reading), ()).add(source, delivery.columns)
        except Error as error:
            raise Error(f"the source {quote(source.name)} cannot be read: {error}") from None
        notes = [f"the source {quote(source.name)}: {note}" for note in delivery.notes]
        return SourceReport(len(delivery.columns[0]), notes)

    def _deliver(self, requests: Iterable[Request]) -> dict[Request, Delivery]:
        with self._kb.reading() as reading:
            clues = {request: self._clues(reading, request.source) for request in requests}
        return deliver(clues)

    def _clues(self, reading: Reading, source: definitions.Source) -> Clues:
        vocabulary = reading.facts.vocabulary
        words = [vocabulary[name.id].name for name in s.names_in(source.definition) if name.id in vocabulary]
        return Clues([source.name, *words], self._knows)

    def _knows(self, names: Sequence[str]) -> bool:
        with self._database.reading() as connection:
            return bool(Names(connection).ids(names))


def _several(given: object) -> tuple[Any, ...]:
    return () if given is None else tuple(given) if isinstance(given, list | tuple) else (given,)


def _named(known: dict[str, T], name: str) -> T:
    if "://" in name:
        raise NotFound("a source goes by its name, not by its address; `closeup source list` shows the names")
    if name not in known:
        raise NotFound(f"there is no source {quote(name[:200])}{suggest(name, known)}")
    return known[name]
