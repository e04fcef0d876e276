"""`colour`: square roots of a histogram of hue, saturation and value."""

import numpy as np
from PIL import Image

from featurelayer.vectors import Floats, Vector, hellinger


def describe(image: Image.Image, weights: Floats) -> Vector:
    hue, saturation, value = np.moveaxis(np.asarray(image.convert("HSV")).astype(np.int32), 2, 0)
    bins = (hue * 18 >> 8) * 9 + (saturation * 3 >> 8) * 3 + (value * 3 >> 8)
    return hellinger(np.bincount(bins.ravel(), weights.ravel(), 162).astype(float))
