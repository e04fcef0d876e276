"""Some things and values that are supposed to exist, of which two may turn out to be one.

This is the thesis's description graph, with a union-find structure for the nodes that are merged.
"""

import copy
from collections import defaultdict

from kb.joins.patterns import Pattern, fixed_steps, named_by
from kb.keys.rules import Steps
from kb.language import syntax as s
from kb.language.values import Value
from kb.logic.concepts import TOP
from kb.logic.restrictions import functional_roles
from kb.logic.roles import is_feature, signed
from kb.logic.schema import Schema

FIRST_UNNAMED = 1 << 31
"""A lower node is the individual with that id."""


class Graph:
    """A feature or a functional role leads from a node to one node at most: a second is merged with the first."""

    def __init__(self, schema: Schema) -> None:
        self.schema = schema
        self.functional = functional_roles(schema)
        self.types: dict[int, int] = {}
        """The concept of each node that is a thing."""
        self.edges: set[tuple[int, int, int]] = set()
        """Source, step and target. A link is there in both directions."""
        self.constants: dict[int, Value | int] = {}
        self.is_void = False
        """Whether two individuals or two constants were merged, which no model allows."""
        self._merged: dict[int, int] = {}
        self._next: dict[tuple[int, int], int] = {}
        self._unused = FIRST_UNNAMED

    def copy(self) -> "Graph":
        other = copy.copy(self)
        other.types, other.edges, other.constants = dict(self.types), set(self.edges), dict(self.constants)
        other._merged, other._next = dict(self._merged), dict(self._next)
        return other

    def find(self, node: int) -> int:
        while node in self._merged:
            node = self._merged[node]
        return node

    def same(self, one: int, other: int) -> bool:
        return self.find(one) == self.find(other)

    def records(self) -> list[int]:
        """The things that keys speak of: all but the tuples of relations."""
        proper, conjuncts = self.schema.proper, self.schema.concepts.conjuncts
        return [node for node, concept in sorted(self.types.items()) if proper == TOP or proper in conjuncts(concept)]

    def value(self) -> int:
        self._unused += 1
        return self._unused

    def thing(self, *concepts: int) -> int:
        node = self.value()
        self.require(node, *concepts)
        return node

    def named(self, individual: int) -> int:
        self.require(individual, self.schema.proper, self.schema.concepts.one_of([individual]))
        return individual

    def require(self, node: int, *concepts: int) -> None:
        node = self.find(node)
        self.types[node] = self.schema.concepts.both([self.types.get(node, TOP), *concepts])

    def link(self, source: int, step: int, target: int) -> None:
        source, target = self.find(source), self.find(target)
        self.edges.add((source, step, target))
        if is_feature(step, self.schema.vocabulary):
            self.require(source, self.schema.concepts.has(step))
        else:
            self.edges.add((target, -step, source))
        self._settle()

    def merge(self, one: int, other: int) -> None:
        self._unite(self.find(one), self.find(other))
        self._settle()

    def follow(self, node: int, path: Steps) -> list[int]:
        """The node and those along the path, as far as the graph has them."""
        stops = [self.find(node)]
        for step in path:
            if (stops[-1], step) not in self._next:
                break
            stops.append(self._next[stops[-1], step])
        return stops

    def reach(self, node: int, path: Steps) -> int:
        """The end of the path, with new nodes where it needs them."""
        while len(stops := self.follow(node, path)) <= len(path):
            step = path[len(stops) - 1]
            new = self.value() if is_feature(step, self.schema.vocabulary) else self.thing(self.schema.proper)
            self.link(stops[-1], step, new)
        return stops[-1]

    def description(self, root: int) -> int:
        """All that a tree through the graph says of the node."""
        concepts, seen, links = self.schema.concepts, {root}, defaultdict[int, list[tuple[int, int]]](list)
        for source, step, target in sorted(self.edges):
            if target in self.types:
                links[source].append((step, target))

        def visit(node: int) -> int:
            new = [target for target in dict.fromkeys(target for _, target in links[node]) if target not in seen]
            seen.update(new)
            below = {target: visit(target) for target in new}
            around = (concepts.at_least(1, step, below.get(target, self.types[target])) for step, target in links[node])
            return concepts.both([self.types[node], *around])

        return visit(root)

    def add_match(self, pattern: Pattern) -> dict[str, int]:
        """A node for each variable. Tests and repeated paths are left out, which can only say less."""
        nodes = {variable: self.thing(concept) for variable, concept in pattern.types.items()}
        nodes |= {variable: self.value() for variable in sorted({one.value for one in pattern.values})}
        for link in pattern.links:
            if isinstance(link.step, s.Role):
                self.link(nodes[link.subject], signed(link.step), nodes[link.target])
        for subject, feature, value in pattern.values:
            self.link(nodes[subject], feature, nodes[value])
        for variable, concept in pattern.types.items():
            self._add_constants(nodes[variable], concept)
        self._mark_records()
        return nodes

    def _add_constants(self, node: int, concept: int) -> None:
        concepts = self.schema.concepts
        for part in concepts.conjuncts(concept):
            if individual := named_by(concepts, part):
                self.merge(node, self.named(individual))
        for step, constant in fixed_steps(concept, concepts):
            if is_feature(step, self.schema.vocabulary):
                self.link(node, step, self._constant(constant))
            else:
                assert isinstance(constant, int)
                self.link(node, step, self.named(constant))

    def _constant(self, value: Value | int) -> int:
        known = (node for node, other in self.constants.items() if (type(other), other) == (type(value), value))
        node = next(known, None) or self.value()
        self.constants[node] = value
        return node

    def _mark_records(self) -> None:
        """Only the inverse of a position starts at a tuple."""
        for source, step, _ in self.edges if self.schema.relations else ():
            if step > 0 or not s.as_position(self.schema.vocabulary[-step].name):
                self.require(source, self.schema.proper)

    def _unite(self, one: int, other: int) -> None:
        kept, gone = min(one, other), max(one, other)
        if kept == gone:
            return
        self.is_void |= gone < FIRST_UNNAMED or {kept, gone} <= self.constants.keys()
        self._merged[gone] = kept
        self.edges = {(self.find(source), step, self.find(target)) for source, step, target in self.edges}
        if gone in self.types:
            self.require(kept, self.types.pop(gone))
        if gone in self.constants:
            self.constants[kept] = self.constants.pop(gone)

    def _settle(self) -> None:
        while pair := self._two_targets():
            self._unite(*pair)

    def _two_targets(self) -> tuple[int, int] | None:
        self._next = {}
        for source, step, target in self.edges:
            for single in self.functional & self.schema.roles.above(step) if target in self.types else [step]:
                if self._next.setdefault((source, single), target) != target:
                    return self._next[source, single], target
        return None


def two_matches(schema: Schema, one: Pattern, other: Pattern, shared: int) -> tuple[Graph, list[dict[str, int]]]:
    """A match of each pattern, such that the two agree on that many of their first columns."""
    graph = Graph(schema)
    first, second = graph.add_match(one), graph.add_match(other)
    for left, right in zip(one.head[:shared], other.head, strict=False):
        graph.merge(first[left], second[right])
    return graph, [first, second]
