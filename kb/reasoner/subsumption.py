"""What can exist under the schema alone."""

from collections.abc import Iterable

from kb.budget import Budget
from kb.logic.concepts import OneOf
from kb.logic.reach import Reach
from kb.logic.schema import Schema
from kb.tableau.problem import PROBE, PROBE_ROLE, Node, Problem
from kb.tableau.tableau import Tableau, postponed


class Possibilities:
    def __init__(self, schema: Schema, concepts: Iterable[int], budget: Budget, universal: Iterable[int] = ()) -> None:
        """Questions may combine the given concepts. `universal` holds more axioms, for these questions only."""
        schema = schema.assuming(universal)
        self._concepts = schema.concepts
        self._proper = schema.proper
        asserted = schema.rules.asserted
        probes = [self._concepts.at_least(1, PROBE_ROLE, concept) for concept in concepts]
        reach = Reach(schema, [*probes, *(concept for _, concept in asserted)])
        forms = [self._concepts[concept] for concept in reach.concepts if concept > 0]
        hubs = {id for form in forms if isinstance(form, OneOf) for id in form.members}
        hubs |= {id for members, _ in asserted for id in members}
        nodes = {hub: Node({schema.universal, schema.proper}) for hub in hubs}
        for members, concept in asserted:
            for id in members:
                nodes[id].duties.add(concept)
        nodes[PROBE] = Node(reaching={PROBE_ROLE})
        self._tableau = Tableau(Problem(schema, reach, nodes, hubs, whole=True), budget)

    def exists(self, *concepts: int) -> bool:
        """Whether something can be in all of them."""
        wanted = self._concepts.both([self._proper, *concepts])
        verdict = self._tableau.decide((PROBE, self._concepts.at_least(1, PROBE_ROLE, wanted)))
        if not isinstance(verdict, bool):
            raise postponed()
        return verdict
