"""Groups of pictures that are copies of one another."""

import threading
from dataclasses import dataclass, field
from functools import cached_property

from pyroaring import BitMap

from closeup.answers import Names
from closeup.api.core import Core
from closeup.assist.grouping import Grouping
from closeup.present.ordering import check_window
from kb.budget import Budget
from kb.facts.sets import ids_of
from kb.language import builtins


@dataclass(frozen=True)
class Duplicates:
    """What `Collection.duplicates` has found so far."""

    groups: list[Names]
    """In the order in which they were found."""
    count: int
    """Of all the groups, whatever `offset` and `limit` leave out."""
    finished: bool
    """Until it is, groups may be missing, and those here may grow or merge."""
    compared: int
    """How many pictures have been compared with one another."""
    pictures: int
    """How many there are to compare."""
    unmeasured: int
    """How many are left out, because their files have not been read."""


@dataclass
class _Search:
    lock: threading.Lock = field(default_factory=threading.Lock)
    grouping: Grouping | None = None
    sets: tuple[BitMap, BitMap] | None = None
    """The documents and the owners of vectors that it was made for. Each is made anew when it changes."""


class Deduplicating(Core):
    def duplicates(self, offset: int = 0, limit: int | None = None, *, timeout: float | None = None) -> Duplicates:
        """Pictures joined by `like … by copy`. Each call goes on comparing from where the last one stopped.

        A large collection takes several, so look at `finished`. After a change, only what it touched is compared.
        """
        check_window(offset, limit or 0)
        budget, search = Budget(timeout), self._duplicate_search
        with search.lock:
            with self._kb.reading() as reading:
                documents, radius = reading.facts.members_of(builtins.DOCUMENT), reading.radii["copy"]
            with self._database.reading() as connection:
                space = self._vectors.space(connection, "copy")
            current = search.sets and search.sets[0] is documents and search.sets[1] is space.owners
            if search.grouping is None or not current:
                search.grouping = Grouping(space, ids_of(documents & space.owners), radius, search.grouping)
                search.sets = documents, space.owners
            grouping = search.grouping
            grouping.advance(budget.left)
            groups, count = grouping.groups(offset, None if limit is None else offset + limit)
            compared, pictures = grouping.compared, len(grouping.ids)
        names = [Names(self._database, group) for group in groups]
        return Duplicates(names, count, compared == pictures, compared, pictures, len(documents) - pictures)

    @cached_property
    def _duplicate_search(self) -> _Search:
        return _Search()
