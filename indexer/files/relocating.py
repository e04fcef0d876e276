"""Gives documents new places and names. Every statement about them stays."""

import os
from collections.abc import Collection, Iterable, Mapping

import sqlalchemy as sa

from indexer.files.naming import alternatives, document_name
from indexer.files.scanning import Found
from indexer.locations import to_path
from indexer.store.documents import read_documents, with_memo
from kb.editing.change import Change
from kb.editing.pictures import rename_documents, things_of
from kb.store import tables
from kb.store.rows import RootRow


def move(change: Change, moves: Mapping[int, Found], ousted: Collection[int], roots: Mapping[int, RootRow]) -> None:
    """All at once, since files may have swapped places. The `ousted` give up their names to those that moved."""
    rows = read_documents(change.connection, [*moves, *ousted])
    moves = {id: file for id, file in moves.items() if id in rows}
    moved = []
    for id, file in moves.items():
        row = rows[id]._replace(root=file.root, location=file.location, modified=file.modified, missing=False)
        # A sidecar that was left behind has not been withdrawn.
        moved.append(row if file.sidecars else with_memo(row, stamp=""))
    # Without a time, no later file in that place is taken for an edit of theirs.
    moved += [rows[id]._replace(missing=True, modified=None) for id in ousted if id in rows]
    change.rows.put(tables.documents, moved)
    wanted = {id: document_name(roots[file.root].name, file.location) for id, file in moves.items()}
    rename(change, wanted | change.names.of(ousted))
    change.rows.put(tables.roots, {roots[file.root] for file in moves.values()})
    left = {row.root for row in rows.values() if row.root}
    drop_empty_roots(change, [id for id in left if not os.path.isdir(to_path(roots[id].location))])


def rename(change: Change, wanted: Mapping[int, str]) -> None:
    """Of two that want one name, the first gets it and the other gets a number."""
    holders = change.names.ids(wanted.values())
    given: dict[str, int] = {}

    def is_free(name: str, first_choice: bool) -> bool:
        holder = (holders if first_choice else change.names.ids([name])).get(name)
        if name in given or change.vocabulary.exact(name):
            return False
        return holder in wanted if holder else not things_of(change.connection, name)

    for id, first in wanted.items():
        given[next(name for name in alternatives(first) if is_free(name, name == first))] = id
    rename_documents(change, {id: name for name, id in given.items()})


def drop_empty_roots(change: Change, ids: Iterable[int | None]) -> None:
    documents = tables.documents.c
    for row in change.rows.stored(tables.roots, [(id,) for id in ids if id]).values():
        if change.connection.scalar(sa.select(documents.id).filter_by(root=row[0]).limit(1)) is None:
            change.rows.delete(tables.roots, [row])
