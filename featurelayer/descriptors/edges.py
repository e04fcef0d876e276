"""The edge part of `shape`: which way a picture's edges run, how straight they are and roughly where.

The method is a histogram of edge orientations. Direction and straightness (coherence) come from the structure
tensor over 5 × 5 pixels, and each pixel counts by its gradient.
Straightness is what tells buildings and vehicles from foliage and rocks.
"""

import numpy as np
from PIL import Image

from featurelayer.descriptors import binning
from featurelayer.vectors import Floats, Vector, hellinger, unit

_WINDOW = 5
_DIRECTIONS = 8
_STRAIGHTNESS = (0.4, 0.7, 0.9)
_LAYOUT_WEIGHT = 0.5


def describe(image: Image.Image) -> Vector:
    """Returns a float32 unit vector of 48: 8 directions × 4 grades of straightness, then 4 directions × 4 quarters."""
    grey = np.pad(np.asarray(image.convert("L"), np.float32), _WINDOW // 2 + 1, "edge")
    across = (grey[1:-1, 2:] - grey[1:-1, :-2]) / 2
    down = (grey[2:, 1:-1] - grey[:-2, 1:-1]) / 2
    energy = across**2 + down**2
    # With the angle doubled, the two flanks of a line add up instead of cancelling.
    cosine, sine = _local_mean(across**2 - down**2), _local_mean(2 * across * down)
    straightness = np.sqrt(cosine**2 + sine**2) / (_local_mean(energy) + 1)
    turn = np.arctan2(sine, cosine) / np.float32(2 * np.pi)
    margin = _WINDOW // 2
    strength = np.sqrt(energy[margin:-margin, margin:-margin])
    kinds = hellinger(_kinds(turn, straightness, strength))
    return unit(np.concatenate([kinds, _LAYOUT_WEIGHT * hellinger(_layout(turn, strength))]))


def _local_mean(values: Floats) -> Floats:
    """A box filter. Each pass sums down the columns and transposes, so two passes cover both axes."""
    for _ in range(2):
        count = len(values) - _WINDOW + 1
        values = sum((values[shift : shift + count] for shift in range(1, _WINDOW)), values[:count]).T
    return values / _WINDOW**2


def _kinds(turn: Floats, straightness: Floats, strength: Floats) -> Floats:
    grades = len(_STRAIGHTNESS) + 1
    bins = (np.rint(turn * _DIRECTIONS).astype(np.int8) % _DIRECTIONS) * grades
    for border in _STRAIGHTNESS:
        bins += straightness >= border
    return np.bincount(bins.ravel(), strength.ravel(), _DIRECTIONS * grades).astype(np.float64)


def _layout(turn: Floats, strength: Floats) -> Floats:
    direction = np.rint(turn * 4).astype(np.int8) & 3
    rows, columns = (binning.linear(binning.centres(side), 2) for side in strength.shape)
    return np.array([rows.T @ (strength * (direction == each)) @ columns for each in range(4)])
