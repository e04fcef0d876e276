"""Sorts individuals into types, so that one run of the tableau on one representative answers for a whole type.

The idea is that of abstraction refinement (Glimm, Kazakov, Liebig, Tran and Vialard). There a type is an individual's
own classes and roles, and the abstraction is refined as conclusions come back. Here a type is the whole module of one
question, so it is exact from the start, also where the TBox is not Horn.

Only individuals whose modules are trees get a type, because partition refinement tells trees apart exactly and other
graphs not always. There are three ways, from the cheapest to the most general: one step, levels, and forests.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from pyroaring import BitMap

from kb.facts.edges import Edges, keys_of
from kb.facts.sets import NOBODY, firsts, ids_of, is_in, set_of, union
from kb.logic.concepts import AtLeast
from kb.reasoner.modules import Level, Module
from kb.reasoner.partition import (
    Partition,
    by_id,
    cells,
    enough_copies,
    only_role,
    partition_nodes,
    refine_by_children,
    refine_by_roles,
    traits,
)

# The limits of one step,
_MAX_TYPES_OF_NEIGHBOUR = 12
_MAX_TYPES = 400
_MAX_COUNTED = 8
# of levels,
_MAX_LEVELS = 8
_MAX_PAIRS = 20_000_000
# and of forests.
_MAX_ROUNDS = 16


class Abstraction(NamedTuple):
    types: list[BitMap]
    """The members of each, largest first."""
    singles: BitMap
    """Those that have no type, and have to be asked about one by one."""


def abstract(core: Module, concept: int, roots: BitMap) -> Abstraction:
    """The types of the roots, as candidates for the concept. `core` is the question's module without any root."""
    shared = shared_part(core)
    regular = roots - shared
    if not regular:
        return Abstraction([], roots)
    types, singles = one_step_types(core, concept, regular, shared) or _types_by_levels(core, concept, regular, shared)
    return Abstraction(types, (roots & shared) | singles)


def shared_part(core: Module) -> BitMap:
    """Those who are in every root's module, or who bring others along. No tree that has one of them gets a type."""
    return union([core.inside, core.obligations.dependencies.domain])


class _Step(Level):
    """A level that asks of everybody who might be a neighbour, so that it need not look at a single link."""

    def __init__(self, like: Module) -> None:
        super().__init__(like)
        self.asking = NOBODY
        """Those who have neighbours and ask something of them."""

    def ask_neighbours(self, role: int, concept: int, members: BitMap) -> None:
        if members := members & self.bounds.edges(role).domain:
            self.asking = union([self.asking, members])
            self.arrive(self.bounds.undecided(concept, self.bounds.neighbours(role, members)), concept, None)


def one_step_types(core: Module, concept: int, roots: BitMap, shared: BitMap) -> Abstraction | None:
    """Uses bitmaps alone, for the common question that looks one step along one role. None if it is not that simple.

    The neighbours fall into a few types, and a root is told from another by how many it has of each.
    """
    role = only_role(core)
    if role is None:
        return None
    bounds = core.bounds
    first = _Step(core)
    first.begin(concept, roots)
    second = first.next()
    if first.valued or (second and (second.valued or second.asking or any(second.counts()))):
        return None
    of_neighbours = _split(second.inside, [shared, *traits(second)], _MAX_TYPES_OF_NEIGHBOUR) if second else []
    if of_neighbours is None:
        return None
    # Each is a set of neighbours, the number up to which they are counted, and those who count them.
    counts = [(bounds.sure(filler), cap, members) for _, filler, cap, members in first.counts()]
    counts += [(neighbours, _copies(first), first.asking) for neighbours in of_neighbours]
    if any(cap > _MAX_COUNTED for _, cap, _ in counts):
        return None
    having = [
        members & bounds.count(number, role, neighbours, members)
        for neighbours, cap, members in counts
        for number in range(1, cap + 1)
    ]
    singles = NOBODY
    if second:
        beside_shared = bounds.count(1, role, shared & second.inside)
        singles = first.asking & union([bounds.edges(role).loops, beside_shared])
    types = _split(roots - singles, [*traits(first), *having], _MAX_TYPES)
    return None if types is None else Abstraction(sorted(types, key=len, reverse=True), singles)


def _copies(level: Level) -> int:
    """More neighbours of one type than this cannot matter.

    To an `only`, one is as good as many. A `min` looks at known neighbours only where new ones are limited.
    """
    total = 0
    for concept in {*level.undecided, *level.assertions}:
        form = level.abox.schema.concepts[concept]
        if isinstance(form, AtLeast) and (level.limited if concept > 0 else form.number > 1):
            total += form.number
    return max(1, total)


def _split(members: BitMap, by: Iterable[BitMap], most: int) -> list[BitMap] | None:
    """Cuts the members along each of the sets. None if that gives too many parts."""
    parts = [members] if members else []
    for trait in filter(None, by):
        refined = []
        for part in parts:
            common = part.intersection_cardinality(trait)
            refined += [part & trait, part - trait] if 0 < common < len(part) else [part]
        parts = refined
        if len(parts) > most:
            return None
    return parts


def _types_by_levels(core: Module, concept: int, roots: BitMap, shared: BitMap) -> Abstraction:
    """Follows the question outwards a level at a time, and then partitions each level by the one below it."""
    levels = [Level(core)]
    levels[0].begin(concept, roots)
    while len(levels) <= _MAX_LEVELS and (level := levels[-1].next()):
        levels.append(level)
    steps = [_not_into(level.links, core.nominals) for level in levels[:-1]]
    leaves = levels[-1].inside
    # Past the last level there may be more, so then nothing is known of the leaves.
    singles = leaves if len(levels) > _MAX_LEVELS else leaves & shared
    codes, bound = partition_nodes(levels[-1], leaves).finish()
    for depth in reversed(range(len(steps))):
        level, step = levels[depth], steps[depth]
        children = Partition(len(step))
        children.refine(by_id(codes, ids_of(levels[depth + 1].inside))[step.targets], bound)
        refine_by_roles(level, children, step.sources, step.targets)
        parents = partition_nodes(level, level.inside)
        too_varied = refine_by_children(parents, ids_of(level.inside), step.sources, children, enough_copies(core))
        singles = union([step.with_at_least(1, singles), too_varied, level.inside & shared])
        codes, bound = parents.finish()
    singles = union([singles, _not_trees(roots - singles, steps)])
    ids = ids_of(roots)
    typed = ~is_in(ids, singles)
    return Abstraction(cells(ids[typed], codes[typed], bound), singles)


def _not_into(links: Edges, nominals: BitMap) -> Edges:
    return Edges(links.keys[~is_in(links.targets, nominals)]) if nominals else links


def _not_trees(roots: BitMap, steps: list[Edges]) -> BitMap:
    """The roots from which somebody is reached twice, and those that reach too many to find out."""
    if len(steps) < 2:
        return union(set_of(step.sources[step.sources == step.targets]) for step in steps)
    origins = nodes = ids_of(roots)
    pairs = [keys_of(origins, nodes)]
    given_up = []
    for step in steps:
        degrees = step.degrees(nodes)
        if degrees.sum() > _MAX_PAIRS:
            affordable = degrees <= max(1, _MAX_PAIRS // len(nodes))
            given_up.append(set_of(origins[~affordable]))
            origins, nodes = origins[affordable], nodes[affordable]
        origins, nodes = step.then(origins, nodes)
        pairs.append(keys_of(origins, nodes))
    keys = np.sort(np.concatenate(pairs))
    repeated = Edges(keys[~firsts(keys)])
    return union([*given_up, set_of(repeated.sources)])


def types_in_forest(module: Module, roots: BitMap) -> Abstraction:
    """For roots that levels cannot type: those whose choices depend on others', or to which a question comes back.

    The module has started from all the roots, and its links join individuals into components. Where a component is
    a tree, refining until nothing changes finds exactly who could change places with whom.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    members = module.inside - module.nominals
    ids = ids_of(members)
    both_ways = Edges.union([module.links, module.links.inverse])
    edges = Edges(both_ways.keys[is_in(both_ways.sources, members) & is_in(both_ways.targets, members)])
    starts, ends = ids.searchsorted(edges.sources), ids.searchsorted(edges.targets)
    adjacency = coo_array((np.ones(len(edges), bool), (starts, ends)), (len(ids), len(ids)))
    count, components = connected_components(adjacency)
    # A connected graph is a tree just if it has one edge fewer than nodes. Here each edge is listed twice.
    sizes = np.bincount(components, minlength=count)
    is_tree = np.bincount(components[starts], minlength=count) == 2 * (sizes - 1)

    links = Partition(len(edges))
    links.refine(module.links.holds(edges.sources, edges.targets))
    refine_by_roles(module, links, edges.sources, edges.targets, every_role=True)
    link_codes, link_bound = links.finish()
    nodes = partition_nodes(module, members)
    codes, bound = nodes.finish()
    for _ in range(_MAX_ROUNDS):
        neighbours = Partition(len(edges))
        neighbours.refine(link_codes, link_bound)
        neighbours.refine(codes[ends], bound)
        cells_before = len(np.unique(codes[is_tree[components]]))
        in_tree = is_tree[components[starts]]
        too_varied = refine_by_children(nodes, ids, edges.sources[in_tree], neighbours.only(in_tree), len(ids))
        is_tree[components[is_in(ids, too_varied)]] = False
        codes, bound = nodes.finish()
        if not too_varied and len(np.unique(codes[is_tree[components]])) == cells_before:
            typed = is_in(ids, roots) & is_tree[components]
            return Abstraction(cells(ids[typed], codes[typed], bound), roots - set_of(ids[typed]))
    return Abstraction([], roots)
