"""Removes documents, with what belongs to them alone."""

from collections.abc import Collection

import sqlalchemy as sa

from indexer.documents import read_documents
from indexer.relocating import drop_empty_roots
from kb.editing import removal
from kb.editing.change import Change
from kb.editing.pictures import things_of
from kb.language import builtins
from kb.store import bulk, tables


def forget(change: Change, ids: Collection[int]) -> None:
    """A thing that another picture depicts too stays, as named people do."""
    connection, regions = change.connection, tables.regions.c
    things = {id for name in change.names.of(ids).values() for id in things_of(connection, name).values()}
    drawn = {id for (id,) in bulk.among(connection, sa.select(regions.id), regions.document, ids)}
    going = {*ids, *things, *drawn}
    links = removal.links_to(connection, things - drawn)
    shared = {link.object for link in links if link.predicate == builtins.DEPICTS and link.subject not in going}
    roots = {row.root for row in read_documents(connection, ids).values()}
    removal.forget(change, going - shared)
    drop_empty_roots(change, roots)
