"""Writing sidecars."""

import shutil

import pytest

import closeup
from tests.featurelayer.pictures import oriented
from tests.indexer.folders import bag, counts, faces, index, keywords, put, rating, read_by_exiftool, xmp, yes
from tests.support import shared

BOX = (0.1, 0.2, 0.2, 0.3)


@pytest.mark.parametrize("orientation", [1, 5, 6, 8])
def test_exiftool_and_another_collection_read_what_was_written(c, tmp_path, orientation):
    original = oriented(orientation, "JPEG")
    path, name = put(tmp_path / "P/a.jpg", original), "P/a.jpg"
    index(c, path.parent)
    c.tell(f"Dog SubClassOf Animal\n'{name}' rating 4\n'{name}' caption \"<Été> & co\"")
    c.tell(f"'{name}' taken 2020-07-14T18:30:00\n'{name}' latitude -33.5\n'{name}' longitude 151.25")
    c.tag(name, "Dog")
    c.name_thing(face := c.tag(name, "Person", BOX), "Ann")
    assert c.export_sidecars(dry_run=True).written == [f"{path}.xmp"] and list(path.parent.iterdir()) == [path]
    c.export_sidecars()
    seen = read_by_exiftool(f"{path}.xmp")
    keys = (
        "Rating",
        "Description",
        "DateTimeOriginal",
        "GPSLatitude",
        "HierarchicalSubject",
        "PersonInImage",
        "Warning",
    )
    assert list(map(seen.get, keys)) == [
        4,
        "<Été> & co",
        "2020:07:14 18:30:00",
        -33.5,
        ["Animal|Dog", "Ann"],
        ["Ann"],
        None,
    ]
    assert (seen["RegionInfo"]["RegionList"][0]["Name"], path.read_bytes()) == ("Ann", original)
    assert (counts(index(c, path.parent)), yes(c, "depicts min 3"), c.export_sidecars().unchanged) == ((0,) * 4, [], 1)
    with closeup.open(tmp_path / "other", create=True) as other:
        index(other, path.parent)
        assert (other.values(name), yes(other, "depicts some Animal")) == (c.values(name), [name])
        assert other.thumbnail(yes(other, "shows value Ann")[0]) == c.thumbnail(face)


def test_fields_of_other_programs_stay(c, tmp_path):
    folder = shutil.copytree(shared("data/sidecars/darktable"), tmp_path / "P", copy_function=shutil.copyfile)
    folder.chmod(0o755)
    before = read_by_exiftool(folder / "aurora.jpg.xmp")
    index(c, folder)
    c.tag("P/aurora.jpg", "Sky")
    c.set_value("P/aurora.jpg", "rating", "5")
    c.set_value("P/aurora.jpg", "caption", "Green")
    c.export_sidecars()
    after = read_by_exiftool(folder / "aurora.jpg.xmp")
    differing = {key for key in before | after if before.get(key) != after.get(key) and not key.startswith("File")}
    assert differing == {"Rating", "Subject", "HierarchicalSubject", "Description"}
    assert after["Subject"] == [*before["Subject"], "Sky"]


def test_what_the_user_removed_goes_and_what_was_refused_stays(c, photos):
    lists = keywords("Pets|Cat", "Pets|Dog", "Unicorn"), bag("dc:subject", "Pets", "Cat", "Dog", "Unicorn")
    sidecar = put(photos / "a.xmp", xmp(*lists, rating(3), faces(("Ann", BOX), ("", (0.6, 0.6, 0.2, 0.2)))))
    c.tell("Unicorn SubClassOf Nothing")
    index(c, photos)
    bird = c.tag("Photos/a.jpg", "Bird")
    c.export_sidecars()
    for thing in (bird, *yes(c, "Cat")):
        c.untag("Photos/a.jpg", thing)
    c.name_thing(yes(c, "shows value Ann")[0], "Bea")
    c.set_value("Photos/a.jpg", "rating", None)
    assert c.export_sidecars().written == [str(sidecar)]
    seen = read_by_exiftool(sidecar)
    assert (sorted(seen["Subject"]), seen["PersonInImage"], seen["Rating"]) == (
        ["Bea", "Dog", "Pets", "Unicorn"],
        ["Bea"],
        0,
    )
    assert [region["Name"] for region in seen["RegionInfo"]["RegionList"]] == ["", "Bea"]


def test_a_shared_damaged_or_newer_sidecar_is_left_alone(c, photos):
    put(photos / "a.cr2", "raw")
    kept = {put(photos / "a.xmp", xmp(rating(1))), put(photos / "b.jpg.xmp", "<broken")}
    index(c, photos)
    kept.add(put(photos / "2020/c.png.xmp", xmp(rating(2))))
    contents = {path: path.read_bytes() for path in kept}
    c.tag_all(yes(c), "Dog")
    report = c.export_sidecars()
    assert (report.written, len(report.skipped)) == ([str(photos / "a.jpg.xmp")], 2)
    assert {path: path.read_bytes() for path in kept} == contents
