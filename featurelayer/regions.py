"""Cuts a region out of a picture. Boxes and points are fractions of the picture as displayed."""

import math
from collections.abc import Sequence

from PIL import Image, ImageChops, ImageDraw

from featurelayer.boxes import Box
from featurelayer.decoding import Picture
from featurelayer.srgb import GROUND

Polygon = Sequence[Sequence[float]]
"""Its points, each as x and y."""


def cut_out(picture: Picture, box: Box, polygons: Sequence[Polygon] = ()) -> Picture:
    """Returns the pixels under the box, at least one. What lies outside the polygons becomes transparent."""
    left, right = _span(box[0], box[2], picture.image.width)
    top, bottom = _span(box[1], box[3], picture.image.height)
    bounds = (left, top, right, bottom)
    image = picture.image.crop(bounds)
    alpha = picture.alpha.crop(bounds) if picture.alpha else None
    if inside := _fill(polygons, picture.image.size, bounds):
        image = Image.composite(image, Image.new("RGB", image.size, GROUND), inside)
        alpha = ImageChops.multiply(alpha, inside) if alpha else inside
    scale = picture.width / picture.image.width
    return Picture(image, alpha, max(1, round(image.width * scale)), max(1, round(image.height * scale)))


def _span(start: float, length: float, pixels: int) -> tuple[int, int]:
    if not math.isfinite(start + length):
        raise ValueError("A box must consist of four finite numbers.")
    first = min(max(round(start * pixels), 0), pixels - 1)
    return first, min(max(round((start + length) * pixels), first + 1), pixels)


def _fill(polygons: Sequence[Polygon], size: tuple[int, int], bounds: tuple[int, int, int, int]) -> Image.Image | None:
    """Returns the union of the polygons within the bounds, or None if that is empty."""
    left, top, right, bottom = bounds
    mask = Image.new("L", (right - left, bottom - top))
    draw = ImageDraw.Draw(mask)
    for polygon in polygons:
        if len(polygon) >= 3:
            draw.polygon([(x * size[0] - left, y * size[1] - top) for x, y in polygon], fill=255)
    return mask if mask.getbbox() else None
