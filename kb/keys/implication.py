"""What the keys imply. Yes rests on a proof by the chase, and no on a model.

The thesis's TBoxes have no disjunction, so there the chase alone decides. Splitting into cases is our own addition.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, combinations_with_replacement

from kb.algorithms import minimal
from kb.budget import Budget
from kb.errors import Undecided
from kb.joins.normalising import patterns
from kb.joins.patterns import Pattern
from kb.keys.chase import Chase
from kb.keys.graph import FIRST_UNNAMED, Graph, two_matches
from kb.keys.rules import rule, with_values
from kb.keys.witness import Witness
from kb.language import selects as q
from kb.language import statements as st
from kb.language import syntax as s
from kb.logic.schema import Schema
from kb.tableau.problem import Claim

Pair = tuple[int, int]
_APART = ("!=", "<", ">")


class Implication:
    def __init__(self, schema: Schema, budget: Budget) -> None:
        self._schema = with_values(schema)
        self._budget = budget
        self._chase = Chase(self._schema, budget, total=True)

    def of_key(self, key: st.Key) -> bool:
        """The key need not be regular."""
        asked, graph = rule(key, self._schema), Graph(self._schema)
        one, other = (graph.thing(self._schema.proper, concept) for concept in (asked.of, asked.against))
        for path in asked.paths:
            graph.merge(graph.reach(one, path), graph.reach(other, path))
        return self._forces(graph, (graph.reach(one, asked.determines), graph.reach(other, asked.determines)))

    def of_select(self, claim: q.Determines) -> bool:
        """The columns of the claim's select are those that are agreed on, followed by those that it is about."""
        union = patterns(claim.select, self._schema, self._schema.concept)
        if len(claim.select.variables) - claim.agreed == 2:
            return all(self._equal_in(pattern) for pattern in union)
        return all(self._determined(one, other, claim.agreed) for one, other in combinations_with_replacement(union, 2))

    def _equal_in(self, pattern: Pattern) -> bool:
        graph = Graph(self._schema)
        nodes = graph.add_match(pattern)
        return self._of_matches(graph, (nodes[pattern.head[-2]], nodes[pattern.head[-1]]), [(pattern, nodes)])

    def _determined(self, one: Pattern, other: Pattern, agreed: int) -> bool:
        graph, (first, second) = two_matches(self._schema, one, other, agreed)
        return self._of_matches(graph, (first[one.head[-1]], second[other.head[-1]]), [(one, first), (other, second)])

    def _of_matches(self, graph: Graph, goal: Pair, matches: Sequence[tuple[Pattern, dict[str, int]]]) -> bool:
        unequal = [(nodes[a], nodes[b]) for pattern, nodes in matches for a, sign, b in pattern.tests if sign in _APART]
        if self._forces(graph, goal, unequal):
            return True
        for pattern, _ in matches:
            if any(isinstance(link.step, s.Repeat) for link in pattern.links):
                raise _undecided("the select has a path under * or +")
            if any(test.left not in pattern.types for test in pattern.tests):
                raise _undecided("the select compares the values of different things")
        return False

    def _forces(self, start: Graph, goal: Pair, unequal: Sequence[Pair] = ()) -> bool:
        """Whether the two nodes are one in every model, by cases where the keys apply only by cases."""
        pending, obstacle = [(start, [goal, *unequal])], None
        while pending:
            self._budget.check()
            graph, apart = pending.pop()
            self._chase.run(graph)
            if any(graph.same(*pair) for pair in apart) or self._chase.is_impossible(graph):
                continue
            denials = self._denials(graph)
            witness = Witness(graph, denials, self._budget)
            if not witness.allows(denials):
                pending += _cases(graph, apart, witness, denials)
            elif (obstacle := witness.obstacle(self._chase.rules, (graph.find(goal[0]), graph.find(goal[1])))) is None:
                return False
        if obstacle:
            raise _undecided(obstacle)
        return True

    def _denials(self, graph: Graph) -> list[Claim]:
        """For each key that two things would break, the denial of a membership that does not follow."""
        doubted = (
            next(claim for claim in one.premises if not self._chase.is_in(graph, *claim))
            for one in self._chase.instances(graph)
        )
        return [(node, -concept) for node, concept in dict.fromkeys(doubted)]


def _cases(
    graph: Graph, apart: list[Pair], witness: Witness, denials: list[Claim]
) -> Iterator[tuple[Graph, list[Pair]]]:
    """No model has all the denials with all things apart. So two things are one, or one denial fails.

    Each case keeps apart the pairs that earlier ones merged, so that none is tried twice.
    """
    things, tried = sorted({*graph.types, *witness.individuals}), [set(map(graph.find, pair)) for pair in apart]
    for pair in combinations(things, 2) if witness.may_force_merges else ():
        if set(pair) not in tried and pair[1] >= FIRST_UNNAMED:
            case = graph.copy()
            case.merge(*(node if node in case.types else case.named(node) for node in pair))
            yield case, apart
            apart = [*apart, pair]
    for node, denied in minimal(denials, lambda some: not witness.allows(some)):
        case = graph.copy()
        case.require(node, -denied)
        yield case, apart


def _undecided(reason: str) -> Undecided:
    return Undecided(f"the keys give no proof of this, but it cannot be refuted either: {reason}")
