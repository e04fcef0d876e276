"""Turns a module into a problem for the tableau, with a node for each individual that is not a needless copy."""

from collections.abc import Callable

import numpy as np
from pyroaring import BitMap

from kb.errors import Undecided
from kb.facts.edges import Edges
from kb.facts.sets import Ids, firsts, ids_of, is_in, set_of
from kb.logic.concepts import Compared
from kb.reasoner.modules import Module, sure_counts
from kb.reasoner.partition import Partition, enough_copies, partition_nodes, refine_by_roles
from kb.tableau.problem import Closure, Node, Problem

MAX_NODES = 5000
_WORTH_THINNING = 100


class TooLargeError(Undecided):
    def __init__(self) -> None:
        super().__init__(f"the reasoner would have to weigh more than {MAX_NODES:,} individuals against each other")


def problem_of(module: Module, roots: BitMap, other_members: Callable[[int], list[list[int]]], whole: bool) -> Problem:
    members = module.inside - _surplus(module, roots) if len(module.inside) > _WORTH_THINNING else module.inside
    if len(members) > MAX_NODES:
        raise TooLargeError
    nodes = {id: Node() for id in members}
    _add_concepts(module, nodes, members)
    _add_values(module, nodes, members)
    _add_links(module, nodes, members)
    _add_counts(module, nodes, members)
    return Problem(module.abox.schema, module.reach, nodes, set(module.nominals), other_members, whole)


def _surplus(module: Module, roots: BitMap) -> BitMap:
    """Those of whom there are enough that are just the same: leaves of one parent, or linked to nobody.

    A person who is in 50,000 pictures thus brings only as many of each type as the counts in reach can tell apart.
    """
    both_ways = Edges.union([module.links, module.links.inverse])
    is_first = firsts(both_ways.sources)
    # A source has just one edge if that edge and the next are both the first of their sources.
    ends = set_of(both_ways.sources[is_first & np.roll(is_first, -1)]) - roots - module.nominals
    # Of two that are linked to nothing else, neither is a copy of anything.
    leaves, parents = both_ways.leaving(ends - both_ways.with_at_least(1, ends))
    partition = partition_nodes(module, set_of(leaves))
    partition.refine_some(np.arange(len(leaves)), parents)
    partition.refine(module.links.holds(parents, leaves))
    partition.refine(module.links.holds(leaves, parents))
    refine_by_roles(module, partition, parents, leaves)
    unlinked = module.inside - both_ways.domain - roots - module.nominals
    cap = enough_copies(module)
    return _beyond(cap, leaves, partition) | _beyond(cap, ids_of(unlinked), partition_nodes(module, unlinked))


def _beyond(cap: int, ids: Ids, partition: Partition) -> BitMap:
    """All but so many of each cell."""
    codes, _ = partition.finish()
    order = np.argsort(codes, kind="stable")
    ordered = codes[order]
    # In sorted order, an item is surplus if the one `cap` places before it is in the same cell.
    is_surplus = ordered[cap:] == ordered[: max(0, len(ordered) - cap)]
    return set_of(ids[order[cap:][is_surplus]])


def _add_concepts(module: Module, nodes: dict[int, Node], members: BitMap) -> None:
    for concept, watching in module.watched.items():
        for signed in (concept, -concept):
            for id in watching & members & module.bounds.sure(signed):
                nodes[id].facts.add(signed)
    for concept, obliged in module.assertions.items():
        for id in obliged & members:
            nodes[id].assertions.add(concept)
    undecided, reaching = _by_member(module.undecided, members), _by_member(module.reaching, members)
    for id, node in nodes.items():
        node.undecided, node.reaching = undecided[id], reaching[id]


def _by_member(sets: dict[int, BitMap], members: BitMap) -> dict[int, set[int]]:
    found: dict[int, set[int]] = {id: set() for id in members}
    for key, some in sets.items():
        for id in some & members:
            found[id].add(key)
    return found


def _add_values(module: Module, nodes: dict[int, Node], members: BitMap) -> None:
    for feature, owners in module.valued.items():
        for id in owners & members:
            value = module.abox.values(feature).get(id)
            assert value is not None
            nodes[id].assertions.add(module.abox.schema.concepts.of(Compared(feature, "=", value)))


def _add_links(module: Module, nodes: dict[int, Node], members: BitMap) -> None:
    ids, nominals = ids_of(members), ids_of(module.nominals)
    pairs = Edges.union(
        [_within(module.links, members), Edges.of(np.repeat(ids, len(nominals)), np.tile(nominals, len(ids)))]
    )
    for role in module.reach.roles if len(pairs) else ():
        told = module.abox.links[role].holds(pairs.sources, pairs.targets)
        for one, other in zip(pairs.sources[told].tolist(), pairs.targets[told].tolist(), strict=True):
            nodes[one].links.setdefault(other, set()).add(role)
            nodes[other].links.setdefault(one, set()).add(-role)
    for family, parts in module.flexible.items():
        flexible = _within(Edges.union(parts), members)
        for one, other in zip(flexible.sources.tolist(), flexible.targets.tolist(), strict=True):
            nodes[one].flexible.add((other, family))


def _within(edges: Edges, members: BitMap) -> Edges:
    return Edges(edges.keys[is_in(edges.sources, members) & is_in(edges.targets, members)])


def _add_counts(module: Module, nodes: dict[int, Node], members: BitMap) -> None:
    for role, filler, _, counting in module.counts():
        owners, counts = sure_counts(module, role, filler, counting & members)
        for id, count in zip(owners.tolist(), counts, strict=True):
            nodes[id].counted[role, filler] = count
    for family, extensible in module.extensible.items():
        for role, filler, subjects in module.closures(family):
            for id in extensible & members & subjects:
                complete = id in module.nominals and set_of(module.abox.links[role].neighbours(id)) <= module.nominals
                nodes[id].closures.append(Closure(role, filler, complete))
