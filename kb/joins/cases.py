"""Whether one of some alternatives holds in every model, though perhaps not the same one in each."""

import dataclasses
from collections.abc import Collection, Mapping
from itertools import combinations

from pyroaring import BitMap

from kb.budget import Budget
from kb.errors import Undecided
from kb.joins.grounding import Alternative
from kb.logic.concepts import TOP
from kb.reasoner.abox import InconsistentError
from kb.reasoner.bounds import Bounds
from kb.reasoner.gap import Gap
from kb.reasoner.modules import Module
from kb.reasoner.reasoner import analyse
from kb.reasoner.saturation import Saturation
from kb.tableau.problem import PROBE_ROLE


class Cases:
    def __init__(self, module: Module, given: Mapping[int, BitMap], budget: Budget) -> None:
        self._abox = module.abox
        self._concepts = module.abox.schema.concepts
        self._given = given
        self._budget = budget
        self._aboxes: dict[frozenset[int], tuple[Module, Bounds] | None] = {
            frozenset(): (module, Bounds(module.abox, given))
        }

    def has_member(self, concept: int) -> bool:
        """In every model, whether named or not."""
        return bool(self._bounds().sure(concept)) or self._without(frozenset([concept])) is None

    def inevitable(self, alternatives: Collection[Alternative]) -> bool:
        sure = self._bounds().sure
        possible = {one for one in alternatives if not any(id in sure(-concept) for id, concept in one.claims)}
        # A model can fail an alternative by a false claim, or by leaving one of its concepts without a member.
        anywhere = sorted({concept for one in possible for concept in one.somewhere})
        for size in range(len(anywhere) + 1):
            for empty in map(frozenset, combinations(anywhere, size)):
                self._budget.check()
                if self._avoidable(empty, [one.claims for one in possible if one.somewhere.isdisjoint(empty)]):
                    return False
        return True

    def _bounds(self) -> Bounds:
        plain = self._aboxes[frozenset()]
        assert plain
        return plain[1]

    def _avoidable(self, empty: frozenset[int], alternatives: list[frozenset[tuple[int, int]]]) -> bool:
        """Whether a model has no member of the `empty` concepts, and a false claim in each alternative."""
        abox = self._without(empty) if all(alternatives) else None
        if abox is None or not alternatives:
            return abox is not None
        concepts, root = self._concepts, min(id for claims in alternatives for id, _ in claims)

        def denial(id: int, concept: int) -> int:
            # A role that nothing else uses lets the root speak of any other individual.
            if id == root:
                return -concept
            return concepts.at_least(1, PROBE_ROLE, concepts.both([concepts.one_of([id]), -concept]))

        avoiding = concepts.both(concepts.either(denial(*claim) for claim in claims) for claims in alternatives)
        outcome = Gap(abox[0].obligations, abox[1], avoiding, self._budget).settle(BitMap([root]))
        if outcome.undecided:
            raise outcome.reason or Undecided("a row could not be settled")
        return not outcome.impossible

    def _without(self, empty: frozenset[int]) -> tuple[Module, Bounds] | None:
        """The ABox in which these concepts have no member, or None if there is none. Closures stay as they are."""
        if empty not in self._aboxes:
            schema = self._abox.schema.assuming(-concept for concept in empty)
            abox = dataclasses.replace(self._abox, schema=schema, labels=dict(self._abox.labels))
            Saturation(abox, self._budget).run([(schema.universal, abox.everybody), *self._given.items()])
            try:
                self._aboxes[empty] = None if TOP in empty else (analyse(abox, self._budget, check=True), Bounds(abox))
            except InconsistentError:
                self._aboxes[empty] = None
        return self._aboxes[empty]
