"""Thumbnails, the vectors of regions, and forgetting."""

import io
import shutil

import pytest
from PIL import Image

import closeup
from tests.indexer.folders import index, yes

DESCRIBED = "Region and like Region by colour"


def size(jpeg):
    return Image.open(io.BytesIO(jpeg), formats=["JPEG"]).size


def test_pictures_of_documents_regions_and_individuals(tagged):
    tagged.tell("rex image 'Photos/a.jpg#1'")
    assert [size(tagged.thumbnail(name)) for name in ("Photos/a.jpg", "Photos/a.jpg#1")] == [(64, 48), (32, 24)]
    assert tagged.thumbnail("rex") == tagged.thumbnail("Photos/a.jpg#1")
    assert size(tagged.render("Photos/a.jpg", 32)) == (32, 24)


def test_what_has_no_picture_says_so(tagged):
    tagged.tell("rex Type Dog")
    for name in ("rex", "nobody"):
        with pytest.raises(closeup.NotFound):
            tagged.thumbnail(name)
    with pytest.raises(closeup.Error, match="1 or more"):
        tagged.render("Photos/a.jpg", 0)


def test_lost_or_damaged_thumbnails_are_made_again(tagged, photos):
    for file in (tagged.folder / "derived/thumbnails").glob("*/*"):
        file.write_bytes(file.read_bytes()[:100])
    assert size(tagged.thumbnail("Photos/b.jpg")) == (64, 48)
    shutil.rmtree(tagged.folder / "derived")
    made = tagged.thumbnail("Photos/a.jpg")
    shutil.rmtree(photos)
    assert (tagged.thumbnail("Photos/a.jpg"), size(tagged.thumbnail("Photos/a.jpg#1"))) == (made, (32, 24))
    with pytest.raises(closeup.NotFound, match="missing"):
        tagged.thumbnail("Photos/b.jpg")


def test_undo_and_redo_describe_the_regions_that_they_restore(tagged):
    tagged.draw("Photos/a.jpg", "Photos/a.jpg#1", (0.5, 0.5, 0.4, 0.4))
    assert tagged.describe_regions(["Photos/b.jpg"]) == 0
    tagged.undo()
    assert yes(tagged, DESCRIBED) == ["Photos/a.jpg#1"]
    tagged.redo()
    assert yes(tagged, DESCRIBED) == ["Photos/a.jpg#1"]


def test_forgetting_spares_named_people_and_can_be_undone(tagged, photos):
    tagged.name_thing(tagged.tag("Photos/a.jpg", "Person", (0.6, 0.6, 0.3, 0.3)), "alice")
    before = yes(tagged, "Thing")
    (photos / "a.jpg").unlink()
    index(tagged, photos)
    assert tagged.forget(missing=True) == 1
    assert yes(tagged, "Thing") == ["Photos/2020/c.png", "Photos/b.jpg", "alice"]
    tagged.undo()
    assert (yes(tagged, "Thing"), yes(tagged, "depicts value alice")) == (before, ["Photos/a.jpg"])


def test_forgetting_a_folder(tagged):
    for name, cause in (
        ("Photos", "is a folder"),
        ("Photos/a.jpg#1", "not a document"),
        ("Photos/z.jpg", "there is no"),
    ):
        with pytest.raises(closeup.Error, match=cause):
            tagged.forget(["Photos/b.jpg", name])
    assert (tagged.forget("Photos/"), tagged.roots()) == (3, [])
    tagged.undo()
    assert (len(tagged.files(yes(tagged))), yes(tagged, DESCRIBED)) == (3, ["Photos/a.jpg#1"])


def test_a_region_can_be_compared_as_soon_as_it_is_drawn(tagged):
    tagged.draw("Photos/a.jpg", "Photos/a.jpg#1", (0.5, 0.5, 0.4, 0.4))
    tagged.tag("Photos/b.jpg", "Cat", (0, 0, 0.5, 0.5))
    tagged.tag("Photos/2020/c.png", "Cat", (0, 0, 0.5, 0.5), describe=False)
    assert yes(tagged, DESCRIBED) == ["Photos/a.jpg#1", "Photos/b.jpg#1"]
    tagged.undo()
    tagged.undo()
    assert yes(tagged, "Region") == ["Photos/a.jpg#1"]
