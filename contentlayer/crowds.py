"""A crowd is one thing in the store, and at least one in the picture."""

from collections.abc import Iterable

import sqlalchemy as sa

from closeup.exchange.coco.parsing import KEY, Record
from closeup.exchange.matching import extra_of
from contentlayer.ancestry import ancestry
from contentlayer.contents import Item, contents
from indexer.report import and_more
from kb.editing.change import Change
from kb.errors import Error
from kb.language.printer import quote
from kb.store import bulk, tables

_LISTED = 20


def is_crowd(record: Record) -> bool:
    return record.get("iscrowd") not in (None, 0, "0", "", "false")


def has_crowd(item: Item) -> bool:
    return bool(item.region and item.region.extra and is_crowd(extra_of(item.region.extra).get(KEY, {})))


def earlier_crowds(connection: sa.Connection, among: Iterable[int] | None = None) -> dict[int, set[int]]:
    """The classes of which each picture has a crowd."""
    regions = tables.regions.c
    query = sa.select(regions.document).where(regions.extra.contains('"iscrowd"'))
    pictures = connection.execute(query) if among is None else bulk.among(connection, query, regions.document, among)
    found = contents(connection, {id for (id,) in pictures})
    return {id: {one for item in filter(has_crowd, items) for one in item.classes} for id, items in found.items()}


def refuse_crowded(change: Change, pictures: Iterable[int] | None, of: int | None) -> None:
    """Before these pictures, or all, are marked complete: wholly, or for a class."""
    crowded = {id: classes for id, classes in earlier_crowds(change.connection, pictures).items() if classes}
    if crowded and of is not None:
        above = ancestry(change.before.facts).of
        crowded = {id: classes for id, classes in crowded.items() if of in above(classes)}
    if crowded:
        names = sorted(change.names.of(crowded).values())
        listed = ", ".join(map(quote, names[:_LISTED])) + and_more(len(names), _LISTED)
        remedy = "leave such pictures open, or replace each crowd's box with one for each member"
        raise Error(f"a crowd would count as exactly one in {listed}; {remedy}")
