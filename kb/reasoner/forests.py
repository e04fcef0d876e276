"""Groups those whom levels cannot: members of knots, and roots that a question comes back to.

One flow from all of them links individuals into components. Where a component is a tree, colour refinement
finds exactly who could change places with whom without any difference to the whole.
"""

import numpy as np
from pyroaring import BitMap

from kb.facts.edges import Edges
from kb.facts.sets import ids_of, is_in, set_of
from kb.reasoner.colours import Colouring, colour_links, colour_nodes, refine_by_children, split
from kb.reasoner.flow import Flow

_MAX_ROUNDS = 16


def group_in_forest(flow: Flow, roots: BitMap) -> tuple[list[BitMap], BitMap]:
    """As `group`. The flow has started from all the roots."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    members, both = flow.inside - flow.hubs, Edges.union([flow.links, flow.links.inverse])
    ids, edges = ids_of(members), Edges(both.keys[is_in(both.sources, members) & is_in(both.targets, members)])
    starts, ends = ids.searchsorted(edges.sources), ids.searchsorted(edges.targets)
    count, components = connected_components(coo_array((np.ones(len(edges), bool), (starts, ends)), (len(ids),) * 2))
    odd = np.bincount(components[starts], minlength=count) != 2 * (np.bincount(components, minlength=count) - 1)
    links = Colouring(len(edges))
    links.refine(flow.links.holds(edges.sources, edges.targets))
    colour_links(flow, links, edges.sources, edges.targets, every_role=True)
    link_colours, colouring = links.finish(), colour_nodes(flow, members)
    colours, bound = colouring.finish()
    for _ in range(_MAX_ROUNDS):
        seen = Colouring(len(edges))
        seen.refine(*link_colours)
        seen.refine(colours[ends], bound)
        before, kept = len(np.unique(colours[~odd[components]])), ~odd[components[starts]]
        crowded = refine_by_children(colouring, ids, edges.sources[kept], seen.only(kept), len(ids))
        odd[components[is_in(ids, crowded)]] = True
        colours, bound = colouring.finish()
        if not crowded and len(np.unique(colours[~odd[components]])) == before:
            chosen = is_in(ids, roots) & ~odd[components]
            return split(ids[chosen], colours[chosen], bound), roots - set_of(ids[chosen])
    return [], roots
