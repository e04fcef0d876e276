import shutil

import pytest

import closeup
from tests.webui import album as pictures


@pytest.fixture(scope="session")
def indexed_album(tmp_path_factory):
    folder = tmp_path_factory.mktemp("album")
    with closeup.open(folder / "collection", create=True) as collection:
        collection.index(pictures.write(folder), workers=0)
        collection.tell("Dog SubClassOf Animal\nCat SubClassOf Animal\nClass: Person")
    return folder / "collection"


@pytest.fixture
def album(indexed_album, tmp_path):
    """Six untagged pictures, and the classes Animal, Cat, Dog and Person."""
    with closeup.open(shutil.copytree(indexed_album, tmp_path / "album")) as collection:
        yield collection
