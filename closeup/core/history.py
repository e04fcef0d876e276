"""The change log, undo and redo."""

from dataclasses import dataclass
from datetime import datetime

from pyroaring import BitMap

from closeup.core.describing import describe_regions
from contentlayer import naming
from kb.base import KnowledgeBase
from kb.editing import history, writing
from kb.errors import BuiltOn
from kb.store.database import Database
from kb.store.names import Names

_STEPS_LOOKED_AT = 50


@dataclass(frozen=True)
class Revision:
    """One change in the history."""

    number: int
    time: datetime
    kind: str
    """One of edit, index, undo and redo."""
    summary: str
    undone: bool
    author: str | None


class Writing:
    """What has been changed inside a `Collection.writing` block."""

    def __init__(self, context: writing.Writing) -> None:
        self._context = context

    @property
    def author(self) -> str | None:
        """To whom the history credits the changes."""
        return self._context.author

    @property
    def revision(self) -> int | None:
        """The number of the latest change, for `undo`. It is None if nothing has changed but by indexing."""
        return self._latest.revision if self._latest else None

    @property
    def summary(self) -> str | None:
        """What the history shows for that change."""
        return self._latest.summary if self._latest else None

    @property
    def _latest(self) -> writing.Committed | None:
        # Drawing a box is followed by a change that stores its vectors, which is not the one to undo.
        return next((one for one in reversed(self._context.changes) if one.kind != history.INDEX), None)


def revisions(database: Database, limit: int, about: str | None) -> list[Revision]:
    with database.reading() as connection:
        subjects = None
        if about is not None:
            id = Names(connection).id(about)
            subjects = BitMap([id, *naming.parts_of(connection, {id: about})])
        return list(map(_revision, history.entries(connection, limit, subjects)))


def undo(kb: KnowledgeBase, revision: int | None, timeout: float | None, together: bool = False) -> Revision:
    later: set[int] = set()
    while True:
        try:
            return _undo(kb, revision, later, timeout)
        except BuiltOn as refusal:
            # Those may have been built on in their turn.
            if not together or refusal.later.keys() <= later:
                raise
            later |= refusal.later.keys()


def _undo(kb: KnowledgeBase, revision: int | None, later: set[int], timeout: float | None) -> Revision:
    from indexer.metadata.revising import uncover_values

    with kb.change("", history.UNDO, timeout) as change:
        entry = history.to_undo(change.connection, revision, _confined_to(kb))
        for number in sorted(later, reverse=True):
            history.revert(change, history.to_undo(change.connection, number))
        history.revert(change, entry)
        uncover_values(change)
        change.summary = entry.summary + (f", and {len(later):,} more that built on it" if later else "")
    describe_regions(kb, change.touched)
    return _revision(entry)


def redo(kb: KnowledgeBase, revision: int | None, timeout: float | None) -> Revision:
    # Only the latest step can be redone as such. An earlier undo is reverted like any other change.
    if revision is not None and revision != _latest_step(kb):
        return undo(kb, revision, timeout)
    with kb.change("", history.REDO, timeout) as change:
        entry = history.to_redo(change.connection, _confined_to(kb))
        history.revert(change, entry)
        change.summary = entry.summary
    describe_regions(kb, change.touched)
    return _revision(entry)


def _latest_step(kb: KnowledgeBase) -> int | None:
    """The latest edit, or the latest undo that still stands, whichever came last."""
    author = _confined_to(kb)
    for one in revisions(kb.database, _STEPS_LOOKED_AT, None):
        is_step = one.kind == history.EDIT or (one.kind == history.UNDO and not one.undone)
        if is_step and author in (None, one.author):
            return one.number
    return None


def _confined_to(kb: KnowledgeBase) -> str | None:
    """On a shared collection, a bare undo or redo must not take a colleague's change."""
    return kb.author if kb.database.shared else None


def _revision(entry: history.Entry) -> Revision:
    time = datetime.fromisoformat(entry.time)
    return Revision(entry.revision, time, entry.kind, entry.summary, entry.undone, entry.author)
