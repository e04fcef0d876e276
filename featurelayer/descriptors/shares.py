"""`shares`: the share of a picture in each of the eleven basic colours.

The names are Berlin and Kay's basic colour terms. Their borders are rules in hue, saturation and value that
were set by eye (model-labelled), so a colour near a border may be called otherwise by a person.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from featurelayer.descriptors.registry import BASIC_COLOURS
from featurelayer.descriptors.sample import Sample
from featurelayer.vectors import Floats, Vector

_BITS = 5


def describe(sample: Sample) -> Vector:
    """Returns float32 shares that sum to 1, in the order of `BASIC_COLOURS`."""
    red, green, blue = np.moveaxis(np.asarray(sample.image).astype(np.uint16) >> (8 - _BITS), 2, 0)
    names = _names()[red << 2 * _BITS | green << _BITS | blue]
    totals = np.bincount(names.ravel(), sample.weights.ravel(), len(BASIC_COLOURS))
    return np.asarray(totals / totals.sum(), np.float32)


@cache
def _names() -> NDArray[np.uint8]:
    """Returns the basic colour of each cell of the RGB cube."""
    levels = np.linspace(0, 255, 1 << _BITS).round().astype(np.uint8)
    cube = np.stack(np.meshgrid(levels, levels, levels, indexing="ij"), axis=-1).reshape(1, -1, 3)
    hue, saturation, value = np.asarray(Image.fromarray(cube).convert("HSV"))[0].T / 255
    return _name(hue * 360, saturation, value)


def _name(hue: Floats, saturation: Floats, value: Floats) -> NDArray[np.uint8]:
    chroma = saturation * value
    neutral = (saturation < 0.13) | (chroma < 0.08)
    reddish = (hue < 14) | (hue >= 340)
    rules = [  # The first that holds wins.
        ("black", (value < 0.13) | (value < 0.22) & (chroma < 0.11)),
        ("white", neutral & (value >= 0.85)),
        ("grey", neutral),
        ("grey", (saturation < 0.2) & (value < 0.7) & ((hue < 14) | (hue >= 174))),  # Slate, dusty mauve.
        ("pink", reddish & (saturation < 0.55) & (value >= 0.72)),
        ("pink", (hue >= 340) & (hue < 348) & (saturation < 0.75) & (value >= 0.72)),
        ("brown", (hue < 14) & (saturation < 0.6)),
        ("red", reddish),
        ("white", (hue < 70) & (saturation < 0.22) & (value >= 0.88)),
        ("pink", (hue < 20) & (saturation < 0.42) & (value >= 0.88)),
        ("orange", (hue < 40) & (value >= 0.74) & (chroma >= 0.45)),
        ("yellow", (hue >= 40) & (hue < 43) & (value >= 0.74) & (chroma >= 0.35)),
        ("brown", (hue < 43) | (hue < 54) & (value < 0.64)),
        ("brown", (hue < 54) & (chroma < 0.3) & (value < 0.85)),  # Sand and dry grass.
        ("yellow", (hue < 57) & (value >= 0.64) | (hue < 66) & (value >= 0.8)),
        ("green", hue < 174),
        ("blue", hue < 258),
        ("pink", (hue >= 305) & (value >= 0.72) | (hue >= 320) & (value >= 0.55) & (chroma >= 0.3)),
        ("pink", (hue >= 295) & (value >= 0.9)),
        ("red", (hue >= 330) & (saturation >= 0.7)),  # Wine.
    ]
    numbers = [BASIC_COLOURS.index(name) for name, _ in rules]
    return np.select([holds for _, holds in rules], numbers, BASIC_COLOURS.index("purple")).astype(np.uint8)
