"""Removes documents, and the roots that are left without any."""

from collections.abc import Collection

from contentlayer.things import forget_documents
from indexer.files.relocating import drop_empty_roots
from kb.editing.change import Change
from kb.store import queries


def forget(change: Change, ids: Collection[int]) -> None:
    roots = {row.root for row in queries.documents(change.connection, ids).values()}
    forget_documents(change, ids)
    drop_empty_roots(change, roots)
