"""A closer look at pictures that `copy` finds alike. At its scale, all pages of text look the same.

Thumbnails are compared tile by tile, by the correlation of their gradients. Whatever runs straight through a tile,
such as a line of text or a margin, is taken out first, since different pages have that in common.
"""

import io
from collections.abc import Generator
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from closeup.core import pictures
from kb.budget import Budget
from kb.errors import Error
from kb.store.database import Database
from kb.store.names import Names

if TYPE_CHECKING:
    from PIL.Image import Image

Matrix = NDArray[np.float32]

_TILES = 8
_SIDE, _SMALLEST_SIDE, _SCREENING_SIDE = 160, 48, 64
# In grey levels: a tile with weaker gradients shows little but noise.
_FAINT = 0.6
# The same tile of two pages of different text correlates at about 0.1, and that of two copies at 0.8 or more.
_UNRELATED = 0.3
_SHARE_THAT_MAY_DIFFER = 0.2
_DIGEST_LENGTH = 256
_TRIED = 3

Splitting = Generator[None, None, list[BitMap]]


class Splitter:
    """Splits groups of candidates into groups of copies, a little at a time. Not for two threads at once."""

    def __init__(self, database: Database, derived: Path) -> None:
        self._database = database
        self._derived = derived
        self._done: dict[bytes, list[BitMap]] = {}
        self._under_way: dict[bytes, Splitting] = {}
        self._grey = lru_cache(maxsize=64)(self._read)

    def split(self, candidates: list[BitMap], budget: Budget) -> tuple[list[BitMap], bool]:
        """The groups of copies so far, and whether that is all. It always gets further, however little time is left."""
        keys = [group.serialize() for group in candidates]
        least_steps = 16
        for key, group in zip(keys, candidates, strict=True):
            while key not in self._done and (least_steps > 0 or budget.left):
                least_steps -= 1
                splitting = self._under_way.pop(key, None) or self._splitting(group)
                try:
                    next(splitting)
                    self._under_way = {key: splitting}
                except StopIteration as end:
                    self._done[key] = end.value
        return [group for key in keys for group in self._done.get(key, ())], self._done.keys() >= set(keys)

    def _splitting(self, candidates: BitMap) -> Splitting:
        """Each picture joins the first group whose first picture it is a copy of. It pauses after each."""
        groups: list[list[int]] = []
        digests = np.empty((len(candidates), _DIGEST_LENGTH), np.float32)
        for id in candidates:
            if (grey := self._grey(id)) is None:
                continue
            # Among thousands of pages, only the few that a short digest points to are compared in full.
            digests[len(groups)] = digest = _digest(grey)
            likeliest = (groups[at] for at in np.argsort(-(digests[: len(groups)] @ digest))[:_TRIED])
            if home := next((group for group in likeliest if not differ(grey, self._grey(group[0]) or grey)), None):
                home.append(id)
            else:
                groups.append([id])
            yield
        # Nothing speaks against a picture that has neither a thumbnail nor a file, unless the others disagree.
        found = [candidates] if len(groups) <= 1 else [*map(BitMap, groups)]
        return [group for group in found if len(group) > 1]

    def _read(self, id: int) -> "Image | None":
        from PIL import Image

        with self._database.reading() as connection:
            name = Names(connection).of([id]).get(id, "")
        try:
            return Image.open(io.BytesIO(pictures.thumbnail(self._database, self._derived, name))).convert("L")
        except (Error, OSError):
            return None


def differ(one: "Image", other: "Image") -> bool:
    """Whether much of the detail that both grey pictures have is unrelated."""
    side = min(_SIDE, *one.size, *other.size)
    if side < _SMALLEST_SIDE:
        return False
    ours, theirs = _detail(one, side), _detail(other, side)
    our_strength, their_strength = (np.sqrt(np.mean(tiles**2, axis=1)) for tiles in (ours, theirs))
    detailed = np.minimum(our_strength, their_strength) > _FAINT
    unrelated = detailed & (np.mean(ours * theirs, axis=1) < _UNRELATED * our_strength * their_strength)
    return bool(unrelated.sum() > _SHARE_THAT_MAY_DIFFER * detailed.sum())


def _detail(grey: "Image", side: int) -> Matrix:
    """A row for each tile, with its horizontal and vertical gradients."""
    from PIL import Image, ImageFilter

    size = side // _TILES
    small = grey.resize((size * _TILES,) * 2, Image.Resampling.BICUBIC).filter(ImageFilter.GaussianBlur(0.7))
    gradients = np.array(np.gradient(np.asarray(small, np.float32)))
    tiles = gradients.reshape(2, _TILES, size, _TILES, size).transpose(1, 3, 0, 2, 4)
    for axis in (-1, -2):
        tiles = tiles - tiles.mean(axis=axis, keepdims=True)
    return np.asarray(tiles.reshape(_TILES**2, -1), np.float32)


def _digest(grey: "Image") -> Matrix:
    """A short unit vector, by random projection, whose products estimate the correlation of the detail."""
    projected = _projection() @ _detail(grey, _SCREENING_SIDE).ravel()
    return np.asarray(projected / max(float(np.linalg.norm(projected)), 1e-9), np.float32)


@cache
def _projection() -> Matrix:
    return np.random.default_rng(0).standard_normal((_DIGEST_LENGTH, 2 * _SCREENING_SIDE**2), np.float32)
