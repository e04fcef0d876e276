"""Counts links into a set, and into a large set by way of a small one.

What a closure leaves open is typically half of everybody, but among the neighbours of closed individuals it is
only a few, and among the others' neighbours it is all but a few.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from pyroaring import BitMap

from kb.caching import lazy_property
from kb.facts.edges import Edges, repeated
from kb.facts.sets import firsts, ids_of, set_of

Counts = Callable[[int], BitMap]
"""Those who have at least so many."""


def counts_into(edges: Edges, targets: BitMap) -> Counts:
    sources = edges.sources_into(targets)
    return cache(lambda number: set_of(repeated(sources, number)))


class Stratum:
    """The edges from some sources."""

    def __init__(self, edges: Edges, sources: BitMap) -> None:
        self._edges = edges
        self.sources = sources & edges.domain
        self._with_degree = {1: self.sources}

    @lazy_property
    def range(self) -> BitMap:
        return self._edges.image(self.sources)

    def counts_into(self, targets: BitMap) -> Counts:
        if 2 * targets.intersection_cardinality(self.range) <= len(self.range):
            counts = counts_into(self._edges, targets & self.range)
            return cache(lambda number: counts(number) & self.sources)
        # Most neighbours are in the set, so the others are counted and taken from the degrees.
        sources = self._edges.sources_into(self.range - targets)
        starts = np.flatnonzero(firsts(sources))
        ids = sources[starts]
        inside = self._edges.degrees(ids) - np.diff(starts, append=len(sources))
        return cache(lambda number: self._having(number) - set_of(ids[inside < number]))

    def _having(self, degree: int) -> BitMap:
        if degree not in self._with_degree:
            ids = ids_of(self.sources)
            self._with_degree[degree] = set_of(ids[self._edges.degrees(ids) >= degree])
        return self._with_degree[degree]
