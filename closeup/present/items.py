"""Individuals as a list shows them."""

from collections.abc import Sequence
from dataclasses import dataclass

from closeup.store import individuals
from kb.errors import NotFound
from kb.store.database import Connection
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


def items(connection: Connection, ids: Sequence[int]) -> list[Item]:
    """In the order given, without those that are no individuals."""
    found = {one.id: _item(connection, one) for one in individuals.described(connection, ids)}
    return [found[id] for id in ids if id in found]


def existing(connection: Connection, ids: Sequence[int]) -> list[Item]:
    """As `items`, but all of them must be individuals."""
    found = items(connection, [id for id in ids if 0 < id < 1 << 31])
    if gone := set(ids) - {item.id for item in found}:
        raise NotFound(f"there is no picture or thing with the number {min(gone)}; it may have been removed")
    return found


def named(connection: Connection, name: str) -> Item:
    (item,) = items(connection, [Names(connection).id(name)])
    return item


def _item(connection: Connection, one: individuals.Individual) -> Item:
    if one.document:
        return Item(one.id, one.name, "document", one.id, one.width, one.height)
    if one.drawn_in:
        return Item(one.id, one.name, "region", one.drawn_in)
    return Item(one.id, one.name, "thing", individuals.first_document_depicting(connection, one.id))
