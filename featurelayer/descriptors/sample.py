"""What every descriptor is given: a picture or a region, reduced to one small size."""

from dataclasses import dataclass

import numpy as np
from PIL import Image

from featurelayer.decoding import Picture, fit
from featurelayer.vectors import Floats

SIZE = 192
"""The longest side of a sample, in pixels. A smaller picture is not enlarged."""


@dataclass(frozen=True)
class Sample:
    image: Image.Image
    """Upright, in mode RGB and in sRGB, with any transparency shown on white."""
    alpha: Image.Image | None
    """The opacity in mode L, or None if the picture is wholly opaque or wholly transparent."""
    weights: Floats
    """A (height, width) array that says how much each pixel counts, from 0 for transparent to 1 for opaque."""
    traced: bool
    """Whether `alpha` is an outline that a person drew."""


def sample_of(picture: Picture, *, traced: bool = False) -> Sample:
    width, height = fit(picture.image.size, SIZE)
    image = picture.image.resize((width, height), Image.Resampling.HAMMING)
    alpha = None
    if picture.alpha and picture.alpha.getbbox():
        alpha = picture.alpha.resize((width, height), Image.Resampling.HAMMING)
    # Shrinking may round the last opaque pixels away, and a histogram of no pixels has no shares.
    if alpha is None or not alpha.getbbox():
        return Sample(image, alpha, np.ones((height, width), np.float32), traced)
    return Sample(image, alpha, np.asarray(alpha, np.float32) / 255, traced)
