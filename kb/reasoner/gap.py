"""Settles, with the tableau, who can be in a concept among those that the bounds leave open."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from pyroaring import BitMap

from kb.batching import batches
from kb.budget import Budget
from kb.errors import Undecided
from kb.facts.sets import NOBODY, union
from kb.logic.concepts import TOP, AtLeast
from kb.reasoner.blocks import blocks
from kb.reasoner.bounds import Bounds, Sparest
from kb.reasoner.flow import Flow
from kb.reasoner.forests import group_in_forest
from kb.reasoner.fragments import TooLargeError, fragment
from kb.reasoner.fullest import in_fullest_model
from kb.reasoner.groups import group
from kb.reasoner.guests import MAX_HUBS, Guests, connected
from kb.reasoner.lean import lean_bounds
from kb.reasoner.obligations import Obligations
from kb.reasoner.scarcity import scarcity, wants_of_named
from kb.reasoner.shallow import shallow_groups
from kb.tableau.problem import COUNTED, POSTPONED, Limit
from kb.tableau.tableau import Tableau, postponed

# Setting a fragment up costs more than solving it, so several roots share one.
_ROOTS_AT_ONCE = 12
_FEW_LONERS = 100
_WORTH_ASSUMING = 1000
_WORTH_BLOCKS = 16
_FAILURES_OF_BLOCKS = 4


@dataclass
class Outcome:
    impossible: BitMap = field(default_factory=BitMap)
    undecided: BitMap = field(default_factory=BitMap)
    reason: Undecided | None = None
    runs: int = 0


class Gap:
    def __init__(self, obligations: Obligations, bounds: Bounds, concept: int, budget: Budget) -> None:
        self._obligations = obligations
        self._bounds = bounds
        self._concept = concept
        self._budget = budget
        self._reach = obligations.reach([concept])
        self._overfull: set[int] = set()
        self._outcome = Outcome()

    def settle(self, candidates: BitMap) -> Outcome:
        """Every candidate that ends up neither impossible nor undecided has a model."""
        self._outcome.undecided = candidates.copy()
        wants = wants_of_named(self._bounds.world.schema, self._reach) if candidates else {}
        if candidates and self._reach.closed_for_unnamed:
            self._bounds, self._overfull, clash = scarcity(self._bounds, self._reach, wants)
            self._record(candidates if clash else candidates & self._bounds.sure(-self._concept), False)
            candidates = self._outcome.undecided.copy()
        try:
            hubs = Guests.first(self._bounds, self._reach) if candidates else NOBODY
            if len(candidates) > _WORTH_ASSUMING and not hubs and self._concept != TOP:
                self._try_lean(candidates)
            if any(want.number > _WORTH_BLOCKS for want in wants.values()):
                self._try_blocks(hubs, list(wants.values()))
            self._settle(self._outcome.undecided.copy(), hubs, whole=False)
        except Undecided as reason:
            self._outcome.reason = reason
        return self._outcome

    def model(self, root: int) -> Tableau:
        """A tableau whose last model has the root in the concept, which has to be possible."""
        hubs, roots, whole = Guests.first(self._bounds, self._reach), BitMap([root]), False
        while True:
            guests = self._guests(hubs, roots, whole)
            tableau = self._tableau(guests, roots, whole)
            verdict = tableau.decide((root, self._concept))
            if isinstance(verdict, bool):
                return tableau
            if verdict[0].kind == POSTPONED:
                raise postponed()
            whole = whole or verdict[0].kind == COUNTED
            hubs = guests.hubs | guests.recruit(limit for limit in verdict if limit.kind != COUNTED)

    def _try_lean(self, candidates: BitMap) -> None:
        """Only a model counts, since a failure may be due to the assumptions. So only the cheap way is tried."""
        bounds = lean_bounds(self._obligations, self._bounds, self._reach, candidates)
        if bounds is None:
            return
        trial = Gap(self._obligations, bounds, self._concept, self._budget)
        guests = trial._guests(NOBODY, candidates, whole=False)
        core = trial._flow(guests, NOBODY)
        shared = union([core.inside, self._obligations.ties.domain])
        hopeful = candidates - bounds.sure(-self._concept) - shared
        groups, _ = (shallow_groups(core, self._concept, hopeful, shared) if hopeful else None) or ([], NOBODY)
        for batch in batches(groups, _ROOTS_AT_ONCE):
            self._record(
                union(members for members, verdict in trial._ask(guests, batch, False) if verdict is True), True
            )
        self._outcome.runs += trial._outcome.runs

    def _try_blocks(self, hubs: BitMap, wants: list[AtLeast]) -> None:
        """Blocks keep clear of the roots and their neighbours. So where a failure leaves roots, fewer are taken."""
        members = union(map(self._bounds.sure, self._reach.closed_for_unnamed)) - self._obligations.far_reaching
        pending, failures = self._outcome.undecided.copy(), 0
        at_once = len(pending)
        while pending and failures < _FAILURES_OF_BLOCKS:
            roots = pending[:at_once]
            self._ask_blocks(roots, hubs | (roots & members) if at_once == 1 else hubs, members, wants)
            pending &= self._outcome.undecided
            if not (left := roots & pending):
                at_once *= 2
            elif at_once > 1:
                at_once = max(1, len(left) // 4)
            else:
                pending, failures = pending - left, failures + 1

    def _ask_blocks(self, roots: BitMap, hubs: BitMap, members: BitMap, wants: list[AtLeast]) -> None:
        def flow_with(more: BitMap) -> Flow:
            return self._flow(Guests(self._bounds, self._reach, hubs | more), roots)

        if sizes := blocks(flow_with, members - roots - hubs, wants):
            for shown, verdict in self._ask_all(Guests(self._bounds, self._reach, hubs, sizes), roots, whole=False):
                if verdict is True:
                    self._record(shown, True)

    def _guests(self, hubs: BitMap, roots: BitMap, whole: bool) -> Guests:
        if whole:
            hubs = connected(self._bounds, hubs | roots | self._obligations.far_reaching)
        if len(hubs) > MAX_HUBS:
            raise Undecided(f"the reasoner would have to try more than {MAX_HUBS} members of something closed")
        return Guests(self._bounds, self._reach, hubs)

    def _settle(self, pending: BitMap, hubs: BitMap, whole: bool) -> None:
        while pending:
            guests = self._guests(hubs, pending, whole)
            blamed: set[Limit] = set()
            again = []
            for members, verdict in self._ask_all(guests, pending, whole):
                if isinstance(verdict, bool):
                    self._record(members, verdict)
                elif verdict[0].kind == POSTPONED:
                    self._outcome.reason = postponed()
                elif verdict[0].kind == COUNTED:
                    for id in members:
                        self._settle(BitMap([id]), guests.hubs, whole=True)
                else:
                    blamed.update(verdict)
                    again.append(members)
            pending, hubs = union(again), guests.hubs | guests.recruit(sorted(blamed))

    def _record(self, members: BitMap, possible: bool) -> None:
        self._outcome.undecided -= members
        if not possible:
            self._outcome.impossible |= members

    def _ask_all(self, guests: Guests, pending: BitMap, whole: bool) -> Iterator[tuple[BitMap, bool | list[Limit]]]:
        groups: list[BitMap] = []
        loners = pending
        if len(pending) > 2:
            groups, loners = group(self._flow(guests, NOBODY), self._concept, pending)
        if len(loners) > _FEW_LONERS:
            shown = loners & in_fullest_model(self._bounds, self._reach, self._concept, self._budget)
            loners = loners - shown
            yield shown, True
        if len(loners - guests.hubs) > _FEW_LONERS:
            more, loners = group_in_forest(self._flow(guests, loners), loners)
            groups += more
        for batch in batches(groups, _ROOTS_AT_ONCE):
            yield from self._ask(guests, batch, whole)
        undecided = (BitMap([id]) for id in loners if id in self._outcome.undecided)
        for batch in batches(undecided, _ROOTS_AT_ONCE):
            yield from self._ask(guests, batch, whole)

    def _ask(self, guests: Guests, batch: list[BitMap], whole: bool) -> Iterator[tuple[BitMap, bool | list[Limit]]]:
        roots = BitMap(members.min() for members in batch)
        try:
            tableau = self._tableau(guests, roots, whole)
        except TooLargeError as reason:
            self._outcome.reason = reason
            for members in batch if len(batch) > 1 else ():
                yield from self._ask(guests, [members], whole)
            return
        self._outcome.runs += 1
        # One model with all the roots in the concept is as good as one for each.
        if len(batch) > 1 and tableau.satisfiable(*((root, self._concept) for root in roots)):
            yield from ((members, True) for members in [*batch, self._also_shown(tableau)])
            return
        if len(batch) > 1 and self._concept == TOP:
            # The failure would be blamed on every root, though it may lie with just one.
            for members in batch:
                yield from self._ask(guests, [members], whole)
            return
        for members in batch:
            self._outcome.runs += len(batch) > 1
            verdict = tableau.decide((members.min(), self._concept))
            yield members | self._also_shown(tableau) if verdict is True else members, verdict

    def _also_shown(self, tableau: Tableau) -> BitMap:
        """When only consistency is in question, a model answers for all its nodes."""
        return BitMap(tableau.named) if self._concept == TOP else NOBODY

    def _flow(self, guests: Guests, roots: BitMap) -> Flow:
        return Flow(self._obligations, self._bounds, self._reach, guests.hubs, self._budget).start(self._concept, roots)

    def _tableau(self, guests: Guests, roots: BitMap, whole: bool) -> Tableau:
        problem = fragment(self._flow(guests, roots), roots, guests.outsiders, whole)
        return Tableau(replace(problem, sizes=guests.sizes, overfull=self._overfull), self._budget)


def sparest(obligations: Obligations, bounds: Bounds) -> Bounds:
    """Bounds that hold in one model. They add nothing where a far-reaching obligation may fall on anybody."""
    return bounds if obligations.far_reaching else Sparest(bounds, obligations.chosen, obligations.loose)


def entailed(obligations: Obligations, bounds: Bounds, concept: int, among: BitMap, budget: Budget) -> BitMap:
    """Those who are in the concept in every model. Raises if that cannot be settled for all."""
    gap = bounds.undecided(concept, among)
    gap = gap and gap - sparest(obligations, bounds).sure(-concept)
    outcome = Gap(obligations, bounds, -concept, budget).settle(gap) if gap else Outcome()
    if outcome.undecided:
        assert outcome.reason
        raise outcome.reason
    return (among & bounds.sure(concept)) | outcome.impossible
