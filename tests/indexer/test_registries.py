"""A toy descriptor, kind of media and model, driven through the public API."""

import io
import sys
from pkgutil import resolve_name
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image

from featurelayer.decoding import MAX_PIXELS, Picture
from featurelayer.descriptors.registry import DESCRIPTORS, Combined, Measured, radii, stored_versions
from featurelayer.errors import UnreadablePicture
from featurelayer.exif import Metadata
from featurelayer.models import loading
from featurelayer.models import registry as models
from featurelayer.models.detection import Detection
from featurelayer.models.embedding import Embedder
from featurelayer.vectors import unit
from indexer.media import registry as media
from indexer.media.reader import Reader
from tests.indexer.folders import counts, index, keywords, picture, put, xmp, yes


class SwatchReader(Reader):
    """A swatch is a text file with the name of a colour."""

    def decode(self, path, longest, max_pixels=MAX_PIXELS):
        colour = path.read_text()
        if colour not in ("red", "darkred", "blue"):
            raise UnreadablePicture("no such colour")
        return Picture(Image.new("RGB", (16, 8), colour), None, 16, 8, Metadata(caption=colour))


class MeanColour(Embedder):
    def __init__(self, folder):
        super().__init__(folder, side=2)

    def encode(self, images):
        return np.array([np.mean(image, axis=(0, 1)) for image in images])


class SeesDogs:
    def __init__(self, folder):
        self._label = loading.read_json(folder / "config.json")["id2label"]["0"]

    def detect(self, image):
        return [Detection(self._label, 0.99, (0.1, 0.1, 0.5, 0.5))]


@pytest.fixture(autouse=True)
def toy(monkeypatch):
    module = SimpleNamespace(
        proportions=lambda sample: unit(np.array(sample.image.size)),
        twice=lambda one, other: np.hstack([one, other]) / 2**0.5,
        SwatchReader=SwatchReader,
        MeanColour=MeanColour,
        SeesDogs=SeesDogs,
    )
    monkeypatch.setitem(sys.modules, "toy", module)
    return module


@pytest.fixture
def swatches(monkeypatch, tmp_path):
    monkeypatch.setattr(media, "KINDS", [*media.KINDS, media.MediaKind("swatch", ".swatch .svg", "toy:SwatchReader")])
    for name, colour in {"a.swatch": "red", "b.SWATCH": "darkred", "c.svg": "blue"}.items():
        put(tmp_path / "S" / name, colour)
    return tmp_path / "S"


def add_descriptor(monkeypatch):
    monkeypatch.setitem(DESCRIPTORS, "toy", Measured("toy", "toy:proportions", version=1, dimensions=2, radius=0.05))


def test_the_released_descriptors_keep_their_versions_radii_and_order():
    """Stored vectors and the stamp of cached answers depend on them."""
    assert list(stored_versions().items())[:5] == [
        ("colour", 1),
        ("texture", 1),
        ("shape", 1),
        ("copy", 1),
        ("shares", 1),
    ]
    assert list(radii().values())[:5] == [0.35, 0.065, 0.1, 0.2, 0.14]


def test_every_entry_names_something_that_exists():
    named = [one.function for one in DESCRIPTORS.values()]
    named += [kind.reader for kind in media.KINDS if kind.reader]
    named += [one.model_class for one in models.ARCHITECTURES]
    assert all(callable(resolve_name(name)) for name in named)


def test_indexing_again_computes_a_new_descriptor(tagged, photos, monkeypatch, tmp_path):
    picture(photos / "tall.jpg", 7, (30, 90))
    index(tagged, photos)
    add_descriptor(monkeypatch)
    monkeypatch.setitem(DESCRIPTORS, "both", Combined("both", "toy:twice", ("toy", "toy"), radius=0.05))
    assert counts(index(tagged, photos)) == (0, 0, 0, 0)
    assert tagged.descriptors()["toy"] == 0.05
    for by in ("toy", "both"):
        assert yes(tagged, f"Document and not like {{'Photos/a.jpg'}} by {by}") == ["Photos/tall.jpg"]
    outside = picture(tmp_path / "outside.png", 8, (20, 60))
    assert tagged.similar(outside, "toy", limit=1) == [("Photos/tall.jpg", pytest.approx(0, abs=1e-6))]
    assert [name for name, _ in tagged.similar(outside, "toy", among="Dog")] == ["Photos/a.jpg#1"]


@pytest.mark.parametrize(
    ("vector", "reason"), [([1, 0, 0], "must return 2 numbers"), ([3, 4], "no longer than 1"), ([np.nan, 0], "finite")]
)
def test_an_unfit_vector_is_never_stored(c, photos, monkeypatch, toy, vector, reason):
    add_descriptor(monkeypatch)
    toy.proportions = lambda sample: vector
    report = index(c, photos)
    assert report.added == 0 and [reason in why for _, why in report.skipped] == [True] * 3


def test_a_kind_of_media_is_indexed_with_its_sidecars(c, swatches):
    put(swatches / "a.swatch.xmp", xmp(keywords("Dog")))
    put(swatches / "bad.swatch", "plaid")
    put(swatches / "film.mp4", "")
    report = index(c, swatches)
    assert (report.added, report.other_media) == (3, {"video": 1})
    assert (str(swatches / "bad.swatch"), "no such colour") in report.skipped
    assert yes(c, 'depicts some Dog and caption = "red" and width = 16') == ["S/a.swatch"]
    (swatches / "a.swatch.xmp").unlink()
    index(c, swatches)
    assert (yes(c, "depicts some Dog"), yes(c, 'caption = "red"')) == ([], ["S/a.swatch"])


def test_everything_that_opens_a_file_uses_the_reader_of_its_kind(c, swatches):
    index(c, swatches)
    c.tag("S/c.svg", "Sky", (0, 0, 0.5, 1))
    for jpeg, size in ((c.render("S/c.svg", 100), (16, 8)), (c.thumbnail("S/c.svg#1"), (8, 8))):
        image = Image.open(io.BytesIO(jpeg))
        assert image.size == size and np.argmax(image.getpixel((0, 0))) == 2
    assert c.similar(swatches / "c.svg", "colour", among="Sky") == [("S/c.svg#1", pytest.approx(0, abs=1e-3))]
    assert c.export_sidecars().written == [str(swatches / "c.svg.xmp")]


def test_a_model_is_run_by_the_architecture_for_its_type(c, swatches, monkeypatch, tmp_path):
    added = [
        models.Architecture("embedding", "toy:MeanColour", "toy"),
        models.Architecture("detection", "toy:SeesDogs", "toy"),
    ]
    monkeypatch.setattr(models, "ARCHITECTURES", [*models.ARCHITECTURES, *added])
    monkeypatch.setattr(loading, "is_installed", lambda: True)
    put(tmp_path / "model" / "config.json", '{"model_type": "toy", "id2label": {"0": "dog"}}')
    put(tmp_path / "model" / "model.safetensors", "")
    index(c, swatches)
    assert c.describe(model=tmp_path / "model").described == 3
    assert yes(c, "like {'S/a.swatch'} by meaning") == ["S/a.swatch", "S/b.SWATCH"]
    assert len(c.suggest(model=tmp_path / "model")) == 3 and not yes(c, "depicts some Thing")
