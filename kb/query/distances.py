"""The distances that a `like` measured to its one example. A tighter radius is answered from them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from pyroaring import BitMap

from kb.domain import Distances
from kb.facts.sets import Ids, is_in, set_of
from kb.language import syntax as s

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
    def blank(cls, like: s.Like, defaults: Mapping[str, float]) -> "Measured | None":
        """None unless the `like` compares vectors alone, with a single example."""
        nears = [one for one in like.conditions if isinstance(one, s.Near)]
        radii = {one.descriptor: defaults[one.descriptor] if one.radius is None else one.radius for one in nears}
        if not isinstance(like.witnesses, s.OneOf) or len(like.witnesses.members) != 1:
            return None
        if len(radii) != len(like.conditions):
            return None
        example = like.witnesses.members[0].id
        return cls(example, like.another, radii, np.empty(0, np.uint32), np.empty((0, len(radii))), BitMap())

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
