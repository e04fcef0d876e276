"""What is costly to work out about a long column of links. An edit patches it, so the next query does not wait."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from kb.facts.sets import NOBODY, Ids, set_of

_MAX_PATCHES = 2000
_IMAGES_KEPT = 6


class Image(NamedTuple):
    sources: BitMap
    targets: BitMap
    doubted: BitMap = NOBODY
    """The targets of links that came or went since."""


class Offsets(NamedTuple):
    """One value, so that a writer and a reader who both patch it cannot apply a shift twice."""

    table: NDArray[np.int32]
    shifts: dict[int, int]
    """By source, how many links it has gained since the table was made."""


@dataclass
class Lookups:
    domain: BitMap | None = None
    loops: BitMap | None = None
    images: list[Image] = field(default_factory=list)
    _offsets: Offsets | None = None

    @property
    def has_offsets(self) -> bool:
        return self._offsets is not None

    def offsets(self, sources: Ids) -> NDArray[np.int32]:
        """By id, where its links start. The last entry stands for all later ids."""
        if (known := self._offsets) is None:
            table = np.concatenate([np.zeros(1, np.int32), np.cumsum(np.bincount(sources), dtype=np.int32)])
        else:
            table = _shifted(*known) if known.shifts else known.table
        self._offsets = Offsets(table, {})
        return table

    def nearest_image(self, sources: BitMap) -> Image | None:
        """That of nearly the same sources."""
        near = (one for one in self.images if 16 * one.sources.symmetric_difference_cardinality(sources) < len(sources))
        return next(near, None)

    def keep_image(self, image: Image, instead_of: Image | None) -> None:
        self.images = [image, *(one for one in self.images if one is not instead_of)][:_IMAGES_KEPT]

    def after(self, gone: tuple[Ids, Ids], added: tuple[Ids, Ids], emptied: BitMap) -> "Lookups":
        """The links are given as sources and targets. `emptied` have lost their last one."""
        offsets = self._offsets
        if len(gone[0]) + len(added[0]) + len(offsets.shifts if offsets else ()) > _MAX_PATCHES:
            return Lookups()
        doubted, later = set_of(np.concatenate([gone[1], added[1]])), Lookups()
        later.images = [one._replace(doubted=one.doubted | doubted) for one in self.images]
        if self.domain is not None:
            later.domain = (self.domain - emptied) | set_of(added[0])
        if self.loops is not None:
            later.loops = (self.loops - set_of(gone[0][gone[0] == gone[1]])) | set_of(added[0][added[0] == added[1]])
        if offsets:
            shifts = Counter(offsets.shifts)
            shifts.update(added[0].tolist())
            shifts.subtract(gone[0].tolist())
            later._offsets = Offsets(offsets.table, shifts)
        return later


def _shifted(offsets: NDArray[np.int32], shifts: dict[int, int]) -> NDArray[np.int32]:
    sources, total = sorted(shifts), 0
    table = np.concatenate([offsets, np.full(max(0, sources[-1] + 2 - len(offsets)), offsets[-1], np.int32)])
    for source, following in zip(sources, [*sources[1:], len(table)], strict=True):
        total += shifts[source]
        table[source + 1 : following + 1] += total
    return table
