"""The chase: applies keys to a graph until nothing more follows.

For two members of a class this is the thesis's Prop, where an accepted path is a node that both reach. With a
select's equalities in the graph it is its general procedure. The tableau stands in for the rules on classes.
"""

from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

from kb.budget import Budget
from kb.errors import Undecided
from kb.keys.graph import Graph
from kb.keys.rules import Rule, Steps, keys_of, rule
from kb.language.values import Datatype
from kb.logic.concepts import BOTTOM, TOP
from kb.logic.roles import is_feature
from kb.logic.schema import Schema
from kb.reasoner.subsumption import Satisfiability

MAX_THINGS = 150


class Instance(NamedTuple):
    """Two things agree on a key's paths, but not yet on what it determines."""

    rule: Rule
    one: int
    other: int

    @property
    def premises(self) -> tuple[tuple[int, int], tuple[int, int]]:
        return (self.one, self.rule.of), (self.other, self.rule.against)


class Chase:
    def __init__(self, schema: Schema, budget: Budget, total: bool) -> None:
        """With `total`, every path of a key has a value. Without, keys bind only the values that the graph has."""
        self.rules = [rule(key, schema) for key in keys_of(schema)]
        self.used: list[Rule] = []
        self._schema = schema
        self._budget = budget
        self._total = total
        self._questions = [-concept for one in self.rules for concept in (one.of, one.against)]
        self._satisfiability: dict[int, Satisfiability] = {}
        self._entailed: dict[tuple[int, int], bool] = {}

    def run(self, graph: Graph) -> None:
        while not graph.is_void and (found := self._applicable(graph)):
            if found.rule not in self.used:
                self.used.append(found.rule)
            path = found.rule.determines
            graph.merge(graph.reach(found.one, path), graph.reach(found.other, path))

    def instances(self, graph: Graph) -> Iterator[Instance]:
        for one, other in permutations(graph.records(), 2):
            self._budget.check()
            for candidate in self.rules:
                agreed = all(self._agree(graph, one, other, path) for path in candidate.paths)
                if agreed and self._is_news(graph, one, other, candidate.determines):
                    yield Instance(candidate, one, other)

    def is_in(self, graph: Graph, node: int, concept: int) -> bool:
        """For a class of a key, or the empty class."""
        told = self._schema.concepts.conjuncts(graph.types[node])
        if concept == TOP or any(concept in self._schema.ancestors(part) for part in told):
            return True
        description = graph.description(node)
        if (description, concept) not in self._entailed:
            if description not in self._satisfiability:
                concepts = [description, *self._questions]
                self._satisfiability[description] = Satisfiability(self._schema, concepts, self._budget)
            self._entailed[description, concept] = not self._satisfiability[description].exists(description, -concept)
        return self._entailed[description, concept]

    def is_impossible(self, graph: Graph) -> bool:
        return graph.is_void or any(self.is_in(graph, node, BOTTOM) for node in graph.records())

    def _applicable(self, graph: Graph) -> Instance | None:
        if len(graph.types) > MAX_THINGS:
            raise Undecided(f"reasoning with keys would have to follow more than {MAX_THINGS} things")
        sure = (one for one in self.instances(graph) if all(self.is_in(graph, *claim) for claim in one.premises))
        return next(sure, None)

    def _agree(self, graph: Graph, one: int, other: int, path: Steps) -> bool:
        stops = list(zip(graph.follow(one, path), graph.follow(other, path), strict=False))
        # Ways that have met stay together, provided that they go on at all.
        return stops[-1][0] == stops[-1][1] and (self._total or len(stops) > len(path))

    def _is_news(self, graph: Graph, one: int, other: int, path: Steps) -> bool:
        if self._agree(graph, one, other, path):
            return False
        return self._total or (
            all(len(graph.follow(node, path)) > len(path) for node in (one, other)) and not self._is_date(path)
        )

    def _is_date(self, path: Steps) -> bool:
        """A day and a moment in it break no key, yet a join tells them apart."""
        vocabulary = self._schema.vocabulary
        return bool(path) and is_feature(path[-1], vocabulary) and vocabulary.datatype(path[-1]) is Datatype.DATE
