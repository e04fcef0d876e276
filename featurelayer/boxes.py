"""How much boxes overlap. A box is its left, top, width and height, in any one unit."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Box = tuple[float, float, float, float]


def overlap(one: Sequence[float], other: Sequence[float]) -> float:
    """The intersection over the union: 0 for boxes that lie apart, and 1 for equal ones."""
    shared = _shared_area(one, other)
    return shared / (_area(one) + _area(other) - shared) if shared else 0.0


def overlaps(one: Sequence[float], others: NDArray[np.float64]) -> NDArray[np.float64]:
    """`overlap` with each row of an array of shape (n, 4). A picture of a crowd may have thousands."""
    start, size = np.array(one[:2]), np.array(one[2:])
    starts, sizes = others[:, :2], others[:, 2:]
    sides = np.minimum(start + size, starts + sizes) - np.maximum(start, starts)
    shared = sides.clip(0).prod(axis=1)
    union = size.prod() + sizes.prod(axis=1) - shared
    return np.asarray(shared / np.where(shared > 0, union, 1))


def share_within(part: Sequence[float], whole: Sequence[float]) -> float:
    """How much of the first box lies inside the second."""
    shared = _shared_area(part, whole)
    return shared / _area(part) if shared else 0.0


def _area(box: Sequence[float]) -> float:
    return box[2] * box[3]


def _shared_area(one: Sequence[float], other: Sequence[float]) -> float:
    width = min(one[0] + one[2], other[0] + other[2]) - max(one[0], other[0])
    height = min(one[1] + one[3], other[1] + other[3]) - max(one[1], other[1])
    return max(width, 0.0) * max(height, 0.0)
