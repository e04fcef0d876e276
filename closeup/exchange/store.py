"""The SQL of imports and exports. What every package reads is in `kb.store.queries`."""

import json
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import sqlalchemy as sa

from kb.store import bulk, rows, tables
from kb.store.database import Connection

_NAMES = tables.names.c
_DOCUMENTS = tables.documents.c
_SYNONYMS = tables.synonyms.c
_SUGGESTIONS = tables.suggestions.c


class NamedDocument(NamedTuple):
    id: int
    name: str
    root: int | None
    extra: str | None


class NamedSynonym(NamedTuple):
    id: int
    name: str
    label: str


class SuggestionRow(NamedTuple):
    document: int
    number: int
    model: str
    label: str
    score: float
    state: str
    detail: str | None

    @property
    def details(self) -> dict[str, Any]:
        """The box, the content of the file, and the thing that accepting it made."""
        found: dict[str, Any] = json.loads(self.detail or "{}")
        return found


def named_documents(connection: Connection) -> Iterator[NamedDocument]:
    """Yields every document of the collection."""
    query = sa.select(_DOCUMENTS.id, _NAMES.name, _DOCUMENTS.root, _DOCUMENTS.extra)
    for batch in bulk.scan(connection, query.join(tables.names, _NAMES.id == _DOCUMENTS.id)):
        yield from map(NamedDocument._make, batch)


def named_synonyms(connection: Connection) -> list[NamedSynonym]:
    """Returns every synonym with the name that it stands for, ordered by id and label."""
    query = sa.select(_SYNONYMS.id, _NAMES.name, _SYNONYMS.label).join(tables.names, _NAMES.id == _SYNONYMS.id)
    return [NamedSynonym(*row) for row in connection.execute(query.order_by(_SYNONYMS.id, _SYNONYMS.label))]


def ids_by_synonym(connection: Connection, labels: Iterable[str]) -> dict[str, int]:
    """Returns what each of these labels is a synonym of. It scans the table once, since labels have no index."""
    wanted = set(labels)
    if not wanted:
        return {}
    scanned = bulk.scan(connection, sa.select(_SYNONYMS.id, _SYNONYMS.label))
    return {label: id for batch in scanned for id, label in batch if label in wanted}


def values_of(connection: Connection, feature: int, subjects: Iterable[int]) -> list[str]:
    """Returns the values that are told for these individuals, as they are stored."""
    facts = tables.facts.c
    query = sa.select(facts.value).where(facts.kind == rows.VALUE, facts.predicate == feature)
    return [value for (value,) in bulk.among(connection, query, facts.subject, subjects)]


def suggestions_for(
    connection: Connection, documents: Iterable[int], states: Iterable[str] | None = None
) -> list[SuggestionRow]:
    """Returns the suggestions in these states, or in any, ordered by document and number."""
    query = sa.select(tables.suggestions)
    if states is not None:
        query = query.where(_SUGGESTIONS.state.in_(list(states)))
    return sorted(SuggestionRow(*row) for row in bulk.among(connection, query, _SUGGESTIONS.document, documents))
