"""Clauses for some nodes and the links between them, added as concepts come up.

This is the Plaisted-Greenbaum encoding: a concept's literal implies its meaning but not the reverse. So a model may
leave literals true that nothing needs, and `justification` picks out those that matter.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import NamedTuple

from kb.budget import Budget
from kb.logic.concepts import TOP, UNCOUNTED, AtLeast, Conjunction, OneOf, Reaches, ToParent
from kb.logic.schema import MAX_UNFOLDINGS, AtMost
from kb.tableau.problem import MEMBER, POSTPONED, Claim, Limit, Node, Problem
from kb.tableau.sat import FALSE, TRUE, Counter, Sat

SELF, PARENT = 0, -1
"""An unnamed thing, and the thing that called for it."""


class Neighbour(NamedTuple):
    node: int
    linked: int
    in_filler: int
    size: int


class Tally(NamedTuple):
    """The neighbours of one node that count towards a `min` or against a `max`."""

    role: int
    filler: int
    number: int
    """The `min` or `max`, less the neighbours that count as a fact."""
    neighbours: list[Neighbour]
    counter: Counter


class Encoding(ABC):
    def __init__(self, problem: Problem, nodes: dict[int, Node], budget: Budget) -> None:
        self.problem = problem
        self.schema = problem.schema
        self.nodes = nodes
        self.sat = Sat(budget)
        self.tallies: dict[Claim, list[Tally]] = {}
        self.new_links: dict[int, list[Claim]] = {}
        """For the literal of each link that is not told, what it asks of its ends."""
        self.standing: list[tuple[int, int, Tally]] = []
        """Restrictions that hold without a concept: whose they are, and the literal that switches each on."""
        self.limits: dict[Limit, int] = {}
        self._literals: dict[Claim, int] = {}
        self._links: dict[tuple[int, int, int], int] = {}
        self._defined: set[Claim] = set()
        self._pending: list[tuple[int, int, int]] = []
        self._counters: dict[tuple[int, ...], Counter] = {}
        self._taken: dict[tuple[int, frozenset[int]], int] = {}

    @abstractmethod
    def candidates(self, node: int) -> Iterable[int]:
        """The nodes that it may be linked to."""

    @abstractmethod
    def fixed_link(self, node: int, other: int, role: int) -> int | None:
        """TRUE or FALSE, or None if the link is the solver's choice."""

    @abstractmethod
    def is_unnamed(self, node: int) -> bool: ...

    def literal(self, node: int, concept: int) -> int:
        sign = 1 if concept > 0 else -1
        literal = self._literals.get((node, sign * concept))
        if literal is None:
            literal = self._literals[node, sign * concept] = self._new_literal(node, sign * concept)
        return sign * literal

    def require(self, node: int, concept: int) -> int:
        """The literal, with clauses that give it its meaning once `flush` is called."""
        literal = self.literal(node, concept)
        if abs(literal) != TRUE and (node, concept) not in self._defined:
            undecided = self.nodes[node].undecided if node in self.nodes else None
            assert undecided is None or concept in undecided, "the module does not provide for this concept"
            self._defined.add((node, concept))
            self._pending.append((node, concept, literal))
        return literal

    def oblige(self, node: int, concept: int) -> None:
        self.sat.add(self.literal(node, concept))
        if (node, concept) not in self._defined:
            self._defined.add((node, concept))
            self._pending.append((node, concept, TRUE))

    def flush(self) -> None:
        while self._pending:
            self._define(*self._pending.pop())

    def limit(self, limit: Limit) -> int:
        if limit not in self.limits:
            self.limits[limit] = self.sat.variable()
        return self.limits[limit]

    def link(self, node: int, other: int, role: int) -> int:
        key = max((node, other, role), (other, node, -role))
        if key not in self._links:
            fixed = self.fixed_link(node, other, role)
            literal = self._links[key] = fixed or self.sat.variable()
            if not fixed:
                self._define_link(literal, node, other, role)
        return self._links[key]

    def tally(self, node: int, role: int, filler: int, number: int, asked: int, among: Iterable[int]) -> Tally:
        """`asked` is what the tableau may have to assert of a neighbour: the filler or its complement."""
        neighbours, proxies = [], self.problem.proxies
        for other in among:
            linked = self.link(node, other, role)
            undecided = self.problem.nodes[other].undecided if other in self.problem.nodes else None
            if linked != FALSE and (linked != TRUE or undecided is None or asked in undecided):
                self.require(other, asked)
                neighbours.append(Neighbour(other, linked, self.literal(other, filler), proxies.get(other, 1)))
        key = (node, role, filler, *(neighbour.node for neighbour in neighbours))
        if key not in self._counters:
            inputs = ((self.sat.both(linked, in_filler), size) for _, linked, in_filler, size in neighbours)
            self._counters[key] = Counter(self.sat, inputs)
        return Tally(role, filler, number, neighbours, self._counters[key])

    def at_most(self, node: int, at_most: AtMost, guard: int, among: Iterable[int]) -> Tally:
        tally = self.tally(node, *at_most, -at_most.filler, among)
        if at_most.room:
            self.sat.add(-guard, -tally.counter.at_least(at_most.room + 1))
        else:
            for _, linked, in_filler, _ in tally.neighbours:
                self.sat.add(-guard, -linked, -in_filler)
        return tally

    def arrival(self, node: int) -> int:
        """What a node must be to have a new link at all."""
        return TOP

    def _new_literal(self, node: int, concept: int) -> int:
        form, known = self.schema.concepts[concept], self.problem.nodes.get(node)
        if concept == TOP:
            return TRUE
        if isinstance(form, ToParent):
            return self.link(node, PARENT, form.role)
        if known is not None and not self.is_unnamed(node):
            if form == UNCOUNTED:
                return FALSE
            if isinstance(form, OneOf):
                return TRUE if node in form.members else FALSE
            if concept in known.facts or -concept in known.facts:
                return TRUE if concept in known.facts else FALSE
        return self.sat.variable()

    def _define_link(self, literal: int, node: int, other: int, role: int) -> None:
        for above in self.schema.roles.above(role):
            self.sat.add(-literal, self.link(node, other, above))
        claims = [(node, self.schema.domain(role)), (other, self.schema.domain(-role))]
        claims += [(node, self.arrival(node)), (other, self.arrival(other))]
        self.new_links[literal] = [claim for claim in claims if claim[1] != TOP]
        for claim in self.new_links[literal]:
            self.sat.add(-literal, self.require(*claim))

    def _define(self, node: int, concept: int, guard: int) -> None:
        form = self.schema.concepts[concept]
        if concept in self.problem.unsatisfiable:
            self.sat.add(-guard)
        if concept < 0 and isinstance(form, Conjunction):
            self.sat.add(-guard, *(self.require(node, -part) for part in form.parts))
        for consequence in self.schema.consequences(concept):
            self.sat.add(-guard, self.require(node, consequence))
        if node not in self.nodes:
            # Another solver answers for that node. Knowing its plain logic spares asking it for the impossible.
            self._define_disjoint(node, concept, guard)
        elif isinstance(form, AtLeast):
            self._define_count(node, concept, form, guard)
        elif bounded_form := self.schema.bounded_form(concept):
            self._define_eventuality(node, concept, bounded_form, guard)
        elif concept > 0 and form == UNCOUNTED:
            self.sat.add(-guard, -self.limit(Limit(POSTPONED, concept)))
        elif concept > 0 and not isinstance(form, Conjunction):
            self._define_trigger(node, concept, guard)

    def _define_eventuality(self, node: int, concept: int, bounded_form: int, guard: int) -> None:
        binding = TRUE if self._is_confined(node, concept) else self.limit(Limit(POSTPONED, concept))
        self.sat.add(-guard, -binding, self.require(node, bounded_form))
        for lemma in self.problem.lemmas.get(concept, ()):
            self.sat.add(-guard, *(self.literal(node, one) for one in self.schema.concepts.disjuncts(lemma)))
            if self.may_assert(node, lemma):
                self.sat.add(-guard, self.require(node, lemma))

    def _is_confined(self, node: int, concept: int) -> bool:
        """Whether the shortest way to the goal has arrived, or left the named nodes, before the count runs out.

        It is never at one node in one state twice. So no cycle of named things can put the eventuality off.
        """
        form = self.schema.concepts[concept]
        if self.is_unnamed(node) or not isinstance(form, Reaches):
            return False
        stops = [(node, form.state)]
        for here, state in stops:
            for role, following in form.automaton.moves[state]:
                for other in self.candidates(here):
                    if (other, following) not in stops and self.fixed_link(here, other, role) != FALSE:
                        stops.append((other, following))
                        if len(stops) > MAX_UNFOLDINGS:
                            return False
        return True

    def may_assert(self, node: int, concept: int) -> bool:
        undecided = self.nodes[node].undecided
        return concept in (self.problem.reach.concepts if undecided is None else undecided)

    def _define_count(self, node: int, concept: int, form: AtLeast, guard: int) -> None:
        counted, among = self.nodes[node].counted, list(self.candidates(node))
        if concept > 0:
            number = form.number - counted.get((form.role, form.filler), 0)
            self.tallies[node, concept] = [self.tally(node, form.role, form.filler, number, form.filler, among)]
            for offer in self.problem.reach.offers(self.schema.roles.family(form.role)):
                self.require(node, offer)
            return
        at_mosts = [
            AtMost(role, filler, room - counted.get((role, filler), 0))
            for role, filler, room in self.schema.at_mosts(form)
        ]
        self.tallies[node, concept] = [self.at_most(node, at_most, guard, among) for at_most in at_mosts]

    def _define_trigger(self, node: int, concept: int, guard: int) -> None:
        rules, facts = self.schema.rules, self.nodes[node].facts
        for triggers, head in rules.joint.get(concept, ()):
            if all((node, trigger) in self._defined or trigger in facts for trigger in triggers):
                self.sat.add(*(-self.literal(node, trigger) for trigger in triggers), self.require(node, head))
        self._define_disjoint(node, concept, guard)
        if self.is_unnamed(node) and self.schema.is_closed(concept):
            self._define_closed(node, concept, guard)

    def _define_disjoint(self, node: int, concept: int, guard: int) -> None:
        """A chain of literals that each say "one of the earlier ones is true" takes linearly many clauses."""
        for group in self.schema.rules.disjoint.get(concept, ()):
            earlier = self._taken.get((node, group), FALSE)
            self.sat.add(-guard, -earlier)
            self._taken[node, group] = -self.sat.both(-guard, -earlier)

    def _define_closed(self, node: int, concept: int, guard: int) -> None:
        """An unnamed thing is in a closed concept only as a stand-in for a member that is no nominal."""
        kinds = self.problem.other_members(concept)
        choices = [self.sat.variable() for _ in kinds]
        self.sat.add(-guard, *choices)
        if kinds:
            self.sat.add(-guard, -self.limit(Limit(MEMBER, concept)))
        for choice, concepts in zip(choices, kinds, strict=True):
            for other in concepts:
                self.sat.add(-choice, self.literal(node, other))
