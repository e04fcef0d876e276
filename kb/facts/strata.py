"""Counts links into a large set by way of a small one.

What a closure leaves open is typically half of everybody, but among the neighbours of closed individuals it is
only a few, and among the others' neighbours it is all but a few.
"""

from functools import cached_property

import numpy as np
from pyroaring import BitMap

from kb.facts.edges import Edges
from kb.facts.sets import NOBODY, firsts, ids_of, set_of


class Stratum:
    """The edges from some sources."""

    def __init__(self, edges: Edges, sources: BitMap) -> None:
        self._edges = edges
        self.sources = sources & edges.domain
        self._with_degree = {1: self.sources}

    @cached_property
    def range(self) -> BitMap:
        return self._edges.image(self.sources)

    def with_at_least(self, number: int, targets: BitMap) -> BitMap:
        inside = targets & self.range
        if 2 * len(inside) <= len(self.range):
            return self._edges.with_at_least(number, inside) & self.sources
        return self._having(number) - self._short_of(number, self.range - inside)

    def _having(self, degree: int) -> BitMap:
        if degree not in self._with_degree:
            ids = ids_of(self.sources)
            self._with_degree[degree] = set_of(ids[self._edges.degrees(ids) >= degree])
        return self._with_degree[degree]

    def _short_of(self, number: int, outside: BitMap) -> BitMap:
        if not outside:
            return NOBODY
        sources = self._edges.sources_into(outside)
        starts = np.flatnonzero(firsts(sources))
        ids, counts = sources[starts], np.diff(starts, append=len(sources))
        return set_of(ids[self._edges.degrees(ids) - counts < number])
