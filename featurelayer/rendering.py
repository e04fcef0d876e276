"""Makes JPEGs for the browser: upright, in sRGB and without metadata."""

import io
import math
from collections.abc import Callable
from pathlib import Path

from PIL import Image

from featurelayer.boxes import Box
from featurelayer.decoding import WORKING_SIZE, Picture, decode, fit
from featurelayer.regions import cut_out

THUMBNAIL_SIZE = WORKING_SIZE
_LARGEST_DECODED = 8192
"""However small a cut-out is, its picture is not held at more than this many pixels a side."""
_LARGEST_JPEG = 65500


def thumbnail(picture: Picture) -> bytes:
    return _jpeg(picture.image, THUMBNAIL_SIZE, quality=80)


def render(source: Path | bytes, longest: int, box: Box | None = None) -> bytes:
    """Returns the picture, or the part under `box`, at most `longest` pixels a side and never enlarged."""
    return render_with(lambda size: decode(source, longest=size), longest, box)


def render_with(decode_at: Callable[[int], Picture], longest: int, box: Box | None) -> bytes:
    """Does the same for any kind of file. `decode_at` takes the longest side that is needed."""
    longest = min(longest, _LARGEST_JPEG)
    if box is None:
        picture = decode_at(longest)
    else:
        # The smaller the box, the larger the picture has to be decoded for the cut-out to reach `longest`.
        share = max(longest / _LARGEST_DECODED, min(box[2], box[3], 1))
        picture = cut_out(decode_at(math.ceil(longest / min(share, 1))), box)
    return _jpeg(picture.image, longest, quality=88)


def _jpeg(image: Image.Image, longest: int, *, quality: int) -> bytes:
    buffer = io.BytesIO()
    image.resize(fit(image.size, longest), Image.Resampling.LANCZOS).save(buffer, "JPEG", quality=quality)
    return buffer.getvalue()
