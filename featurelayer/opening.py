"""Opens a picture as far as its header, and says plainly why that or anything after it failed."""

import io
import os
import stat
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import BinaryIO

from PIL import Image, UnidentifiedImageError

from featurelayer.errors import UnreadablePicture

# MPO is opened by the JPEG plug-in. No other decoder ever sees a file, whatever the file is called.
_PILLOW_FORMATS = ("JPEG", "PNG", "GIF", "BMP", "TIFF", "WEBP", "AVIF")
_SIGNATURES = (
    (0, (b"\xff\xd8",), "JPEG"),
    (0, (b"\x89PNG",), "PNG"),
    (0, (b"GIF8",), "GIF"),
    (0, (b"BM",), "BMP"),
    (0, (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"), "TIFF"),
    (8, (b"WEBP",), "WebP"),
    (4, (b"ftypavi",), "AVIF"),
    (4, (b"ftyphe", b"ftypmif1", b"ftypmsf1"), "HEIF"),
)

# Pillow warns of damaged metadata and of large pictures, without naming the file. Both are dealt with here.
warnings.filterwarnings("ignore", category=UserWarning, module=r"PIL\.")
warnings.filterwarnings("ignore", category=Image.DecompressionBombWarning)


@contextmanager
def open_picture(source: Path | bytes, max_pixels: int) -> Iterator[Image.Image]:
    """Yield an image whose pixels are not decoded yet. Any failure in the block is `UnreadablePicture`."""
    if Image.MAX_IMAGE_PIXELS is not None:
        # Pillow's own limit is process-wide, and would refuse panoramas that ours allows.
        Image.MAX_IMAGE_PIXELS = max(Image.MAX_IMAGE_PIXELS, max_pixels)
    kind = None
    try:
        with _stream(source) as stream:
            kind = _sniff(stream)
            with Image.open(stream, formats=_formats(kind)) as image:
                _check_size(image, max_pixels)
                yield image
    except UnreadablePicture:
        raise
    except Exception as error:  # The decoders raise a dozen unrelated types on bad input.
        raise UnreadablePicture(_reason(error, kind, max_pixels)) from error


def _stream(source: Path | bytes) -> BinaryIO:
    if isinstance(source, bytes):
        return io.BytesIO(source)
    if not stat.S_ISREG(os.stat(source).st_mode):  # Opening a pipe would block.
        raise UnreadablePicture("not a regular file")
    return open(source, "rb")


def _sniff(stream: BinaryIO) -> str | None:
    head = stream.read(16)
    stream.seek(0)
    if not head:
        raise UnreadablePicture("the file is empty")
    return next((kind for offset, marks, kind in _SIGNATURES if head.startswith(marks, offset)), None)


def _formats(kind: str | None) -> tuple[str, ...]:
    if kind != "HEIF":
        return _PILLOW_FORMATS
    _register_heif()
    return ("AVIF", "HEIF")  # The brands mif1 and msf1 may hold either.


@cache
def _register_heif() -> None:
    import pillow_heif

    pillow_heif.register_heif_opener(depth_images=False, aux_images=False)


def _check_size(image: Image.Image, max_pixels: int) -> None:
    if image.width * image.height > max_pixels:
        raise UnreadablePicture(f"{image.width} × {image.height} pixels is {_over(max_pixels)}")


def _over(max_pixels: int) -> str:
    return f"more than the limit of {max_pixels / 1e6:g} megapixels"


def _reason(error: Exception, kind: str | None, max_pixels: int) -> str:
    if isinstance(error, Image.DecompressionBombError):
        return f"the picture has {_over(max_pixels)}"
    if isinstance(error, MemoryError):
        return "there is not enough memory to decode it"
    if isinstance(error, OSError) and error.strerror:
        return f"the file cannot be read: {error.strerror.lower()}"
    if kind is None:
        return "not a JPEG, PNG, WebP, TIFF, GIF, BMP, HEIC or AVIF picture"
    if isinstance(error, UnidentifiedImageError):
        return f"the {kind} header is damaged or of an unsupported kind"
    if "truncated" in str(error).lower():
        return f"the {kind} file ends early"
    return f"the {kind} data cannot be decoded ({str(error).strip() or type(error).__name__})"
