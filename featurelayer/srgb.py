"""Converts any of Pillow's pixel modes and any ICC profile to eight-bit sRGB."""

import io
from functools import lru_cache

import numpy as np
from PIL import Image, ImageCms
from PIL.PngImagePlugin import PngImageFile

GROUND = (255, 255, 255)
"""What shows through transparency."""

_DEEP_MODES = ("I", "F", "I;16", "I;16L", "I;16B", "I;16N")
_RESAMPLED_AS_THEY_ARE = ("L", "RGB", "CMYK", "LAB")
_STRIP_PIXELS = 1 << 22


def scale_colour_key(image: Image.Image) -> None:
    """Pillow scales a PNG's samples to eight bits, but not its transparent colour. Call before loading."""
    key = image.info.get("transparency")
    if key is None or not isinstance(image, PngImageFile) or not image.tile:
        return
    layout = image.tile[0].args
    if layout == "RGB;16B":
        image.info["transparency"] = tuple(sample >> 8 for sample in key)
    elif layout in ("L;2", "L;4"):
        white = 3 if layout == "L;2" else 15
        image.info["transparency"] = key * 255 // white if key <= white else key


def eight_bit(image: Image.Image) -> Image.Image:
    """Returns the same pixels in a mode that can be resampled: L, LA, RGB, RGBA, CMYK or LAB."""
    if image.mode in _DEEP_MODES:
        return _scale_deep(image)
    grey = image.mode in ("1", "L", "LA", "La")
    if image.has_transparency_data:
        mode = "LA" if grey else "RGBA"
    elif image.mode in _RESAMPLED_AS_THEY_ARE:
        mode = image.mode
    else:
        mode = "L" if grey else "RGB"
    return image if image.mode == mode else image.convert(mode)


def to_srgb(image: Image.Image, profile: bytes | None) -> tuple[Image.Image, Image.Image | None]:
    """Returns an `eight_bit` image as RGB on `GROUND`, and its opacity unless it is wholly opaque."""
    alpha = None
    if image.mode in ("LA", "RGBA"):
        alpha = image.getchannel("A")
        image = image.convert(image.mode[:-1])
    transform = _transform(profile, image.mode) if profile else None
    rgb = transform.apply(image) if transform else image.convert("RGB")
    rgb.info = {}
    if alpha is None or alpha.getextrema()[0] == 255:
        return rgb, None
    return Image.composite(rgb, Image.new("RGB", rgb.size, GROUND), alpha), alpha


@lru_cache(maxsize=16)
def _transform(profile: bytes, mode: str) -> ImageCms.ImageCmsTransform | None:
    """Returns None if the profile is sRGB already, is damaged or does not suit the mode."""
    try:
        source = ImageCms.ImageCmsProfile(io.BytesIO(profile))
        if (source.profile.profile_description or "").startswith(("sRGB IEC61966", "sRGB built-in")):
            return None
        return ImageCms.buildTransform(source, ImageCms.createProfile("sRGB"), mode, "RGB")
    except (OSError, ValueError, TypeError, ImageCms.PyCMSError):
        return None


def _scale_deep(image: Image.Image) -> Image.Image:
    """Scale grey of more than eight bits, which Pillow's own conversion would clip."""
    samples = np.asarray(image)
    finite = samples[np.isfinite(samples)] if image.mode == "F" else samples
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 0.0)
    black, white = _sample_range(low, high, floating=image.mode == "F")
    grey = np.empty(samples.shape, np.uint8)
    rows = max(1, _STRIP_PIXELS // image.width)
    for top in range(0, image.height, rows):
        strip = (samples[top : top + rows].astype(np.float64) - black) * (255 / (white - black))
        grey[top : top + rows] = np.nan_to_num(strip).clip(0, 255).round()
    result = Image.fromarray(grey)
    if isinstance(key := image.info.get("transparency"), int):
        result.putalpha(Image.fromarray(samples != key).convert("L"))
    return result


def _sample_range(low: float, high: float, *, floating: bool) -> tuple[float, float]:
    """The values that stand for black and white, given the extremes that occur."""
    if floating and low >= 0 and high <= 255:
        return 0, (1 if high <= 1 else 255)
    if low < 0 or high > 65535:
        return low, max(high, low + 1)
    # Instruments store 10 or 12 bits in 16 without saying so; at full range their pictures would be black.
    if low < high < 4096:
        return 0, (1023 if high < 1024 else 4095)
    return 0, 65535
