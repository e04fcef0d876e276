"""The search for a model: solve, check what the solution calls for, learn from failures, repeat."""

from collections.abc import Collection, Sequence
from itertools import combinations
from typing import NamedTuple

from kb.budget import Budget
from kb.logic.concepts import AtLeast, ToParent
from kb.tableau.counting import Allotment
from kb.tableau.data import Data
from kb.tableau.encoding import PARENT, SELF, Encoding
from kb.tableau.justification import Count, Justification
from kb.tableau.named import Named
from kb.tableau.problem import Claim, Limit, Problem
from kb.tableau.sat import TRUE
from kb.tableau.unnamed import Unnamed
from kb.trampoline import Step, run

Core = list[Claim | Limit]
"""Assumptions about an unnamed thing that cannot all hold."""

# Without a schema, each depth of a query has concepts of its own, and a small solver for each is faster.
_SOLVERS_BY_DEPTH = 64


class _Label(NamedTuple):
    to_parent: int
    concepts: frozenset[int]
    parent: frozenset[int]
    """What the parent is, as far as that can matter."""


class _Caller(NamedTuple):
    """A node that calls for unnamed neighbours in one family."""

    encoding: Encoding
    node: int
    depth: int
    label: _Label
    """What all those neighbours share."""
    reasons: dict[int, list[int]]
    """The caller's literals that put each concept in that label."""


class _HubsUndecidedError(Exception):
    """An unnamed thing relies on something about a hub that the named nodes' model has not justified."""


class Search:
    def __init__(self, problem: Problem, final: Collection[Limit], budget: Budget) -> None:
        self._problem = problem
        self._schema = problem.schema
        self._final = final
        self._budget = budget
        self._named = Named(problem, budget)
        self._unnamed: dict[tuple[int, int], Unnamed] = {}
        self._by_depth = not any(isinstance(self._schema.concepts[c], AtLeast) for c in self._unfolded())
        self.data = Data(self._schema, budget)
        self.blamed: list[Limit] = []
        self.comparisons: dict[int, list[int]] = {}
        """Those that the named nodes' values meet in the last model."""
        self._strict = True
        self._asked: set[Claim] = set()
        self._about_hubs: list[Claim] = []
        self._banning: set[Claim] = set()
        self._possible: dict[_Label, None] = {}
        self._in_progress: dict[_Label, bool] = {}

    def satisfiable(self, claims: Sequence[Claim], strict: bool) -> bool:
        """If `strict`, unnamed things keep all limits, and a failure lists in `blamed` those that caused it."""
        named = self._named
        while True:
            assumed = [named.require(*claim) for claim in claims]
            named.flush()
            model = named.sat.solve([*assumed, *(named.limits.values() if strict else ())])
            if model is None:
                core = set(named.sat.core())
                self.blamed = [limit for limit, literal in named.limits.items() if literal in core]
                return False
            granted = [claim for claim in self._asked if named.literal(*claim) in model]
            justified = Justification(named, model, [*claims, *granted])
            self._publish(justified, strict)
            try:
                if run(self._check(named, justified, 0)):
                    return True
            except _HubsUndecidedError:
                self._possible.clear()
                self._in_progress.clear()

    def _unfolded(self) -> list[int]:
        """What the schema can bring to a thing at any depth."""
        rules, reached = self._schema.rules, self._problem.reach.concepts
        roots = [self._schema.universal, *(c for concept in reached for c in rules.unfoldings.get(concept, ()))]
        return [part for root in roots for part in (root, *self._schema.local(root))]

    def _publish(self, justified: Justification, strict: bool) -> None:
        """Tells unnamed things the hubs' bans, and what they asked of the hubs in vain."""
        hubs, concepts = self._problem.hubs, self._schema.concepts
        about = {(hub, -concept) for hub, concept in self._asked if not justified.holds(hub, concept)}
        self._banning = {
            (node, c) for node, c in justified.claims if c < 0 and node in hubs and isinstance(concepts[c], AtLeast)
        }
        about |= self._banning
        if (sorted(about), strict) != (self._about_hubs, self._strict):
            self._about_hubs, self._strict = sorted(about), strict
            self._possible.clear()

    def _check(self, encoding: Encoding, justified: Justification, depth: int) -> Step[bool]:
        """Whether the model extends. If not, the encoding has learned why."""
        extends = True
        if encoding is self._named:
            self.comparisons = {}
        for node, needs in justified.needs.items():
            clause = self._check_data(encoding, justified, node) if needs.data else None
            for family, wants in needs.wants.items():
                if clause is None:
                    caller = self._caller(encoding, justified, node, family, depth)
                    bans = [ban for ban in needs.bans if self._schema.roles.family(ban.tally.role) == family]
                    clause = yield from self._check_neighbours(caller, wants, bans)
            if clause is not None:
                encoding.sat.add(*clause)
                extends = False
        return extends

    def _check_data(self, encoding: Encoding, justified: Justification, node: int) -> list[int] | None:
        has, facts = self._schema.concepts.has, encoding.nodes[node].facts

        def present(feature: int) -> bool:
            return (node, has(feature)) in justified.claims or has(feature) in facts

        features = self.data.features
        binding = [c for c in justified.needs[node].data if features(c) and all(map(present, features(c)))]
        if encoding is self._named:
            self.comparisons[node] = binding
        conflict = self.data.conflict(binding)
        if conflict is None:
            return None
        conflict += [has(feature) for comparison in conflict for feature in features(comparison)]
        return [-encoding.literal(node, concept) for concept in conflict]

    def _caller(self, encoding: Encoding, justified: Justification, node: int, family: int, depth: int) -> _Caller:
        parent = {-offer for offer in self._problem.reach.offers(family) if not justified.holds(node, offer)}
        if node in self._problem.hubs:
            parent.add(Unnamed.identity(self._problem, node))
        reasons = {}
        for ban in justified.needs[node].bans:
            if not ban.left and self._schema.roles.family(ban.tally.role) == family:
                reasons[self._outside(ban)] = self._filled(ban)
        label = _Label(self._schema.roles.family(-family), frozenset(reasons), frozenset(parent))
        return _Caller(encoding, node, depth, label, reasons)

    @staticmethod
    def _filled(ban: Count) -> list[int]:
        return [ban.guard, ban.tally.counter.at_least(ban.counted)]

    def _outside(self, ban: Count) -> int:
        """What keeps a neighbour from counting against the ban."""
        concepts, (role, filler, *_) = self._schema.concepts, ban.tally
        return (
            -filler if self._schema.roles.is_rigid(role) else concepts.either([-concepts.of(ToParent(-role)), -filler])
        )

    def _serving(self, want: Count) -> set[int]:
        role, filler, *_ = want.tally
        rigid = self._schema.roles.is_rigid(role)
        return {filler, self._schema.domain(-role) if rigid else self._schema.concepts.of(ToParent(-role))}

    def _check_neighbours(self, caller: _Caller, wants: list[Count], bans: list[Count]) -> Step[list[int] | None]:
        for want in wants:
            own = self._serving(want)
            core = yield self._refute(caller, own)
            if core is not None:
                return [-want.guard, want.tally.counter.at_least(want.tally.number), *self._blame(caller, core, own)]
        needed = sum(want.left for want in wants)
        tight = [ban for ban in bans if 0 < ban.left < needed]
        return (yield from self._check_numbers(caller, wants, tight)) if tight else None

    def _check_numbers(self, caller: _Caller, wants: list[Count], bans: list[Count]) -> Step[list[int] | None]:
        commitments = [*map(self._serving, wants), *({self._outside(ban)} for ban in bans)]
        allotment = Allotment([want.left for want in wants], [ban.left for ban in bans], self._budget)
        for (one, first), (other, second) in combinations(enumerate(wants), 2):
            if self._schema.plainly_disjoint(first.tally.filler, second.tally.filler):
                allotment.rule_out(frozenset([one, other]))
        clause = set()
        while (kinds := allotment.propose()) is not None:
            for kind in kinds:
                own = set().union(*(commitments[one] for one in kind))
                core = yield self._refute(caller, own)
                if core is not None:
                    clause.update(self._blame(caller, core, own))
                    blamed = {
                        next(one for one in sorted(kind) if c in commitments[one]) for c in own if (SELF, c) in core
                    }
                    allotment.rule_out(frozenset(blamed))
                    break
            else:
                return None
        for want in wants:
            clause |= {-want.guard, want.tally.counter.at_least(want.counted + 1)}
        return [*clause, *(-literal for ban in bans for literal in self._filled(ban))]

    def _blame(self, caller: _Caller, core: Core, own: set[int]) -> list[int]:
        """The caller's literals behind a neighbour's failure, negated, apart from those for `own` concepts."""
        encoding, causes = caller.encoding, []
        for cause in core:
            if isinstance(cause, Limit):
                causes.append(encoding.limit(cause))
            elif cause[0] == SELF:
                causes += [] if cause[1] in own else caller.reasons[cause[1]]
            elif cause[0] != PARENT:
                causes.append(encoding.literal(*cause))
            elif caller.node not in self._problem.hubs or cause[1] != Unnamed.identity(self._problem, caller.node):
                causes.append(encoding.literal(caller.node, cause[1]))
        return [-literal for literal in causes]

    def _refute(self, caller: _Caller, own: set[int]) -> Step[Core | None]:
        """None if a neighbour with these concepts can exist."""
        label = caller.label._replace(concepts=caller.label.concepts | own)
        if label in self._in_progress:
            # Blocking: an endless chain of such things is a model, if the first of them works out.
            self._in_progress[label] = True
        if label in self._in_progress or label in self._possible:
            return None
        self._in_progress[label], earlier = False, len(self._possible)
        core = yield from self._solve(label, caller.depth + 1)
        relied_on = self._in_progress.pop(label)
        if core is None:
            self._possible[label] = None
        elif relied_on:
            while len(self._possible) > earlier:
                self._possible.popitem()
        return core

    def _solve(self, label: _Label, depth: int) -> Step[Core | None]:
        key = (label.to_parent, depth % _SOLVERS_BY_DEPTH * self._by_depth)
        if key not in self._unnamed:
            self._unnamed[key] = Unnamed(self._problem, label.to_parent, self._final, self._budget)
        encoding, own = self._unnamed[key], [(SELF, concept) for concept in sorted(label.concepts)]
        assumed: dict[int, Claim | Limit] = {encoding.require(*claim): claim for claim in own}
        assumed |= {encoding.literal(PARENT, concept): (PARENT, concept) for concept in sorted(label.parent)}
        for claim in self._about_hubs:
            assumed[encoding.heed(*claim) if claim in self._banning else encoding.literal(*claim)] = claim
        assumed.pop(TRUE, None)
        while True:
            encoding.flush()
            assumed |= {literal: limit for limit, literal in encoding.limits.items() if self._strict}
            model = encoding.sat.solve(list(assumed))
            if model is None:
                return [assumed[literal] for literal in encoding.sat.core()]
            justified = Justification(encoding, model, own)
            self._ask_hubs(justified)
            if (yield from self._check(encoding, justified, depth)):
                return None

    def _ask_hubs(self, justified: Justification) -> None:
        hubs = self._problem.hubs
        new = {claim for claim in justified.claims if claim[0] in hubs} - self._asked if hubs else None
        if new:
            self._asked |= new
            for claim in sorted(new):
                self._named.require(*claim)
            raise _HubsUndecidedError
