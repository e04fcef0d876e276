"""Groups of pictures that are copies of one another."""

import threading
from dataclasses import dataclass
from pathlib import Path

from pyroaring import BitMap

from closeup.assist.copies import Splitter
from closeup.assist.grouping import Grouping
from closeup.core.answers import Names
from closeup.core.vectors import Vectors
from kb.base import KnowledgeBase
from kb.budget import Budget
from kb.facts.sets import ids_of
from kb.language import builtins

_DESCRIPTOR = "copy"
# So that a search which is cancelled stops soon.
_SECONDS_A_STEP = 0.2
_SHARE_FOR_COMPARING = 0.8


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


class DuplicateSearch:
    """A comparison of all pairs, which each call takes further. Threads take turns."""

    def __init__(self, kb: KnowledgeBase, vectors: Vectors, derived: Path) -> None:
        self._kb = kb
        self._vectors = vectors
        self._derived = derived
        self._splitter = Splitter(kb.database, derived)
        self._lock = threading.Lock()
        self._grouping: Grouping | None = None
        self._documents: BitMap | None = None
        self._owners: BitMap | None = None

    def advance(self, offset: int, limit: int | None, budget: Budget) -> Duplicates:
        with self._lock:
            grouping, documents = self._current()
            # The rest of the time is for the closer look at what has been found so far.
            comparing = budget.share(_SHARE_FOR_COMPARING)
            while True:
                grouping.advance(min(comparing.left, _SECONDS_A_STEP))
                if grouping.compared == len(grouping.ids) or not comparing.left:
                    break
            candidates, _ = grouping.groups(0, None)
            groups, all_checked = self._splitter.split(candidates, budget)
            compared, pictures = grouping.compared, len(grouping.ids)
        return Duplicates(
            groups=[Names(self._kb.database, group) for group in groups[offset:][:limit]],
            count=len(groups),
            finished=compared == pictures and all_checked,
            compared=compared,
            pictures=pictures,
            unmeasured=len(documents) - pictures,
        )

    def _current(self) -> tuple[Grouping, BitMap]:
        with self._kb.snapshot() as snapshot:
            documents = snapshot.facts.members_of(builtins.DOCUMENT)
            radius = snapshot.radii[_DESCRIPTOR]
            space = self._vectors.space(snapshot.connection, _DESCRIPTOR)
        # Each of the two sets is made anew whenever it changes, so identity tells whether anything has.
        if self._grouping is None or documents is not self._documents or space.owners is not self._owners:
            self._grouping = Grouping(space, ids_of(documents & space.owners), radius, self._grouping)
            self._documents, self._owners = documents, space.owners
            self._splitter = Splitter(self._kb.database, self._derived)
        return self._grouping, documents
