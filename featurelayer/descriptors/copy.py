"""`copy`: the same picture resized, recompressed or brightened.

The method is the DCT perceptual hash (pHash): the lowest frequencies of the discrete cosine transform of a
32 × 32 grey image. Unlike the hash, it keeps them as real numbers instead of bits.

Each is weighted by its frequency, since amplitudes in photographs fall at about that
rate and the first few would otherwise decide alone. Unit length removes contrast, and leaving out the
constant term removes brightness. Grey levels enter as square roots, so that the highlights, which brightening
burns out, count for less. A faint trace of the mean colour tells blank pictures apart.
"""

from functools import cache

import numpy as np
from PIL import Image

from featurelayer.descriptors.sample import Sample
from featurelayer.vectors import Floats, Vector, unit

_SIDE = 32
_COEFFICIENTS = 60
_TRACE = 0.02


def describe(sample: Sample) -> Vector:
    """Returns a float32 unit vector of 64."""
    image = sample.image
    roots = Image.fromarray(np.sqrt(np.asarray(image.convert("L"), np.float32) / 255))
    grey = roots.resize((_SIDE, _SIDE), Image.Resampling.BILINEAR)
    spectrum = np.einsum("kp,p->k", _basis(), np.asarray(grey, np.float64).ravel())
    mean = np.asarray(image.reduce(image.size), np.float64).ravel() / 255
    return unit(np.concatenate([spectrum, _TRACE * (mean - 0.5), [_TRACE / 2]]))


@cache
def _basis() -> Floats:
    """Returns a (coefficients, pixels) matrix of the weighted cosine patterns, the lowest frequency first."""
    vertical, horizontal = np.divmod(np.arange(_SIDE**2), _SIDE)
    frequency = np.hypot(vertical, horizontal)
    lowest = np.argsort(vertical**2 + horizontal**2, kind="stable")[1 : _COEFFICIENTS + 1]
    waves = np.cos(np.pi * np.outer(np.arange(_SIDE), np.arange(_SIDE) + 0.5) / _SIDE)
    patterns = waves[vertical[lowest], :, None] * waves[horizontal[lowest], None, :]
    return np.asarray(patterns.reshape(_COEFFICIENTS, -1) * frequency[lowest, None] / _SIDE**2)
