"""A crowd is one thing in the store, and at least one in the picture."""

import sqlalchemy as sa

from indexer.formats.coco.parsing import KEY, Record
from indexer.formats.contents import Item, contents
from indexer.formats.matching import extra_of
from kb.store import tables


def is_crowd(record: Record) -> bool:
    return record.get("iscrowd") not in (None, 0, "0", "", "false")


def has_crowd(item: Item) -> bool:
    return bool(item.region and item.region.extra and is_crowd(extra_of(item.region.extra).get(KEY, {})))


def earlier_crowds(connection: sa.Connection) -> dict[int, set[int]]:
    """The classes of which each picture has a crowd."""
    regions = tables.regions.c
    pictures = connection.scalars(sa.select(regions.document).where(regions.extra.contains('"iscrowd"'))).all()
    found = contents(connection, set(pictures))
    return {id: {one for item in filter(has_crowd, items) for one in item.classes} for id, items in found.items()}
