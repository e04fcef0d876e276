"""The distances that a query measured to one example. A view keeps them, and they answer any tighter radius."""

from dataclasses import dataclass, replace

import numpy as np
from pyroaring import BitMap

from kb.domain import Distances
from kb.facts.sets import Ids, is_in, set_of

MAX_KEPT = 250_000


@dataclass(frozen=True, eq=False)
class Measured:
    example: int
    another: bool
    radii: dict[str, float]
    """By descriptor, in the order of the columns of `distances`."""
    yes: Ids
    distances: Distances
    no: BitMap

    @classmethod
    def blank(cls, example: int, another: bool, radii: dict[str, float]) -> "Measured":
        return cls(example, another, radii, np.empty(0, np.uint32), np.empty((0, len(radii))), BitMap())

    @property
    def size(self) -> int:
        return self.yes.nbytes + self.distances.nbytes + self.no.__sizeof__()

    def taking(self, other: "Measured") -> "Measured":
        """With what the other knows, if that asks the same with radii that are no tighter."""
        same = (self.example, self.another, self.radii.keys()) == (other.example, other.another, other.radii.keys())
        if not same or any(radius > other.radii[descriptor] for descriptor, radius in self.radii.items()):
            return self
        distances = other.distances[:, [list(other.radii).index(descriptor) for descriptor in self.radii]]
        close = (distances <= list(self.radii.values())).all(axis=1)
        return self.adding(other.yes[close], distances[close], other.no | set_of(other.yes[~close]))

    def adding(self, yes: Ids, distances: Distances, no: BitMap) -> "Measured":
        ids, places = np.unique(np.concatenate([self.yes, yes]), return_index=True)
        distances = np.concatenate([self.distances, distances])[places]
        return replace(self, yes=ids, distances=distances, no=self.no | no if self.no else no)

    def without(self, members: BitMap) -> "Measured":
        kept = ~is_in(self.yes, members)
        return replace(self, yes=self.yes[kept], distances=self.distances[kept], no=self.no - members)
