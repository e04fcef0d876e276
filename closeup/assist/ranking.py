"""Ordering by likeness to good examples and unlikeness to bad ones. It is presentation, and never logic.

The examples are combined into one target vector by Rocchio's method of relevance feedback.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from closeup.core.answers import window
from closeup.core.similarity import Target, example_target, measures_files, named_descriptor, nearest
from closeup.core.vectors import Space, Vectors, stored_name
from featurelayer.descriptors.registry import SKETCH
from kb.errors import Error
from kb.facts.sets import ids_of, set_of
from kb.language import syntax as s
from kb.query.like.conditions import Carriers
from kb.snapshot import Snapshot

Vector = NDArray[np.float32]
_SAMPLE = 500
# Rocchio's weight for the step away from the bad examples.
_AWAY = 0.5


class Ranking:
    def __init__(self, snapshot: Snapshot, vectors: Vectors, descriptor: str) -> None:
        self._snapshot = snapshot
        self._descriptor = named_descriptor(snapshot, descriptor)
        self._space: Space = vectors.space(snapshot.connection, self._descriptor)

    def target(self, good: BitMap, bad: BitMap, upload: bytes | None) -> Target | None:
        """None if no example has a vector."""
        drawn = self._upload(upload) if upload else None
        if drawn and drawn.weights is not None:
            return drawn  # Its unpainted cells have no colour to take a mean with.
        liked = [*self._vectors(good), *([drawn.vector] if drawn else [])]
        disliked = self._vectors(bad)
        if not liked and not len(disliked):
            return None
        away = disliked.mean(axis=0) if len(disliked) else np.mean(liked, axis=0)
        vector = (1 + _AWAY) * np.mean(liked, axis=0) - _AWAY * away if liked else -away
        # The length of a vector of `sketch` is its contrast, and has to stay.
        shortest = 1 if stored_name(self._snapshot.connection, self._descriptor) == SKETCH else 1e-9
        return Target(np.asarray(vector / max(float(np.linalg.norm(vector)), shortest), np.float32))

    def page(self, target: Target, members: BitMap, start: int, stop: int) -> dict[int, float | None]:
        """Ids with their distances, nearest first. Those without a vector come last."""
        ids, distances = nearest(self._snapshot, self._space, target, members, stop)
        rest = window(members - BitMap(ids), max(0, start - len(ids)), stop - len(ids))
        return {**dict(zip(ids[start:], distances[start:], strict=True)), **dict.fromkeys(rest)}

    def split(self, upload: bytes, members: BitMap, radius: float) -> tuple[BitMap, BitMap]:
        """Those known to be within the radius of the file, and those known not to be."""
        carriers = Carriers(self._snapshot, self._space.owners)
        measured = ids_of(members & carriers.present)
        close = self._upload(upload).distances(self._space, carriers.of(measured)) <= radius
        return set_of(measured[close]), set_of(measured[~close])

    def _vectors(self, members: BitMap) -> Vector:
        if len(members) > _SAMPLE:
            members = BitMap(members[position] for position in range(0, len(members), len(members) // _SAMPLE))
        carriers = Carriers(self._snapshot, self._space.owners)
        return self._space.index.vectors(carriers.of(ids_of(members & carriers.present)))

    def _upload(self, content: bytes) -> Target:
        if not measures_files(self._snapshot, self._space, self._descriptor):
            raise Error(f"{self._descriptor} cannot be measured on a file; choose a picture of the collection")
        known = _measured(content, self._space.model)
        if self._descriptor not in known:
            known[self._descriptor] = example_target(self._snapshot, self._space, self._descriptor, content)[0]
        return known[self._descriptor]


@lru_cache(maxsize=2)
def _measured(content: bytes, model: object) -> dict[str, Target]:
    """Scrolling asks about one file again and again."""
    return {}


def examples_in(query: s.Expr) -> tuple[BitMap, Sequence[str]]:
    """Whom the query's `like`s name, and by which descriptors."""
    likes = [part for part in s.walk(query) if isinstance(part, s.Like)]
    named = [name.id for like in likes if isinstance(like.witnesses, s.OneOf) for name in like.witnesses.members]
    return BitMap(named), [descriptor for like in likes for descriptor in like.descriptors]


def sole(descriptors: Sequence[str] | Mapping[str, float]) -> str:
    return next(iter(descriptors)) if len(set(descriptors)) == 1 else "look"
