"""History, undo, checks and backups."""

import os

from closeup.api.arguments import stored_name
from closeup.api.base import Base
from closeup.core import history, upkeep
from closeup.core.history import Revision
from closeup.core.locating import Location
from closeup.core.upkeep import CheckReport
from kb.store.database import read_head


class Upkeep(Base):
    @property
    def revision(self) -> int:
        """The number of the latest change."""
        with self._database.reading() as connection:
            return read_head(connection).revision

    def history(self, limit: int = 50, *, about: str | None = None) -> list[Revision]:
        """Lists the latest changes, newest first.

        Args:
            limit: The most to give.
            about: Keeps to the changes that touched this individual or, for a picture, its things and regions.

        Raises:
            NotFound: If there is no such individual.

        Example:
            >>> thing = c.tag("Pictures/park.jpg", "Dog")
            >>> c.history(1)[0].summary
            'Tag Dog in Pictures/park.jpg'
        """
        return history.revisions(self._database, limit, None if about is None else stored_name(about))

    def undo(self, revision: int | None = None, *, timeout: float | None = None, together: bool = False) -> Revision:
        """Reverts a change. That is a change of its own.

        Args:
            revision: The change's number. By default it is the latest edit, and indexing is skipped. On a shared
                collection it is the author's own latest edit; a colleague's has to be named by its number.
            timeout: The seconds allowed for checking what is left.
            together: Whether to undo the later changes that build on it too, all as one change.

        Returns:
            The change that was reverted.

        Raises:
            NotFound: If there is no such change, or nothing to undo.
            Contradiction: If no model would be left.
            BuiltOn: If later changes build on it.

        Example:
            >>> thing = c.tag("Pictures/park.jpg", "Dog")
            >>> c.undo().summary
            'Tag Dog in Pictures/park.jpg'
        """
        return history.undo(self._kb, revision, timeout, together)

    def redo(self, revision: int | None = None, *, timeout: float | None = None) -> Revision:
        """Reverts the latest undo. On a shared collection, that is the author's own.

        Args:
            revision: The number of a particular undo, for an interface that keeps a stack of its own. That undo is
                reverted even if other changes have come since.
            timeout: The seconds allowed for checking.

        Returns:
            The undo that was reverted.

        Raises:
            NotFound: If there is none, or an edit has come since.

        Example:
            >>> thing = c.tag("Pictures/park.jpg", "Dog")
            >>> undone, redone = c.undo(), c.redo()
            >>> len(c.picture("Pictures/park.jpg").things)
            1
        """
        return history.redo(self._kb, revision, timeout)

    def check(self, *, timeout: float | None = None) -> CheckReport:
        """Checks the store and the vocabulary, and makes the fact columns, vector indexes and views afresh.

        Args:
            timeout: The seconds allowed for reasoning.

        Raises:
            Undecided: If that takes longer.

        Example:
            >>> c.check().ok
            True
        """
        return upkeep.check(self._kb, self._vectors, timeout)

    def backup(self, folder: str | os.PathLike[str]) -> None:
        """Makes a consistent copy, even while others write. It opens as a collection.

        Args:
            folder: A new or empty folder.

        Raises:
            Error: If the folder is not empty, has no room, or cannot be written.

        Example:
            >>> c.backup("backup")
            >>> with closeup.open("backup") as copy:
            ...     copy.count_pictures()
            3
        """
        upkeep.backup(self._database, folder)

    def copy_to(self, location: Location) -> None:
        """Copies everything, with the history. The copy is of one revision, and arrives whole or not at all.

        Args:
            location: A folder or a PostgreSQL URL that holds no collection yet.

        Raises:
            Error: If it holds one, or cannot be reached.

        Example:
            >>> c.copy_to("elsewhere")
            >>> with closeup.open("elsewhere") as copy:
            ...     copy.revision == c.revision
            True
        """
        upkeep.copy(self._database, location)
