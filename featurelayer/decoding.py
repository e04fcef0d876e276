"""Decodes a file to a small, upright sRGB picture. If it has several frames or pages, the primary one is taken."""

import math
from dataclasses import dataclass, field
from pathlib import Path

from PIL import Image

from featurelayer.errors import UnreadablePicture
from featurelayer.exif import Metadata, read_metadata, read_orientation
from featurelayer.opening import open_picture
from featurelayer.srgb import eight_bit, scale_colour_key, to_srgb

PICTURE_SUFFIXES = frozenset(
    {".jpg", ".jpeg", ".jpe", ".jfif", ".mpo", ".png", ".apng", ".webp", ".gif", ".bmp"}
    | {".tif", ".tiff", ".heic", ".heif", ".hif", ".avif"}
)
MAX_PIXELS = 500_000_000
WORKING_SIZE = 384
"""Enough for a thumbnail, and a camera JPEG of 8 megapixels reaches it at the decoder's cheapest scale."""

_JPEG_FORMATS = ("JPEG", "MPO")
_END_OF_JPEG = b"\xff\xd9"
_BETWEEN_SCANS = (b"\xff\xc4", b"\xff\xda")
_UPRIGHT = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
# These decoders keep whole frames of their own beside Pillow's.
_DECODER_BYTES_PER_PIXEL = {"WEBP": 13, "AVIF": 10, "HEIF": 8, "TIFF": 4}
_FIXED_COST = 8 << 20


@dataclass(frozen=True)
class Picture:
    image: Image.Image
    """Upright, reduced, in mode RGB and in sRGB, with any transparency on white."""
    alpha: Image.Image | None
    """Opacity in mode L at the size of `image`; None if the picture is opaque."""
    width: int
    """The width and height are those of the full picture as displayed, not of `image`."""
    height: int
    metadata: Metadata = field(default_factory=Metadata)
    truncated: bool = False
    """The file ends early, and the rest of the picture is grey or blurred."""


def decode(source: Path | bytes, *, longest: int = WORKING_SIZE, max_pixels: int = MAX_PIXELS) -> Picture:
    """Decode a file or its content to at most `longest` pixels a side, or raise `UnreadablePicture`."""
    with open_picture(source, max_pixels) as image:
        try:
            return _decode(image, longest, truncated=False)
        except OSError as error:
            if image.format not in _JPEG_FORMATS or "truncated" not in str(error):
                raise
        content = source if isinstance(source, bytes) else source.read_bytes()
    with open_picture(_closed(content), max_pixels) as image:
        return _decode(image, longest, truncated=True)


def decoding_cost(source: Path | bytes, *, longest: int = WORKING_SIZE, max_pixels: int = MAX_PIXELS) -> int:
    """Estimate the peak bytes of `decode` from the header. A file that it would refuse costs little."""
    try:
        with open_picture(source, max_pixels) as image:
            file_size = len(source) if isinstance(source, bytes) else source.stat().st_size
            return _FIXED_COST + file_size + _pixel_cost(image, longest)
    except UnreadablePicture:
        return _FIXED_COST


def fit(size: tuple[int, int], longest: int) -> tuple[int, int]:
    """Returns the size with the same proportions whose longer side is at most `longest`."""
    scale = min(1, longest / max(size))
    return max(1, round(size[0] * scale)), max(1, round(size[1] * scale))


def _closed(jpeg: bytes) -> bytes:
    """Ends a truncated JPEG with an end marker, which makes libjpeg finish with what it has.

    Pillow has a switch for this, but it would hold for the whole process.
    """
    # A progressive file may end inside a table or header between two scans, which would swallow the marker.
    last = max(jpeg.rfind(marker) for marker in _BETWEEN_SCANS)
    length = max(2, int.from_bytes(jpeg[last + 2 : last + 4]))
    return (jpeg[:last] if last + 2 + length > len(jpeg) else jpeg) + _END_OF_JPEG


def _decode(image: Image.Image, longest: int, *, truncated: bool) -> Picture:
    size = image.size
    drafted = _draft(image, longest)
    scale_colour_key(image)
    # Loading a TIFF turns it upright and drops the tag, so the orientation is read afterwards.
    image.load()
    if drafted is None:
        size = image.size
    small = eight_bit(image).resize(fit(size, longest), Image.Resampling.HAMMING, drafted, reducing_gap=2)
    orientation = read_orientation(image)
    if orientation in _UPRIGHT:
        small = small.transpose(_UPRIGHT[orientation])
    profile = image.info.get("icc_profile")
    rgb, alpha = to_srgb(small, profile if isinstance(profile, bytes) else None)
    width, height = size[::-1] if orientation >= 5 else size
    return Picture(rgb, alpha, width, height, read_metadata(image), truncated)


def _draft(image: Image.Image, longest: int) -> tuple[float, float, float, float] | None:
    """Ask the decoder for a reduced image. If it agrees, give the part of that which the picture fills."""
    answer = image.draft(None, fit(image.size, longest))
    return answer[1] if answer else None


def _pixel_cost(image: Image.Image, longest: int) -> int:
    full = math.prod(image.size)
    # A progressive JPEG keeps every coefficient, at full size, until its last scan.
    coefficients = 2 * len(image.getbands()) * full if image.info.get("progressive") else 0
    _draft(image, longest)
    opaque = {"L": 1, "1": 2, "RGB": 4, "CMYK": 4, "P": 5}.get(image.mode, 14)
    per_pixel = 12 if image.has_transparency_data else opaque  # Decoded, converted and premultiplied.
    per_pixel += _DECODER_BYTES_PER_PIXEL.get(image.format or "", 0)
    return coefficients + per_pixel * math.prod(image.size) + 16 * math.prod(fit(image.size, longest))
