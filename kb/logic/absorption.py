"""Turns general axioms into rules that fire only where their triggers hold.

An axiom left as a disjunction would make the tableau choose at every thing, and would leave every individual
unsettled for set-at-a-time reasoning. After absorption, a Horn TBox needs no choice at all.

This is absorption with lazy unfolding, in its usual extensions: to several triggers at once (binary absorption), to
domains (role absorption), to nominals, and through `some` by a marker that is passed back along the inverse role.
Passing markers back along the automaton of a regular path is our own addition.
"""

from collections import defaultdict
from typing import NamedTuple

from kb.logic.concepts import BOTTOM, TOP, AtLeast, Atom, Compared, Concepts, Conjunction, Has, OneOf, Reaches, Related
from kb.trampoline import Step, each, run


class _Trigger(NamedTuple):
    """An atom or a `Has` that is derived wherever some condition holds."""

    concept: int
    is_exact: bool
    """Whether it is derived nowhere else, so that it may stand for the condition."""


class Rules:
    def __init__(self, concepts: Concepts) -> None:
        self._concepts = concepts
        self.unfoldings: dict[int, list[int]] = defaultdict(list)
        """What follows from an atom or from having a feature."""
        self.joint: dict[int, list[tuple[frozenset[int], int]]] = defaultdict(list)
        """What follows from several triggers together, under each of them."""
        self.disjoint: dict[int, list[frozenset[int]]] = defaultdict(list)
        """By atom, the sets of pairwise disjoint atoms that it is in."""
        self.domains: dict[int, list[int]] = defaultdict(list)
        """By signed role, what follows from having a link."""
        self.asserted: list[tuple[frozenset[int], int]] = []
        """What the schema says of named individuals."""
        self.universal: list[int] = []
        """What could not be absorbed, and so holds of everything."""
        self._triggers: dict[int, _Trigger | None] = {}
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
        """Reads the axiom as "nothing meets all these conditions", and makes triggers of as many as it can."""
        concepts = self._concepts
        conditions = concepts.conjuncts(-axiom)
        for condition in conditions:
            form = concepts[condition]
            if condition > 0 and isinstance(form, OneOf):
                self.asserted.append((form.members, -concepts.both(set(conditions) - {condition})))
                return
        found = {condition: run(self._trigger(condition)) for condition in conditions}
        triggers = frozenset(trigger.concept for trigger in found.values() if trigger)
        # The rule concludes that one of the conditions fails which the triggers do not already stand for.
        rest = [condition for condition, trigger in found.items() if not (trigger and trigger.is_exact)]
        head = -concepts.both(rest)
        if not triggers:
            self.universal.append(axiom)
        elif len(triggers) == 1:
            self.unfoldings[min(triggers)] += concepts.conjuncts(head)
        elif head == BOTTOM and len(triggers) == 2 and all(isinstance(concepts[one], Atom) for one in triggers):
            self.add_disjoint(list(triggers))
        else:
            for trigger in triggers:
                self.joint[trigger].append((triggers, head))

    def _trigger(self, condition: int) -> Step[_Trigger | None]:
        """None if nothing is derived wherever the condition holds, as for a complement."""
        if condition not in self._triggers:
            self._triggers[condition] = yield from self._new_trigger(condition)
        return self._triggers[condition]

    def _new_trigger(self, condition: int) -> Step[_Trigger | None]:
        concepts = self._concepts
        form = concepts[condition]
        if isinstance(form, Conjunction) and form.parts:
            return (yield from self._trigger_of_parts(condition))
        if condition < 0 or condition == TOP:
            return None
        if isinstance(form, Atom | Has):
            return _Trigger(condition, True)
        if isinstance(form, Compared | Related):
            return _Trigger(concepts.has(form.feature), False)
        if isinstance(form, OneOf):
            self.asserted.append((form.members, self._marker(condition)))
            return _Trigger(self._marker(condition), True)
        if isinstance(form, Reaches):
            return (yield from self._trigger_of_path(form))
        assert isinstance(form, AtLeast)
        of_filler = yield self._trigger(form.filler)
        if of_filler and form.number == 1:
            # Whatever is in the filler marks all that link to it.
            self.unfoldings[of_filler.concept].append(concepts.only(-form.role, self._marker(condition)))
            return _Trigger(self._marker(condition), of_filler.is_exact)
        has_link = concepts.atom(("source", form.role))
        if has_link not in self.domains[form.role]:
            self.domains[form.role].append(has_link)
        return _Trigger(has_link, form.number == 1 and form.filler == TOP)

    def _trigger_of_parts(self, condition: int) -> Step[_Trigger | None]:
        """A conjunction needs a trigger for one of its parts, and a disjunction for each."""
        concepts = self._concepts
        is_conjunction = condition > 0
        parts = concepts.conjuncts(condition) if is_conjunction else concepts.disjuncts(condition)
        found = yield from each(map(self._trigger, parts))
        triggers = [trigger.concept for trigger in found if trigger]
        if not triggers or not (is_conjunction or all(found)):
            return None
        cause = concepts.both(triggers) if is_conjunction else concepts.either(triggers)
        marker = self._marker(condition)
        self._pending += [concepts.either([-way, marker]) for way in concepts.disjuncts(cause)]
        return _Trigger(marker, all(trigger and trigger.is_exact for trigger in found))

    def _trigger_of_path(self, form: Reaches) -> Step[_Trigger | None]:
        """A marker for each state, passed backwards from the goal."""
        concepts, automaton = self._concepts, form.automaton
        of_goal = yield self._trigger(form.goal)
        if of_goal is None:
            return None
        markers = [concepts.atom(("path", automaton, state, form.goal)) for state in range(len(automaton.moves))]
        for state, moves in enumerate(automaton.moves):
            if state in automaton.final:
                self.unfoldings[of_goal.concept].append(markers[state])
            for role, following in moves:
                self.unfoldings[markers[following]].append(concepts.only(-role, markers[state]))
        return _Trigger(markers[form.state], of_goal.is_exact)

    def _marker(self, condition: int) -> int:
        return self._concepts.atom(("sign", condition))
