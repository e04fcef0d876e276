"""The conditions of one `like`, laid out over its candidates and its witnesses.

A comparison between their intervals of values is reduced to tests of the form "this key is below that one".
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from kb.budget import Budget
from kb.domain import Distances
from kb.facts.sets import Ids, Mask, ids_of, is_in, set_of
from kb.language import builtins
from kb.language import syntax as s
from kb.query.like.ranges import Ranges, Ranks, Scale
from kb.snapshot import Snapshot

Rows = NDArray[np.int64]
_LOWEST = np.iinfo(np.int64).min


class Below(NamedTuple):
    """A pair passes if the candidate's key is below the witness's."""

    own: Ranks
    its: Ranks


def alternatives(sign: str, own: Ranges, its: Ranges, surely: bool) -> list[list[Below]]:
    """A pair surely (or possibly) compares so if it passes all tests of one alternative."""
    up = Below(own.high, its.low) if surely else Below(own.low, its.high)
    down = Below(-own.low, -its.high) if surely else Below(-own.high, -its.low)
    # Keys are whole numbers, so a <= b is a - 1 < b.
    up_to, down_to = Below(up.own - 1, up.its), Below(down.own - 1, down.its)
    return {
        "<": [[up]],
        "<=": [[up_to]],
        "=": [[up_to, down_to]],
        "!=": [[up], [down]],
        ">=": [[down_to]],
        ">": [[down]],
    }[sign]


def with_partner(tests: Sequence[Below], rows: Rows, witnesses: Rows, itself: Rows) -> Mask:
    """Which candidates pass one or two tests with some witness, in time n log n.

    `itself` gives each candidate's own row among the witnesses, or -1. That pair does not count.
    """
    first, second = tests[0], tests[-1]
    # With the witnesses in falling order of their first key, those that pass the first test are a prefix.
    order = witnesses[np.argsort(-first.its[witnesses], kind="stable")]
    passing_first = np.searchsorted(-first.its[order], -first.own[rows])
    # For each prefix, the highest second key and the next highest.
    keys = np.concatenate([[_LOWEST], second.its[order]])
    best = np.maximum.accumulate(keys)
    runner_up = np.maximum.accumulate(np.minimum(keys, np.concatenate([[_LOWEST], best[:-1]])))
    # A candidate that passes with itself needs two witnesses that pass, and so the runner-up.
    with_itself = (itself >= 0) & (first.own[rows] < first.its[itself]) & (second.own[rows] < second.its[itself])
    return np.asarray(second.own[rows] < np.where(with_itself, runner_up[passing_first], best[passing_first]))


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
        self.radius = near.radius_or(snapshot.radii)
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
