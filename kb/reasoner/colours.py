"""Numbers individuals so that two get the same colour only if a flow sees nothing to tell them apart."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from kb.facts.edges import Edges
from kb.facts.sets import Ids, ids_of, is_in, set_of
from kb.logic.concepts import AtLeast
from kb.reasoner.flow import Flow, sure_counts

Codes = NDArray[np.int64]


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


def colour_nodes(flow: Flow, members: BitMap) -> Colouring:
    """By all that goes into a node, apart from its links to nodes other than hubs."""
    ids, colouring, seen = ids_of(members), Colouring(len(members)), []
    for trait in traits(flow):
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


def colour_links(flow: Flow, colouring: Colouring, sources: Ids, targets: Ids) -> None:
    """By the roles that each link has or may get."""
    roles = flow.reach.roles
    # A link was followed by some role; where there is just one to follow, it has that one.
    for role in [] if only_role(flow) else roles:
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


def traits(flow: Flow) -> Iterator[BitMap]:
    for concept, watching in flow.watched.items():
        yield watching & flow.bounds.sure(concept)
        yield watching & flow.bounds.sure(-concept)
    for sets in (flow.undecided, flow.duties, flow.reaching):
        yield from sets.values()
    for family, loose in flow.loose.items():
        yield from (loose & closure.subjects for closure in flow.world.closing.on_family(family))
    for hub in flow.hubs:
        yield from (set_of(flow.world.links[role].neighbours(hub)) for role in flow.reach.roles)
