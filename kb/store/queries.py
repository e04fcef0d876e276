"""Reads the stored rows about some individuals, and the small tables in full."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

import sqlalchemy as sa

from kb.language.spans import Span, read_span
from kb.store import bulk, rows, tables
from kb.store.database import Connection
from kb.store.rows import DocumentRow, Fact, RegionRow, SourceRow, Synonym, ViewRow

_FACTS = tables.facts.c
# A literal, so that SQLite sees that its partial index applies.
_IS_LINK = sa.text(f"kind = {rows.LINK}")


class SavedView(NamedTuple):
    name: str
    digest: str
    text: str
    """The query as a term, with ids for names."""


class SavedSource(NamedTuple):
    name: str
    text: str
    """The definition as a term, with ids for names."""
    location: str


def facts_about(connection: Connection, subjects: Iterable[int]) -> list[Fact]:
    """Axioms are about the subject 0."""
    return [Fact(*row) for row in bulk.among(connection, sa.select(tables.facts), _FACTS.subject, subjects)]


def as_typed(connection: Connection, feature: int, spans: Mapping[int, Span]) -> dict[int, Span]:
    """Gives each owner's span the spelling that was stored. One that several facts narrow down keeps its own."""
    found = dict(spans)
    told = sa.select(_FACTS.subject, _FACTS.value).where(_FACTS.kind == rows.VALUE, _FACTS.predicate == feature)
    for owner, text in sorted(bulk.among(connection, told, _FACTS.subject, spans)):
        typed = read_span(text)
        if typed and (typed.first, typed.last) == (spans[owner].first, spans[owner].last):
            found[owner] = typed
    return found


def links_to(connection: Connection, targets: Iterable[int]) -> list[Fact]:
    links = sa.select(tables.facts).where(_IS_LINK)
    return [Fact(*row) for row in bulk.among(connection, links, _FACTS.object, targets)]


def documents(connection: Connection, ids: Iterable[int]) -> dict[int, DocumentRow]:
    found = bulk.among(connection, sa.select(tables.documents), tables.documents.c.id, ids)
    return {row.id: row for row in map(DocumentRow._make, found)}


def regions(connection: Connection, ids: Iterable[int]) -> dict[int, RegionRow]:
    found = bulk.among(connection, sa.select(tables.regions), tables.regions.c.id, ids)
    return {row.id: row for row in map(RegionRow._make, found)}


def regions_of(connection: Connection, document_ids: Iterable[int]) -> list[RegionRow]:
    """In the order of their ids."""
    found = bulk.among(connection, sa.select(tables.regions), tables.regions.c.document, document_ids)
    return sorted(map(RegionRow._make, found), key=lambda row: row.id)


def synonyms(connection: Connection, ids: Iterable[int] | None = None) -> list[Synonym]:
    """Those of these names, or else all."""
    query = sa.select(tables.synonyms)
    if ids is None:
        return [Synonym(*row) for row in connection.execute(query)]
    return [Synonym(*row) for row in bulk.among(connection, query, tables.synonyms.c.id, ids)]


def view_names(connection: Connection) -> list[str]:
    return list(connection.scalars(sa.select(tables.views.c.name)))


def views(connection: Connection) -> list[ViewRow]:
    return [ViewRow(*row) for row in connection.execute(sa.select(tables.views))]


def saved_views(connection: Connection, names: Collection[str] | None = None) -> list[SavedView]:
    """The views of these names, or else all, each with its term."""
    view, term = tables.views.c, tables.terms.c
    query = sa.select(view.name, term.digest, term.text).where(term.id == view.term)
    if names is None:
        return [SavedView(*row) for row in connection.execute(query)]
    return [SavedView(*row) for row in bulk.among(connection, query, view.name, names)]


def sources(connection: Connection) -> list[SourceRow]:
    return [SourceRow(*row) for row in connection.execute(sa.select(tables.sources))]


def saved_sources(connection: Connection) -> list[SavedSource]:
    """Every source with its term, in the order of their names."""
    source, term = tables.sources.c, tables.terms.c
    query = sa.select(source.name, term.text, source.location).where(term.id == source.term)
    return sorted(SavedSource(*row) for row in connection.execute(query))
