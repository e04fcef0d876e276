"""The rows behind a `VectorIndex`: a base that is never written, so it may be mapped, and a growing tail."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from featurelayer.vectors import Matrix

Positions = NDArray[np.int64]


@dataclass(frozen=True)
class Rows:
    """Rows are numbered through the base and on into the tail. A row, once added, never changes."""

    base: Matrix
    tail: Matrix
    used: int
    """How much of the tail is filled; the rest is room to grow."""

    @classmethod
    def of(cls, base: Matrix) -> "Rows":
        return cls(base, np.empty((0, base.shape[1]), np.float32), 0)

    def __len__(self) -> int:
        return len(self.base) + self.used

    def extended(self, matrix: Matrix) -> "Rows":
        if not len(self):
            return Rows.of(matrix.copy())
        tail, used = self.tail, self.used + len(matrix)
        if used > len(tail):
            tail = np.empty((max(used, 2 * len(tail)), tail.shape[1]), np.float32)
            tail[: self.used] = self.tail[: self.used]
        tail[self.used : used] = matrix
        return Rows(self.base, tail, used)

    def take(self, numbers: Positions) -> Matrix:
        """A copy of the rows with these numbers."""
        if not self.used:
            return self.base.take(numbers, axis=0)
        result = np.empty((len(numbers), self.base.shape[1]), np.float32)
        for matrix, where, local in self.split(numbers):
            result[where] = matrix.take(local, axis=0)
        return result

    def split(self, numbers: Positions) -> Iterator[tuple[Matrix, Positions | slice, Positions]]:
        """Yields the base and then the tail, each with those of `numbers` that lie in it and their rows in it."""
        if not self.used:
            yield self.base, slice(None), numbers
            return
        in_base = numbers < len(self.base)
        for matrix, chosen, offset in ((self.base, in_base, 0), (self.tail, ~in_base, len(self.base))):
            where = np.flatnonzero(chosen)
            yield matrix, where, numbers[where] - offset


def blocks(count: int, size: int) -> Iterator[slice]:
    """Consecutive slices of at most `size` that cover `count` items."""
    return (slice(start, min(start + size, count)) for start in range(0, count, size))
