import os
import struct
import zlib

import numpy as np
import pytest
from PIL import Image, ImageFile

from featurelayer.decoding import WORKING_SIZE, decode, decoding_cost
from featurelayer.errors import UnreadablePicture
from tests.featurelayer.pictures import (
    encode,
    quadrants,
    scene,
)

# pytest resets the filters that the feature layer installs on import.
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "ignore::PIL.Image.DecompressionBombWarning")


def claiming(width, height):
    """A PNG whose header claims that size, with the data of one pixel."""
    content = encode(Image.new("RGB", (1, 1)))
    header = b"IHDR" + struct.pack(">II", width, height) + content[24:29]
    return content[:12] + header + struct.pack(">I", zlib.crc32(header)) + content[33:]


@pytest.mark.parametrize("progressive", [False, True])
def test_a_jpeg_that_ends_early_is_decoded_as_far_as_it_goes(progressive):
    image = scene(1)
    content = encode(image, "JPEG", quality=90, progressive=progressive)
    picture = decode(content[: len(content) * 6 // 10])
    assert picture.truncated
    assert picture.image.size == image.size
    assert np.abs(np.asarray(picture.image, int) - np.asarray(image))[:100].mean() < 5
    assert not ImageFile.LOAD_TRUNCATED_IMAGES


@pytest.mark.parametrize("progressive", [False, True])
def test_a_jpeg_cut_anywhere_after_its_first_scan_begins_is_decoded(progressive):
    content = encode(scene(1, (48, 32)), "JPEG", progressive=progressive)
    for end in range(content.index(b"\xff\xda") + 20, len(content) - 8):
        assert decode(content[:end]).truncated, end


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "the file is empty"),
        (b"<html>Not found</html>", "not a JPEG, PNG"),
        (encode(quadrants(), "PPM"), "not a JPEG, PNG"),
        (encode(quadrants(), "JPEG")[:100], "JPEG"),
        (encode(scene(1))[:5000], "the PNG file ends early"),
    ],
    ids=["empty", "text", "other format", "half a header", "half a PNG"],
)
def test_what_cannot_be_decoded_gets_a_reason(content, reason):
    with pytest.raises(UnreadablePicture, match=reason):
        decode(content)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "TIFF", "GIF", "BMP", "HEIF", "AVIF"])
def test_damage_gives_a_picture_or_a_reason(kind):
    random, content = np.random.default_rng(0), encode(scene(2, (64, 48)), kind)
    for _ in range(25):
        damaged = np.frombuffer(content, np.uint8).copy()
        damaged[random.integers(0, min(len(content), 600), 3)] = random.integers(0, 256, 3)
        try:
            assert decode(damaged.tobytes(), max_pixels=10**6).image.mode == "RGB"
        except UnreadablePicture as error:
            assert str(error)


def test_a_missing_file_and_a_pipe_get_a_reason(tmp_path):
    with pytest.raises(UnreadablePicture, match="no such file"):
        decode(tmp_path / "gone.jpg")
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe.jpg")
        with pytest.raises(UnreadablePicture, match="not a regular file"):
            decode(tmp_path / "pipe.jpg")


@pytest.mark.parametrize("side", [23_000, 100_000])
def test_the_pixel_limit_is_checked_before_decoding(side, monkeypatch):
    monkeypatch.setattr(ImageFile.ImageFile, "load", lambda _: pytest.fail("The pixels were decoded."))
    with pytest.raises(UnreadablePicture, match="more than the limit of 500 megapixels"):
        decode(claiming(side, side))


def test_the_pixel_limit_can_be_set():
    content = encode(quadrants())
    assert decode(content, max_pixels=96 * 64).width == 96
    with pytest.raises(UnreadablePicture, match="96 × 64 pixels"):
        decode(content, max_pixels=96 * 64 - 1)


def test_a_panorama_of_220_megapixels_is_decoded():
    content = bytearray(encode(Image.new("L", (8, 8), 128), "JPEG"))
    struct.pack_into(">HH", content, content.index(b"\xff\xc0") + 5, 5_000, 44_000)
    picture = decode(bytes(content))
    assert (picture.width, picture.height, picture.image.width) == (44_000, 5_000, WORKING_SIZE)


def test_the_cost_follows_what_the_decoder_holds():
    image = quadrants((3200, 2400))
    baseline, progressive = (decoding_cost(encode(image, "JPEG", progressive=each)) for each in (False, True))
    assert baseline < 3 * 3200 * 2400 < progressive
    assert decoding_cost(claiming(20_000, 11_000)) >= 4 * 220_000_000
    assert decoding_cost(claiming(23_000, 23_000)) == decoding_cost(b"") < baseline
