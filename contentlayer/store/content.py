"""Names, facts and regions."""

import json
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import sqlalchemy as sa

from kb.store import bulk, rows, tables
from kb.store.database import Connection
from kb.store.rows import Fact, Origin

_FACTS = tables.facts.c
_NAMES = tables.names.c
_REGIONS = tables.regions.c

# Built once, since indexing asks this for every picture that has a keyword.
_NAMES_BETWEEN = (
    sa.select(_NAMES.name, _NAMES.id, _NAMES.kind, tables.documents.c.id)
    .outerjoin(tables.documents, tables.documents.c.id == _NAMES.id)
    .where(_NAMES.name > sa.bindparam("first"), _NAMES.name < sa.bindparam("last"))
)


class StoredName(NamedTuple):
    name: str
    id: int
    is_thing: bool
    """Whether it names an individual that is not a document."""


class AcceptedSuggestion(NamedTuple):
    thing: int | None
    model: str
    score: float


def names_between(connection: Connection, first: str, last: str) -> list[StoredName]:
    found = connection.execute(_NAMES_BETWEEN, {"first": first, "last": last})
    return [StoredName(name, id, kind == "individual" and document is None) for name, id, kind, document in found]


def names_containing(connection: Connection, text: str) -> Iterator[str]:
    for batch in bulk.scan(connection, sa.select(_NAMES.name).where(_NAMES.name.contains(text))):
        yield from (name for (name,) in batch)


def facts_with(connection: Connection, kind: int, predicate: int, subjects: Iterable[int]) -> list[Fact]:
    """The subjects are needed because the table is indexed by them."""
    query = sa.select(tables.facts).filter_by(kind=kind, predicate=predicate)
    return [Fact(*row) for row in bulk.among(connection, query, _FACTS.subject, subjects)]


def has_members(connection: Connection, class_id: int) -> bool:
    query = sa.select(_FACTS.subject).filter_by(kind=rows.MEMBER, predicate=class_id).limit(1)
    return connection.execute(query).first() is not None


def documents_with_region_text(connection: Connection, text: str, among: Iterable[int] | None) -> set[int]:
    """The documents that have a region whose `extra` contains the text."""
    query = sa.select(_REGIONS.document).where(_REGIONS.extra.contains(text))
    if among is None:
        return set(connection.scalars(query))
    return {id for (id,) in bulk.among(connection, query, _REGIONS.document, among)}


def classified_by_model(connection: Connection) -> list[int]:
    """The things that have a class from a model."""
    query = sa.select(_FACTS.subject).where(_FACTS.origin == Origin.MODEL.value, _FACTS.kind == rows.MEMBER)
    return list(connection.scalars(query))


def accepted_suggestions(connection: Connection) -> Iterator[AcceptedSuggestion]:
    suggestions = tables.suggestions.c
    query = sa.select(suggestions.model, suggestions.score, suggestions.detail).where(suggestions.state == "accepted")
    for model, score, detail in connection.execute(query):
        yield AcceptedSuggestion(json.loads(detail).get("thing"), model, score)


def has_name_starting(connection: Connection, start: str) -> bool:
    query = sa.select(_NAMES.id).where(_NAMES.name >= start, _NAMES.name <= f"{start}\U0010ffff").limit(1)
    return connection.execute(query).first() is not None


def setting(connection: Connection, name: str) -> str | None:
    found: str | None = connection.scalar(sa.select(tables.settings.c.value).where(tables.settings.c.name == name))
    return found


def root_name(connection: Connection, root: int) -> str | None:
    found: str | None = connection.scalar(sa.select(tables.roots.c.name).where(tables.roots.c.id == root))
    return found
