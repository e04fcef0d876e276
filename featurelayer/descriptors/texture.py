"""`texture`: the grain of a surface, whatever its colour, brightness, direction and (within limits) scale.

The method is local binary patterns (LBP) in their rotation-invariant uniform form (Ojala, Pietikäinen and
Mäenpää). Every pixel is compared with its eight neighbours, on each level of a pyramid, and the pattern of the
comparisons is reduced to one of ten classes. Two histograms are kept:

- sign and magnitude patterns jointly (the completed LBP of Guo, Zhang and Zhang), summed over all levels,
  which is what tolerates a change of scale;
- clearly brighter and clearly darker neighbours (the ternary patterns of Tan and Triggs, with a threshold
  that follows the contrast), for the fine and the coarse levels apart.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from featurelayer.decoding import fit
from featurelayer.descriptors.sample import Sample
from featurelayer.vectors import Floats, Mask, Vector, hellinger, unit

_FINE = (192, 128, 96)
_COARSE = (64, 48, 32)
_RING = ((0, 0), (0, 1), (0, 2), (1, 2), (2, 2), (2, 1), (2, 0), (1, 0))
_BIT_VALUES = (1 << np.arange(8)).astype(np.uint8)[:, None]
_CLASSES = 10
_NOISE = 0.01
"""Grey levels by which resampling may disturb an even area."""


def describe(sample: Sample) -> Vector:
    """Returns a float32 unit vector of 140. Transparent pixels add no texture."""
    grey = sample.image.convert("L").convert("F")
    levels = [_histograms(_differences(grey, sample.alpha, longest)) for longest in _FINE + _COARSE]
    joint, ternary = (np.array(column) for column in zip(*levels, strict=True))
    by_scale = np.array([ternary[: len(_FINE)].sum(axis=0), ternary[len(_FINE) :].sum(axis=0)])
    return unit(np.concatenate([hellinger(joint.sum(axis=0)), hellinger(by_scale)]))


def _differences(grey: Image.Image, alpha: Image.Image | None, longest: int) -> Floats:
    """Returns an (8, pixels) array of each neighbour minus the pixel, where all the neighbours are opaque."""
    size = tuple(max(3, side) for side in fit(grey.size, longest))
    level = np.asarray(grey.resize((size[0], size[1]), Image.Resampling.BILINEAR))
    differences: Floats = _neighbours(level) - level[1:-1, 1:-1].ravel()
    if alpha is not None:
        opacity = np.asarray(alpha.resize((size[0], size[1]), Image.Resampling.BILINEAR), np.float32)
        inside = _neighbours(opacity).min(axis=0) >= 0.95 * opacity.max()
        if inside.any():
            return differences[:, inside]
    return differences


def _neighbours(level: Floats) -> Floats:
    height, width = level.shape
    return np.stack([level[y : y + height - 2, x : x + width - 2] for y, x in _RING]).reshape(8, -1)


def _histograms(differences: Floats) -> tuple[Floats, Floats]:
    magnitudes = np.abs(differences)
    contrast = float(magnitudes.mean())
    sign_classes = _classify(differences >= -_NOISE)
    magnitude_classes = _classify(magnitudes >= contrast + _NOISE)
    joint = sign_classes * _CLASSES + magnitude_classes
    clear = (contrast + 1) / 2
    ternary = [_shares(_classify(bits), _CLASSES) for bits in (differences > clear, differences < -clear)]
    return _shares(joint, _CLASSES**2), np.concatenate(ternary)


def _shares(codes: NDArray[np.uint8], count: int) -> Floats:
    return np.bincount(codes, minlength=count) / codes.size


def _classify(bits: Mask) -> NDArray[np.uint8]:
    patterns = (bits.view(np.uint8) * _BIT_VALUES).sum(axis=0, dtype=np.uint8)
    return np.asarray(_pattern_classes().take(patterns))


@cache
def _pattern_classes() -> NDArray[np.uint8]:
    """Returns the class of each pattern: the number of set bits if they form one arc, and otherwise 9."""
    bits = np.arange(256)[:, None] >> np.arange(8) & 1
    one_arc = (bits != np.roll(bits, 1, axis=1)).sum(axis=1) <= 2
    return np.where(one_arc, bits.sum(axis=1), _CLASSES - 1).astype(np.uint8)
