"""Turns a flow into a problem for the tableau."""

from collections.abc import Callable

import numpy as np
from pyroaring import BitMap

from kb.errors import Undecided
from kb.facts.edges import Edges
from kb.facts.sets import Ids, firsts, ids_of, is_in, set_of
from kb.logic.concepts import Compared
from kb.reasoner.colours import Colouring, colour_links, colour_nodes, enough_copies
from kb.reasoner.flow import Flow, sure_counts
from kb.tableau.problem import Closure, Node, Problem

MAX_NODES = 5000
_WORTH_THINNING = 100


class TooLargeError(Undecided):
    def __init__(self) -> None:
        super().__init__(f"the reasoner would have to weigh more than {MAX_NODES:,} individuals against each other")


def fragment(flow: Flow, roots: BitMap, outsiders: Callable[[int], list[list[int]]], whole: bool) -> Problem:
    members = flow.inside - _surplus(flow, roots) if len(flow.inside) > _WORTH_THINNING else flow.inside
    if len(members) > MAX_NODES:
        raise TooLargeError
    nodes = {id: Node() for id in members}
    _add_concepts(flow, nodes, members)
    _add_values(flow, nodes, members)
    _add_links(flow, nodes, members)
    _add_counts(flow, nodes, members)
    return Problem(flow.world.schema, flow.reach, nodes, set(flow.hubs), outsiders, whole)


def _surplus(flow: Flow, roots: BitMap) -> BitMap:
    """Those of whom there are enough that are just the same: leaves of one stem, or linked to nobody."""
    both = Edges.union([flow.links, flow.links.inverse])
    single = firsts(both.sources) & np.roll(firsts(both.sources), -1)
    ends = set_of(both.sources[single]) - roots - flow.hubs
    # Of two that are linked to nothing else, neither is a copy of anything.
    leaves, stems = both.leaving(ends - both.with_at_least(1, ends))
    colouring = colour_nodes(flow, set_of(leaves))
    colouring.refine_some(np.arange(len(leaves)), stems)
    colouring.refine(flow.links.holds(stems, leaves))
    colouring.refine(flow.links.holds(leaves, stems))
    colour_links(flow, colouring, stems, leaves)
    apart, cap = flow.inside - both.domain - roots - flow.hubs, enough_copies(flow)
    return _beyond(cap, leaves, colouring) | _beyond(cap, ids_of(apart), colour_nodes(flow, apart))


def _beyond(cap: int, ids: Ids, colouring: Colouring) -> BitMap:
    """All but so many of each colour."""
    colours = colouring.finish()[0]
    order = np.argsort(colours, kind="stable")
    ordered = colours[order]
    return set_of(ids[order[cap:][ordered[cap:] == ordered[: max(0, len(ordered) - cap)]]])


def _add_concepts(flow: Flow, nodes: dict[int, Node], members: BitMap) -> None:
    for concept, watching in flow.watched.items():
        for signed in (concept, -concept):
            for id in watching & members & flow.bounds.sure(signed):
                nodes[id].facts.add(signed)
    for concept, obliged in flow.duties.items():
        for id in obliged & members:
            nodes[id].duties.add(concept)
    undecided, reaching = _by_member(flow.undecided, members), _by_member(flow.reaching, members)
    for id, node in nodes.items():
        node.undecided, node.reaching = undecided[id], reaching[id]


def _by_member(sets: dict[int, BitMap], members: BitMap) -> dict[int, set[int]]:
    found: dict[int, set[int]] = {id: set() for id in members}
    for key, some in sets.items():
        for id in some & members:
            found[id].add(key)
    return found


def _add_values(flow: Flow, nodes: dict[int, Node], members: BitMap) -> None:
    for feature, owners in flow.valued.items():
        for id in owners & members:
            value = flow.world.values(feature).get(id)
            assert value is not None
            nodes[id].duties.add(flow.world.schema.concepts.of(Compared(feature, "=", value)))


def _add_links(flow: Flow, nodes: dict[int, Node], members: BitMap) -> None:
    ids, hubs = ids_of(members), ids_of(flow.hubs)
    pairs = Edges.union([_within(flow.links, members), Edges.of(np.repeat(ids, len(hubs)), np.tile(hubs, len(ids)))])
    for role in flow.reach.roles if len(pairs) else ():
        told = flow.world.links[role].holds(pairs.sources, pairs.targets)
        for one, other in zip(pairs.sources[told].tolist(), pairs.targets[told].tolist(), strict=True):
            nodes[one].links.setdefault(other, set()).add(role)
            nodes[other].links.setdefault(one, set()).add(-role)
    for family, parts in flow.flexible.items():
        flexible = _within(Edges.union(parts), members)
        for one, other in zip(flexible.sources.tolist(), flexible.targets.tolist(), strict=True):
            nodes[one].flexible.add((other, family))


def _within(edges: Edges, members: BitMap) -> Edges:
    return Edges(edges.keys[is_in(edges.sources, members) & is_in(edges.targets, members)])


def _add_counts(flow: Flow, nodes: dict[int, Node], members: BitMap) -> None:
    for role, filler, _, counting in flow.counts():
        owners, counts = sure_counts(flow, role, filler, counting & members)
        for id, count in zip(owners.tolist(), counts, strict=True):
            nodes[id].counted[role, filler] = count
    for family, loose in flow.loose.items():
        for role, filler, subjects in flow.closures(family):
            for id in loose & members & subjects:
                complete = id in flow.hubs and set_of(flow.world.links[role].neighbours(id)) <= flow.hubs
                nodes[id].closures.append(Closure(role, filler, complete))
