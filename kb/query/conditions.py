"""The conditions of one `like`, laid out over its candidates and its witnesses."""

from typing import NamedTuple

import numpy as np
from pyroaring import BitMap

from kb.budget import Budget
from kb.domain import Distances
from kb.facts.sets import Ids, Mask, ids_of, is_in, set_of
from kb.language import builtins
from kb.language import syntax as s
from kb.query.dominance import Below, Rows, alternatives
from kb.query.ranges import Ranges, Scale
from kb.snapshot import Snapshot


class Side(NamedTuple):
    """What is known of the candidates, or of the witnesses, for one condition."""

    present: BitMap
    """Known to have what is compared."""
    absent: BitMap
    sharp: BitMap
    """Known exactly."""


class Carriers:
    """Whose vector stands for each individual: its own, or that of its `image`."""

    def __init__(self, snapshot: Snapshot, owners: BitMap) -> None:
        borrowed = snapshot.facts.values(builtins.IMAGE).borrowed
        self._borrowed = borrowed.select(is_in(borrowed.low, owners) & ~is_in(borrowed.ids, owners))
        self.present = owners | self._borrowed.owners if len(self._borrowed.ids) else owners

    def of(self, ids: Ids) -> Ids:
        """For some of those that are present."""
        if not len(self._borrowed.ids):
            return ids
        lent, borrowing = ids.copy(), is_in(ids, self._borrowed.owners)
        lent[borrowing] = self._borrowed.low[self._borrowed.ids.searchsorted(ids[borrowing])]
        return lent


class Nearness:
    def __init__(self, snapshot: Snapshot, near: s.Near, imageless: BitMap) -> None:
        self.descriptor = near.descriptor
        self.radius = snapshot.radii[near.descriptor] if near.radius is None else near.radius
        self._space = snapshot.space(near.descriptor)
        self._carriers = Carriers(snapshot, self._space.owners)
        present = self._carriers.present
        self.own = self.its = Side(present, imageless - present, present)

    def pairs(self, candidates: Ids, witnesses: Ids) -> tuple[Ids, Ids, Distances]:
        here, there, far = self._space.within(self._carriers.of(candidates), self._carriers.of(witnesses), self.radius)
        return candidates[here], witnesses[there], far

    def distances(self, candidates: Ids, witnesses: Ids) -> Distances:
        return self._space.between(self._carriers.of(candidates), self._carriers.of(witnesses))


class Comparison:
    def __init__(
        self, snapshot: Snapshot, against: s.Against, candidates: BitMap, witnesses: BitMap, budget: Budget
    ) -> None:
        self.sign = against.comparison
        self._scale = Scale(snapshot.reasoner(budget).obligations, (against.feature.id, against.its.id), budget)
        self._ids = ids_of(candidates), ids_of(witnesses)
        self._ranges = self._scale.ranges(against.feature.id, candidates), self._scale.ranges(against.its.id, witnesses)
        self.own, self.its = map(_side, self._ids, self._ranges)
        self._tests: dict[bool, list[list[Below]]] = {
            surely: [[]] if self.sign == "contains" else alternatives(self.sign, *self._ranges, surely)
            for surely in (True, False)
        }

    def rows(self, candidates: Ids, witnesses: Ids) -> tuple[Rows, Rows]:
        """Their places in the keys of `tests`."""
        return self._ids[0].searchsorted(candidates), self._ids[1].searchsorted(witnesses)

    def tests(self, surely: bool) -> list[list[Below]]:
        """What a pair has to pass. For `contains`, that is not all."""
        return self._tests[surely]

    def passes(self, candidates: Ids, witnesses: Ids, surely: bool) -> Mask:
        (here, there), (own, its) = self.rows(candidates, witnesses), self._ranges
        if self.sign == "contains":
            sharp = (own.low[here] == own.high[here]) & (its.low[there] == its.high[there])
            passing = np.full(len(here), not surely)
            if sharp.any():
                passing[sharp] = (
                    np.strings.find(self._scale.text(own.low[here[sharp]]), self._scale.text(its.low[there[sharp]]))
                    >= 0
                )
            return passing
        ways = [np.all([test.own[here] < test.its[there] for test in way], axis=0) for way in self.tests(surely)]
        return np.asarray(np.any(ways, axis=0))


def _side(ids: Ids, ranges: Ranges) -> Side:
    return Side(set_of(ids[ranges.present]), set_of(ids[ranges.absent]), set_of(ids[ranges.sharp]))
