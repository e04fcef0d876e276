"""Which of a model's true literals are needed, and what they still call for."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from kb.logic.concepts import AtLeast, Compared, Conjunction, Has, Related
from kb.tableau.encoding import Encoding, Tally
from kb.tableau.problem import Claim
from kb.tableau.sat import TRUE


class Count(NamedTuple):
    """A tally as it stands in one model."""

    guard: int
    tally: Tally
    counted: int

    @property
    def left(self) -> int:
        """How many unnamed neighbours are needed, or are allowed."""
        return self.tally.number - self.counted


@dataclass
class Needs:
    at_leasts: dict[int, list[Count]] = field(default_factory=lambda: defaultdict(list))
    """By family."""
    at_mosts: list[Count] = field(default_factory=list)
    data: list[int] = field(default_factory=list)


class Justification:
    def __init__(self, encoding: Encoding, model: set[int], claims: Iterable[Claim]) -> None:
        self._encoding = encoding
        self._schema = encoding.schema
        self._model = model
        self.claims: set[Claim] = set()
        self.needs: dict[int, Needs] = defaultdict(Needs)
        self._stack: list[Claim] = [
            (id, assertion) for id, node in encoding.nodes.items() for assertion in node.assertions
        ]
        self.claims.update(self._stack)
        for claim in claims:
            self._assert(*claim)
        for literal, ends in encoding.new_links.items():
            for claim in ends if literal in model else ():
                self._assert(*claim)
        for owner, guard, tally in encoding.standing:
            if guard in model:
                self._follow_at_most(owner, guard, tally)
        while self._stack:
            self._follow(*self._stack.pop())

    def holds(self, node: int, concept: int) -> bool:
        return self._encoding.literal(node, concept) in self._model

    def _assert(self, node: int, concept: int) -> None:
        if (node, concept) not in self.claims and self._encoding.literal(node, concept) != TRUE:
            self.claims.add((node, concept))
            if node in self._encoding.nodes:
                self._stack.append((node, concept))

    def _given(self, node: int, concept: int) -> bool:
        return (node, concept) in self.claims or self._encoding.literal(node, concept) == TRUE

    def _follow(self, node: int, concept: int) -> None:
        form = self._schema.concepts[concept]
        for consequence in self._schema.consequences(concept):
            self._assert(node, consequence)
        if isinstance(form, Conjunction):
            if concept < 0:
                self._choose(node, form)
            return
        if bounded_form := self._schema.bounded_form(concept):
            for other in [bounded_form, *self._encoding.problem.lemmas.get(concept, ())]:
                if self._encoding.may_assert(node, other) and self.holds(node, other):
                    self._assert(node, other)
        elif isinstance(form, AtLeast):
            guard = self._encoding.literal(node, concept)
            for tally in self._encoding.tallies[node, concept]:
                (self._follow_at_least if concept > 0 else self._follow_at_most)(node, guard, tally)
        elif isinstance(form, Compared | Related) or (concept > 0 and isinstance(form, Has)):
            self.needs[node].data.append(concept)
        facts = self._encoding.nodes[node].facts
        for triggers, head in self._schema.rules.joint.get(concept, ()):
            if all((node, trigger) in self.claims or trigger in facts for trigger in triggers):
                self._assert(node, head)

    def _choose(self, node: int, form: Conjunction) -> None:
        """One true alternative is enough. Those that call for nothing new come first."""
        true = [-part for part in form.parts if self.holds(node, -part)]
        if len(true) > 1:
            if any(self._given(node, concept) for concept in true):
                return
            true.sort(key=self._cost)
        self._assert(node, true[0])

    def _cost(self, concept: int) -> int:
        form = self._schema.concepts[concept]
        if isinstance(form, AtLeast):
            return 4 if concept > 0 else 2
        return 3 if isinstance(form, Conjunction) else int(concept > 0)

    def _follow_at_least(self, node: int, guard: int, tally: Tally) -> None:
        witnesses = 0
        for other, linked, in_filler, size in tally.neighbours:
            if witnesses < tally.number and linked in self._model and in_filler in self._model:
                self._assert(other, tally.filler)
                witnesses += size
        if witnesses < tally.number:
            family = self._schema.roles.family(tally.role)
            at_leasts = self.needs[node].at_leasts[family]
            at_leasts.append(Count(guard, tally, witnesses))
            for offer in self._encoding.problem.reach.offers(family) if len(at_leasts) == 1 else ():
                if self.holds(node, offer):
                    self._assert(node, offer)

    def _follow_at_most(self, node: int, guard: int, tally: Tally) -> None:
        counted = 0
        for other, linked, in_filler, size in tally.neighbours:
            if linked in self._model:
                if in_filler in self._model:
                    counted += size
                else:
                    self._assert(other, -tally.filler)
        if node in self._encoding.nodes:
            self.needs[node].at_mosts.append(Count(guard, tally, counted))
