"""The Θ-join between candidates and witnesses, in three values.

Hacid and Rigotti's join is two-valued. Ours runs twice: over the sure witnesses with conditions that surely hold,
which gives the yes, and over the possible ones with conditions that may hold, whose complement is the no.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from pyroaring import BitMap

from kb.budget import Budget
from kb.domain import Distances
from kb.errors import Undecided
from kb.facts.sets import NOBODY, Ids, Mask, ids_of, is_in, set_of, union
from kb.language import builtins
from kb.language import syntax as s
from kb.logic.concepts import Related
from kb.query.computed import Witness
from kb.query.like.conditions import Comparison, Nearness, Side, with_partner
from kb.query.verdicts import Verdicts
from kb.reasoner.bounds import Bounds
from kb.reasoner.gap import entailed
from kb.snapshot import Snapshot

_PAIRS_AT_ONCE = 1 << 21
_DISTANCES_AT_ONCE = 1 << 24


class Pairs(NamedTuple):
    """Of a candidate and a witness, with a column of distances for each descriptor."""

    here: Ids
    there: Ids
    distances: Distances

    def only(self, kept: Mask) -> "Pairs":
        return Pairs(self.here[kept], self.there[kept], self.distances[kept])


class Likeness:
    def __init__(self, snapshot: Snapshot, like: s.Like, budget: Budget) -> None:
        self._snapshot = snapshot
        self._like = like
        self._budget = budget
        self._obligations = snapshot.reasoner(budget).obligations
        self._bounds = Bounds(self._obligations.abox)
        self._against = like.comparisons
        # With a feature, an individual is compared with itself by the reasoner, and not by the join.
        self._skips_itself = like.another or bool(self._against)
        self.compared = 0
        """How many candidates had all that the conditions compare."""
        self.matches: Pairs | None = None
        """What gave the yes, where there is one witness."""

    def verdicts(self, among: BitMap, witnesses: Verdicts) -> Verdicts:
        verdicts = Verdicts(among)
        doubted = witnesses.yes | witnesses.unsettled
        own, its = self._lay_out(among, doubted)
        sure = its.present & witnesses.yes
        maybe = BitMap()
        self.compared = len(own.present)
        try:
            self._join(verdicts.yes, own.present, sure, True)
            verdicts.yes |= self._with_itself(own.present & sure, True)
            rest = among - own.absent - verdicts.yes
            possible = doubted - its.absent
            # A pair about which everything is known has been tried, and what did not surely hold cannot hold.
            tried = sure & its.sharp
            self._join(maybe, rest, possible - tried, False)
            self._join(maybe, rest - own.sharp, tried, False)
            verdicts.no = among - union([verdicts.yes, maybe, self._with_itself(rest & possible, False)])
        except Undecided as reason:
            verdicts.give_up(str(reason))
        if witnesses.undecided:
            verdicts.give_up(witnesses.reason)
        return verdicts

    def able(self, witnesses: Verdicts) -> tuple[BitMap, BitMap]:
        """The sure and the possible witnesses, without those who are known to fail with anybody."""
        possible = witnesses.asked - witnesses.no
        possible -= self._lay_out(NOBODY, possible)[1].absent
        return witnesses.yes & possible, possible

    def witness(self, individual: int, witnesses: BitMap) -> Witness | None:
        """The nearest of those that are known to meet the conditions with it."""
        own, its = self._lay_out(BitMap([individual]), witnesses)
        _, there, distances = self._passing(ids_of(own.present), ids_of(its.present), self._near, True)
        if not len(there):
            itself = self._with_itself(own.present & its.present, True)
            return Witness(individual, {near.descriptor: 0.0 for near in self._near}) if itself else None
        best, names = int(np.argmin(distances.sum(axis=1))), (near.descriptor for near in self._near)
        return Witness(int(there[best]), dict(zip(names, distances[best].tolist(), strict=True)))

    def _lay_out(self, candidates: BitMap, witnesses: BitMap) -> tuple[Side, Side]:
        """Prepares the conditions for these two sets, and returns what is known of each under all of them."""
        snapshot = self._snapshot
        nears = self._like.nears
        has_image = snapshot.schema.concepts.has(builtins.IMAGE)
        imageless = self._obligations.abox.cbox.denied(has_image, candidates | witnesses) if nears else NOBODY
        self._near = [Nearness(snapshot, near, imageless) for near in nears]
        self._compared = [Comparison(snapshot, one, candidates, witnesses, self._budget) for one in self._against]
        conditions: list[Nearness | Comparison] = [*self._near, *self._compared]
        own = _together(candidates, (one.own for one in conditions))
        its = _together(witnesses, (one.its for one in conditions))
        return own, its

    def _with_itself(self, members: BitMap, surely: bool) -> BitMap:
        """As its own witness, an individual's two values are not independent."""
        if self._like.another or not self._against:
            return NOBODY
        concepts = self._snapshot.schema.concepts
        for one in self._against:
            related = concepts.of(Related(one.feature.id, one.comparison, one.its.id))
            known = entailed(self._obligations, self._bounds, related if surely else -related, members, self._budget)
            members = known if surely else members - known
        return members

    def _join(self, found: BitMap, candidates: BitMap, witnesses: BitMap, surely: bool) -> None:
        """Adds the candidates that meet the conditions with some witness. A missing vector rules nobody out."""
        for some, own in self._by_vectors(candidates) if witnesses else ():
            for others, its in self._by_vectors(witnesses):
                if near := [one for one, *both in zip(self._near, own, its, strict=True) if all(both)]:
                    self._search(found, ids_of(some - found if found else some), ids_of(others), near, surely)
                elif self._compared:
                    self._compare(found, ids_of(some - found), ids_of(others), surely)
                else:
                    found |= some - others if self._skips_itself and len(others) == 1 else some

    def _by_vectors(self, members: BitMap) -> Iterator[tuple[BitMap, tuple[bool, ...]]]:
        """Splits the members by which of the descriptors they have a vector of."""
        parts: list[tuple[BitMap, tuple[bool, ...]]] = [(members, ())]
        for present in (near.own.present for near in self._near):
            halves = (
                (half, (*has, it))
                for part, has in parts
                for half, it in ((part & present, True), (part - present, False))
            )
            parts = [pair for pair in halves if pair[0]]
        return iter(parts)

    def _compare(self, found: BitMap, candidates: Ids, witnesses: Ids, surely: bool) -> None:
        """Joins on features alone. Up to two inequalities take only a sort, and further ones are tried pair by pair."""
        rows, others = self._compared[0].rows(candidates, witnesses)
        places = witnesses.searchsorted(candidates).clip(max=len(witnesses) - 1)
        itself = np.where(witnesses[places] == candidates, others[places], -1)
        for ways in product(*(one.tests(surely) for one in self._compared)):
            self._budget.check()
            tests = [test for way in ways for test in way]
            hopeful = candidates[with_partner(tests[:2], rows, others, itself)] if tests else candidates
            if len(tests) <= 2 and all(ways):
                found |= set_of(hopeful)
            else:
                self._search(found, hopeful[~is_in(hopeful, found)], witnesses, [], surely)

    def _search(self, found: BitMap, candidates: Ids, witnesses: Ids, near: Sequence[Nearness], surely: bool) -> None:
        """A few witnesses at a time, so that a candidate drops out as soon as it has one."""
        start, at_once = 0, _DISTANCES_AT_ONCE if near else _PAIRS_AT_ONCE
        while len(candidates) and start < len(witnesses):
            if start:
                self._budget.check()
            stop = start + max(1, min(at_once // len(candidates), 16 + 4 * start))
            pairs = self._passing(candidates, witnesses[start:stop], near, surely)
            if surely and len(witnesses) == 1:
                self.matches = pairs
            matched = set_of(pairs.here)
            found |= matched
            if stop < len(witnesses):
                candidates = candidates[~is_in(candidates, matched)]
            start = stop

    def _passing(self, candidates: Ids, witnesses: Ids, near: Sequence[Nearness], surely: bool) -> Pairs:
        if near:
            here, there, distances = near[0].pairs(candidates, witnesses)
            pairs = Pairs(here, there, distances[:, None])
        else:
            here, there = np.repeat(candidates, len(witnesses)), np.tile(witnesses, len(candidates))
            pairs = Pairs(here, there, np.empty((len(here), 0)))
        pairs = pairs.only(here != there) if self._skips_itself else pairs
        for comparison in self._compared:
            pairs = pairs.only(comparison.passes(pairs.here, pairs.there, surely))
        for other in near[1:]:
            distances = other.distances(pairs.here, pairs.there)
            pairs = pairs._replace(distances=np.column_stack([pairs.distances, distances]))
            pairs = pairs.only(distances <= other.radius)
        return pairs


def _together(members: BitMap, sides: Iterable[Side]) -> Side:
    present, absent, sharp = zip(*sides, strict=True)
    return Side(BitMap.intersection(members, *present), union(absent), BitMap.intersection(members, *sharp))
