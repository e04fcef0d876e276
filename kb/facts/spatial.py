"""The spatial roles, worked out from the boxes of one picture's regions when a query needs them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from kb.facts.edges import Edges
from kb.facts.sets import Ids, is_in, spans
from kb.language import builtins

# Corners are whole numbers on this grid, so that boxes which touch do so despite rounding.
_GRID = 1 << 30
_SLACK = 4
_PAIRS_AT_ONCE = 2_000_000


class Boxes:
    def __init__(self, regions: Ids, documents: Ids, corners: NDArray[np.int32]) -> None:
        self.regions = regions
        self.documents = documents
        self.corners = corners
        """Left, top, right and bottom of each region."""
        self._edges: dict[int, Edges] = {}

    @classmethod
    def of(cls, table: NDArray[np.float64]) -> "Boxes":
        """From rows of region, document, x, y, width and height."""
        corners = np.hstack([table[:, 2:4], table[:, 2:4] + table[:, 4:6]]).clip(0, 1) * _GRID
        return cls(table[:, 0].astype(np.uint32), table[:, 1].astype(np.uint32), corners.round().astype(np.int32))

    @classmethod
    def empty(cls) -> "Boxes":
        return cls.of(np.empty((0, 6)))

    def replacing(self, regions: BitMap, new: "Boxes") -> "Boxes":
        gone = np.flatnonzero(is_in(self.regions, regions))
        pairs: tuple[tuple[NDArray[Any], NDArray[Any]], ...] = (
            (self.regions, new.regions),
            (self.documents, new.documents),
            (self.corners, new.corners),
        )
        return Boxes(*(np.concatenate([np.delete(a, gone, 0) if len(gone) else a, b]) for a, b in pairs))

    def edges(self, role: int) -> Edges:
        if role not in self._edges:
            self._edges[role] = Edges.union(self._related(role))
        return self._edges[role]

    def _related(self, role: int) -> list[Edges]:
        order = np.argsort(self.documents, kind="stable")
        documents, found = self.documents[order], []
        starts, stops = documents.searchsorted(documents), documents.searchsorted(documents, "right")
        parts = 1 + int((stops - starts).sum()) // _PAIRS_AT_ONCE
        for rows in np.array_split(np.arange(len(order)), parts):
            one, other = (order[np.repeat(rows, stops[rows] - starts[rows])], order[spans(starts[rows], stops[rows])])
            related = _relation(role, self.corners[one], self.corners[other]) & (one != other)
            found.append(Edges.of(self.regions[one[related]], self.regions[other[related]]))
        return found


def _relation(role: int, one: NDArray[np.int32], other: NDArray[np.int32]) -> NDArray[np.bool_]:
    if role in (builtins.LEFT_OF, builtins.ABOVE):
        axis = role == builtins.ABOVE
        return np.asarray(one[:, 2 + axis] <= other[:, int(axis)] + _SLACK)
    if role == builtins.OVERLAPS:
        both = (one[:, :2] + _SLACK < other[:, 2:]) & (other[:, :2] + _SLACK < one[:, 2:])
    else:
        both = (one[:, :2] + _SLACK >= other[:, :2]) & (one[:, 2:] <= other[:, 2:] + _SLACK)
    return np.asarray(both.all(axis=1))
