"""Lets one hub stand for a block of members that are just the same, so that `min 1000` takes ten hubs.

All in a block get the same concepts and the same links, and none to another block. A model like that is a real one.
There may be others, so a failure proves nothing.
"""

from collections.abc import Callable, Iterator

from pyroaring import BitMap

from kb.facts.sets import NOBODY, ids_of, union
from kb.logic.concepts import AtLeast
from kb.reasoner.colours import colour_nodes, enough_copies, split
from kb.reasoner.flow import Flow
from kb.reasoner.guests import MAX_HUBS
from kb.reasoner.scarcity import possible_neighbours

_COLOURS_A_WANT = 3


def blocks(flow_with: Callable[[BitMap], Flow], members: BitMap, wants: list[AtLeast]) -> dict[int, int]:
    """One of each block, with the block's size. `flow_with` gives the question's flow with further hubs."""
    flow, free = _apart(flow_with, members)
    if not free:
        return {}
    colours = split(ids_of(free), *colour_nodes(flow, free, beside_hubs=False).finish())
    chosen: dict[int, BitMap] = {}
    for want in sorted(wants, key=lambda want: -want.number):
        chosen |= {colour.min(): colour for colour in _likeliest(flow, want, colours)}
    found = [block for colour in chosen.values() for block in _doubling(colour, enough_copies(flow))]
    return dict(found[:MAX_HUBS])


def _apart(flow_with: Callable[[BitMap], Flow], members: BitMap) -> tuple[Flow, BitMap]:
    """Those across whose links nothing is asked, and who have no link to anybody else in the fragment."""
    flow = flow_with(members)
    free = members - union([flow.links.domain, flow.links.inverse.domain, flow.obligations.ties.domain])
    if free and free != members:
        flow = flow_with(free)
    others = flow.inside - free if free else NOBODY
    return flow, free - union(flow.world.links[role].image(others) for role in flow.reach.roles)


def _likeliest(flow: Flow, want: AtLeast, colours: list[BitMap]) -> list[BitMap]:
    closures = flow.closures(flow.world.schema.roles.family(-want.role))
    possible, sure = possible_neighbours(flow.bounds, want), flow.bounds.sure(want.filler)

    def unlikeliness(colour: BitMap) -> tuple[int, bool, int]:
        return sum(colour.min() in one.subjects for one in closures), colour.min() not in sure, -len(colour)

    return sorted((colour for colour in colours if colour.min() in possible), key=unlikeliness)[:_COLOURS_A_WANT]


def _doubling(colour: BitMap, enough: int) -> Iterator[tuple[int, int]]:
    """Sizes of which some add up to any number."""
    total, taken = min(len(colour), enough), 0
    while size := min(taken + 1, total - taken):
        yield colour[taken], size
        taken += size
