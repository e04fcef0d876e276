"""`like`: the Θ-join between candidates and witnesses, in three values."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from pyroaring import BitMap

from kb.budget import Budget
from kb.errors import Undecided
from kb.facts.sets import NOBODY, Mask, ids_of, is_in, set_of
from kb.language import builtins
from kb.language import syntax as s
from kb.logic.concepts import Related
from kb.query.conditions import Comparison, Nearness
from kb.query.dominance import Rows, with_partner
from kb.query.verdicts import Verdicts
from kb.reasoner.bounds import Bounds
from kb.reasoner.gap import entailed
from kb.state import Reading

_PAIRS_AT_ONCE = 1 << 21
_DISTANCES_AT_ONCE = 1 << 24


class Witness(NamedTuple):
    id: int
    distances: dict[str, float]


class Likeness:
    def __init__(self, reading: Reading, like: s.Like, budget: Budget) -> None:
        self._reading = reading
        self._like = like
        self._budget = budget
        self._obligations = reading.reasoner(budget).obligations
        self._bounds = Bounds(self._obligations.world)

    def verdicts(self, among: BitMap, witnesses: Verdicts) -> Verdicts:
        verdicts = Verdicts(among)
        self._lay_out(among, witnesses.asked - witnesses.no)
        sure = self._usable(False, True) & is_in(self._witness_ids, witnesses.yes)
        yes, maybe = np.zeros(len(self._ids), bool), np.zeros(len(self._ids), bool)
        try:
            self._join(yes, self._usable(True, True), sure, True)
            self._join_with_itself(yes, witnesses.yes, True)
            # Pairs about which everything is known have been tried.
            sharp, tried = self._sharp(True), sure & self._sharp(False)
            possible, rest = self._usable(False, False), self._usable(True, False) & ~yes
            self._join(maybe, rest, possible & ~tried, False)
            self._join(maybe, rest & ~sharp, tried, False)
            self._join_with_itself(maybe, witnesses.asked - witnesses.no, False)
        except Undecided as reason:
            verdicts.yes = set_of(self._ids[yes])
            verdicts.undecided, verdicts.reason = among - verdicts.yes, str(reason)
            return verdicts
        verdicts.yes = set_of(self._ids[yes])
        verdicts.no = among - set_of(self._ids[yes | maybe])
        if witnesses.undecided:
            verdicts.undecided, verdicts.reason = verdicts.unsettled, witnesses.reason
        return verdicts

    def witness(self, individual: int, witnesses: BitMap) -> Witness | None:
        """The nearest of those that are known to meet the conditions with it."""
        self._lay_out(BitMap([individual]), witnesses)
        if not self._usable(True, True).any():
            return None
        usable = np.flatnonzero(self._usable(False, True))
        rows, found = self._passing(np.zeros(1, np.int64), usable, self._near, True)
        if not len(found):
            itself = np.zeros(1, bool)
            self._join_with_itself(itself, witnesses, True)
            return Witness(individual, {near.descriptor: 0.0 for near in self._near}) if itself[0] else None
        distances = {near.descriptor: near.distances(rows, found) for near in self._near}
        best = int(np.argmin(sum(distances.values(), np.zeros(len(found)))))
        return Witness(int(self._witness_ids[found[best]]), {name: float(all[best]) for name, all in distances.items()})

    def _lay_out(self, candidates: BitMap, witnesses: BitMap) -> None:
        reading, conditions = self._reading, self._like.conditions
        nears = [condition for condition in conditions if isinstance(condition, s.Near)]
        imageless = self._bounds.sure(-reading.state.schema.concepts.has(builtins.IMAGE)) if nears else NOBODY
        self._candidates = candidates
        self._ids, self._witness_ids = ids_of(candidates), ids_of(witnesses)
        self._near = [Nearness(reading, near, candidates, witnesses, imageless) for near in nears]
        self._against = [condition for condition in conditions if isinstance(condition, s.Against)]
        self._compared = [Comparison(reading, one, candidates, witnesses, self._budget) for one in self._against]

    def _usable(self, own: bool, surely: bool) -> Mask:
        """The candidates (or the witnesses) that surely, or possibly, have all that is compared."""
        sides = [one.own if own else one.its for one in self._near] + [
            one.own if own else one.its for one in self._compared
        ]
        return np.asarray(np.all([side.present if surely else ~side.absent for side in sides], axis=0))

    def _sharp(self, own: bool) -> Mask:
        return np.asarray(
            np.all([self._usable(own, True), *((one.own if own else one.its).sharp for one in self._compared)], axis=0)
        )

    def _join_with_itself(self, found: Mask, witnesses: BitMap, surely: bool) -> None:
        """As its own witness, an individual's two values are not independent, so the reasoner compares them."""
        if self._like.another or not self._against:
            return
        members = self._candidates & witnesses & set_of(self._ids[self._usable(True, surely)])
        concepts = self._reading.state.schema.concepts
        for one in self._against:
            related = concepts.of(Related(one.feature.id, one.comparison, one.its.id))
            known = entailed(self._obligations, self._bounds, related if surely else -related, members, self._budget)
            members = known if surely else members - known
        found |= is_in(self._ids, members)

    def _join(self, found: Mask, candidates: Mask, witnesses: Mask, surely: bool) -> None:
        """Marks the candidates that meet the conditions with some witness. A missing vector rules nobody out."""
        if not witnesses.any():
            return
        for rows, own in self._by_vectors(candidates & ~found, True):
            for others, its in self._by_vectors(witnesses, False):
                near = [one for one, *both in zip(self._near, own, its, strict=True) if all(both)]
                rest = rows[~found[rows]]
                if near:
                    self._search(found, rest, others, near, surely)
                else:
                    self._compare(found, rest, others, surely)

    def _by_vectors(self, chosen: Mask, own: bool) -> Iterator[tuple[Rows, tuple[bool, ...]]]:
        masks = [(one.own if own else one.its).present for one in self._near]
        for pattern in product(*((True,) if mask.all() else (True, False) for mask in masks)):
            matching = np.all([chosen, *(mask == wanted for mask, wanted in zip(masks, pattern, strict=True))], axis=0)
            if matching.any():
                yield np.flatnonzero(matching), pattern

    def _compare(self, found: Mask, rows: Rows, witnesses: Rows, surely: bool) -> None:
        itself = self._own_rows(rows, witnesses)
        if not self._compared:
            found[rows[len(witnesses) > (itself >= 0)]] = True
            return
        for ways in product(*(one.tests(surely) for one in self._compared)):
            self._budget.check()
            tests = [test for way in ways for test in way]
            hopeful = rows[with_partner(tests[:2], rows, witnesses, itself)] if tests else rows
            if len(tests) <= 2 and all(ways):
                found[hopeful] = True
            else:
                self._search(found, hopeful[~found[hopeful]], witnesses, [], surely)

    def _own_rows(self, rows: Rows, witnesses: Rows) -> Rows:
        """For each candidate, its row among these witnesses if that pair is to be left out, or else -1."""
        if not self._like.another and not self._against:
            return np.full(len(rows), -1)
        places = witnesses.take(self._witness_ids[witnesses].searchsorted(self._ids[rows]), mode="clip")
        return np.where(self._witness_ids[places] == self._ids[rows], places, -1)

    def _search(self, found: Mask, rows: Rows, witnesses: Rows, near: Sequence[Nearness], surely: bool) -> None:
        """A few witnesses at a time, so that a candidate drops out as soon as it has one."""
        start, at_once = 0, _DISTANCES_AT_ONCE if near else _PAIRS_AT_ONCE
        while len(rows) and start < len(witnesses):
            if start:
                self._budget.check()
            stop = start + max(1, min(at_once // len(rows), 16 + 4 * start))
            found[self._passing(rows, witnesses[start:stop], near, surely)[0]] = True
            start, rows = stop, rows[~found[rows]] if stop < len(witnesses) else rows

    def _passing(self, rows: Rows, witnesses: Rows, near: Sequence[Nearness], surely: bool) -> tuple[Rows, Rows]:
        if near:
            here, there = near[0].pairs(rows, witnesses)
        else:
            here, there = np.repeat(rows, len(witnesses)), np.tile(witnesses, len(rows))
        if self._like.another or self._against:
            kept = self._ids[here] != self._witness_ids[there]
            here, there = here[kept], there[kept]
        for comparison in self._compared:
            kept = comparison.passes(here, there, surely)
            here, there = here[kept], there[kept]
        for other in near[1:]:
            kept = other.distances(here, there) <= other.radius
            here, there = here[kept], there[kept]
        return here, there
