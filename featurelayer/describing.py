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
    """The vectors named in `catalogue.STORED`. Transparent pixels add no colour and no texture."""
    return _describe(picture, traced=False)


def describe_region(picture: Picture, box: Box, polygons: Sequence[Polygon] = ()) -> dict[str, Vector]:
    """The same for a cut-out. The box (x, y, width, height) and the points are fractions of the picture.

    A small region has few pixels at the working size: a picture decoded at about 1024 describes it better.
    """
    return _describe(cut_out(picture, box, polygons), traced=bool(polygons))


def _describe(picture: Picture, *, traced: bool) -> dict[str, Vector]:
    size = fit(picture.image.size, _SIZE)
    image = _shrink(picture.image, size)
    alpha = _shrink(picture.alpha, size) if picture.alpha and picture.alpha.getbbox() else None
    weights = _weights(alpha, size)
    return {
        "colour": colour.describe(image, weights),
        "texture": texture.describe(image, alpha),
        "shape": shape.describe(image, alpha, traced=traced),
        "copy": copy.describe(image),
        "shares": shares.describe(image, weights),
    }


def _shrink(image: Image.Image, size: tuple[int, int]) -> Image.Image:
    return image.resize(size, Image.Resampling.HAMMING)


def _weights(alpha: Image.Image | None, size: tuple[int, int]) -> Floats:
    if alpha is None or not alpha.getbbox():
        return np.ones(size[::-1], np.float32)
    return np.asarray(alpha, np.float32) / 255
