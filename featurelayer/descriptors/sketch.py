"""`sketch`: where the colours lie, as the mean colour of each cell of an 8 × 8 grid, in CIELAB.

A distance is the root mean square of the cells' colour differences (ΔE), divided by 320. A drawing is compared only
where it is painted.
"""

import numpy as np
from PIL import Image

from featurelayer.descriptors.sample import Sample
from featurelayer.vectors import Floats, Vector

_SIDE = 8
# No colour of sRGB lies further than this from middle grey, so no vector is longer than 1.
_FURTHEST = 160
_MIDDLE_GREY = (50, 0, 0)
# Linear sRGB to XYZ, with each row divided by that of the white point D65.
_TO_XYZ = np.array([[0.43395, 0.37622, 0.18983], [0.21267, 0.71516, 0.07217], [0.01776, 0.10948, 0.87276]])
# Without transparency, a picture is taken for a drawing on white paper if this share of it is pure white.
_PAPER = 0.25


def describe(sample: Sample) -> Vector:
    """Returns a float32 vector of 192."""
    return _vector(_cells(np.asarray(sample.image, np.float32)))


def describe_drawing(sample: Sample) -> tuple[Vector, Vector]:
    """Returns the vector of what is painted, and a weight for each of its numbers. The weights' mean is 1."""
    pixels = np.asarray(sample.image, np.float32)
    painted = sample.weights
    if sample.alpha is None:
        is_white = pixels.min(axis=2) == 255
        painted = np.asarray(~is_white, np.float32) if _PAPER <= is_white.mean() < 1 else painted
    # The picture shows transparency as white, which is taken out again.
    paint = _cells(pixels - 255 * (1 - painted[..., None]))
    cover = _cells(painted[..., None])
    weights = np.repeat(cover.ravel(), 3)
    return _vector(paint / np.maximum(cover, 1e-6)), np.asarray(weights / weights.mean(), np.float32)


def _cells(pixels: Floats) -> Floats:
    """The mean of each channel in each cell."""
    channels = (Image.fromarray(np.ascontiguousarray(one, np.float32)) for one in np.moveaxis(pixels, 2, 0))
    return np.stack([np.asarray(one.resize((_SIDE, _SIDE), Image.Resampling.BOX)) for one in channels], axis=2)


def _vector(cells: Floats) -> Vector:
    return np.asarray((_lab(np.clip(cells / 255, 0, 1)) - _MIDDLE_GREY).ravel() / (_FURTHEST * _SIDE), np.float32)


def _lab(srgb: Floats) -> Floats:
    linear = np.where(srgb > 0.04045, ((srgb + 0.055) / 1.055) ** 2.4, srgb / 12.92)
    xyz = np.einsum("kc,...c->k...", _TO_XYZ, linear)
    x, y, z = np.where(xyz > (6 / 29) ** 3, np.cbrt(xyz), xyz * (29 / 6) ** 2 / 3 + 4 / 29)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=-1)
