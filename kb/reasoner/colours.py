"""Numbers individuals so that two get the same colour only if a flow sees nothing to tell them apart."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from kb.facts.edges import Edges
from kb.facts.sets import Ids, Mask, firsts, ids_of, is_in, set_of
from kb.logic.concepts import AtLeast
from kb.reasoner.flow import Flow, sure_counts

Codes = NDArray[np.int64]
_MAX_KINDS_OF_CHILD = 64


class Colouring:
    """Exact partition refinement: nothing is hashed, so no two colours can collide."""

    def __init__(self, size: int) -> None:
        self._codes: Codes = np.zeros(size, np.int64)
        self._bound = 1

    def refine(self, marks: NDArray[Any], bound: int = 2) -> None:
        """The marks are whole numbers from 0 up to the bound."""
        if self._bound * bound >= 1 << 62:
            self.finish()
        self._codes *= bound
        self._codes += marks
        self._bound *= bound

    def refine_some(self, positions: NDArray[Any], marks: NDArray[Any]) -> None:
        """The marks are anything that sorts."""
        distinct, ranks = np.unique(marks, return_inverse=True)
        spread = np.zeros(len(self._codes), np.int64)
        spread[positions] = ranks + 1
        self.refine(spread, len(distinct) + 1)

    def only(self, kept: Mask) -> "Colouring":
        part = Colouring(0)
        part._codes, part._bound = self._codes[kept], self._bound
        return part

    def finish(self) -> tuple[Codes, int]:
        """The colours, numbered from 0 without gaps, and how many there are."""
        if self._bound <= 1024 + 4 * len(self._codes):
            used = np.zeros(self._bound, bool)
            used[self._codes] = True
            self._codes, self._bound = (np.cumsum(used) - 1)[self._codes], max(1, int(used.sum()))
        else:
            distinct, ranks = np.unique(self._codes, return_inverse=True)
            self._codes, self._bound = ranks.astype(np.int64), max(1, len(distinct))
        return self._codes, self._bound


def colour_nodes(flow: Flow, members: BitMap, beside_hubs: bool = True) -> Colouring:
    """By all that goes into a node, apart from its links. With `beside_hubs`, those to hubs count."""
    ids, colouring, seen = ids_of(members), Colouring(len(members)), []
    for trait in traits(flow, beside_hubs):
        trait = trait & members
        if 0 < len(trait) < len(members) and trait not in seen:
            seen += [trait, members - trait]
            colouring.refine(is_in(ids, trait))
    for role, filler, cap, counting in flow.counts():
        owners, counts = sure_counts(flow, role, filler, counting & members)
        colouring.refine_some(ids.searchsorted(owners), np.minimum(counts, cap))
    for feature, owning in flow.valued.items():
        values = flow.world.values(feature).among(owning & members)
        for ends in (values.low, values.high):
            colouring.refine_some(ids.searchsorted(values.ids), ends)
    return colouring


def colour_links(flow: Flow, colouring: Colouring, sources: Ids, targets: Ids, every_role: bool = False) -> None:
    """By the roles that each link has or may get."""
    roles = flow.reach.roles
    # A link was followed by some role; where there is just one to follow, it has that one.
    for role in [] if only_role(flow) and not every_role else roles:
        colouring.refine(flow.world.links[role].holds(sources, targets))
    for parts in flow.flexible.values():
        flexible = Edges.union(parts)
        colouring.refine(flexible.holds(sources, targets))
        colouring.refine(flexible.holds(targets, sources))


def enough_copies(flow: Flow) -> int:
    """More neighbours that are alike than this cannot matter: no count in reach can tell."""
    forms = map(flow.world.schema.concepts.__getitem__, flow.reach.concepts)
    return max(1, sum(form.number for form in forms if isinstance(form, AtLeast)))


def only_role(flow: Flow) -> int | None:
    """The one role that anything in reach follows, or 0 if nothing follows any. None if there are several."""
    first, *others = [*(flow.reach.wanted.keys() | flow.reach.required.keys())] or [0]
    return None if others or not flow.world.schema.roles.is_rigid(first) else first


def traits(flow: Flow, beside_hubs: bool = True) -> Iterator[BitMap]:
    for concept, watching in flow.watched.items():
        yield watching & flow.bounds.sure(concept)
        yield watching & flow.bounds.sure(-concept)
    for sets in (flow.undecided, flow.duties, flow.reaching):
        yield from sets.values()
    for family, loose in flow.loose.items():
        yield from (loose & closure.subjects for closure in flow.closures(family))
    for hub in flow.hubs if beside_hubs else ():
        yield from (set_of(flow.world.links[role].neighbours(hub)) for role in flow.reach.roles)


def spread(marks: NDArray[np.integer], ids: Ids) -> NDArray[np.int32]:
    """A table from id to mark."""
    table = np.zeros(int(ids.max(initial=0)) + 1, np.int32)
    table[ids] = marks
    return table


def refine_by_children(colouring: Colouring, ids: Ids, parents: Ids, children: Colouring, cap: int) -> BitMap:
    """By how many children of each colour there are. Gives those with too many colours to compare."""
    colours, bound = children.finish()
    rows = spread(np.arange(len(ids)), ids)[parents].astype(np.int64)
    if bound <= 8:
        for counts in np.bincount(colours * len(ids) + rows, minlength=bound * len(ids)).reshape(bound, len(ids)):
            colouring.refine(np.minimum(counts, cap), cap + 1)
        return BitMap()
    pairs, counts = np.unique(rows * bound + colours, return_counts=True)
    rows, tokens = pairs // bound, pairs % bound * (cap + 1) + np.minimum(counts, cap)
    for _ in range(_MAX_KINDS_OF_CHILD):
        if len(rows):
            first = firsts(rows)
            colouring.refine_some(rows[first], tokens[first])
            rows, tokens = rows[~first], tokens[~first]
    return set_of(ids[rows])


def split(ids: Ids, colours: Codes, bound: int) -> list[BitMap]:
    order = np.argsort(colours.astype(np.uint16) if bound < 1 << 16 else colours, kind="stable")
    parts = np.split(ids[order], np.flatnonzero(firsts(colours[order]))[1:]) if len(ids) else []
    return sorted(map(set_of, parts), key=len, reverse=True)
