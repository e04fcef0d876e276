"""Individuals as a list shows them."""

from collections.abc import Sequence
from dataclasses import dataclass

import sqlalchemy as sa

from kb.language import builtins
from kb.store import bulk, rows, tables
from kb.store.names import Names


@dataclass(frozen=True)
class Item:
    """An individual as a list shows it."""

    id: int
    """Never used twice, and kept when the name changes."""
    name: str
    kind: str
    """One of document, region and thing."""
    picture: int | None
    """The id of the document that it is, or of one that it is in."""
    width: int | None = None
    """Of a document, in pixels as displayed."""
    height: int | None = None


def items(connection: sa.Connection, ids: Sequence[int]) -> list[Item]:
    """In the order given, without those that are no individuals."""
    names, documents, regions = tables.names.c, tables.documents.c, tables.regions.c
    query = sa.select(names.id, names.name, documents.id, regions.document, documents.width, documents.height)
    query = query.where(names.kind == "individual").outerjoin(tables.documents, documents.id == names.id)
    query = query.outerjoin(tables.regions, regions.id == names.id)
    found = {}
    for id, name, document, drawn_in, *size in bulk.among(connection, query, names.id, ids):
        kind = "document" if document else "region" if drawn_in else "thing"
        found[id] = Item(id, name, kind, document or drawn_in or _depicted_in(connection, id), *size)
    return [found[id] for id in ids if id in found]


def named(connection: sa.Connection, name: str) -> Item:
    return items(connection, [Names(connection).id(name)])[0]


def _depicted_in(connection: sa.Connection, id: int) -> int | None:
    facts = tables.facts.c
    # A literal, so that SQLite sees that its partial index applies.
    links = sa.select(facts.subject).where(sa.text(f"kind = {rows.LINK}"), facts.object == id)
    links = links.join(tables.documents, tables.documents.c.id == facts.subject).order_by(facts.subject)
    found: int | None = connection.scalar(links.where(facts.predicate == builtins.DEPICTS).limit(1))
    return found
