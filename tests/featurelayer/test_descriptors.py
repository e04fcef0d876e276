import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageDraw, ImageEnhance, ImageOps

from featurelayer.decoding import Picture, decode
from featurelayer.describing import describe, describe_region
from featurelayer.descriptors.registry import (
    BASIC_COLOURS,
    DESCRIPTORS,
    OUTLINE_DIMENSIONS,
    SKETCH,
    radii,
    stored_versions,
)
from tests.featurelayer.pictures import BLUE, RED, encode, quadrants, scene

STAR = [0.5 + 0.5j + (0.4, 0.16)[n % 2] * np.exp(2j * np.pi * n / 10) for n in range(10)]
ELL = [0.2 + 0.15j, 0.4 + 0.15j, 0.4 + 0.65j, 0.75 + 0.65j, 0.75 + 0.85j, 0.2 + 0.85j]


def described(image, kind="PNG", **options):
    return describe(decode(encode(image, kind, **options)))


def vector(name, stored):
    return DESCRIPTORS[name].combine([stored[part][None] for part in DESCRIPTORS[name].parts])[0]


def distance(name, one, other):
    return np.linalg.norm(vector(name, one) - vector(name, other)) / 2


def alike(name, one, other):
    return distance(name, one, other) <= DESCRIPTORS[name].radius


def shares(stored):
    return dict(zip(BASIC_COLOURS, stored["shares"], strict=True))


def has_outline(stored):
    return stored["shape"][:OUTLINE_DIMENSIONS].max() > 0


def figure(points, ink="white", ground=None):
    image = ground or Image.new("RGB", (240, 240))
    ImageDraw.Draw(image).polygon([(240 * point.real, 240 * point.imag) for point in points], fill=ink)
    return image


def stripes(period, ink="white"):
    wave = 127 + 120 * np.sin(np.arange(192) * 2 * np.pi / period)
    grain = np.random.default_rng(0).normal(0, 2, (192, 192))
    return ImageOps.colorize(Image.fromarray((wave + grain).clip(0, 255).astype(np.uint8)), "black", ink)


def assert_sound(stored):
    assert stored.keys() == stored_versions().keys()
    assert all(each.dtype == np.float32 and np.isfinite(each).all() for each in stored.values())
    assert stored["shares"].min() >= 0
    assert stored["shares"].sum() == pytest.approx(1, abs=1e-5)
    for name in radii():
        info = DESCRIPTORS[name]
        assert vector(name, stored).shape == (info.dimensions,)
        length = np.linalg.norm(vector(name, stored))
        assert length <= 1 if name == SKETCH else length == pytest.approx(1, abs=1e-5)


def test_the_stored_vectors_fit_their_budget():
    assert sum(each.nbytes for each in described(scene(0)).values()) <= 3300


@pytest.mark.parametrize("size", [(1, 1), (2, 2), (1, 900), (3000, 2), (8, 8), (200, 150)])
@pytest.mark.parametrize("colour", [(0, 0, 0, 255), (255, 255, 255, 255), (*RED, 0), (*RED, 1), (*BLUE, 128)])
def test_blank_pictures_give_unit_vectors(size, colour):
    assert_sound(described(Image.new("RGBA", size, colour)))


@pytest.mark.parametrize("ground", [(0, 0, 0, 255), (0, 0, 0, 0)])
@pytest.mark.parametrize("stroke", [(20, 20, 20, 20), (5, 20, 55, 20), (0, 0, 59, 59), (0, 0, 0, 59)])
def test_a_dot_or_a_hairline_gives_unit_vectors(stroke, ground):
    image = Image.new("RGBA", (60, 60), ground)
    ImageDraw.Draw(image).line(stroke, "white")
    assert_sound(described(image))


fractions = st.floats(-0.5, 1.5)


@settings(max_examples=120)
@given(st.tuples(*[fractions] * 4), st.lists(st.lists(st.tuples(fractions, fractions), max_size=6), max_size=3))
def test_any_region_gives_unit_vectors(box, polygons):
    assert_sound(describe_region(Picture(scene(0, (80, 60)), None, 80, 60), box, polygons))


def test_a_box_must_be_finite():
    with pytest.raises(ValueError, match="finite"):
        describe_region(decode(encode(quadrants())), (0, float("nan"), 1, 1))


def test_a_region_is_described_by_its_cut_out():
    picture = decode(encode(quadrants()))
    assert shares(describe_region(picture, (0, 0.5, 0.5, 0.5)))["blue"] == 1
    assert shares(describe_region(picture, (0, 0, 1, 1), [[(0.6, 0), (1, 0), (1, 0.4)]]))["green"] == 1


def test_transparent_pixels_add_no_colour():
    cut = described(figure(STAR, RED, Image.new("RGBA", (240, 240), (*BLUE, 0))))
    assert shares(cut)["red"] > 0.9


@pytest.mark.parametrize(
    ("name", "colours"),
    {
        "black": "black #151515",
        "blue": "blue navy skyblue steelblue",
        "brown": "saddlebrown sienna tan",
        "grey": "gray silver dimgray",
        "green": "green lime olive darkolivegreen",
        "orange": "orange darkorange coral",
        "pink": "pink hotpink deeppink #b0306a",
        "purple": "purple indigo darkviolet",
        "red": "red darkred crimson",
        "white": "white ivory snow",
        "yellow": "yellow gold khaki",
    }.items(),
)
def test_colours_get_their_usual_names(name, colours):
    for colour in colours.split():
        assert shares(described(Image.new("RGB", (4, 4), colour)))[name] == 1, colour


def test_shares_are_shares_of_the_area():
    found = shares(described(quadrants()))
    assert [found[name] for name in ("red", "green", "blue", "yellow")] == [0.25] * 4


def test_colour_ignores_arrangement():
    image = scene(3)
    assert distance("colour", described(image), described(image.rotate(180))) < 0.05
    assert not alike("colour", described(stripes(20, "red")), described(stripes(20, "blue")))


def test_texture_ignores_colour_and_direction():
    woven = described(stripes(12))
    assert alike("texture", woven, described(stripes(12, "yellow").rotate(90)))
    assert not alike("texture", woven, described(scene(0)))


@pytest.mark.parametrize(
    "change",
    [
        lambda image: image.rotate(33),
        lambda image: image.resize((110, 110)),
        lambda image: ImageOps.expand(image, (150, 10, 0, 60)),
        ImageOps.mirror,
        ImageOps.invert,
    ],
    ids=["turned", "smaller", "moved", "mirrored", "inverted"],
)
def test_shape_follows_the_outline(change):
    changed = described(change(figure(ELL)))
    assert distance("shape", changed, described(figure(ELL))) < DESCRIPTORS["shape"].radius / 2
    assert not alike("shape", changed, described(figure(STAR)))


def test_an_outline_is_the_same_from_every_source():
    uneven = Image.linear_gradient("L").resize((240, 240)).point(lambda level: 250 - level // 4).convert("RGB")
    polygon = [(point.real, point.imag) for point in STAR]
    for stored in (
        described(figure(STAR, RED, Image.new("RGBA", (240, 240)))),
        described(figure(STAR, BLUE, Image.new("RGB", (240, 240), "ivory")), "JPEG", quality=60),
        described(figure(STAR, BLUE, uneven)),
        describe_region(decode(encode(scene(0, (240, 240)))), (0.1, 0.1, 0.8, 0.8), [polygon]),
    ):
        assert distance("shape", stored, described(figure(STAR))) < DESCRIPTORS["shape"].radius / 2


def test_a_scene_has_no_outline_even_in_a_frame():
    assert has_outline(described(figure(STAR)))
    assert not has_outline(described(scene(0)))
    assert not has_outline(described(ImageOps.expand(scene(0), 12, "white")))


def test_without_an_outline_shape_follows_the_edges():
    upright = described(stripes(20))
    assert alike("shape", upright, described(stripes(24, "yellow")))
    assert not alike("shape", upright, described(stripes(20).rotate(90)))


@pytest.mark.parametrize("seed", range(4))
def test_copy_finds_an_edited_picture_and_no_other(seed):
    edited = ImageEnhance.Brightness(scene(seed).reduce(2)).enhance(1.25)
    copy = described(edited, "JPEG", quality=30)
    assert [other for other in range(4) if alike("copy", copy, described(scene(other)))] == [seed]


def test_blank_pictures_of_different_colours_are_not_copies():
    black, white = (described(Image.new("RGB", (64, 64), colour)) for colour in ("black", "white"))
    assert not alike("copy", black, white)
    assert alike("copy", white, described(Image.new("RGB", (32, 32), "white"), "JPEG"))


def test_look_needs_its_parts_in_order():
    stored = described(scene(0))
    with pytest.raises(ValueError, match="colour, texture, shape"):
        DESCRIPTORS["look"].combine([stored[part][None] for part in reversed(DESCRIPTORS["look"].parts)])
