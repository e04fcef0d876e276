"""Whether one of some alternatives holds in every model, though perhaps not the same one in each."""

import dataclasses
from collections.abc import Collection, Mapping
from itertools import combinations

from pyroaring import BitMap

from kb.budget import Budget
from kb.errors import Undecided
from kb.joins.grounding import Alternative
from kb.logic.concepts import TOP
from kb.reasoner.bounds import Bounds
from kb.reasoner.flow import Flow
from kb.reasoner.gap import Gap
from kb.reasoner.reasoner import analyse
from kb.reasoner.saturation import Saturation
from kb.reasoner.world import InconsistentError
from kb.tableau.problem import PROBE_ROLE


class Cases:
    def __init__(self, flow: Flow, given: Mapping[int, BitMap], budget: Budget) -> None:
        self._world = flow.world
        self._concepts = flow.world.schema.concepts
        self._given = given
        self._budget = budget
        self._worlds: dict[frozenset[int], tuple[Flow, Bounds] | None] = {
            frozenset(): (flow, Bounds(flow.world, given))
        }

    def has_member(self, concept: int) -> bool:
        """In every model, whether named or not."""
        return bool(self._bounds().sure(concept)) or self._without(frozenset([concept])) is None

    def inevitable(self, alternatives: Collection[Alternative]) -> bool:
        sure = self._bounds().sure
        possible = {one for one in alternatives if not any(id in sure(-concept) for id, concept in one.claims)}
        anywhere = sorted({concept for one in possible for concept in one.somewhere})
        for size in range(len(anywhere) + 1):
            for empty in map(frozenset, combinations(anywhere, size)):
                self._budget.check()
                if self._avoidable(empty, [one.claims for one in possible if one.somewhere.isdisjoint(empty)]):
                    return False
        return True

    def _bounds(self) -> Bounds:
        plain = self._worlds[frozenset()]
        assert plain
        return plain[1]

    def _avoidable(self, empty: frozenset[int], alternatives: list[frozenset[tuple[int, int]]]) -> bool:
        """Whether a model has no member of the `empty` concepts, and a false claim in each alternative."""
        world = self._without(empty) if all(alternatives) else None
        if world is None or not alternatives:
            return world is not None
        concepts, root = self._concepts, min(id for claims in alternatives for id, _ in claims)

        def denial(id: int, concept: int) -> int:
            # A role that nothing else uses lets the root speak of any other individual.
            return (
                -concept
                if id == root
                else concepts.at_least(1, PROBE_ROLE, concepts.both([concepts.one_of([id]), -concept]))
            )

        avoiding = concepts.both(concepts.either(denial(*claim) for claim in claims) for claims in alternatives)
        outcome = Gap(world[0].obligations, world[1], avoiding, self._budget).settle(BitMap([root]))
        if outcome.undecided:
            raise outcome.reason or Undecided("a row could not be settled")
        return not outcome.impossible

    def _without(self, empty: frozenset[int]) -> tuple[Flow, Bounds] | None:
        """The world in which these concepts have no member, or None if there is none. Closures stay as they are."""
        if empty not in self._worlds:
            schema = self._world.schema.assuming(-concept for concept in empty)
            world = dataclasses.replace(self._world, schema=schema, labels=dict(self._world.labels))
            Saturation(world, self._budget).run([(schema.universal, world.everybody), *self._given.items()])
            try:
                self._worlds[empty] = (
                    None if TOP in empty else (analyse(world, self._budget, check=True), Bounds(world))
                )
            except InconsistentError:
                self._worlds[empty] = None
        return self._worlds[empty]
