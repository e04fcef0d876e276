"""Undo and redo. Each is a new change that applies an earlier one's rows backwards."""

from kb.editing.change import Change
from kb.errors import NotFound
from kb.store import log, undo
from kb.store.database import Connection
from kb.store.log import EDIT, INDEX, REDO, UNDO, Entry, entries
from kb.store.names import read_vocabulary

__all__ = ["EDIT", "INDEX", "REDO", "UNDO", "Entry", "entries", "revert", "to_redo", "to_undo"]


def to_undo(connection: Connection, revision: int | None = None, author: str | None = None) -> Entry:
    """Without a number, the latest edit: of this author, if one is named. Indexing is skipped."""
    if revision is not None:
        entry = log.in_effect(connection, revision)
        if entry is None:
            raise NotFound(f"there is no change {revision}, or it is undone already")
        return entry
    entry = log.latest(connection, [EDIT, REDO], author, undone_too=False)
    if entry is None:
        raise _nothing_to("undo", author)
    return entry


def to_redo(connection: Connection, author: str | None = None) -> Entry:
    """The latest undo, unless an edit has come since: among this author's changes, if one is named."""
    entry = log.latest(connection, [UNDO], author, undone_too=False)
    edit = log.latest(connection, [EDIT], author, undone_too=True)
    if entry is None or (edit and edit.revision > entry.revision):
        raise _nothing_to("redo", author)
    return entry


def revert(change: Change, entry: Entry) -> None:
    undo.revert(change.rows, change.vocabulary, entry)
    change.vocabulary = read_vocabulary(change.connection)


def _nothing_to(verb: str, author: str | None) -> NotFound:
    whose = f" among the changes by {author}; undo takes the number of anybody's change" if author else ""
    return NotFound(f"there is nothing to {verb}{whose}")
