"""Settles, with the tableau, who can be in a concept among those that the bounds leave open.

As in PAGOdA, the full reasoner sees only the gap between the bounds, and only the part of the ABox that bears on it.
Where PAGOdA summarises that part and then checks the candidates left, we run once for each exact type.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from pyroaring import BitMap

from kb.batching import batches
from kb.budget import Budget
from kb.errors import Undecided
from kb.facts.sets import NOBODY, union
from kb.logic.concepts import TOP, AtLeast
from kb.reasoner.abstraction import abstract, one_step_types, shared_part, types_in_forest
from kb.reasoner.bounds import Bounds
from kb.reasoner.models import in_maximal_model, minimal_model, with_minimal_neighbours
from kb.reasoner.modules import Module
from kb.reasoner.moments import possible_by_date
from kb.reasoner.nominals import MAX_NOMINALS, Nominals, connected
from kb.reasoner.obligations import Obligations
from kb.reasoner.pigeonhole import apply_pigeonhole, counts_of_named
from kb.reasoner.problems import TooLargeError, problem_of
from kb.reasoner.proxies import choose_proxies
from kb.tableau.problem import COUNTED, POSTPONED, Limit
from kb.tableau.tableau import Tableau, postponed

# Setting a problem up costs more than solving it, so several roots share one.
_ROOTS_AT_ONCE = 12
_FEW_SINGLES = 100
_WORTH_ASSUMING = 1000
_WORTH_PROXIES = 16
_FAILURES_OF_PROXIES = 4

Results = Iterator[tuple[BitMap, bool | list[Limit]]]
"""Some individuals, and whether they can be in the concept, or else the limits that stand in the way of knowing."""


@dataclass
class Outcome:
    impossible: BitMap = field(default_factory=BitMap)
    undecided: BitMap = field(default_factory=BitMap)
    reason: Undecided | None = None
    runs: int = 0


def entailed(obligations: Obligations, bounds: Bounds, concept: int, among: BitMap, budget: Budget) -> BitMap:
    """Those who are in the concept in every model. Raises if that cannot be settled for all."""
    gap = bounds.undecided(concept, among)
    if gap:
        gap = gap - minimal_model(obligations, bounds).sure(-concept)
    outcome = Gap(obligations, bounds, -concept, budget).settle(gap) if gap else Outcome()
    if outcome.undecided:
        assert outcome.reason
        raise outcome.reason
    return (among & bounds.sure(concept)) | outcome.impossible


class Gap:
    """Several methods take `whole`, which makes a nominal of everybody connected with the roots and the nominals.

    Only then can the tableau settle an unnamed thing that counts against a nominal's `max`.
    """

    def __init__(self, obligations: Obligations, bounds: Bounds, concept: int, budget: Budget) -> None:
        self._obligations = obligations
        self._bounds = bounds
        self._concept = concept
        self._budget = budget
        self._reach = obligations.reach([concept])
        self._unsatisfiable: set[int] = set()
        self._outcome = Outcome()

    def settle(self, candidates: BitMap) -> Outcome:
        """Every candidate that ends up neither impossible nor undecided has a model."""
        outcome = self._outcome
        if not candidates:
            return outcome
        outcome.undecided = candidates.copy()
        self._record(possible_by_date(self._obligations, self._concept, candidates), possible=True)
        counts = counts_of_named(self._bounds.abox.schema, self._reach)
        if self._reach.closed_for_unnamed:
            self._bounds, self._unsatisfiable, clash = apply_pigeonhole(self._bounds, self._reach, counts)
            self._record(candidates if clash else candidates & self._bounds.sure(-self._concept), possible=False)
        try:
            first = Nominals.first(self._bounds, self._reach) if outcome.undecided else NOBODY
            if len(outcome.undecided) > _WORTH_ASSUMING and not first and self._concept != TOP:
                self._try_minimal_neighbours(outcome.undecided.copy())
            if any(count.number > _WORTH_PROXIES for count in counts.values()):
                self._try_proxies(first, list(counts.values()))
            self._settle(outcome.undecided.copy(), first, whole=False)
        except Undecided as reason:
            outcome.reason = reason
        return outcome

    def model(self, root: int) -> Tableau:
        """A tableau whose last model has the root in the concept, which has to be possible."""
        roots = BitMap([root])
        ids = Nominals.first(self._bounds, self._reach)
        whole = False
        while True:
            nominals = self._nominals(ids, roots, whole)
            tableau = self._tableau(nominals, roots, whole)
            verdict = tableau.decide((root, self._concept))
            if isinstance(verdict, bool):
                return tableau
            if verdict[0].kind == POSTPONED:
                raise postponed()
            whole = whole or verdict[0].kind == COUNTED
            ids = nominals.extended(limit for limit in verdict if limit.kind != COUNTED)

    def _try_minimal_neighbours(self, candidates: BitMap) -> None:
        """Only a model counts, since a failure may be due to the assumptions. So only the cheapest way is tried."""
        bounds = with_minimal_neighbours(self._obligations, self._bounds, self._reach, candidates)
        if bounds is None:
            return
        trial = Gap(self._obligations, bounds, self._concept, self._budget)
        nominals = trial._nominals(NOBODY, candidates, whole=False)
        core = trial._module(nominals, NOBODY)
        shared = shared_part(core)
        hopeful = candidates - bounds.sure(-self._concept) - shared
        abstraction = one_step_types(core, self._concept, hopeful, shared) if hopeful else None
        for batch in batches(abstraction.types if abstraction else [], _ROOTS_AT_ONCE):
            self._record_models(trial._ask(nominals, batch, whole=False))
        self._outcome.runs += trial._outcome.runs

    def _try_proxies(self, ids: BitMap, counts: list[AtLeast]) -> None:
        """No proxy stands for a root or a root's neighbour. So where a failure leaves roots, fewer are taken."""
        members = union(map(self._bounds.sure, self._reach.closed_for_unnamed)) - self._obligations.non_local
        pending = self._outcome.undecided.copy()
        at_once = len(pending)
        failures = 0
        while pending and failures < _FAILURES_OF_PROXIES:
            roots = pending[:at_once]
            # A root that is a member itself may be needed as its own neighbour.
            self._ask_with_proxies(roots, ids | (roots & members) if at_once == 1 else ids, members, counts)
            pending &= self._outcome.undecided
            left = roots & pending
            if not left:
                at_once *= 2
            elif at_once > 1:
                at_once = max(1, len(left) // 4)
            else:
                pending -= left
                failures += 1

    def _ask_with_proxies(self, roots: BitMap, ids: BitMap, members: BitMap, counts: list[AtLeast]) -> None:
        def module_with(more: BitMap) -> Module:
            return self._module(Nominals(self._bounds, self._reach, ids | more), roots)

        if proxies := choose_proxies(module_with, members - roots - ids, counts):
            self._record_models(self._ask_all(Nominals(self._bounds, self._reach, ids, proxies), roots, whole=False))

    def _settle(self, pending: BitMap, ids: BitMap, whole: bool) -> None:
        """Asks about all who are pending, and again with more nominals about those for whom that gave no verdict."""
        while pending:
            nominals = self._nominals(ids, pending, whole)
            blamed: set[Limit] = set()
            again = []
            for members, verdict in self._ask_all(nominals, pending, whole):
                if isinstance(verdict, bool):
                    self._record(members, verdict)
                elif verdict[0].kind == POSTPONED:
                    self._outcome.reason = postponed()
                elif verdict[0].kind == COUNTED:
                    for id in members:
                        self._settle(BitMap([id]), nominals.ids, whole=True)
                else:
                    blamed.update(verdict)
                    again.append(members)
            pending = union(again)
            ids = nominals.extended(sorted(blamed))

    def _record(self, members: BitMap, possible: bool) -> None:
        self._outcome.undecided -= members
        if not possible:
            self._outcome.impossible |= members

    def _record_models(self, results: Results) -> None:
        """For a search under assumptions, where a failure proves nothing."""
        for members, verdict in results:
            if verdict is True:
                self._record(members, possible=True)

    def _ask_all(self, nominals: Nominals, pending: BitMap, whole: bool) -> Results:
        types: list[BitMap] = []
        singles = pending
        if len(pending) > 2:
            types, singles = abstract(self._module(nominals, NOBODY), self._concept, pending)
        if len(singles) > _FEW_SINGLES:
            shown = singles & in_maximal_model(self._bounds, self._reach, self._concept, self._budget)
            singles = singles - shown
            yield shown, True
        if len(singles - nominals.ids) > _FEW_SINGLES:
            more, singles = types_in_forest(self._module(nominals, singles), singles)
            types += more
        for batch in batches(types, _ROOTS_AT_ONCE):
            yield from self._ask(nominals, batch, whole)
        # This is lazy, so it skips those whom an earlier batch's model has settled on the way.
        undecided = (BitMap([id]) for id in singles if id in self._outcome.undecided)
        for batch in batches(undecided, _ROOTS_AT_ONCE):
            yield from self._ask(nominals, batch, whole)

    def _ask(self, nominals: Nominals, types: list[BitMap], whole: bool) -> Results:
        """Runs the tableau on one representative of each type."""
        roots = BitMap(members.min() for members in types)
        several = len(types) > 1
        try:
            tableau = self._tableau(nominals, roots, whole)
        except TooLargeError as reason:
            self._outcome.reason = reason
            if several:
                yield from self._ask_apart(nominals, types, whole)
            return
        self._outcome.runs += 1
        # One model with all the roots in the concept is as good as one for each.
        if several and tableau.satisfiable(*((root, self._concept) for root in roots)):
            for members in [*types, self._also_shown(tableau)]:
                yield members, True
        elif several and self._concept == TOP:
            # The failure would be blamed on every root, though it may lie with just one.
            yield from self._ask_apart(nominals, types, whole)
        else:
            for members in types:
                if several:
                    self._outcome.runs += 1
                verdict = tableau.decide((members.min(), self._concept))
                yield (members | self._also_shown(tableau) if verdict is True else members), verdict

    def _ask_apart(self, nominals: Nominals, types: list[BitMap], whole: bool) -> Results:
        for members in types:
            yield from self._ask(nominals, [members], whole)

    def _also_shown(self, tableau: Tableau) -> BitMap:
        """When only consistency is in question, a model answers for all its nodes."""
        return BitMap(tableau.named) if self._concept == TOP else NOBODY

    def _nominals(self, ids: BitMap, roots: BitMap, whole: bool) -> Nominals:
        if whole:
            ids = connected(self._bounds, ids | roots | self._obligations.non_local)
        if len(ids) > MAX_NOMINALS:
            raise Undecided(f"the reasoner would have to try more than {MAX_NOMINALS} members of something closed")
        return Nominals(self._bounds, self._reach, ids)

    def _module(self, nominals: Nominals, roots: BitMap) -> Module:
        module = Module(self._obligations, self._bounds, self._reach, nominals.ids, self._budget)
        return module.start(self._concept, roots)

    def _tableau(self, nominals: Nominals, roots: BitMap, whole: bool) -> Tableau:
        problem = problem_of(self._module(nominals, roots), roots, nominals.other_members, whole)
        return Tableau(replace(problem, proxies=nominals.proxies, unsatisfiable=self._unsatisfiable), self._budget)
