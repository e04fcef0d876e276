"""Soft bins: a value is shared between the two nearest bins, so a small change never moves all of it."""

import numpy as np

from featurelayer.vectors import Floats


def centres(count: int) -> Floats:
    """Returns the middles of `count` equal cells of 0..1."""
    return (np.arange(count, dtype=np.float64) + 0.5) / count


def linear(values: Floats, bins: int) -> Floats:
    """Returns a (values, bins) matrix that shares each value in 0..1 among the bins. Each row sums to 1."""
    position = np.clip(values * bins - 0.5, 0, bins - 1)
    return np.asarray(np.maximum(0, 1 - np.abs(position[:, None] - np.arange(bins))))


def circular(turns: Floats, bins: int) -> Floats:
    """Does the same for fractions of a circle, with the first bin centred on 0."""
    offset = (turns[:, None] * bins - np.arange(bins) + bins / 2) % bins - bins / 2
    return np.asarray(np.maximum(0, 1 - np.abs(offset)))
