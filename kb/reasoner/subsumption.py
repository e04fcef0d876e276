"""Concept satisfiability under the TBox alone, to which subsumption and containment are reduced.

A probe node stands outside the model and calls for one thing in the concept, so that thing may be named or unnamed.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from itertools import chain, islice, zip_longest

from kb.budget import Budget
from kb.logic.concepts import OneOf
from kb.logic.reach import Reach
from kb.logic.schema import Schema
from kb.tableau.problem import MEMBER, POSTPONED, PROBE, PROBE_ROLE, Node, Problem
from kb.tableau.tableau import Tableau, postponed


class Satisfiability:
    def __init__(self, schema: Schema, concepts: Iterable[int], budget: Budget, universal: Iterable[int] = ()) -> None:
        """Questions may combine the given concepts. `universal` holds more axioms, for these questions only."""
        self._schema = schema = schema.assuming(universal)
        self._budget = budget
        asserted = schema.rules.asserted
        probes = [schema.concepts.at_least(1, PROBE_ROLE, concept) for concept in concepts]
        self._reach = Reach(schema, [*probes, *(concept for _, concept in asserted)])
        forms = {abs(concept): schema.concepts[concept] for concept in self._reach.concepts}
        lists = {concept: form.members for concept, form in forms.items() if isinstance(form, OneOf)}
        asked = (members for concept, members in lists.items() if concept in self._reach.concepts)
        # Individuals that are in the same lists, and of whom the schema says the same, are of one kind.
        self._kinds: dict[tuple[tuple[int, ...], tuple[int, ...]], list[int]] = defaultdict(list)
        for id in sorted({*chain(*asked), *chain(*(members for members, _ in asserted))}):
            within = tuple(concept if id in members else -concept for concept, members in lists.items())
            self._kinds[within, tuple(concept for members, concept in asserted if id in members)].append(id)
        self._tableaux: dict[frozenset[int], Tableau] = {}

    def exists(self, *concepts: int) -> bool:
        """Whether something can be in all of them. Nominals slow a search down, so each question starts with none."""
        wanted, nominals = self._schema.concepts.both([self._schema.proper, *concepts]), frozenset[int]()
        while True:
            verdict = self._tableau(nominals).decide((PROBE, self._schema.concepts.at_least(1, PROBE_ROLE, wanted)))
            if isinstance(verdict, bool):
                return verdict
            if verdict[0].kind == POSTPONED:
                raise postponed()
            for kind, concept, _ in verdict:
                kinds = (ids for (within, _), ids in self._kinds.items() if kind != MEMBER or concept in within)
                in_turn = (id for turn in zip_longest(*kinds) for id in turn if id and id not in nominals)
                nominals = nominals.union(list(islice(in_turn, max(1, len(nominals)))))

    def _tableau(self, nominals: frozenset[int]) -> Tableau:
        if nominals not in self._tableaux:
            schema, nodes = self._schema, {PROBE: Node(reaching={PROBE_ROLE})}
            for (_, assertions), ids in self._kinds.items():
                nodes |= {
                    id: Node({schema.universal, schema.proper, *assertions})
                    for id in ids
                    if assertions or id in nominals
                }
            whole = len(nominals) == sum(map(len, self._kinds.values()))
            problem = Problem(schema, self._reach, nodes, nominals, partial(self._other_members, nominals), whole)
            self._tableaux[nominals] = Tableau(problem, self._budget)
        return self._tableaux[nominals]

    def _other_members(self, nominals: frozenset[int], concept: int) -> list[list[int]]:
        kinds = (kind for kind, ids in self._kinds.items() if concept in kind[0] and not nominals.issuperset(ids))
        return [[*within, *assertions] for within, assertions in kinds]
