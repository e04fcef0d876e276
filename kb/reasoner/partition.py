"""Partitions individuals so that two are in one cell only if a module has nothing that tells them apart.

This is colour refinement, also known as the one-dimensional Weisfeiler-Leman algorithm. We say "cell" for its
colours, since pictures have colours too. Cells are numbered exactly, with no hashing, so no two can collide.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from kb.facts.edges import Edges
from kb.facts.sets import Ids, Mask, firsts, ids_of, is_in, set_of
from kb.language.values import Datatype
from kb.logic.concepts import AtLeast
from kb.reasoner.modules import Module, sure_counts
from kb.reasoner.moments import cuts_of

Codes = NDArray[np.int64]
"""For each item, the number of its cell."""

_FEW_CELLS = 8
_MAX_CELLS_OF_CHILDREN = 64


class Partition:
    """Of items that are known by their positions in some array. At first they are all in one cell."""

    def __init__(self, size: int) -> None:
        self._codes: Codes = np.zeros(size, np.int64)
        self._bound = 1

    def refine(self, marks: NDArray[Any], bound: int = 2) -> None:
        """Parts the items whose marks differ. The marks are whole numbers from 0 up to the bound."""
        # A code has one digit for each refinement, and is renumbered only when it would overflow.
        if self._bound * bound >= 1 << 62:
            self.finish()
        self._codes *= bound
        self._codes += marks
        self._bound *= bound

    def refine_some(self, positions: NDArray[Any], marks: NDArray[Any]) -> None:
        """Only the items at these positions have marks, which may be anything that sorts."""
        distinct, ranks = np.unique(marks, return_inverse=True)
        all_marks = np.zeros(len(self._codes), np.int64)
        all_marks[positions] = ranks + 1
        self.refine(all_marks, len(distinct) + 1)

    def only(self, kept: Mask) -> "Partition":
        part = Partition(0)
        part._codes, part._bound = self._codes[kept], self._bound
        return part

    def finish(self) -> tuple[Codes, int]:
        """The cells, numbered from 0 without gaps, and how many there are."""
        if self._bound <= 1024 + 4 * len(self._codes):
            # A table of all possible codes is quicker than a sort.
            used = np.zeros(self._bound, bool)
            used[self._codes] = True
            self._codes = (np.cumsum(used) - 1)[self._codes]
            self._bound = max(1, int(used.sum()))
        else:
            distinct, ranks = np.unique(self._codes, return_inverse=True)
            self._codes = ranks.astype(np.int64)
            self._bound = max(1, len(distinct))
        return self._codes, self._bound


def partition_nodes(module: Module, members: BitMap, beside_nominals: bool = True) -> Partition:
    """By all that goes into a node of the tableau, apart from its links. Those to nominals count if so asked."""
    ids = ids_of(members)
    partition = Partition(len(members))
    seen = []
    for trait in traits(module, beside_nominals):
        trait = trait & members
        if 0 < len(trait) < len(members) and trait not in seen:
            seen += [trait, members - trait]
            partition.refine(is_in(ids, trait))
    for role, filler, cap, counting in module.counts():
        owners, counts = sure_counts(module, role, filler, counting & members)
        partition.refine_some(ids.searchsorted(owners), np.minimum(counts, cap))
    for feature, owning in module.valued.items():
        values = module.abox.values(feature).among(owning & members)
        # The tableau cannot tell two spans apart whose ends lie between the same cuts.
        forms = map(module.abox.schema.concepts.__getitem__, module.reach.concepts)
        cuts = cuts_of(feature, forms) if values.datatype is Datatype.DATE else None
        places = ids.searchsorted(values.ids)
        for ends in (values.low, values.high):
            partition.refine_some(places, ends if cuts is None else cuts.searchsorted(ends, "right"))
    return partition


def traits(module: Module, beside_nominals: bool = True) -> Iterator[BitMap]:
    """The sets that two individuals must be both in, or both outside, to give the tableau the same node."""
    for concept, watching in module.watched.items():
        yield watching & module.bounds.sure(concept)
        yield watching & module.bounds.sure(-concept)
    for sets in (module.undecided, module.assertions, module.reaching):
        yield from sets.values()
    for family, extensible in module.extensible.items():
        for closure in module.closures(family):
            yield extensible & closure.subjects
    if beside_nominals:
        for nominal in module.nominals:
            for role in module.reach.roles:
                yield set_of(module.abox.links[role].neighbours(nominal))


def refine_by_roles(module: Module, links: Partition, sources: Ids, targets: Ids, every_role: bool = False) -> None:
    """Refines a partition of links by the roles that each has or may get."""
    # A link was followed by some role, so where there is just one to follow, all links have that one.
    if every_role or not only_role(module):
        for role in module.reach.roles:
            links.refine(module.abox.links[role].holds(sources, targets))
    for parts in module.flexible.values():
        flexible = Edges.union(parts)
        links.refine(flexible.holds(sources, targets))
        links.refine(flexible.holds(targets, sources))


def refine_by_children(partition: Partition, ids: Ids, parents: Ids, children: Partition, cap: int) -> BitMap:
    """Refines by how many children each has in each of their cells, counted up to the cap.

    `parents` gives each child's parent. Returns those whose children are too varied to be compared.
    """
    codes, bound = children.finish()
    rows = by_id(np.arange(len(ids)), ids)[parents].astype(np.int64)
    if bound <= _FEW_CELLS:
        counts_by_cell = np.bincount(codes * len(ids) + rows, minlength=bound * len(ids)).reshape(bound, len(ids))
        for counts in counts_by_cell:
            partition.refine(np.minimum(counts, cap), cap + 1)
        return BitMap()
    # Each parent has a sorted list of tokens, one for each cell with its count. Round n compares their nth tokens.
    pairs, counts = np.unique(rows * bound + codes, return_counts=True)
    rows = pairs // bound
    tokens = pairs % bound * (cap + 1) + np.minimum(counts, cap)
    for _ in range(_MAX_CELLS_OF_CHILDREN):
        if len(rows):
            first = firsts(rows)
            partition.refine_some(rows[first], tokens[first])
            rows, tokens = rows[~first], tokens[~first]
    return set_of(ids[rows])


def enough_copies(module: Module) -> int:
    """More neighbours that are alike than this cannot matter, because all counts in reach together cannot tell."""
    forms = map(module.abox.schema.concepts.__getitem__, module.reach.concepts)
    return max(1, sum(form.number for form in forms if isinstance(form, AtLeast)))


def only_role(module: Module) -> int | None:
    """The one role that anything in reach follows, or 0 if nothing follows any. None if there are several."""
    families = module.reach.some_fillers.keys() | module.reach.only_fillers.keys()
    first, *others = families or [0]
    return None if others or not module.abox.schema.roles.is_rigid(first) else first


def by_id(marks: NDArray[np.integer], ids: Ids) -> NDArray[np.int32]:
    """A table from id to mark."""
    table = np.zeros(int(ids.max(initial=0)) + 1, np.int32)
    table[ids] = marks
    return table


def cells(ids: Ids, codes: Codes, bound: int) -> list[BitMap]:
    """The members of each cell, largest first."""
    if not len(ids):
        return []
    # NumPy sorts 16-bit numbers by radix, in linear time.
    order = np.argsort(codes.astype(np.uint16) if bound < 1 << 16 else codes, kind="stable")
    starts = np.flatnonzero(firsts(codes[order]))
    return sorted(map(set_of, np.split(ids[order], starts[1:])), key=len, reverse=True)
