import struct
import zlib

import numpy as np
import pytest
from PIL import Image, ImageCms

from featurelayer.decoding import PICTURE_SUFFIXES, WORKING_SIZE, decode
from tests.featurelayer.pictures import (
    AS_STORED,
    BLUE,
    GREEN,
    RED,
    encode,
    oriented,
    quadrants,
    shows_quadrants,
)

WHITE = (255, 255, 255)


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "TIFF", "GIF", "BMP", "HEIF", "AVIF", "MPO"])
def test_each_format_is_known_by_its_content(kind, tmp_path):
    path = tmp_path / "misnamed.JpG"
    path.write_bytes(encode(quadrants(), kind))
    picture = decode(path)
    assert (picture.width, picture.height, picture.image.mode) == (96, 64, "RGB")
    assert shows_quadrants(picture.image)
    assert picture.alpha is None
    assert not picture.truncated


def test_the_suffixes_cover_the_formats():
    assert {".jpg", ".png", ".webp", ".tif", ".gif", ".bmp", ".heic", ".avif", ".mpo"} <= PICTURE_SUFFIXES


@pytest.mark.parametrize("kind", ["GIF", "PNG", "WEBP", "TIFF", "MPO"])
def test_the_first_frame_is_taken(kind):
    content = encode(quadrants(), kind, save_all=True, append_images=[Image.new("RGB", (96, 64))])
    assert shows_quadrants(decode(content).image)


@pytest.mark.parametrize("orientation", AS_STORED)
@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "TIFF", "HEIF", "AVIF"])
def test_orientation_is_applied_once(kind, orientation):
    picture = decode(oriented(orientation, kind))
    assert (picture.width, picture.height) == picture.image.size == (96, 64)
    assert shows_quadrants(picture.image)


@pytest.mark.parametrize("orientation", AS_STORED)
@pytest.mark.parametrize("compression", ["raw", "tiff_lzw"])
def test_a_tiff_file_is_turned_once_by_either_decoder(compression, orientation, tmp_path):
    path = tmp_path / "scan.tif"
    path.write_bytes(oriented(orientation, "TIFF", compression=compression))
    assert shows_quadrants(decode(path).image)


@pytest.mark.parametrize("orientation", [0, 9, 65535])
def test_a_nonsensical_orientation_is_ignored(orientation):
    assert shows_quadrants(decode(oriented(orientation, "JPEG")).image)


def test_a_large_picture_is_reduced_but_keeps_its_displayed_size():
    picture = decode(oriented(6, "JPEG", size=(2001, 1001)))
    assert (picture.width, picture.height) == (2001, 1001)
    assert picture.image.size == (WORKING_SIZE, WORKING_SIZE // 2)
    assert shows_quadrants(picture.image)


@pytest.mark.parametrize("kind", ["JPEG", "TIFF"])
def test_cmyk_without_a_profile(kind):
    assert shows_quadrants(decode(encode(quadrants().convert("CMYK"), kind)).image)


def swapped_profile():
    """sRGB with its red and blue primaries exchanged, under another name."""
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    profile = profile.replace(b"rXYZ", b"....").replace(b"bXYZ", b"rXYZ").replace(b"....", b"bXYZ")
    return profile.replace("sRGB".encode("utf-16-be"), "sBGR".encode("utf-16-be"))


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "TIFF", "HEIF", "AVIF"])
def test_a_profile_is_converted_to_srgb(kind):
    stored = Image.merge("RGB", quadrants().split()[::-1])
    assert shows_quadrants(decode(encode(stored, kind, icc_profile=swapped_profile())).image)


def test_a_damaged_or_unsuitable_profile_is_ignored():
    assert shows_quadrants(decode(encode(quadrants(), "JPEG", icc_profile=b"not a profile")).image)
    cmyk = quadrants().convert("CMYK")
    assert shows_quadrants(decode(encode(cmyk, "JPEG", icc_profile=swapped_profile())).image)


@pytest.mark.parametrize(
    ("kind", "samples"),
    [
        ("PNG", np.array([0, 0x4040, 0x8080, 0xFFFF], np.uint16)),
        ("TIFF", np.array([0, 0x4040, 0x8080, 0xFFFF], np.uint16)),
        ("TIFF", np.array([0, 0x4040, 0x8080, 0xFFFF], ">u2")),
        ("TIFF", np.array([0, 1028, 2056, 4095], np.uint16)),
        ("TIFF", np.array([np.nan, 0.251, 0.502, 1], np.float32)),
    ],
)
def test_deep_grey_is_scaled_not_clipped(kind, samples):
    picture = decode(encode(Image.fromarray(samples[None]), kind))
    assert np.asarray(picture.image)[0, :, 0].tolist() == [0, 64, 128, 255]


@pytest.mark.parametrize("kind", ["PNG", "WEBP", "TIFF", "GIF", "HEIF", "AVIF"])
def test_transparency_lies_on_white(kind):
    image = Image.new("RGBA", (64, 64), (*GREEN, 0))
    image.paste((*RED, 255), (0, 0, 32, 64))
    picture = decode(encode(image, kind))
    assert picture.image.getpixel((8, 8)) == pytest.approx(RED, abs=12)
    assert picture.image.getpixel((56, 8)) == pytest.approx(WHITE, abs=3)
    assert (picture.alpha.getpixel((8, 8)), picture.alpha.getpixel((56, 8))) == pytest.approx((255, 0), abs=3)


def test_a_sixteen_bit_colour_key_is_honoured():
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", 2, 1, 16, 2, 0, 0, 0),
        b"tRNS" + struct.pack(">3H", 0x2001, 0x4002, 0x6003),
        b"IDAT" + zlib.compress(struct.pack(">B6H", 0, 0x2001, 0x4002, 0x6003, 0x0100, 0x0200, 0x0300)),
        b"IEND",
    )
    framed = ((len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4) for chunk in chunks)
    picture = decode(b"\x89PNG\r\n\x1a\n" + b"".join(framed))
    assert np.asarray(picture.alpha).tolist() == [[0, 255]]


def test_hidden_colour_does_not_bleed_when_reducing():
    pixels = np.zeros((800, 800, 4), np.uint8)
    pixels[:, ::2], pixels[:, 1::2] = (255, 255, 255, 255), (*BLUE, 0)
    assert np.asarray(decode(encode(Image.fromarray(pixels))).image).min() >= 253


def test_an_opaque_alpha_channel_is_dropped():
    assert decode(encode(quadrants().convert("RGBA"))).alpha is None
