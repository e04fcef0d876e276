"""Which sources could have a part in an answer, under any schema. It may name too many, but never too few.

The method is our own. A proof of a row leads from the query to each premise that it needs, entering every
clause by one alternative and leaving by another. This follows all such paths, without regard to individuals. Where an
unnamed thing may turn out to be somebody else, a proof can run in any direction, and so only premises that share no
name are ruled out.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from kb.algorithms import reachable
from kb.budget import Budget
from kb.errors import Undecided
from kb.joins.patterns import Pattern
from kb.language import builtins
from kb.language import syntax as s
from kb.logic.automata import Automaton
from kb.logic.concepts import TOP, AtLeast, Atom, Compared, Conjunction, Has, OneOf, Reaches, Related
from kb.logic.reach import Reach
from kb.logic.relations import TUPLE
from kb.logic.schema import Schema
from kb.reasoner.subsumption import Satisfiability
from kb.sources.premises import Clause, Premises
from kb.trampoline import Step, each, run

# A concept is a goal if a proof may have to show it, and it helps if telling it may contribute to a goal.
_GOAL, _HELPS = range(2)
_Mark = tuple[int, int]


class Inputs(NamedTuple):
    """What the outcome of a computed class depends on."""

    concepts: list[int]
    features: list[int]


class Relevance:
    def __init__(
        self, premises: Premises, patterns: Sequence[Pattern], computed: Mapping[int, Inputs], budget: Budget
    ) -> None:
        """`computed` has the inputs of each computed class of the query, by its atom."""
        self._premises, self._schema, self._concepts = premises, premises.schema, premises.schema.concepts
        self._computed = computed
        self._inner = [concept for inputs in computed.values() for concept in inputs.concepts]
        self._budget = budget
        self._clauses = premises.clauses()
        self._stated = reachable((one for clause in self._clauses for one in clause), lambda c: premises.parts(c)[0])
        self._places = self._index()
        self._walked: set[tuple[Clause, int]] = set()
        self.leans_on_closures = False
        self.may_merge = self._may_merge(patterns)
        self._marks = reachable(((_GOAL, goal) for one in patterns for goal in self._goals(one)), self._following)
        self.needs_every_name = self._needs_every_name(patterns)

    def helps(self, concept: int) -> bool:
        """Whether telling it of somebody could change the answer."""
        parts = self._concepts.conjuncts(concept)
        return self.needs_every_name or any((_HELPS, part) in self._marks for part in parts)

    def _index(self) -> dict[int, list[tuple[int, Clause, bool]]]:
        """For each concept, what it is part of (0 for a clause), all parts of that, and if they are alternatives."""
        places = defaultdict(list)
        wholes = [(0, clause, True) for clause in self._clauses]
        for place in [*wholes, *((concept, *self._premises.parts(concept)) for concept in self._stated)]:
            for part in set(place[1]):
                places[part].append(place)
        return places

    def _goals(self, pattern: Pattern) -> Iterator[int]:
        yield from pattern.types.values()
        yield from (self._premises.linked(name.id) for link in pattern.links for name in s.names_in(link.step))

    def _following(self, mark: _Mark) -> Iterator[_Mark]:
        kind, concept = mark
        # Tuples and other things are told apart by their links, which are followed anyway.
        if abs(concept) == TOP or self._concepts[concept] == Atom(TUPLE):
            return
        if kind == _HELPS:
            yield from self._upwards(concept)
            return
        yield from ((_GOAL, goal) for goal in self._downwards(concept))
        if self.may_merge:
            yield _GOAL, -concept
        if isinstance(self._concepts[concept], Atom | Has):
            yield _HELPS, concept

    def _downwards(self, goal: int) -> Iterator[int]:
        """What could show that the goal holds."""
        form, sign = self._concepts[goal], 1 if goal > 0 else -1
        yield from (part for part in self._premises.parts(goal)[0] if part > 0 or sign < 0 or not _compares(form))
        match form:
            case Has(feature):
                yield abs(goal)
                if feature in builtins.SHARES:
                    yield sign * self._concepts.has(builtins.IMAGE)
            case Atom(("linked", int(role))):
                roles = self._schema.roles
                yield from (sign * self._premises.linked(r) for r in (roles.below if sign > 0 else roles.above)(role))
                if sign < 0 and (self._may_be_closed(role) or role in roles.transitive):
                    yield -goal
            case Atom(int(class_id)) if sign < 0 and self._may_be_closed(class_id):
                yield -goal
            case Atom() if goal in self._computed:
                inputs = self._computed[goal]
                yield from [*inputs.concepts, *map(self._concepts.has, inputs.features)]

    def _may_be_closed(self, name: int) -> bool:
        """What a closure denies depends on what is known to hold."""
        closed = bool(self._premises.closures) or name in self._premises.closed_names
        self.leans_on_closures |= closed
        return closed

    def _upwards(self, concept: int) -> Iterator[_Mark]:
        """Whatever has it as a part helps too, once the other alternatives are refuted."""
        form = self._concepts[concept]
        if isinstance(form, Related):
            yield from ((_GOAL, self._concepts.has(feature)) for feature in form.features)
        for whole, parts, is_choice in self._places.get(concept, ()):
            if whole:
                yield _HELPS, whole
            # Once two of its parts have helped, all are goals; so long clauses are walked twice at most.
            turn = 1 if (parts, 0) in self._walked else 0
            if (is_choice or self.may_merge) and (parts, turn) not in self._walked:
                others = list(parts)
                others.remove(concept)
                self._walked.add((parts, turn))
                yield from ((_GOAL, -other) for other in (parts if turn else others))

    def _may_merge(self, patterns: Sequence[Pattern]) -> bool:
        """Whether a count, a name or a closure may force an unnamed thing to be some other thing."""
        schema = self._schema.closing(self._premises.closed_names)
        denials = [-concept for one in patterns for concept in one.types.values()]
        denials += [-concept for concept in self._inner]
        reach = Reach(schema, [*self._stated, *denials])
        if any(isinstance(self._concepts[c], Reaches) and (c > 0 or c in self._stated) for c in reach.concepts):
            return True
        limited = self._premises.closed_roles()
        for concept, form in ((concept, self._concepts[concept]) for concept in reach.concepts):
            limited |= {form.role} if concept < 0 and isinstance(form, AtLeast) and form.number > 1 else set()
        return bool(reach.some_fillers) and (
            any(schema.roles.family(way) in reach.some_fillers for role in limited for way in (role, -role))
            or any(concept > 0 and isinstance(self._concepts[concept], OneOf) for concept in reach.concepts)
            or any(test.left in one.types for one in patterns for test in one.tests)
            or any(map(schema.is_closed, [*reach.closed_for_unnamed, *Reach(schema, denials).concepts]))
        )

    def _needs_every_name(self, patterns: Sequence[Pattern]) -> bool:
        """Whether an individual of which nothing else is known can matter, as it does to `?x Type Thing`."""
        if any((_GOAL, -atom) in self._marks for atom in self._computed) and self._denies_computed(patterns):
            return True
        blank, conjuncts = _Blank(self._schema), self._concepts.conjuncts
        return not blank.is_in(self._schema.universal) or any(
            blank.is_in(concept) and all(blank.stays(link.step) for link in one.links_of(variable))
            for one in patterns
            for variable, concept in one.types.items()
            if len(patterns) > 1 or variable not in one.head or not any(map(self._is_open, conjuncts(concept)))
        )

    def _is_open(self, concept: int) -> bool:
        """Whether it is a `not` or an `only` that is unknown of a bare name."""
        schema, concepts = self._schema, self._concepts
        parts = reachable([concept], lambda part: self._premises.parts(part)[0])
        forms = [concepts[part] for part in Reach(schema, [-concept, *parts, *self._stated]).concepts]
        named = any(isinstance(form, OneOf) for form in forms) or any(abs(part) in self._computed for part in parts)
        if concept > 0 or named or self._premises.closures:
            return False
        try:
            return Satisfiability(schema.closing(self._premises.closed_names), [-concept], self._budget).exists(
                -concept
            )
        except Undecided:
            return False

    def _denies_computed(self, patterns: Sequence[Pattern]) -> bool:
        """Its no may depend on everybody: somebody is like nobody only if all individuals fail as witnesses."""
        asked = [*(c for one in patterns for c in one.types.values()), *self._inner]
        return any(-concept in self._computed for concept in reachable(asked, lambda c: self._premises.parts(c)[0]))


def _compares(form: object) -> bool:
    return isinstance(form, Compared | Related)


class _Blank:
    """A thing with no class, link or value."""

    def __init__(self, schema: Schema) -> None:
        self._concepts = schema.concepts
        self._known: dict[int, bool] = {}

    def is_in(self, concept: int) -> bool:
        return run(self._visit(concept))

    def stays(self, step: s.Role | s.Repeat) -> bool:
        """Whether the step leads from it to itself."""
        return 0 in Automaton.of((step,)).final

    def _visit(self, concept: int) -> Step[bool]:
        form = self._concepts[concept]
        if abs(concept) not in self._known:
            stays = isinstance(form, Reaches) and form.state in form.automaton.final
            parts = form.parts if isinstance(form, Conjunction) else [form.goal] if isinstance(form, Reaches) else []
            holds = yield from each(map(self._visit, parts))
            self._known[abs(concept)] = (stays or isinstance(form, Conjunction)) and all(holds)
        return self._known[abs(concept)] == (concept > 0)
