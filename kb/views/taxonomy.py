"""Views, by number, in the order of containment. One test on a view settles all that lie above or below it.

Hacid and Rigotti keep views in such a taxonomy. Placing a query is classification's search from above and then from
below. Ours halves the candidates instead of walking down from the top, and may stop early, since it is only a guide.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from pyroaring import BitMap

from kb.errors import Undecided

Test = Callable[[int], bool]
"""Raises Undecided when no more tests can be afforded."""


class Place(NamedTuple):
    """Where an expression stands."""

    wider: BitMap
    narrower: BitMap
    whole: bool
    """Whether every view was accounted for."""


class Taxonomy:
    def __init__(self) -> None:
        self.above: dict[int, BitMap] = {}
        """For each view, itself and all that are known to contain it."""
        self.below: dict[int, BitMap] = {}
        self.placed = BitMap()
        """Between any two of these, the order is fully known."""

    def add(self, view: int, place: Place) -> None:
        self.remove(view)
        above, below = (BitMap([view, *(one for one in some if one in self.above)]) for some in place[:2])
        self.above[view], self.below[view] = BitMap(), BitMap()
        for one in above:
            self.below[one] |= below
        for one in below:
            self.above[one] |= above
        if place.whole:
            self.placed.add(view)

    def remove(self, view: int) -> None:
        for one in self.above.pop(view, ()):
            self.below[one].discard(view)
        for one in self.below.pop(view, ()):
            self.above[one].discard(view)
        self.placed.discard(view)

    def find(self, wider: BitMap, is_wider: Test, narrower: BitMap, is_narrower: Test) -> Place:
        """Searches among the two sets of candidates."""
        above, all_above = _search(wider, is_wider, self.above, self.below)
        # Whatever lies within the expression lies within those that contain it.
        for parent in self.narrowest(above & self.placed):
            narrower = narrower - (self.placed - self.below[parent])
        below, all_below = _search(narrower, is_narrower, self.below, self.above)
        return Place(above, below, all_above and all_below)

    def narrowest(self, views: BitMap) -> list[int]:
        return _outermost(views, self.below, self.above)

    def widest(self, views: BitMap) -> list[int]:
        return _outermost(views, self.above, self.below)


def _outermost(views: BitMap, further: Mapping[int, BitMap], back: Mapping[int, BitMap]) -> list[int]:
    found, rest = [], views.copy()
    for view in sorted(views, key=lambda one: len(further[one])):
        if view in rest:
            found.append(view)
            rest -= back[view] - further[view]
    return found


def _search(
    candidates: BitMap, test: Test, implied: Mapping[int, BitMap], excluded: Mapping[int, BitMap]
) -> tuple[BitMap, bool]:
    """Tries the view that would tell the most, and then halves what is left, so that a long chain takes few tests."""
    found, rest = BitMap(), candidates.copy()
    order, turn = sorted(rest, key=lambda one: len(implied[one])), -1
    while rest:
        if (view := order.pop(turn)) in rest:
            try:
                holds = test(view)
            except Undecided:
                return found, False
            rest -= implied[view] if holds else excluded[view]
            found |= implied[view] if holds else BitMap()
        if 4 * len(rest) < 3 * len(order):
            order = [one for one in order if one in rest]
        turn = len(order) // 2
    return found, True
