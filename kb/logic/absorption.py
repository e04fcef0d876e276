"""Turns general axioms into rules that fire only where their triggers hold.

An axiom left as a disjunction would make the tableau choose at every thing, and would leave every
individual unsettled for set-at-a-time reasoning. After absorption, a Horn schema needs no choice at all.
"""

from collections import defaultdict

from kb.logic.concepts import BOTTOM, TOP, All, AtLeast, Atom, Compared, Concepts, Has, OneOf, Reaches, Related
from kb.trampoline import Step, each, run


class Rules:
    def __init__(self, concepts: Concepts) -> None:
        self._concepts = concepts
        self.unfoldings: dict[int, list[int]] = defaultdict(list)
        """What follows from an atom or from having a feature."""
        self.joint: dict[int, list[tuple[frozenset[int], int]]] = defaultdict(list)
        """What follows from several triggers together, under each of them."""
        self.disjoint: dict[int, list[frozenset[int]]] = defaultdict(list)
        self.domains: dict[int, list[int]] = defaultdict(list)
        self.asserted: list[tuple[frozenset[int], int]] = []
        """What the schema says of named individuals."""
        self.universal: list[int] = []
        self._signs: dict[int, tuple[int, bool] | None] = {}
        self._pending: list[int] = []

    def add(self, axiom: int) -> None:
        """The concept holds for everything."""
        self._pending.append(axiom)
        while self._pending:
            for part in self._concepts.conjuncts(self._pending.pop()):
                self._absorb(part)

    def add_disjoint(self, classes: list[int]) -> None:
        atoms = frozenset(c for c in classes if c > 0 and isinstance(self._concepts[c], Atom) and classes.count(c) == 1)
        if len(atoms) > 1 and atoms not in self.disjoint[min(atoms)]:
            for atom in atoms:
                self.disjoint[atom].append(atoms)
        others = [c for c in classes if c not in atoms]
        for position, one in enumerate(others):
            for other in [*others[position + 1 :], *atoms]:
                self.add(self._concepts.either([-one, -other]))

    def _absorb(self, axiom: int) -> None:
        concepts = self._concepts
        conditions = concepts.conjuncts(-axiom)
        for condition in conditions:
            form = concepts[condition]
            if condition > 0 and isinstance(form, OneOf):
                self.asserted.append((form.members, -concepts.both(set(conditions) - {condition})))
                return
        signs = {condition: run(self._sign(condition)) for condition in conditions}
        triggers = frozenset(sign[0] for sign in signs.values() if sign)
        head = -concepts.both(condition for condition, sign in signs.items() if not (sign and sign[1]))
        if not triggers:
            self.universal.append(axiom)
        elif len(triggers) == 1:
            self.unfoldings[min(triggers)] += concepts.conjuncts(head)
        elif head == BOTTOM and len(triggers) == 2 and all(isinstance(concepts[t], Atom) for t in triggers):
            self.add_disjoint(list(triggers))
        else:
            for trigger in triggers:
                self.joint[trigger].append((triggers, head))

    def _sign(self, condition: int) -> Step[tuple[int, bool] | None]:
        """A trigger that is derived wherever the condition holds, and whether it may stand for the condition."""
        if condition not in self._signs:
            self._signs[condition] = yield from self._new_sign(condition)
        return self._signs[condition]

    def _new_sign(self, condition: int) -> Step[tuple[int, bool] | None]:
        concepts = self._concepts
        form, marker = concepts[condition], ("sign", condition)
        if isinstance(form, All) and form.parts:
            parts = concepts.conjuncts(condition) if condition > 0 else concepts.disjuncts(condition)
            signs = yield from each(map(self._sign, parts))
            triggers = [sign[0] for sign in signs if sign]
            if not triggers or (condition < 0 and not all(signs)):
                return None
            cause = concepts.both(triggers) if condition > 0 else concepts.either(triggers)
            self._pending += [concepts.either([-way, concepts.atom(marker)]) for way in concepts.disjuncts(cause)]
            return concepts.atom(marker), all(sign and sign[1] for sign in signs)
        if condition < 0 or condition == TOP:
            return None
        if isinstance(form, Atom | Has):
            return condition, True
        if isinstance(form, Compared | Related):
            return concepts.has(form.feature), False
        if isinstance(form, OneOf):
            self.asserted.append((form.members, concepts.atom(marker)))
            return concepts.atom(marker), True
        if isinstance(form, Reaches):
            return (yield from self._sign_of_path(form))
        assert isinstance(form, AtLeast)
        inner = yield self._sign(form.filler)
        if inner and form.number == 1:
            self.unfoldings[inner[0]].append(concepts.only(-form.role, concepts.atom(marker)))
            return concepts.atom(marker), inner[1]
        source = concepts.atom(("source", form.role))
        if source not in self.domains[form.role]:
            self.domains[form.role].append(source)
        return source, form.number == 1 and form.filler == TOP

    def _sign_of_path(self, form: Reaches) -> Step[tuple[int, bool] | None]:
        """A marker for each state, passed backwards from the goal."""
        concepts, automaton = self._concepts, form.automaton
        goal = yield self._sign(form.goal)
        if goal is None:
            return None
        markers = [concepts.atom(("path", automaton, state, form.goal)) for state in range(len(automaton.moves))]
        for state, moves in enumerate(automaton.moves):
            self.unfoldings[goal[0]] += [markers[state]] * (state in automaton.final)
            for role, following in moves:
                self.unfoldings[markers[following]].append(concepts.only(-role, markers[state]))
        return markers[form.state], goal[1]
