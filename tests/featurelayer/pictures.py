"""Small pictures made for the tests."""

import io

import numpy as np
import pillow_heif
from PIL import Image
from PIL.ExifTags import Base

RED, GREEN, BLUE, YELLOW = (220, 30, 30), (30, 180, 60), (30, 50, 210), (240, 220, 40)


def quadrants(size=(96, 64)):
    """Red, green, blue and yellow in reading order, so that every turn and flip shows."""
    cells = np.array([[RED, GREEN], [BLUE, YELLOW]], np.uint8)
    return Image.fromarray(cells).resize(size, Image.Resampling.NEAREST)


def corners(image):
    """The colours in the middle of each quadrant, in reading order."""
    return np.array([image.getpixel((image.width * x // 4, image.height * y // 4)) for y in (1, 3) for x in (1, 3)])


def shows_quadrants(image):
    return np.abs(corners(image) - [RED, GREEN, BLUE, YELLOW]).max() <= 12


def scene(seed, size=(320, 240)):
    """Random colour with detail at several scales, as a photograph has."""
    random = np.random.default_rng(seed)
    layers = [Image.fromarray(random.integers(0, 256, (side, side, 3), np.uint8)).resize(size) for side in (4, 12, 60)]
    return Image.blend(Image.blend(layers[0], layers[1], 0.4), layers[2], 0.2)


def encode(image, kind="PNG", **options):
    buffer = io.BytesIO()
    if kind == "HEIF":
        pillow_heif.register_heif_opener()
    image.save(buffer, kind, **options)
    return buffer.getvalue()


# What a camera stores for each orientation tag, given the upright picture.
AS_STORED = {
    1: lambda pixels: pixels,
    2: np.fliplr,
    3: lambda pixels: np.rot90(pixels, 2),
    4: np.flipud,
    5: lambda pixels: pixels.swapaxes(0, 1),
    6: np.rot90,
    7: lambda pixels: np.rot90(pixels, 2).swapaxes(0, 1),
    8: lambda pixels: np.rot90(pixels, -1),
}


def oriented(orientation, kind, size=(96, 64), **options):
    exif = Image.Exif()
    exif[Base.Orientation] = orientation
    stored = Image.fromarray(AS_STORED.get(orientation, AS_STORED[1])(np.asarray(quadrants(size))))
    return encode(stored, kind, exif=exif.tobytes(), **options)
