"""The conditions of one `like`, laid out over its candidates and its witnesses. Both are addressed by row."""

import numpy as np
from pyroaring import BitMap

from kb.budget import Budget
from kb.domain import Distances
from kb.facts.sets import Ids, Mask, ids_of, is_in
from kb.language import builtins
from kb.language import syntax as s
from kb.query.dominance import Below, Rows, alternatives
from kb.query.ranges import Scale
from kb.state import Reading


class Carriers:
    """Whose vector stands for each member: its own, or that of its `image`."""

    def __init__(self, reading: Reading, owners: BitMap, members: BitMap, imageless: BitMap) -> None:
        self.ids: Ids = ids_of(members)
        self.present: Mask = np.ones(len(members), bool) if members <= owners else is_in(self.ids, owners)
        self.absent: Mask = ~self.present & is_in(self.ids, imageless) if not self.present.all() else ~self.present
        borrowed = reading.facts.values(builtins.IMAGE).borrowed
        if len(borrowed.ids):
            borrowed = borrowed.among(members - owners)
            rows, self.ids = self.ids.searchsorted(borrowed.ids), self.ids.copy()
            self.ids[rows], self.present[rows] = borrowed.low, is_in(borrowed.low, owners)


class Nearness:
    def __init__(
        self, reading: Reading, near: s.Near, candidates: BitMap, witnesses: BitMap, imageless: BitMap
    ) -> None:
        self.descriptor = near.descriptor
        self.radius = reading.radii[near.descriptor] if near.radius is None else near.radius
        self._space = reading.domain.space(reading.connection, near.descriptor)
        self.own = Carriers(reading, self._space.owners, candidates, imageless)
        self.its = Carriers(reading, self._space.owners, witnesses, imageless)

    def pairs(self, rows: Rows, witnesses: Rows) -> tuple[Rows, Rows]:
        own = self.own.ids if len(rows) == len(self.own.ids) else self.own.ids[rows]
        here, there, _ = self._space.within(own, self.its.ids[witnesses], self.radius)
        return rows[here], witnesses[there]

    def distances(self, rows: Rows, witnesses: Rows) -> Distances:
        return self._space.between(self.own.ids[rows], self.its.ids[witnesses])


class Comparison:
    def __init__(
        self, reading: Reading, against: s.Against, candidates: BitMap, witnesses: BitMap, budget: Budget
    ) -> None:
        self.sign = against.comparison
        self._scale = Scale(reading.reasoner(budget).obligations, (against.feature.id, against.its.id), budget)
        self.own = self._scale.ranges(against.feature.id, candidates)
        self.its = self._scale.ranges(against.its.id, witnesses)
        self._tests: dict[bool, list[list[Below]]] = {
            surely: [[]] if self.sign == "contains" else alternatives(self.sign, self.own, self.its, surely)
            for surely in (True, False)
        }
        self._sharp = self.own.low == self.own.high, self.its.low == self.its.high

    def tests(self, surely: bool) -> list[list[Below]]:
        """What a pair has to pass. For `contains`, that is not all."""
        return self._tests[surely]

    def passes(self, rows: Rows, witnesses: Rows, surely: bool) -> Mask:
        if self.sign == "contains":
            sharp = self._sharp[0][rows] & self._sharp[1][witnesses]
            texts = (self._scale.text(ranks[sharp]) for ranks in (self.own.low[rows], self.its.low[witnesses]))
            passing = np.full(len(rows), not surely)
            passing[sharp] = np.strings.find(*texts) >= 0 if sharp.any() else False
            return passing
        ways = [np.all([test.own[rows] < test.its[witnesses] for test in way], axis=0) for way in self.tests(surely)]
        return np.asarray(np.any(ways, axis=0))
