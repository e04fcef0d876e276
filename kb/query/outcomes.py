"""The outcomes of the computed classes in one query. The logic sees each as an atom with these members."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeVar

from pyroaring import BitMap

from kb.budget import Budget
from kb.language import builtins
from kb.language import syntax as s
from kb.language.computed import all_computed, own_computed
from kb.query.distances import MAX_KEPT, Measured
from kb.query.kinds import kind_of
from kb.query.verdicts import Verdicts
from kb.snapshot import Snapshot

E = TypeVar("E", bound=s.Expr)
Recall = Callable[[s.Expr], Verdicts | None]
"""Gives the current and complete answer to a sub-expression, if a view has it."""


def _nothing_to_recall(expression: s.Expr) -> None:
    return None


class Outcomes(ABC):
    """This is the `Context` that each kind of computed class is given."""

    def __init__(self, snapshot: Snapshot, budget: Budget, recall: Recall = _nothing_to_recall) -> None:
        self.snapshot = snapshot
        self.budget = budget
        self.of_everybody: dict[s.Computed, Verdicts] = {}
        """The outcomes that were worked out for all individuals."""
        self.lent: list[Measured] = []
        """The distances that views have measured."""
        self.views_recalled: list[str] = []
        self.memos: dict[Any, Any] = {}
        self._compared = 0
        self._recall = recall
        self._members: dict[s.Expr, Verdicts] = {}

    @abstractmethod
    def answer(self, expression: s.Expr, among: BitMap | None = None) -> Verdicts:
        """A computed class may have a query inside it, so outcomes and answers need each other."""

    def concept(self, expression: s.Expr) -> int:
        """Each computed class in it becomes an atom, whose members `given` supplies."""
        return self.snapshot.schema.concept(expression)

    def given(self, outcomes: Mapping[E, Verdicts]) -> dict[int, BitMap]:
        """By concept, those who are surely in it, as `Bounds` takes them."""
        given = {}
        for expression, outcome in outcomes.items():
            concept = self.concept(expression)
            given[concept] = outcome.yes
            given[-concept] = outcome.no
        return given

    def of(self, expression: s.Expr, skipping: Collection[s.Computed] = ()) -> dict[s.Computed, Verdicts]:
        """Works out the expression's own computed classes for everybody. Of those skipped, only what is inside."""
        own = own_computed(expression)
        if any(part not in self.of_everybody for part in own):
            needed = [one for one in own if one not in skipping or not self._members.keys() >= set(one.inner)]
            # Inner ones go first, so that nothing recurses deeply.
            for part in reversed([part for one in needed for part in all_computed(one)]):
                if part not in self.of_everybody and part not in skipping:
                    self.of_everybody[part] = self.compute(part, self.snapshot.facts.individuals)
        return {part: self.of_everybody[part] for part in own if part in self.of_everybody}

    def compute(self, computed: s.Computed, among: BitMap) -> Verdicts:
        """The outcome for at least these individuals."""
        return self._recalled(computed) or kind_of(computed).verdicts(computed, among, self)

    def members(self, expression: s.Expr) -> Verdicts:
        """The answer for everybody to a query that stands inside a computed class."""
        if expression not in self._members:
            if isinstance(expression, s.OneOf):
                everybody, named = self.snapshot.facts.individuals, BitMap(one.id for one in expression.members)
                self._members[expression] = Verdicts(everybody, named & everybody, everybody - named)
            else:
                self._members[expression] = self._recalled(expression) or self.answer(expression)
        return self._members[expression]

    def count_compared(self, number: int) -> None:
        self._compared += number

    def effort(self) -> str:
        """For the plan: how many individuals have been compared since this was last asked."""
        compared, self._compared = self._compared, 0
        return f"compared {compared:,}"

    def distances(self, expression: s.Expr) -> list[Measured]:
        """Those that are worth keeping with its answer."""
        known = (kind_of(part).distances(part, self) for part in own_computed(expression))
        return [one for one in known if one and len(one.yes) <= MAX_KEPT]

    def read_ahead(self, expression: s.Expr) -> None:
        """Reads all that an answer needs from the store, so that it can be finished after the snapshot has ended."""
        for part in own_computed(expression):
            for inner in part.inner:
                self.members(inner)
        for part in all_computed(expression):
            for descriptor in self.snapshot.radii.keys() & part.descriptors:
                self.snapshot.space(descriptor)
        mentioned = self.snapshot.facts.mentioned | s.ids_in(expression)
        for feature in builtins.SHARES.keys() & mentioned:
            self.snapshot.shares(feature)

    def resume(self) -> None:
        """Goes on after the snapshot has ended: with the time afresh, and without views, whose names need the store."""
        self.budget = self.budget.renewed()
        self._recall = _nothing_to_recall

    def _recalled(self, expression: s.Expr) -> Verdicts | None:
        recalled = self._recall(expression)
        if recalled:
            self.views_recalled += recalled.views
        return recalled
