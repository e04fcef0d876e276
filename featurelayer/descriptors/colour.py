"""`colour`: which colours a picture has, wherever they are.

The method is border/interior pixel classification (Stehling, Nascimento and Falcão), which tells a blue sky
from blue specks. The vector holds the square roots of two histograms of hue, saturation and value: one of the
pixels in even areas, and a coarser one of the pixels among detail. Unlike the published method, the bins are
soft, and a pixel passes gradually from one histogram to the other as its local contrast grows.
"""

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from featurelayer.descriptors import binning
from featurelayer.descriptors.sample import Sample
from featurelayer.vectors import Floats, Vector, hellinger

# Hue bins for each level of saturation: pale colours need fewer.
_EVEN_HUES = (6, 10, 10, 10)
_DETAIL_HUES = (6, 8, 8)
_VALUES = 4
_DETAIL_CONTRAST = 12
"""A pixel that differs from its neighbour by this many grey levels counts half as detail."""
_CELLS = (64, 16, 16)
"""Pixels are first counted in these cells of HSV, which is much cheaper than sharing each among bins."""


def describe(sample: Sample) -> Vector:
    """Returns a float32 unit vector of 232. Transparent pixels add no colour."""
    image, weights = sample.image, sample.weights
    hue, saturation, value = (np.asarray(band, np.uint16) for band in image.convert("HSV").split())
    # The number of each pixel's cell has six bits of hue, four of saturation and four of value.
    cells = ((hue >> 2) << 8 | (saturation >> 4) << 4 | value >> 4).ravel()
    detail = weights * _detail(np.asarray(image.convert("L"), np.float32))
    parts = ((weights - detail, _EVEN_HUES), (detail, _DETAIL_HUES))
    return hellinger(np.concatenate([_histogram(cells, share, hues) for share, hues in parts]))


def _detail(grey: Floats) -> Floats:
    """Returns how far each pixel counts as detail, from 0 in an even area to 1 at a strong edge."""
    down = np.abs(np.diff(grey, axis=0, append=grey[-1:]))
    across = np.abs(np.diff(grey, axis=1, append=grey[:, -1:]))
    return np.asarray(np.clip(np.maximum(down, across) / _DETAIL_CONTRAST - 0.5, 0, 1))


def _histogram(cells: NDArray[np.integer[Any]], weights: Floats, hues: tuple[int, ...]) -> Floats:
    counts = np.bincount(cells, weights.ravel(), math.prod(_CELLS)).reshape(-1, _CELLS[2])
    return np.asarray(_chromatic_bins(hues) @ (counts @ _value_bins())).ravel()


@cache
def _value_bins() -> Floats:
    return binning.linear(binning.centres(_CELLS[2]), _VALUES)


@cache
def _chromatic_bins(hues: tuple[int, ...]) -> Floats:
    """Returns a matrix with a row for each bin, which says how much of each cell of hue and saturation it takes."""
    levels = binning.linear(binning.centres(_CELLS[1]) ** 0.8, len(hues))
    rings = []
    for level, count in zip(levels.T, hues, strict=True):
        ring = np.repeat(binning.circular(binning.centres(_CELLS[0]), count).T[:, :, None], _CELLS[1], axis=2)
        ring[:, :, 0] = 1 / count  # The hue of a grey is noise.
        rings.append((ring * level).reshape(count, -1))
    return np.concatenate(rings)
