import shutil
from datetime import datetime

import pytest

import closeup
from sample_collection import build, photos
from sample_collection.labels import Progress
from sample_collection.scenes import SCENES


def test_an_interrupted_build_ends_with_each_picture_and_tag_once(sample):
    labelled = [scene for scene in SCENES if scene.progress is not Progress.UNTOUCHED]
    drawn = sum(put.tagged for scene in labelled for put in scene.figures)
    found = photos.installed()
    assert sample.count_pictures() == len(SCENES) + 1 + len(found)
    assert len(sample.query("Region").yes) == drawn + sum(len(photos.PHOTOS[path.name].tags) for path in found)
    assert sample.describe_regions() == 0


def test_scenes_have_dates(sample):
    assert sample.values("Sample/regatta.jpg")["taken"] == datetime(2023, 7, 15, 15, 30)


def test_no_complete_scene_hides_a_figure():
    for scene in SCENES:
        hidden = {put.figure.tag for put in scene.figures if not put.tagged}
        assert not (hidden and scene.progress is Progress.COMPLETE), scene.name
        assert not (hidden & {"Person", "alice", "bob", "cleo"} and scene.progress is Progress.PEOPLE), scene.name


def test_a_second_run_changes_nothing(copied):
    with closeup.open(copied) as collection:
        collection.drop_view("Exactly two animals")
        revision = collection.revision
    times = {path: path.stat().st_mtime_ns for path in (copied / "Sample").iterdir()}
    assert not build(copied)
    assert times == {path: path.stat().st_mtime_ns for path in (copied / "Sample").iterdir()}
    with closeup.open(copied) as collection:
        assert collection.revision == revision
        assert "Exactly two animals" not in collection.views()


def test_a_photo_that_is_not_installed_is_passed_over(monkeypatch):
    before = photos.installed()
    monkeypatch.setitem(photos.PHOTOS, "withdrawn.png", photos.PHOTOS["coins.png"])
    assert before
    assert photos.installed() == before


def test_a_collection_in_use_is_refused(c):
    c.tell("rex Type Dog")
    revision = c.revision
    with pytest.raises(closeup.Error, match="holds other things"):
        build(c.folder)
    assert c.revision == revision
    assert not (c.folder / "Sample").exists()


def test_a_folder_of_pictures_is_refused(built, tmp_path):
    shutil.copy(built / "Sample" / "regatta.jpg", tmp_path)
    with pytest.raises(closeup.Error, match="holds other things"):
        build(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["regatta.jpg"]
