"""Concepts: class expressions reduced to a few forms and numbered, so that equal ones are one number.

A negative number is the complement. A role is the id of its name, negative for the inverse.
"""

import threading
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import TypeAlias

from kb.language.values import Value
from kb.logic.automata import Automaton

TOP, BOTTOM = 1, -1


@dataclass(frozen=True, slots=True)
class Atom:
    """A class (the key is its id), or a class that the reasoner made up (the key is a tuple)."""

    key: Hashable


@dataclass(frozen=True, slots=True)
class Conjunction:
    """Its complement is the disjunction of the parts' complements."""

    parts: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class AtLeast:
    """`some` and `min`. Its complement is `no`, `only` and `max`."""

    number: int
    role: int
    filler: int


@dataclass(frozen=True, slots=True)
class OneOf:
    members: frozenset[int]


@dataclass(frozen=True, slots=True)
class Has:
    feature: int


@dataclass(frozen=True, slots=True)
class Compared:
    """Has a value that compares so with a constant, which for `image` is an individual's id."""

    feature: int
    sign: str
    value: Value | int

    @property
    def features(self) -> tuple[int, ...]:
        return (self.feature,)


@dataclass(frozen=True, slots=True)
class Related:
    """Has two values that compare so."""

    feature: int
    sign: str
    other: int

    @property
    def features(self) -> tuple[int, ...]:
        return (self.feature, self.other)


@dataclass(frozen=True, slots=True)
class ToParent:
    """In the tableau: an unnamed thing has this role to the thing that called for it."""

    role: int


@dataclass(frozen=True, slots=True)
class Reaches:
    """Some path that the automaton accepts from this state ends in the goal; `within` so many steps, if set."""

    automaton: Automaton
    state: int
    goal: int
    within: int | None = None


UNCOUNTED = Atom(("uncounted",))
"""In the tableau: an unnamed thing at which the count of an eventuality's steps is given up."""

Form: TypeAlias = Reaches | Atom | Conjunction | AtLeast | OneOf | Has | Compared | Related | ToParent


class Concepts:
    """The table of one TBox. It only grows, and any thread may add to it."""

    def __init__(self) -> None:
        self._forms: list[Form] = [Conjunction(()), Conjunction(())]
        self._numbers: dict[Form, int] = {Conjunction(()): TOP}

        self._adding = threading.Lock()

    def __len__(self) -> int:
        return len(self._forms)

    def __getitem__(self, concept: int) -> Form:
        return self._forms[abs(concept)]

    def of(self, form: Form) -> int:
        number = self._numbers.get(form)
        return self._add(form) if number is None else number

    def _add(self, form: Form) -> int:
        with self._adding:
            if form not in self._numbers:
                # Readers take no lock, so the form has to be there before its number can be found.
                self._forms.append(form)
                self._numbers[form] = len(self._forms) - 1
            return self._numbers[form]

    def atom(self, key: Hashable) -> int:
        return self.of(Atom(key))

    def has(self, feature: int) -> int:
        return self.of(Has(feature))

    def one_of(self, members: Iterable[int]) -> int:
        distinct = frozenset(members)
        return self.of(OneOf(distinct)) if distinct else BOTTOM

    def at_least(self, number: int, role: int, filler: int) -> int:
        if number <= 0:
            return TOP
        return BOTTOM if filler == BOTTOM else self.of(AtLeast(number, role, filler))

    def only(self, role: int, filler: int) -> int:
        return -self.at_least(1, role, -filler)

    def reaches(self, automaton: Automaton, state: int, goal: int, within: int | None = None) -> int:
        if goal == BOTTOM or (goal == TOP and state in automaton.final):
            return goal
        return self.of(Reaches(automaton, state, goal, within))

    def unrolled(self, form: Reaches) -> int:
        """The same, one step on: the goal holds here, or some move leads to a thing that reaches it."""
        automaton, left = form.automaton, form.within and form.within - 1
        moves = automaton.moves[form.state] if form.within != 0 else ()
        onward = (self.at_least(1, role, self.reaches(automaton, state, form.goal, left)) for role, state in moves)
        ways = [form.goal if form.state in automaton.final else BOTTOM, *onward]
        if form.within is not None:
            ways.append(self.both([self.of(UNCOUNTED), self.reaches(automaton, form.state, form.goal)]))
        return self.either(ways)

    def both(self, parts: Iterable[int]) -> int:
        flat = {inner for part in parts for inner in self.conjuncts(part)}
        if BOTTOM in flat or any(-part in flat for part in flat):
            return BOTTOM
        return flat.pop() if len(flat) == 1 else self.of(Conjunction(tuple(sorted(flat, key=abs))))

    def either(self, parts: Iterable[int]) -> int:
        return -self.both(-part for part in parts)

    def conjuncts(self, concept: int) -> tuple[int, ...]:
        form = self[concept]
        return form.parts if concept > 0 and isinstance(form, Conjunction) else (concept,)

    def disjuncts(self, concept: int) -> list[int]:
        return [-part for part in self.conjuncts(-concept)]
