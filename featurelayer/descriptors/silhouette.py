"""Finds the one object that a picture shows, if it has a clear outline.

The method is thresholding against the colour of the border, followed by connected-component labelling.
"""

import numpy as np
from PIL import Image

from featurelayer.vectors import Floats, Mask

_TOLERANCE = 20
"""Levels by which a channel may stray from the ground's colour."""
_PLAIN_BORDER = 0.9
_SOFT_TOLERANCE = 50
"""Grey levels by which a light or dark ground may vary, as with a studio's floor or uneven lighting."""
_DARK, _LIGHT = 64, 192
_TWO_TONE = 0.9
_MAIN_PART = 0.6
_FEWEST_PIXELS = 12


def from_alpha(alpha: Image.Image) -> Mask | None:
    opacity = np.asarray(alpha)
    return _solid(opacity > opacity.max() // 2, main_part=0)


def on_plain_ground(image: Image.Image) -> Mask | None:
    """Finds the object in a stencil, or in an RGB image whose border has one colour or is all light or all dark."""
    if min(image.size) < 8:
        return None
    pixels, grey = np.asarray(image), image.convert("L")
    border = _border(pixels)
    ground = np.sort(border, axis=0)[len(border) // 2].astype(np.float32)
    if (_deviation(border, ground) <= _TOLERANCE).mean() >= _PLAIN_BORDER:
        deviation = _deviation(pixels, ground)
        # Half the contrast finds the middle of a blurred edge; the cap keeps an object's paler parts.
        mask = _solid(deviation > np.clip(deviation.max() / 2, _TOLERANCE, 3 * _TOLERANCE), _MAIN_PART)
    elif _is_two_tone(grey):
        mask = _stencil(grey)
    else:
        mask = _on_soft_ground(image, grey)
    if mask is not None and _is_frame(mask) and not _is_two_tone(grey):
        return None
    return mask


def _border(pixels: Floats) -> Floats:
    return np.concatenate([pixels[0], pixels[-1], pixels[:, 0], pixels[:, -1]])


def _deviation(pixels: Floats, ground: Floats) -> Floats:
    red, green, blue = (np.abs(pixels[..., band] - ground[band]) for band in range(3))
    return np.asarray(np.maximum(np.maximum(red, green), blue))


def _on_soft_ground(image: Image.Image, grey: Image.Image) -> Mask | None:
    """Where the ground varies, the object must stand out from it by several times as much."""
    levels = np.asarray(grey, np.float32)
    if np.median(_border(levels)) <= _DARK:
        # Deep red and blue are dark as greys, yet stand out against black.
        levels = np.maximum.reduce([np.asarray(band, np.float32) for band in image.split()])
    ground = np.median(_border(levels))
    deviation = np.abs(levels - ground)
    spread = np.quantile(_border(deviation), 0.95)
    if _DARK < ground < _LIGHT or spread > _SOFT_TOLERANCE:
        return None
    mask = deviation > spread + _TOLERANCE
    if not mask.any() or np.median(deviation[mask]) < 2.5 * max(float(spread), _TOLERANCE):
        return None
    return _solid(mask, _MAIN_PART)


def _is_frame(mask: Mask) -> bool:
    """The margin of a print or the bars of a video leave a large rectangle, which is not the subject."""
    box = mask.any(axis=0).sum() * mask.any(axis=1).sum()
    return bool(box > mask.size / 2 and mask.sum() > 0.95 * box)


def _is_two_tone(grey: Image.Image) -> bool:
    counts = grey.histogram()
    return sum(counts[:_TOLERANCE]) + sum(counts[-_TOLERANCE:]) >= _TWO_TONE * sum(counts)


def _stencil(grey: Image.Image) -> Mask | None:
    """A black and white figure may be cropped so tightly that only the corners show the ground."""
    light = np.asarray(grey) > 127
    light_corners = light[[0, 0, -1, -1], [0, -1, 0, -1]].sum()
    return _solid(~light if light_corners > 2 else light, _MAIN_PART)


def _solid(mask: Mask, main_part: float) -> Mask | None:
    """Adds a margin and fills the holes. Returns None if the mask is tiny, or scattered like letters on a page."""
    if mask.sum() < _FEWEST_PIXELS:
        return None
    from scipy import ndimage

    outside, _ = ndimage.label(~np.pad(mask, 1))
    solid: Mask = outside != outside[0, 0]
    parts, _ = ndimage.label(solid, np.ones((3, 3)))
    sizes = np.bincount(parts.ravel())[1:]
    if sizes.max() < main_part * sizes.sum():
        return None
    # Specks far from the object would pull its centre and its size.
    return np.asarray(np.concatenate([[False], sizes >= sizes.max() / 20])[parts])
