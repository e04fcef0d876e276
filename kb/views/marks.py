"""Views by the names that they need and bring about, which rules most of them out without a look at any."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from pyroaring import BitMap

from kb.facts.sets import NOBODY, union


class Marks(NamedTuple):
    needs: frozenset[str]
    """What anything contained in an expression must bring about."""
    brings: frozenset[str]


class MarkIndex:
    def __init__(self, needing: Iterable[tuple[str, BitMap]] = (), bringing: Iterable[tuple[str, BitMap]] = ()) -> None:
        self.needing = defaultdict(BitMap, needing)
        self.bringing = defaultdict(BitMap, bringing)

    def add(self, view: int, marks: Marks) -> None:
        for postings, own in ((self.needing, marks.needs), (self.bringing, marks.brings)):
            for mark in own:
                postings[mark].add(view)

    def keep(self, views: BitMap) -> "MarkIndex":
        needing, bringing = (
            [(mark, some & views) for mark, some in postings.items() if some.intersect(views)]
            for postings in (self.needing, self.bringing)
        )
        return MarkIndex(needing, bringing)

    def maybe_wider(self, marks: Marks, among: BitMap) -> BitMap:
        return among - union(self.needing[mark] for mark in self.needing.keys() - marks.brings)

    def maybe_narrower(self, marks: Marks, among: BitMap) -> BitMap:
        return among.intersection(among, *(self.bringing.get(mark, NOBODY) for mark in marks.needs))
