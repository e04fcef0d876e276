"""Individuals as lists and completions need them, and single statements."""

from collections.abc import Iterable
from typing import NamedTuple

import sqlalchemy as sa

from kb.language import builtins
from kb.store import bulk, rows, tables
from kb.store.database import Connection

_DOCUMENTS = tables.documents.c
_FACTS = tables.facts.c
_NAMES = tables.names.c
_REGIONS = tables.regions.c


class Individual(NamedTuple):
    id: int
    name: str
    document: int | None
    """Its own id, if it is a document."""
    drawn_in: int | None
    """Its document, if it is a region."""
    width: int | None
    height: int | None


def described(connection: Connection, ids: Iterable[int]) -> list[Individual]:
    """Those of the ids that are individuals."""
    query = (
        sa.select(_NAMES.id, _NAMES.name, _DOCUMENTS.id, _REGIONS.document, _DOCUMENTS.width, _DOCUMENTS.height)
        .where(_NAMES.kind == "individual")
        .outerjoin(tables.documents, _DOCUMENTS.id == _NAMES.id)
        .outerjoin(tables.regions, _REGIONS.id == _NAMES.id)
    )
    return [Individual(*row) for row in bulk.among(connection, query, _NAMES.id, ids)]


def first_document_depicting(connection: Connection, id: int) -> int | None:
    # A literal, so that SQLite sees that its partial index applies.
    is_link = sa.text(f"kind = {rows.LINK}")
    query = (
        sa.select(_FACTS.subject)
        .join(tables.documents, _DOCUMENTS.id == _FACTS.subject)
        .where(is_link, _FACTS.object == id, _FACTS.predicate == builtins.DEPICTS)
        .order_by(_FACTS.subject)
    )
    found: int | None = connection.scalar(query.limit(1))
    return found


def starting_with(connection: Connection, start: str, scanned: int) -> list[str]:
    """The individuals among the first `scanned` names that start so."""
    in_range = _NAMES.name.between(start, f"{start}\U0010ffff")
    query = sa.select(_NAMES.name, _NAMES.kind).where(in_range).order_by(_NAMES.name).limit(scanned)
    return [name for name, kind in connection.execute(query) if kind == "individual" and name.startswith(start)]


def other_than_documents(connection: Connection, without: str) -> dict[int, str]:
    """By id, the individuals that are no documents and whose names do not hold this sign."""
    is_document = sa.exists().where(_DOCUMENTS.id == _NAMES.id)
    wanted = sa.and_(~_NAMES.name.contains(without, autoescape=True), _NAMES.kind == "individual", ~is_document)
    query = sa.select(_NAMES.id, _NAMES.name).where(wanted)
    return {id: name for batch in bulk.scan(connection, query) for id, name in batch}


def term_id(connection: Connection, digest: str) -> int | None:
    found: int | None = connection.scalar(sa.select(tables.terms.c.id).filter_by(digest=digest))
    return found
