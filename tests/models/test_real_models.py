"""The default models on a few pictures. They are downloaded on the first run."""

import os
import shutil
import subprocess
import sys

import pytest

import closeup
from featurelayer.models import detection, embedding, loading
from tests.support import shared, unavailable


@pytest.fixture(autouse=True)
def extra():
    if not loading.is_installed():
        unavailable("the extra closeup[models] is not installed")


def test_both_models(c, tmp_path):
    """One test, so that one process imports the libraries. Wang's 3xx are buses, and 7xx horses."""
    folder = tmp_path / "photos"
    folder.mkdir()
    for number in (300, 302, 700, 702):
        shutil.copy(shared(f"data/wang/{number}.jpg"), folder)
    c.index(folder, workers=0)
    region = c.tag("photos/302.jpg", "Bus", (0.05, 0.1, 0.9, 0.8))
    assert c.describe("meaning").described == 5
    assert set(c.query("like 'photos/300.jpg' by meaning").yes) == {"photos/300.jpg", "photos/302.jpg", region}
    assert c.similar(folder / "700.jpg", by="meaning")[0] == ("photos/700.jpg", pytest.approx(0, abs=1e-3))

    found = {(one.document, one.class_name) for one in c.suggest("{'photos/300.jpg', 'photos/700.jpg'}")}
    assert found >= {("photos/300.jpg", "Bus"), ("photos/700.jpg", "horse")}

    copy = shutil.copytree(loading.locate(embedding.DEFAULT_MODEL), tmp_path / "copy")
    assert c.describe(model=copy).described == 0
    with pytest.raises(closeup.Error, match="not a detector"):
        c.suggest(model=copy)
    (copy / "preprocessor_config.json").write_text('{"image_mean": [0, 0, 0]}')
    with pytest.raises(closeup.Error, match="not those that the collection was described with"):
        c.similar(folder / "700.jpg", by="meaning")
    (copy / "model.safetensors").write_bytes(b"cut short")
    for model, message in ((copy, "cannot be used"), (tmp_path / "absent", "is not a model")):
        with pytest.raises(closeup.Error, match=message):
            c.describe(model=model)


def test_words_put_the_likeliest_first(c, tmp_path):
    """Wang's 3xx are buses, 6xx flowers, and 7xx horses."""
    (tmp_path / "p").mkdir()
    for number in (300, 600, 700):
        shutil.copy(shared(f"data/wang/{number}.jpg"), tmp_path / "p")
    c.index(tmp_path / "p", workers=0)
    assert c.describe("words").described == 3
    firsts = [c.search(words).ranked[0] for words in ("horses", "flower", "no horse and no flower")]
    assert (firsts, list(c.search("horses").yes)) == (["p/700.jpg", "p/600.jpg", "p/300.jpg"], [])
    with pytest.raises(closeup.Error, match="not a model of both text and pictures"):
        c.describe("words", str(loading.locate(embedding.DEFAULT_MODEL)))


@pytest.mark.parametrize(
    ("command", "model"), [("describe", embedding.DEFAULT_MODEL), ("suggest", detection.DEFAULT_MODEL)]
)
def test_without_a_network_the_collection_stays_as_it_was(album, tmp_path, command, model):
    revision = album.revision
    offline = os.environ | {"HF_HUB_OFFLINE": "1", "HF_HUB_CACHE": str(tmp_path / "empty")}
    arguments = [sys.executable, "-m", "closeup_cli", "-C", album.folder, command]
    result = subprocess.run(arguments, env=offline, capture_output=True, text=True)
    (message,) = result.stderr.splitlines()
    assert (result.returncode, album.revision) == (1, revision)
    assert f"the model {model} could not be downloaded" in message
