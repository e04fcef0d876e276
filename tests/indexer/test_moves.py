"""Whatever happens to a file, its annotations stay with its picture."""

import json
import os
import random
import shutil
from dataclasses import replace

import pytest

import closeup
from featurelayer.descriptors.registry import DESCRIPTORS
from tests.indexer.folders import counts, index, keywords, picture, put, with_sidecar, yes

DOGS = "depicts some Dog"


def test_a_renamed_file(tagged, photos):
    (photos / "a.jpg").rename(photos / "2020/rex.jpg")
    assert counts(index(tagged, photos)) == (0, 0, 1, 0)
    assert (yes(tagged, DOGS), yes(tagged, "Dog")) == (["Photos/2020/rex.jpg"], ["Photos/2020/rex.jpg#1"])


def test_files_that_swap_names(tagged, photos):
    for old, new in (("a", "t"), ("b", "a"), ("t", "b")):
        (photos / f"{old}.jpg").rename(photos / f"{new}.jpg")
    assert (counts(index(tagged, photos)), yes(tagged, DOGS)) == ((0, 0, 2, 0), ["Photos/b.jpg"])


def test_a_new_file_in_the_place_of_one_that_moved(tagged, photos):
    (photos / "a.jpg").rename(photos / "z.jpg")
    picture(photos / "a.jpg", 9)
    assert (counts(index(tagged, photos)), yes(tagged, DOGS)) == ((1, 0, 1, 0), ["Photos/z.jpg"])


def test_a_file_that_is_overwritten_by_another_and_comes_back(tagged, photos):
    original = (photos / "a.jpg").read_bytes()
    (photos / "b.jpg").replace(photos / "a.jpg")
    assert (counts(index(tagged, photos)), yes(tagged, DOGS)) == ((0, 0, 1, 1), ["Photos/a (2).jpg"])
    with pytest.raises(closeup.NotFound, match="missing"):
        tagged.render("Photos/a (2).jpg", 100)
    assert counts(index(tagged, photos)) == (0, 0, 0, 1)
    put(photos / "back.jpg", original)
    assert (counts(index(tagged, photos)), yes(tagged, DOGS)) == ((0, 0, 1, 0), ["Photos/back.jpg"])


@pytest.mark.parametrize("touched", [False, True])
def test_a_copy_is_a_new_document(tagged, photos, touched):
    shutil.copy(photos / "a.jpg", photos / "0.jpg")
    if touched:
        os.utime(photos / "a.jpg", (5, 5))
    assert (counts(index(tagged, photos)), yes(tagged, DOGS)) == ((1, 0, 0, 0), ["Photos/a.jpg"])


def test_identical_files_that_move_together_keep_their_own_tags(tagged, photos):
    shutil.copy(photos / "a.jpg", photos / "twin.jpg")
    index(tagged, photos)
    for name, folder in (("a.jpg", "y"), ("twin.jpg", "x")):
        os.renames(photos / name, photos / folder / name)
    assert (counts(index(tagged, photos)), yes(tagged, DOGS)) == ((0, 0, 2, 0), ["Photos/y/a.jpg"])


def test_an_edited_file_gets_new_vectors_and_so_do_its_regions(tagged, photos):
    shutil.copy(photos / "b.jpg", photos / "reference.jpg")
    index(tagged, photos)
    tagged.tag("Photos/reference.jpg", "Cat", (0.1, 0.1, 0.5, 0.5))
    shutil.copy(photos / "b.jpg", photos / "a.jpg")
    report = index(tagged, photos)
    assert (counts(report), yes(tagged, DOGS)) == ((0, 1, 0, 0), ["Photos/a.jpg"])
    assert "looks different" in report.warnings[0][1]
    assert tagged.similar("Photos/a.jpg#1", among="Cat")[0][1] == pytest.approx(0, abs=1e-3)
    assert tagged.thumbnail("Photos/a.jpg") == tagged.thumbnail("Photos/b.jpg")


@pytest.mark.parametrize("place", ["drive/Photos", "Album"])
def test_a_root_that_moved_even_with_an_edited_file(tagged, photos, tmp_path, place):
    os.renames(photos, tmp_path / place)
    picture(tmp_path / place / "a.jpg", 9)
    report, name = index(tagged, tmp_path / place), os.path.basename(place)
    assert (counts(report), yes(tagged, DOGS)) == ((0, 1, 3, 0), [f"{name}/a.jpg"])
    assert [(root.name, root.folder) for root in tagged.roots()] == [(name, tmp_path / place)]


def test_a_root_that_moved_into_another(tagged, photos, tmp_path):
    os.renames(photos, tmp_path / "All/old")
    assert (counts(index(tagged, tmp_path / "All")), yes(tagged, DOGS)) == ((0, 0, 3, 0), ["All/old/a.jpg"])
    assert [root.name for root in tagged.roots()] == ["All"]


def test_a_copy_of_a_root_takes_nothing_from_it(tagged, photos, tmp_path):
    shutil.copytree(photos, tmp_path / "Backup")
    assert (counts(index(tagged, tmp_path / "Backup")), yes(tagged, DOGS)) == ((3, 0, 0, 0), ["Photos/a.jpg"])


@pytest.mark.parametrize("mount_point_stays", [False, True])
def test_an_unplugged_drive_comes_back_whole(tagged, photos, tmp_path, mount_point_stays):
    thumbnail = tagged.thumbnail("Photos/a.jpg")
    photos.rename(tmp_path / "away")
    if mount_point_stays:
        photos.mkdir()
    assert (counts(index(tagged, photos)), len(tagged.missing())) == ((0, 0, 0, 3), 3)
    assert (yes(tagged, DOGS), tagged.thumbnail("Photos/a.jpg")) == (["Photos/a.jpg"], thumbnail)
    (tmp_path / "away").replace(photos)
    report = index(tagged, photos)
    assert (counts(report), report.returned, tagged.missing()) == ((0, 0, 0, 0), 3, [])
    assert yes(tagged, DOGS) == ["Photos/a.jpg"]


def test_a_file_that_leaves_its_sidecar_behind_keeps_what_that_said(c, photos):
    with_sidecar(photos / "d.jpg", 4, keywords("Dog"))
    index(c, photos)
    (photos / "d.jpg").rename(photos / "e.jpg")
    index(c, photos)
    picture(photos / "e.jpg", 5)
    assert (counts(index(c, photos)), yes(c, DOGS)) == ((0, 1, 0, 0), ["Photos/e.jpg"])


def test_vectors_of_an_older_version_are_computed_again(tagged, photos, monkeypatch):
    colour = DESCRIPTORS["colour"]
    monkeypatch.setitem(DESCRIPTORS, "colour", replace(colour, version=colour.version + 1))
    seen = []
    index(tagged, photos, progress=lambda *counts: seen.append(counts))
    assert (seen[-1], tagged.describe_regions()) == ((4, 4), 0)


def test_statements_made_before_indexing_are_about_the_file(c, photos):
    c.tell("'Photos/a.jpg' depicts rex\nrex Type Dog")
    index(c, photos)
    assert yes(c, f"Document and {DOGS}") == ["Photos/a.jpg"]


def imported(c, tmp_path, *file_names):
    images = [{"id": id, "file_name": name, "width": 64, "height": 48} for id, name in enumerate(file_names)]
    boxes = [{"id": 1, "image_id": 0, "category_id": 1, "bbox": [1, 1, 30, 30]}]
    content = {"images": images, "annotations": boxes, "categories": [{"id": 1, "name": "Dog"}]}
    c.import_file(put(tmp_path / "coco.json", json.dumps(content)))


@pytest.mark.parametrize("file_name", ["c.png", "2020/c.png", "/home/data/Photos/2020/c.png"])
def test_an_imported_document_joins_its_file(c, photos, tmp_path, file_name):
    imported(c, tmp_path, file_name)
    index(c, photos)
    assert (len(yes(c)), yes(c, DOGS)) == (3, ["Photos/2020/c.png"])
    assert yes(c, "Dog and like Dog by colour") == ["Photos/2020/c.png#1"]


def test_an_ambiguous_or_mismatched_document_does_not(c, photos, tmp_path):
    imported(c, tmp_path, "a.jpg", "train/b.jpg")
    picture(photos / "2020/a.jpg", 5)
    assert len(index(c, photos).warnings) == 2
    picture(photos / "2021/a.jpg", 6)
    index(c, photos)
    assert (yes(c, DOGS), "train/b.jpg" in yes(c)) == (["a.jpg"], True)


@pytest.mark.parametrize("seed", [0, 1, 8])
def test_random_moves_overwrites_and_absences_never_part_a_picture_from_its_tag(c, tmp_path, seed):
    chance, roots = random.Random(seed), [tmp_path / "A", tmp_path / "B"]
    places = [root / folder / name for root in roots for folder in ("", "x") for name in ("1.jpg", "2.jpg")]
    contents = [picture(place, number).read_bytes() for number, place in enumerate(places[1:6])]
    index(c, *roots)
    for number, place in enumerate(places[1:6]):
        c.tag(str(place.relative_to(tmp_path)), f"Tag{number}")
    for _ in range(8):
        for place in places:
            place.unlink(missing_ok=True)
        present = dict(zip(chance.sample(range(5), chance.randint(2, 5)), chance.sample(places, 5), strict=False))
        for number, place in present.items():
            put(place, contents[number])
        report = index(c, *roots)
        assert (report.added, report.changed, report.missing, len(yes(c))) == (0, 0, 5 - len(present), 5)
        for number, place in present.items():
            assert yes(c, f"depicts some Tag{number}") == [str(place.relative_to(tmp_path))]
