"""Files from real cameras and programs."""

from datetime import datetime

import numpy as np
import pytest
from PIL import Image

from featurelayer.decoding import PICTURE_SUFFIXES, decode
from featurelayer.describing import describe
from featurelayer.errors import UnreadablePicture
from tests.featurelayer.pictures import encode
from tests.support import shared


def pixels(relative, **options):
    return np.asarray(decode(shared(f"data/{relative}"), **options).image, int)


@pytest.mark.parametrize(
    ("folder", "refused", "truncated"),
    [
        ("camera", ["beach.jpg"], ["User Comment Encoding.jpg"]),
        ("pillow-formats", [], []),
        ("pngsuite", [], []),
    ],
)
def test_every_picture_is_described_or_refused(folder, refused, truncated):
    outcomes = {"whole": [], "truncated": [], "refused": []}
    for path in sorted(shared(f"data/{folder}").iterdir()):
        if path.suffix.lower() in PICTURE_SUFFIXES:
            try:
                picture = decode(path)
            except UnreadablePicture:
                outcomes["refused"].append(path.name)
                continue
            assert all(np.isfinite(vector).all() for vector in describe(picture).values()), path.name
            outcomes["truncated" if picture.truncated else "whole"].append(path.name)
    assert outcomes["whole"]
    assert (outcomes["refused"], outcomes["truncated"]) == (refused, truncated)


@pytest.mark.parametrize("name", ["Landscape", "Portrait"])
def test_all_orientations_look_alike(name):
    upright = pixels(f"exif-orientation/{name}_1.jpg", longest=96)
    for orientation in range(9):
        assert np.abs(pixels(f"exif-orientation/{name}_{orientation}.jpg", longest=96) - upright).mean() < 3


def test_a_phones_upright_heic_is_not_turned_twice():
    picture = decode(shared("data/sidecars/pigallery2/orientation/IMG_0307.HEIC"))
    assert (picture.width, picture.height) == (4284, 5712)
    assert (picture.metadata.taken, picture.metadata.utc_offset) == (datetime(2025, 1, 2, 10, 25, 55), -300)
    assert picture.metadata.longitude == pytest.approx(-84.194, abs=1e-3)


def test_cmyk_goes_through_its_profile():
    with Image.open(shared("data/camera/Multiple ICC segments.jpg")) as image:
        profile = image.info["icc_profile"]
        assert image.mode == "CMYK"

    cyan = encode(Image.new("CMYK", (16, 16), (255, 0, 0, 0)), "JPEG", icc_profile=profile)
    # Printed cyan is far darker than the (0, 255, 255) of plain inversion.
    assert decode(cyan).image.getpixel((8, 8)) == pytest.approx((0, 170, 235), abs=15)


@pytest.mark.parametrize("name", ["pil_sample_cmyk.jpg", "tiff_strip_cmyk_jpeg.tif"])
def test_cmyk_is_not_inverted(name):
    image = pixels(f"pillow-formats/{name}")
    assert image[95, 50].max() < 40
    assert image[2, 5, 0] > 200 > 60 > image[2, 5, 1]


def test_sixteen_bits_read_alike_in_either_byte_order():
    little = pixels("pillow-formats/16bit.cropped.tif")
    assert 0 < little.min() < little.max() < 255
    assert np.array_equal(little, pixels("pillow-formats/16bit.MM.cropped.tif"))


@pytest.mark.parametrize("name", ["tbbn0g04", "tbwn0g16", "tbrn2c08", "tbbn2c16", "tbgn3p08"])
def test_a_transparent_colour_key_lies_on_white(name):
    picture = decode(shared(f"data/pngsuite/{name}.png"))
    assert picture.image.getpixel((0, 0)) == (255, 255, 255)
    assert (picture.alpha.getpixel((0, 0)), picture.alpha.getpixel((16, 16))) == (0, 255)
