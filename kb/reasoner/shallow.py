"""Grouping with bitmaps alone, for the common question that looks one step along one role.

The neighbours fall into a few kinds, and a root is told from another by how many it has of each.
"""

from collections.abc import Iterable

from pyroaring import BitMap

from kb.facts.sets import NOBODY, union
from kb.logic.concepts import AtLeast
from kb.reasoner.colours import only_role, traits
from kb.reasoner.flow import Flow, Level

_MAX_KINDS, _MAX_GROUPS, _MAX_COUNTED = 12, 400, 8


class _Step(Level):
    """Asks of everybody who might be a neighbour, so that it need not look at a single link."""

    def __init__(self, like: Flow) -> None:
        super().__init__(like)
        self.asking = NOBODY

    def ask_neighbours(self, role: int, concept: int, members: BitMap) -> None:
        if members := members & self.bounds.edges(role).domain:
            self.asking = union([self.asking, members])
            self.arrive(self.bounds.undecided(concept, self.bounds.neighbours(role, members)), concept, None)


def shallow_groups(core: Flow, concept: int, roots: BitMap, shared: BitMap) -> tuple[list[BitMap], BitMap] | None:
    """As `group`; None if the question is not that simple."""
    role = only_role(core)
    if role is None:
        return None
    first, bounds = _Step(core), core.bounds
    first.begin(concept, roots)
    second = first.next()
    levels = [first, second] if second else [first]
    if any(level.valued for level in levels) or (second and (second.asking or any(second.counts()))):
        return None
    kinds = _cells(second.inside, [shared, *traits(second)], _MAX_KINDS) if second else []
    counts = [(bounds.sure(filler), cap, members) for _, filler, cap, members in first.counts()]
    counts += [(kind, _copies(first), first.asking) for kind in kinds or ()]
    if kinds is None or any(cap > _MAX_COUNTED for _, cap, _ in counts):
        return None
    having = (
        members & bounds.count(number, role, some, members)
        for some, cap, members in counts
        for number in range(1, cap + 1)
    )
    odd = (
        first.asking & union([bounds.edges(role).loops, bounds.count(1, role, shared & second.inside)])
        if second
        else NOBODY
    )
    groups = _cells(roots - odd, [*traits(first), *having], _MAX_GROUPS)
    return None if groups is None else (sorted(groups, key=len, reverse=True), odd)


def _copies(level: Level) -> int:
    """More neighbours of one kind than this cannot matter. To an `only`, one is as good as many."""
    forms = {c: level.world.schema.concepts[c] for c in [*level.undecided, *level.duties]}
    counted = (
        form.number
        for c, form in forms.items()
        if isinstance(form, AtLeast) and (level.limited if c > 0 else form.number > 1)
    )
    return max(1, sum(counted))


def _cells(members: BitMap, traits: Iterable[BitMap], at_most: int) -> list[BitMap] | None:
    cells = [members] if members else []
    for trait in filter(None, traits):
        refined = []
        for cell in cells:
            common = cell.intersection_cardinality(trait)
            refined += [cell & trait, cell - trait] if 0 < common < len(cell) else [cell]
        if len(cells := refined) > at_most:
            return None
    return cells
