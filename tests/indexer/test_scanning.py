"""Files as people have them."""

import errno
import os
import unicodedata
from datetime import datetime
from pathlib import Path

import pytest
from PIL import Image
from PIL.ExifTags import IFD, Base

import closeup
from indexer.media import tasks
from tests.indexer.folders import counts, index, picture, put, yes
from tests.support import shared

ALL = ["Photos/2020/c.png", "Photos/a.jpg", "Photos/b.jpg"]


def reasons(report):
    return {Path(path).name: reason for path, reason in report.skipped}


def test_a_second_run_reads_nothing_and_changes_nothing(c, photos, monkeypatch):
    put(photos / "broken.jpg", b"not a picture")
    first, revision = index(c, photos), c.revision
    monkeypatch.setattr(tasks, "content_of", None)
    second = index(c, photos)
    assert (counts(first), counts(second), second.unchanged) == ((3, 0, 0, 0), (0, 0, 0, 0), 3)
    assert (yes(c), c.revision, second.skipped) == (ALL, revision, first.skipped)
    assert reasons(first)["broken.jpg"].startswith("not a JPEG")


def test_a_file_that_was_only_touched_is_not_decoded(c, photos, monkeypatch):
    index(c, photos)
    os.utime(photos / "a.jpg", (5, 5))
    monkeypatch.setattr("featurelayer.decoding.decode", None)
    report = index(c, photos)
    assert (counts(report), report.unchanged, report.skipped) == ((0, 0, 0, 0), 3, [])


def test_a_repaired_file_is_read(c, photos):
    put(photos / "d.jpg", b"")
    index(c, photos)
    picture(photos / "d.jpg", 9)
    assert counts(index(c, photos)) == (1, 0, 0, 0)


def test_exif_becomes_values(c, photos):
    exif = Image.Exif()
    exif[Base.Orientation], exif[Base.Model] = 6, "Box"
    exif.get_ifd(IFD.Exif).update({Base.DateTimeOriginal: "2020:07:14 23:30:00", Base.OffsetTimeOriginal: "-07:00"})
    picture(photos / "D.JPG", 4, exif=exif)
    index(c, photos)
    values = c.values("Photos/D.JPG")
    assert [values[key] for key in ("width", "height", "camera")] == [48, 64, "Box"]
    assert values["taken"] == datetime(2020, 7, 14, 23, 30)


def test_odd_names(c, tmp_path):
    composed, decomposed = (unicodedata.normalize(form, "é.jpg") for form in ("NFC", "NFD"))
    names = [composed, decomposed, 'it\'s "#1".jpg', "100%25.jpg", os.fsdecode(b"caf\xe9.jpg"), "a\nb.jpg"]
    paths = {picture(tmp_path / "P" / name, seed) for seed, name in enumerate(names)}
    index(c, tmp_path / "P")
    expected = ["é.jpg", "é (2).jpg", 'it\'s "#1".jpg', "100%25.jpg", "caf%E9.jpg", "a\nb.jpg"]
    assert yes(c) == sorted(f"P/{name}" for name in expected)
    assert set(c.files(yes(c)).values()) == paths
    assert index(c, tmp_path / "P").unchanged == 6


def test_a_name_that_is_too_long_is_listed(c, photos):
    picture(photos.joinpath(*["x" * 250] * 4, "deep.jpg"), 5)
    assert "longer than" in reasons(index(c, photos))["deep.jpg"]


def test_links_hidden_folders_and_other_media(c, photos, tmp_path):
    for hidden in (".cache/x.jpg", "@eaDir/a.jpg/thumb.jpg", "._a.jpg"):
        picture(photos / hidden, 7)
    picture(tmp_path / "elsewhere/far.jpg", 8)
    links = {"2020/up": photos, "self": "self", "gone.jpg": "nowhere", "alias": "2020", "twin.jpg": "a.jpg"}
    for name, target in (links | {"out": tmp_path / "elsewhere", "out2": tmp_path / "elsewhere"}).items():
        (photos / name).symlink_to(target)
    os.mkfifo(photos / "pipe.jpg")
    for name in ("clip.MP4", "raw.cr2", "scan.pdf", "notes.txt"):
        put(photos / name, "x")
    report = index(c, photos)
    assert yes(c) == [*ALL, "Photos/out/far.jpg"]
    assert report.other_media == {"video": 1, "RAW": 1, "PDF": 1}
    assert set(reasons(report)) == {"up", "self", "gone.jpg", "pipe.jpg", "clip.MP4", "raw.cr2", "scan.pdf"}


def test_an_unreadable_folder_is_listed_and_its_pictures_are_not_missing(c, photos, monkeypatch):
    index(c, photos)
    scandir = os.scandir

    def refusing(path):  # Permissions would not hold back a test that runs as root.
        if str(path).endswith("2020"):
            raise PermissionError(errno.EACCES, "Permission denied")
        return scandir(path)

    monkeypatch.setattr(os, "scandir", refusing)
    report = index(c, photos)
    assert (reasons(report), report.missing) == ({"2020": "the folder cannot be read: permission denied"}, 0)


def test_the_collection_may_lie_among_the_pictures(photos):
    for folder in (photos / "collection", photos):
        with closeup.open(folder, create=True) as c:
            index(c, photos)
            index(c, photos)
            assert [name for name in yes(c) if "collection/" not in name or folder != photos] == ALL


def test_the_thumbnails_of_another_collection_are_passed_over(c, photos):
    with closeup.open(photos / "other", create=True) as other:
        index(other, photos)
    index(c, photos)
    assert yes(c) == ALL


def test_roots_with_one_name_stay_apart(c, photos, tmp_path):
    picture(tmp_path / "other/Photos/a.jpg", 0)
    index(c, photos, tmp_path / "other/Photos")
    assert yes(c) == ["Photos (2)/a.jpg", *ALL]
    assert [(root.name, root.documents) for root in c.roots()] == [("Photos", 3), ("Photos (2)", 1)]


def test_a_sub_folder_a_parent_or_a_link_adds_no_duplicates(c, photos, tmp_path):
    index(c, photos / "2020")
    assert counts(index(c, photos, photos / "2020", photos)) == (2, 0, 0, 0)
    picture(photos / "sub/d.jpg", 4)
    assert counts(index(c, photos / "sub")) == (1, 0, 0, 0)
    (tmp_path / "link").symlink_to(photos)
    assert index(c, tmp_path / "link").unchanged == 4
    assert yes(c) == ["2020/c.png", "Photos/a.jpg", "Photos/b.jpg", "Photos/sub/d.jpg"]


def test_a_picture_past_the_pixel_limit_waits_for_a_higher_one(c, photos):
    picture(photos / "large.png", 4, (200, 100))
    assert "more than the limit" in reasons(index(c, photos, max_pixels=10_000))["large.png"]
    assert index(c, photos).added == 1


def test_a_picture_past_the_memory_budget_is_listed(c, photos):
    Image.new("RGB", (3000, 2000)).save(photos / "large.png")
    report = index(c, photos, memory=20_000_000)
    assert (report.added, "more than the budget of 20 MB" in reasons(report)["large.png"]) == (3, True)


@pytest.mark.parametrize(("folder", "cause"), [("none", "no folder"), ("a.jpg", "is a file"), ("a\0", "not the path")])
def test_what_is_not_a_folder_is_refused_before_anything_is_indexed(c, photos, folder, cause):
    with pytest.raises(closeup.Error, match=cause):
        index(c, photos, f"{photos}/{folder}")
    assert c.roots() == []


def test_real_camera_files(c):
    report = c.index(shared("data/camera"))
    assert (report.added, list(reasons(report))) == (19, ["beach.jpg"])
    assert ["ends early" in warning for _, warning in report.warnings] == [True]
