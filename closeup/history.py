"""The change log, undo and redo."""

from dataclasses import dataclass
from datetime import datetime

from closeup.indexing import Indexing
from kb.editing import history
from kb.store.database import read_head


@dataclass(frozen=True)
class Revision:
    number: int
    time: datetime
    kind: str
    """One of edit, index, undo and redo."""
    summary: str
    undone: bool


class History(Indexing):
    @property
    def revision(self) -> int:
        """The number of the latest change."""
        with self._database.reading() as connection:
            return read_head(connection).revision

    def history(self, limit: int = 50) -> list[Revision]:
        """The latest changes, newest first."""
        with self._database.reading() as connection:
            return list(map(_revision, history.entries(connection, max(0, min(limit, 1 << 31)))))

    def undo(self, revision: int | None = None, *, timeout: float | None = None) -> Revision:
        """Reverts a change and returns it: by default the latest edit, passing over indexing."""
        with self._kb.change("", history.UNDO, timeout) as change:
            entry = history.to_undo(change.connection, revision)
            history.revert(change, entry)
            change.summary = entry.summary
        self._describe_regions(change.rows.touched.subjects)
        return _revision(entry)

    def redo(self, *, timeout: float | None = None) -> Revision:
        """Reverts the latest undo, unless an edit has come since, and returns it."""
        with self._kb.change("", history.REDO, timeout) as change:
            entry = history.to_redo(change.connection)
            history.revert(change, entry)
            change.summary = entry.summary
        self._describe_regions(change.rows.touched.subjects)
        return _revision(entry)


def _revision(entry: history.Entry) -> Revision:
    return Revision(entry.revision, datetime.fromisoformat(entry.time), entry.kind, entry.summary, entry.undone)
