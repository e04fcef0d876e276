"""The search for a model: solve, check what the solution calls for, learn from failures, and repeat.

This is the loop of CEGAR-tableaux, which was made for modal logics. We add named nodes and nominals, inverse roles,
counts and values. An unnamed thing never passes anything back up: its parent has decided beforehand all that a child
could need of it (`Reach.offers`), so a child's label says everything and can be cached, or used for blocking.
"""

from collections.abc import Collection, Sequence
from itertools import combinations
from typing import NamedTuple

from kb.budget import Budget
from kb.logic.concepts import AtLeast, ToParent
from kb.tableau.counting import Allocation
from kb.tableau.data import Data
from kb.tableau.encoding import PARENT, SELF, Encoding
from kb.tableau.justification import Count, Justification
from kb.tableau.problem import Claim, Limit, Problem
from kb.tableau.sat import TRUE
from kb.tableau.solvers import Named, Unnamed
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


class _Parent(NamedTuple):
    """A node that calls for unnamed neighbours in one family."""

    encoding: Encoding
    node: int
    depth: int
    label: _Label
    """What all those neighbours share."""
    reasons: dict[int, list[int]]
    """Its literals that put each concept in that label."""


class _NominalsUndecidedError(Exception):
    """An unnamed thing relies on something about a nominal that the named nodes' model has not justified."""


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
        self._about_nominals: list[Claim] = []
        self._at_mosts_of_nominals: set[Claim] = set()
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
            except _NominalsUndecidedError:
                # The named nodes are solved again, this time deciding what was asked of the nominals.
                self._possible.clear()
                self._in_progress.clear()

    def _unfolded(self) -> list[int]:
        """What the schema can bring to a thing at any depth."""
        rules, reached = self._schema.rules, self._problem.reach.concepts
        roots = [self._schema.universal, *(c for concept in reached for c in rules.unfoldings.get(concept, ()))]
        return [part for root in roots for part in (root, *self._schema.local(root))]

    def _publish(self, justified: Justification, strict: bool) -> None:
        """Tells unnamed things the nominals' `only` and `max`, and what they asked of the nominals in vain."""
        nominals, concepts = self._problem.nominals, self._schema.concepts
        about = {(nominal, -concept) for nominal, concept in self._asked if not justified.holds(nominal, concept)}
        self._at_mosts_of_nominals = {
            (node, c) for node, c in justified.claims if c < 0 and node in nominals and isinstance(concepts[c], AtLeast)
        }
        about |= self._at_mosts_of_nominals
        if (sorted(about), strict) != (self._about_nominals, self._strict):
            self._about_nominals, self._strict = sorted(about), strict
            self._possible.clear()

    def _check(self, encoding: Encoding, justified: Justification, depth: int) -> Step[bool]:
        """Whether the model extends. If not, the encoding has learned why."""
        extends = True
        if encoding is self._named:
            self.comparisons = {}
        for node, needs in justified.needs.items():
            clause = self._check_data(encoding, justified, node) if needs.data else None
            for family, at_leasts in needs.at_leasts.items():
                if clause is None:
                    parent_node = self._parent_of(encoding, justified, node, family, depth)
                    at_mosts = [
                        at_most for at_most in needs.at_mosts if self._schema.roles.family(at_most.tally.role) == family
                    ]
                    clause = yield from self._check_neighbours(parent_node, at_leasts, at_mosts)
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

    def _parent_of(self, encoding: Encoding, justified: Justification, node: int, family: int, depth: int) -> _Parent:
        parent = {-offer for offer in self._problem.reach.offers(family) if not justified.holds(node, offer)}
        if node in self._problem.nominals:
            parent.add(Unnamed.identity(self._problem, node))
        reasons = {}
        for at_most in justified.needs[node].at_mosts:
            if not at_most.left and self._schema.roles.family(at_most.tally.role) == family:
                reasons[self._outside(at_most)] = self._filled(at_most)
        label = _Label(self._schema.roles.family(-family), frozenset(reasons), frozenset(parent))
        return _Parent(encoding, node, depth, label, reasons)

    @staticmethod
    def _filled(at_most: Count) -> list[int]:
        """The literals that say that the restriction holds, and that named neighbours take up this much of it."""
        return [at_most.guard, at_most.tally.counter.at_least(at_most.counted)]

    def _outside(self, at_most: Count) -> int:
        """What keeps a neighbour from counting against the restriction."""
        concepts, (role, filler, *_) = self._schema.concepts, at_most.tally
        return (
            -filler if self._schema.roles.is_rigid(role) else concepts.either([-concepts.of(ToParent(-role)), -filler])
        )

    def _serving(self, at_least: Count) -> set[int]:
        role, filler, *_ = at_least.tally
        rigid = self._schema.roles.is_rigid(role)
        return {filler, self._schema.domain(-role) if rigid else self._schema.concepts.of(ToParent(-role))}

    def _check_neighbours(
        self, parent_node: _Parent, at_leasts: list[Count], at_mosts: list[Count]
    ) -> Step[list[int] | None]:
        """None if the unnamed neighbours that a node needs can exist. Otherwise a clause that rules this model out."""
        for at_least in at_leasts:
            own = self._serving(at_least)
            core = yield self._refute(parent_node, own)
            if core is not None:
                return [
                    -at_least.guard,
                    at_least.tally.counter.at_least(at_least.tally.number),
                    *self._blame(parent_node, core, own),
                ]
        # Each `min` can be met alone. Their numbers matter only to a `max` that has no room for them all.
        needed = sum(at_least.left for at_least in at_leasts)
        tight = [at_most for at_most in at_mosts if 0 < at_most.left < needed]
        return (yield from self._check_numbers(parent_node, at_leasts, tight)) if tight else None

    def _check_numbers(
        self, parent_node: _Parent, at_leasts: list[Count], at_mosts: list[Count]
    ) -> Step[list[int] | None]:
        commitments = [*map(self._serving, at_leasts), *({self._outside(at_most)} for at_most in at_mosts)]
        allocation = Allocation(
            [at_least.left for at_least in at_leasts], [at_most.left for at_most in at_mosts], self._budget
        )
        for (one, first), (other, second) in combinations(enumerate(at_leasts), 2):
            if self._schema.plainly_disjoint(first.tally.filler, second.tally.filler):
                allocation.rule_out(frozenset([one, other]))
        clause = set()
        while (kinds := allocation.propose()) is not None:
            for kind in kinds:
                own = set().union(*(commitments[one] for one in kind))
                core = yield self._refute(parent_node, own)
                if core is not None:
                    clause.update(self._blame(parent_node, core, own))
                    blamed = {
                        next(one for one in sorted(kind) if c in commitments[one]) for c in own if (SELF, c) in core
                    }
                    allocation.rule_out(frozenset(blamed))
                    break
            else:
                return None
        for at_least in at_leasts:
            clause |= {-at_least.guard, at_least.tally.counter.at_least(at_least.counted + 1)}
        return [*clause, *(-literal for at_most in at_mosts for literal in self._filled(at_most))]

    def _blame(self, parent_node: _Parent, core: Core, own: set[int]) -> list[int]:
        """Its literals behind a neighbour's failure, negated, apart from those for `own` concepts."""
        encoding, causes = parent_node.encoding, []
        for cause in core:
            if isinstance(cause, Limit):
                causes.append(encoding.limit(cause))
            elif cause[0] == SELF:
                causes += [] if cause[1] in own else parent_node.reasons[cause[1]]
            elif cause[0] != PARENT:
                causes.append(encoding.literal(*cause))
            elif parent_node.node not in self._problem.nominals or cause[1] != Unnamed.identity(
                self._problem, parent_node.node
            ):
                causes.append(encoding.literal(parent_node.node, cause[1]))
        return [-literal for literal in causes]

    def _refute(self, parent_node: _Parent, own: set[int]) -> Step[Core | None]:
        """None if a neighbour with these concepts can exist."""
        label = parent_node.label._replace(concepts=parent_node.label.concepts | own)
        if label in self._in_progress:
            # Blocking: an endless chain of such things is a model, if the first of them works out.
            self._in_progress[label] = True
        if label in self._in_progress or label in self._possible:
            return None
        self._in_progress[label], earlier = False, len(self._possible)
        core = yield from self._solve(label, parent_node.depth + 1)
        relied_on = self._in_progress.pop(label)
        if core is None:
            self._possible[label] = None
        elif relied_on:
            # What was found possible on the assumption that this label is, no longer holds.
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
        for claim in self._about_nominals:
            assumed[encoding.heed(*claim) if claim in self._at_mosts_of_nominals else encoding.literal(*claim)] = claim
        assumed.pop(TRUE, None)
        while True:
            encoding.flush()
            assumed |= {literal: limit for limit, literal in encoding.limits.items() if self._strict}
            model = encoding.sat.solve(list(assumed))
            if model is None:
                return [assumed[literal] for literal in encoding.sat.core()]
            justified = Justification(encoding, model, own)
            self._ask_nominals(justified)
            if (yield from self._check(encoding, justified, depth)):
                return None

    def _ask_nominals(self, justified: Justification) -> None:
        nominals = self._problem.nominals
        new = {claim for claim in justified.claims if claim[0] in nominals} - self._asked if nominals else None
        if new:
            self._asked |= new
            for claim in sorted(new):
                self._named.require(*claim)
            raise _NominalsUndecidedError
