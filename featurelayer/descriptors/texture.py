"""`texture`: uniform local binary patterns at three scales."""

import numpy as np
from PIL import Image

from featurelayer.vectors import Vector, hellinger

_RING = ((0, 0), (0, 1), (0, 2), (1, 2), (2, 2), (2, 1), (2, 0), (1, 0))


def describe(grey: Image.Image, alpha: Image.Image | None) -> Vector:
    histograms = []
    for factor in (1, 2, 4):
        padded = np.pad(np.asarray(grey.reduce(factor)), 1, "edge")
        centre = padded[1:-1, 1:-1]
        height, width = centre.shape
        bits = np.stack([padded[y : y + height, x : x + width] >= centre for y, x in _RING])
        codes = np.where((bits != np.roll(bits, 1, 0)).sum(0) <= 2, bits.sum(0), 9)
        histograms.append(np.bincount(codes.ravel(), minlength=10) / codes.size)
    return hellinger(np.concatenate(histograms))
