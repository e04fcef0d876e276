"""Array types and the two normalisations that the descriptors share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Vector = NDArray[np.float32]
Matrix = NDArray[np.float32]
Mask = NDArray[np.bool_]


def unit(values: Floats) -> Vector:
    """Flatten and scale to length 1. All zeros have no direction and become the diagonal."""
    flat = np.asarray(values, np.float64).ravel()
    length = np.sqrt(np.square(flat).sum())
    if length < 1e-12:
        return np.full(flat.size, flat.size**-0.5, np.float32)
    return np.asarray(flat / length, np.float32)


def hellinger(histogram: Floats) -> Vector:
    """Returns the square roots of the shares, so that the largest bins do not rule the distance."""
    return unit(np.sqrt(np.maximum(histogram, 0)))
