"""What keys let a join leave out.

All of it holds only for matches among known members, links and values, since only those were checked.
"""

from collections import Counter, defaultdict
from dataclasses import replace

from kb.budget import Budget
from kb.joins.patterns import Pattern
from kb.keys.chase import Chase
from kb.keys.graph import Graph, two_matches
from kb.language import statements as st
from kb.logic.schema import Schema


def without_needless_joins(
    pattern: Pattern, schema: Schema, budget: Budget
) -> tuple[Pattern, list[set[str]], list[st.Key]]:
    """Merges the variables that are equal in every match. Also gives those, and the keys that say so."""
    chase, graph = Chase(schema, budget, total=False), Graph(schema)
    nodes = graph.add_match(pattern)
    chase.run(graph)
    by_node = defaultdict(set)
    for variable, node in nodes.items():
        by_node[graph.find(node)].add(variable)
    equal = [variables for variables in by_node.values() if len(variables) > 1 and chase.used]
    for variables in equal:
        pattern = pattern.merged(variables)
    return _without_idle_values(pattern).rolled_up() if equal else pattern, equal, [one.key for one in chase.used]


def keys_against_duplicates(pattern: Pattern, schema: Schema, budget: Budget) -> list[st.Key]:
    """The keys by which two matches that give the same row are the same match, if there are such."""
    if {*pattern.types, *(one.value for one in pattern.values)} <= set(pattern.head):
        return []
    chase = Chase(schema, budget, total=False)
    graph, (first, second) = two_matches(schema, pattern, pattern, len(pattern.head))
    chase.run(graph)
    return [one.key for one in chase.used] if all(graph.same(first[v], second[v]) for v in first) else []


def _without_idle_values(pattern: Pattern) -> Pattern:
    """A value that nothing else speaks of need not be fetched: its owner's concept says that there is one."""
    uses = Counter([*pattern.head, *(one.value for one in pattern.values)])
    uses.update(side for test in pattern.tests for side in (test.left, test.right))
    return replace(pattern, values=frozenset(one for one in pattern.values if uses[one.value] > 1))
