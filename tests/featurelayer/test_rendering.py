import io

import pytest
from PIL import Image

from featurelayer.decoding import decode
from featurelayer.rendering import render, thumbnail
from tests.featurelayer.pictures import (
    GREEN,
    oriented,
    shows_quadrants,
)


def test_a_thumbnail_is_upright_and_has_no_metadata():
    image = Image.open(io.BytesIO(thumbnail(decode(oriented(8, "JPEG", size=(1200, 800))))))
    assert (image.format, image.size, dict(image.getexif())) == ("JPEG", (384, 256), {})
    assert shows_quadrants(image)


def test_rendering_crops_the_displayed_picture_and_never_enlarges():
    content = oriented(6, "JPEG", size=(1200, 800))
    part = Image.open(io.BytesIO(render(content, 300, (0.5, 0, 0.5, 0.5))))
    assert part.size == (300, 200)
    assert part.getpixel((150, 100)) == pytest.approx(GREEN, abs=12)
    assert Image.open(io.BytesIO(render(content, 5000))).size == (1200, 800)
