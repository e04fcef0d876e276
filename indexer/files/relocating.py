"""Gives documents new places and names. Every statement about them stays."""

import os
from collections.abc import Collection, Iterable, Mapping

from contentlayer.naming import rename_documents, things_of
from indexer.files.naming import alternatives, document_name
from indexer.files.scanning import ScannedFile
from indexer.locations import to_path
from indexer.store.documents import has_documents, read_roots, with_memo
from kb.editing.change import Change
from kb.store import queries
from kb.store.rows import RootRow


def move(
    change: Change, moves: Mapping[int, ScannedFile], displaced: Collection[int], roots: Mapping[int, RootRow]
) -> None:
    """Moves all at once, since files may have swapped places. The `displaced` give up their names to the movers."""
    rows = queries.documents(change.connection, [*moves, *displaced])
    moves = {id: file for id, file in moves.items() if id in rows}
    moved = []
    for id, file in moves.items():
        row = rows[id]._replace(root=file.root, location=file.location, modified=file.modified, missing=False)
        # With an empty stamp, a sidecar that was left behind does not count as deleted, so its tags stay.
        moved.append(row if file.sidecars else with_memo(row, stamp=""))
    # Without a time, no later file in that place is taken for an edit of theirs.
    moved += [rows[id]._replace(missing=True, modified=None) for id in displaced if id in rows]
    change.put_documents(moved)
    wanted = {id: document_name(roots[file.root].name, file.location) for id, file in moves.items()}
    rename(change, wanted | change.names.of(displaced))
    change.put_roots({roots[file.root] for file in moves.values()})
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
        if holder:
            return holder in wanted  # Its holder is being renamed too, and so gives it up.
        return not things_of(change.connection, name)

    for id, first in wanted.items():
        free = next(name for name in alternatives(first) if is_free(name, name == first))
        given[free] = id
    rename_documents(change, {id: name for name, id in given.items()})


def drop_empty_roots(change: Change, ids: Iterable[int | None]) -> None:
    """Removes those of these roots that have no documents left."""
    wanted = set(ids)
    for root in read_roots(change.connection).values():
        if root.id in wanted and not has_documents(change.connection, root.id):
            change.delete_roots([root])
