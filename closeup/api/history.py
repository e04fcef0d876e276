"""The change log, undo and redo."""

from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa
from pyroaring import BitMap

from closeup.api.core import text
from closeup.api.indexing import Indexing
from kb.editing import history
from kb.editing.pictures import things_of
from kb.store.database import read_head
from kb.store.names import Names, normal
from kb.store.tables import regions


@dataclass(frozen=True)
class Revision:
    number: int
    time: datetime
    kind: str
    """One of edit, index, undo and redo."""
    summary: str
    undone: bool
    author: str | None


class History(Indexing):
    @property
    def revision(self) -> int:
        """The number of the latest change."""
        with self._database.reading() as connection:
            return read_head(connection).revision

    def history(self, limit: int = 50, *, about: str | None = None) -> list[Revision]:
        """The latest changes, newest first. With `about`, those that touched that picture, its things or regions."""
        with self._database.reading() as connection:
            subjects = None if about is None else _with_parts(connection, normal(text(about, "a name")))
            return list(map(_revision, history.entries(connection, limit, subjects)))

    def undo(self, revision: int | None = None, *, timeout: float | None = None) -> Revision:
        """Reverts a change and returns it: by default the latest edit, passing over indexing.

        On a shared collection that is the author's own latest edit; a colleague's has to be named by its number.
        """
        from indexer.metadata.applying import uncover_values

        with self._kb.change("", history.UNDO, timeout) as change:
            entry = history.to_undo(change.connection, revision, self._own)
            history.revert(change, entry)
            uncover_values(change)
            change.summary = entry.summary
        self._describe_regions(change.rows.touched.subjects)
        return _revision(entry)

    def redo(self, *, timeout: float | None = None) -> Revision:
        """Reverts the latest undo, unless an edit has come since, and returns it. If shared, the author's own."""
        with self._kb.change("", history.REDO, timeout) as change:
            entry = history.to_redo(change.connection, self._own)
            history.revert(change, entry)
            change.summary = entry.summary
        self._describe_regions(change.rows.touched.subjects)
        return _revision(entry)

    @property
    def _own(self) -> str | None:
        """Whose changes a bare undo or redo is confined to."""
        return self.author if self.shared else None


def _with_parts(connection: sa.Connection, name: str) -> BitMap:
    """A named person is no part: tagging her in another picture does not touch this one."""
    id = Names(connection).id(name)
    drawn = connection.scalars(sa.select(regions.c.id).filter_by(document=id))
    return BitMap([id, *drawn, *things_of(connection, name).values()])


def _revision(entry: history.Entry) -> Revision:
    return Revision(entry.revision, datetime.fromisoformat(entry.time), *entry[2:])
