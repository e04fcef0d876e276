"""All the stored vectors of a picture or a region."""

from collections.abc import Sequence

import numpy as np
from PIL import Image

from featurelayer.decoding import Picture, fit
from featurelayer.descriptors import colour, copy, shape, shares, texture
from featurelayer.regions import Box, Polygon, cut_out
from featurelayer.vectors import Floats, Vector

_SIZE = 192


def describe(picture: Picture) -> dict[str, Vector]:
    """The vectors named in `catalogue.STORED`. Transparent pixels do not count."""
    size = fit(picture.image.size, _SIZE)
    image = picture.image.resize(size, Image.Resampling.BOX)
    alpha = picture.alpha.resize(size, Image.Resampling.BOX) if picture.alpha else None
    weights = _weights(alpha, size)
    return {
        "colour": colour.describe(image, weights),
        "texture": texture.describe(image.convert("L"), alpha),
        "shape": shape.describe(image, alpha),
        "copy": copy.describe(image),
        "shares": shares.describe(image, weights),
    }


def describe_region(picture: Picture, box: Box, polygons: Sequence[Polygon] = ()) -> dict[str, Vector]:
    """The same for a cut-out. The box (x, y, width, height) and the points are fractions of the picture."""
    return describe(cut_out(picture, box, polygons))


def _weights(alpha: Image.Image | None, size: tuple[int, int]) -> Floats:
    if alpha is None or not alpha.getbbox():
        return np.ones(size[::-1])
    return np.asarray(alpha) / 255
