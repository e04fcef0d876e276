"""Groups individuals whose surroundings are the same tree to one question, so that one run answers for all.

Only trees are grouped, because colour refinement tells trees apart exactly and other graphs not always.
"""

import numpy as np
from pyroaring import BitMap

from kb.facts.edges import Edges, keys_of
from kb.facts.sets import firsts, ids_of, is_in, set_of, union
from kb.reasoner.colours import (
    Colouring,
    colour_links,
    colour_nodes,
    enough_copies,
    refine_by_children,
    split,
    spread,
)
from kb.reasoner.flow import Flow, Level
from kb.reasoner.shallow import shallow_groups

_MAX_LEVELS = 8
_MAX_PAIRS = 20_000_000


def group(core: Flow, concept: int, roots: BitMap) -> tuple[list[BitMap], BitMap]:
    """The groups, largest first, and those who have to be asked one by one. `core` is the flow without roots."""
    shared = union([core.inside, core.obligations.ties.domain])
    if not (regular := roots - shared):
        return [], roots
    if shallow := shallow_groups(core, concept, regular, shared):
        return shallow[0], (roots & shared) | shallow[1]
    levels = [Level(core)]
    levels[0].begin(concept, regular)
    while len(levels) <= _MAX_LEVELS and (level := levels[-1].next()):
        levels.append(level)
    steps = [_without(level.links, core.hubs) for level in levels[:-1]]
    odd = levels[-1].inside if len(levels) > _MAX_LEVELS else levels[-1].inside & shared
    colours, bound = colour_nodes(levels[-1], levels[-1].inside).finish()
    for depth in reversed(range(len(steps))):
        level, step = levels[depth], steps[depth]
        children = Colouring(len(step))
        children.refine(spread(colours, ids_of(levels[depth + 1].inside))[step.targets], bound)
        colour_links(level, children, step.sources, step.targets)
        colouring = colour_nodes(level, level.inside)
        crowded = refine_by_children(colouring, ids_of(level.inside), step.sources, children, enough_copies(core))
        odd = union([step.with_at_least(1, odd), crowded, level.inside & shared])
        colours, bound = colouring.finish()
    odd = union([odd, _not_trees(regular - odd, steps)])
    ids = ids_of(regular)
    kept = ~is_in(ids, odd)
    return split(ids[kept], colours[kept], bound), (roots & shared) | odd


def _without(links: Edges, hubs: BitMap) -> Edges:
    return Edges(links.keys[~is_in(links.targets, hubs)]) if hubs else links


def _not_trees(roots: BitMap, steps: list[Edges]) -> BitMap:
    """The roots from which somebody is reached twice."""
    if len(steps) < 2:
        return union(set_of(step.sources[step.sources == step.targets]) for step in steps)
    origins = nodes = ids_of(roots)
    seen, odd = [keys_of(origins, nodes)], []
    for step in steps:
        degrees = step.degrees(nodes)
        if degrees.sum() > _MAX_PAIRS:
            affordable = degrees <= max(1, _MAX_PAIRS // len(nodes))
            odd.append(set_of(origins[~affordable]))
            origins, nodes = origins[affordable], nodes[affordable]
        origins, nodes = step.then(origins, nodes)
        seen.append(keys_of(origins, nodes))
    keys = np.sort(np.concatenate(seen))
    return union([*odd, set_of(Edges(keys[~firsts(keys)]).sources)])
