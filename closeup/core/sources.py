"""Outside sources: files and databases whose rows take part in selects without being imported."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from closeup.exchange.sheets.headings import Clues
from closeup.exchange.sources.locations import Location
from closeup.exchange.sources.reading import deliver
from kb.base import KnowledgeBase
from kb.budget import Budget
from kb.errors import Error, NotFound
from kb.language import syntax as s
from kb.language.printer import quote
from kb.language.scope import suggest
from kb.snapshot import Snapshot
from kb.sources import definitions
from kb.sources.answering import Delivery, Request
from kb.sources.overlay import Overlay, TemporaryNames
from kb.store import queries
from kb.store.names import Names

T = TypeVar("T")


@dataclass(frozen=True)
class Source:
    """An outside source, as `Collection.sources` lists it."""

    definition: str
    location: str
    """The file, or the database and the query. Passwords are hidden."""
    columns: tuple[str | int, ...]


@dataclass(frozen=True)
class SourceReport:
    """What `Collection.check_source` read."""

    rows: int
    warnings: list[str]


def add(kb: KnowledgeBase, name: str, definition: str, location: Location) -> None:
    with kb.change(f"Add the source {name}") as change:
        with kb.snapshot() as snapshot:
            term = definitions.resolve(snapshot, definition, Budget())
        stored = location.checked(definitions.width(term)).dump()
        change.put_symbols(snapshot.typed)
        change.put_source(name, change.term(term), stored)


def drop(kb: KnowledgeBase, name: str) -> None:
    with kb.change(f"Drop the source {name}") as change:
        known = {source.name: source for source in queries.sources(change.connection)}
        change.delete_source(_named(known, name).name)


def listed(snapshot: Snapshot) -> dict[str, Source]:
    found = {}
    for source in definitions.stored(snapshot):
        location = Location.load(source.location)
        found[source.name] = Source(source.written(snapshot), str(location), location.columns)
    return found


def check(kb: KnowledgeBase, name: str) -> SourceReport:
    with kb.snapshot() as snapshot:
        source = _named({one.name: one for one in definitions.stored(snapshot)}, name)
        request = Request(source, source.datatypes(snapshot.facts.vocabulary))
    delivery = read(kb, [request])[request]
    try:
        if delivery.failure:
            raise Error(delivery.failure)
        with kb.snapshot() as snapshot:
            Overlay(snapshot, TemporaryNames(snapshot), ()).add(source, delivery.columns)
    except Error as error:
        raise Error(f"the source {quote(source.name)} cannot be read: {error}") from None
    notes = [f"the source {quote(source.name)}: {note}" for note in delivery.notes]
    return SourceReport(len(delivery.columns[0]), notes)


def read(kb: KnowledgeBase, requests: Iterable[Request]) -> dict[Request, Delivery]:
    """Fetches the rows. No snapshot is held meanwhile, since a source may be slow."""

    def knows_any(names: Sequence[str]) -> bool:
        with kb.database.reading() as connection:
            return bool(Names(connection).ids(names))

    with kb.snapshot() as snapshot:
        vocabulary = snapshot.facts.vocabulary
    clues = {}
    for request in requests:
        source = request.source
        words = [vocabulary[name.id].name for name in s.names_in(source.definition) if name.id in vocabulary]
        clues[request] = Clues([source.name, *words], knows_any)
    return deliver(clues)


def _named(known: Mapping[str, T], name: str) -> T:
    if "://" in name:
        # The message must not repeat an address, which may hold a password.
        raise NotFound("a source goes by its name, not by its address; `closeup source list` shows the names")
    if name not in known:
        raise NotFound(f"there is no source {quote(name[:200])}{suggest(name, known)}")
    return known[name]
