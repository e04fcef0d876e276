"""Groups of vectors that are joined by short distances, found a little at a time.

Every pair is compared, so nothing is missed. A projection onto the principal axes never lengthens a distance,
and rules out nearly all pairs at a fraction of the cost of measuring them. Groups are kept in a union-find forest.
"""

import time

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from closeup.core.vectors import Space
from kb.facts.sets import Ids, set_of

Positions = NDArray[np.intp]
Matrix = NDArray[np.float32]

_AXES, _SAMPLE = 18, 2000
# A tile of so many rows and columns stays in the processor's cache.
_ROWS, _COLUMNS = 256, 768
# BLAS shares a product of more multiplications among threads, which is several times slower on a busy machine.
_ON_ONE_THREAD = 250_000
_READ_AT_ONCE = 16384
# Far more than float32 can be off by, for vectors no longer than 1.
_SLACK = 1e-4


class Grouping:
    """The first `compared` of `ids` have been compared with one another. Not for two threads at once."""

    def __init__(self, space: Space, ids: Ids, radius: float, earlier: "Grouping | None" = None) -> None:
        """It takes over all of an earlier one's work but for the groups that have lost or changed a member."""
        self._space, self._radius = space, radius
        self._floor = -((2 * radius) ** 2) / 2 - _SLACK
        self.ids, self.compared, self._parents = ids, 0, np.arange(len(ids))
        self._axes = _principal_axes(space.index.vectors(ids[:: 1 + len(ids) // _SAMPLE]))
        self._projected, self._checksums = self._read()
        if earlier:
            self._take_over(earlier)

    def advance(self, seconds: float) -> None:
        """Always takes one step, so that calling it again and again comes to an end."""
        deadline = time.monotonic() + seconds
        while self.compared < len(self.ids):
            rows = np.arange(self.compared, min(self.compared + _ROWS, len(self.ids)))
            near = self._screened(rows)
            for start in range(0, len(near), _COLUMNS):
                self._measure(rows, near[start : start + _COLUMNS])
            self.compared += len(rows)
            if time.monotonic() >= deadline:
                break

    def groups(self, start: int, stop: int | None) -> tuple[list[BitMap], int]:
        """Some of those found so far, in the order in which they were found, and how many there are in all."""
        roots = self._roots(np.arange(self.compared))
        joined = np.flatnonzero(roots != np.arange(self.compared))
        joined = joined[np.argsort(roots[joined], kind="stable")]
        firsts, starts, sizes = np.unique(roots[joined], return_index=True, return_counts=True)
        chosen = np.argsort(joined[starts])[start:stop]
        members = ([firsts[at], *joined[starts[at] : starts[at] + sizes[at]]] for at in chosen)
        return [set_of(np.sort(self.ids[group])) for group in members], len(firsts)

    def _read(self) -> tuple[Matrix, NDArray[np.int64]]:
        projected = np.empty((len(self.ids), self._axes.shape[1] + 2), np.float32)
        checksums = np.empty(len(self.ids), np.int64)
        weights = np.random.default_rng(0).integers(1, 1 << 24, self._space.index.dimensions)
        for start in range(0, len(self.ids), _READ_AT_ONCE):
            part = slice(start, start + _READ_AT_ONCE)
            vectors = self._space.index.vectors(self.ids[part])
            projected[part], checksums[part] = _lifted(vectors @ self._axes), vectors.view(np.int32) @ weights
        return projected, checksums

    def _take_over(self, earlier: "Grouping") -> None:
        if not len(self.ids):
            return
        old = np.arange(earlier.compared)
        places, roots = self.ids.searchsorted(earlier.ids[old]).clip(max=len(self.ids) - 1), earlier._roots(old)
        same = (self.ids[places] == earlier.ids[old]) & (self._checksums[places] == earlier._checksums[old])
        kept = np.flatnonzero(~np.isin(roots, roots[~same]))
        order = np.concatenate([places[kept], np.delete(np.arange(len(self.ids)), places[kept])])
        self.ids, self._projected, self._checksums = self.ids[order], self._projected[order], self._checksums[order]
        self.compared, self._parents[: len(kept)] = len(kept), kept.searchsorted(roots[kept])

    def _screened(self, rows: Positions) -> Positions:
        """Those up to the last of the rows that may be near one of them."""
        left, right = _swapped(self._projected[rows]), self._projected[: rows[-1] + 1]
        tiles = (right[start : start + _COLUMNS] for start in range(0, len(right), _COLUMNS))
        best = [_products(left, tile).max(axis=0) for tile in tiles]
        return np.flatnonzero(np.concatenate(best) >= self._floor)

    def _measure(self, rows: Positions, columns: Positions) -> None:
        left, right = (_lifted(self._space.index.vectors(self.ids[some])) for some in (rows, columns))
        # Thousands of blank pages are one group, and need not be measured pair by pair.
        apart = self._roots(rows)[:, None] != self._roots(columns)
        here, there = np.nonzero(apart & (_products(_swapped(left), right) >= self._floor))
        here, there = rows[here], columns[there]
        while len(here):
            # Among many pairs, one for each row goes first: that often joins all the others.
            tried = np.unique(here, return_index=True)[1] if len(here) > _ROWS * 8 else np.arange(len(here))
            close = tried[self._space.between(self.ids[here[tried]], self.ids[there[tried]]) <= self._radius]
            self._join(here[close], there[close])
            rest = self._roots(here) != self._roots(there)
            rest[tried] = False
            here, there = here[rest], there[rest]

    def _roots(self, some: Positions) -> Positions:
        """A group's root is its first member."""
        roots = self._parents[some]
        while not np.array_equal(above := self._parents[roots], roots):
            self._parents[some] = roots = above
        return roots

    def _join(self, some: Positions, others: Positions) -> None:
        while (apart := (some := self._roots(some)) != (others := self._roots(others))).any():
            some, others = some[apart], others[apart]
            np.minimum.at(self._parents, np.maximum(some, others), np.minimum(some, others))


def _principal_axes(sample: Matrix) -> Matrix:
    centred = sample.astype(np.float64) - sample.sum(axis=0) / max(1, len(sample))
    return np.ascontiguousarray(np.linalg.eigh(centred.T @ centred)[1][:, -_AXES:], np.float32)


def _lifted(vectors: Matrix) -> Matrix:
    """With two more columns, so that the product of one with a swapped one is minus half their squared distance."""
    halves = -np.einsum("ij,ij->i", vectors, vectors) / 2
    return np.column_stack([vectors, halves, np.ones_like(halves)]).astype(np.float32, copy=False)


def _products(left: Matrix, right: Matrix) -> Matrix:
    """`left @ right.T`, in strips."""
    height = 1 << min(8, max(1, _ON_ONE_THREAD // right.size).bit_length() - 1)
    padded = np.pad(left, ((0, -len(left) % height), (0, 0))) if len(left) % height else left
    strips = padded.reshape(-1, height, left.shape[1]) @ np.ascontiguousarray(right.T)
    return np.asarray(strips.reshape(-1, len(right))[: len(left)], np.float32)


def _swapped(lifted: Matrix) -> Matrix:
    return np.column_stack([lifted[:, :-2], lifted[:, -1], lifted[:, -2]])
