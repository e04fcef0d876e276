"""What reasoning needs to know of pixels. `closeup` plugs the feature layer in here."""

from collections.abc import Mapping
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from kb.facts.sets import Ids
from kb.store.database import Connection

Positions = NDArray[np.int64]
Distances = NDArray[np.float64]


class Space(Protocol):
    """The vectors of one descriptor at one revision. Later changes leave it as it is."""

    @property
    def owners(self) -> BitMap: ...

    def within(self, candidates: Ids, witnesses: Ids, radius: float) -> tuple[Positions, Positions, Distances]:
        """Every pair at most the radius apart: its positions in the two arrays, and its distance."""

    def between(self, some: Ids, others: Ids) -> Distances:
        """Pair by pair."""


class ConcreteDomain(Protocol):
    """Each call answers for the revision that the connection sees."""

    def radii(self, connection: Connection) -> Mapping[str, float]:
        """Every descriptor, with its default radius."""

    def needs_image(self, descriptor: str) -> bool: ...

    def space(self, connection: Connection, descriptor: str) -> Space: ...

    def shares(self, connection: Connection, colour: str) -> tuple[Ids, NDArray[np.float64]]:
        """Sorted ids, and the share of each one's pixels that have the basic colour."""
