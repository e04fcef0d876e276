import pytest

from tests.indexer.folders import picture


@pytest.fixture
def photos(tmp_path):
    """A folder with a.jpg, b.jpg and 2020/c.png."""
    folder = tmp_path / "Photos"
    for seed, name in enumerate(("a.jpg", "b.jpg", "2020/c.png")):
        picture(folder / name, seed)
    return folder


@pytest.fixture
def tagged(c, photos):
    """The collection, with the folder indexed and a dog drawn in a.jpg."""
    c.index(photos, workers=0)
    c.tag("Photos/a.jpg", "Dog", (0.1, 0.1, 0.5, 0.5))
    return c
