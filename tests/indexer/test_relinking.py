"""Files that were both moved and edited between two runs."""

import pytest
from click.testing import CliRunner

import closeup
from closeup_cli.main import cli
from tests.closeup.exchange.cases import coco, save
from tests.indexer.folders import counts, index, keywords, picture, put, with_sidecar, xmp, yes

DOG = "depicts some (Dog and Region)"


def rewritten(path, seed, keyword="Lake"):
    """The same pixels, with other metadata."""
    return picture(path, seed, xmp=xmp(keywords(keyword)).encode())


def test_a_file_with_new_metadata_and_a_new_name_keeps_its_annotations(tagged, photos):
    (photos / "a.jpg").unlink()
    rewritten(photos / "2021/lake.jpg", 0)
    report = index(tagged, photos)
    assert (counts(report), report.warnings, tagged.missing()) == ((0, 1, 1, 0), [], [])
    assert yes(tagged, f"{DOG} and depicts some Lake") == ["Photos/2021/lake.jpg"]
    assert tagged.similar("Photos/2021/lake.jpg#1", limit=1)
    assert index(tagged, photos).unchanged == 3


def test_also_after_it_was_missing_or_its_root_has_moved(tagged, photos, tmp_path):
    (photos / "a.jpg").unlink()
    index(tagged, photos)
    rewritten(tmp_path / "Second/x.jpg", 0)
    index(tagged, tmp_path / "Second")
    assert yes(tagged, DOG) == ["Second/x.jpg"]
    (tmp_path / "Second").rename(tmp_path / "Third")
    rewritten(tmp_path / "Third/x.jpg", 0, "Sea")
    index(tagged, tmp_path / "Third")
    assert (yes(tagged, DOG), [root.name for root in tagged.roots()]) == (["Third/x.jpg"], ["Photos", "Third"])


@pytest.mark.parametrize(
    ("seeds", "expected"), [({"a": 1, "b": 0}, (0, 2, 2, 0)), ({"a": 7, "b": 0}, (1, 1, 1, 1))], ids=["swap", "shift"]
)
def test_renumbered_files_take_their_annotations_along(tagged, photos, seeds, expected):
    for name, seed in seeds.items():
        rewritten(photos / f"{name}.jpg", seed)
    assert (counts(index(tagged, photos)), yes(tagged, DOG)) == (expected, ["Photos/b.jpg"])
    assert index(tagged, photos).unchanged == 3


def test_a_copy_with_other_metadata_is_no_move(tagged, photos):
    rewritten(photos / "0.jpg", 0)
    rewritten(photos / "a.jpg", 0, "Sea")
    assert (counts(index(tagged, photos)), yes(tagged, DOG)) == ((1, 1, 0, 0), ["Photos/a.jpg"])


def test_a_document_whose_file_cannot_be_read_has_not_moved(tagged, photos):
    put(photos / "a.jpg", "half a download")
    rewritten(photos / "copy.jpg", 0)
    assert (counts(index(tagged, photos)), yes(tagged, DOG)) == ((1, 0, 0, 0), ["Photos/a.jpg"])


def test_of_two_files_with_those_pixels_neither_is_chosen(tagged, photos):
    (photos / "a.jpg").unlink()
    rewritten(photos / "x.jpg", 0)
    rewritten(photos / "y.jpg", 0, "Sea")
    report = index(tagged, photos)
    assert (counts(report), yes(tagged, DOG)) == ((2, 0, 0, 1), ["Photos/a.jpg"])
    assert ["Photos/a.jpg" in text and "relink" in text for _, text in report.warnings] == [True, True]


def test_a_run_that_is_killed_after_the_move_resumes(tagged, photos):
    def killed(_done, _total):
        if yes(tagged, DOG) == ["Photos/x.jpg"]:
            raise KeyboardInterrupt

    (photos / "a.jpg").unlink()
    rewritten(photos / "x.jpg", 0)
    (photos / "b.jpg").unlink()
    rewritten(photos / "y.jpg", 1)
    with pytest.raises(KeyboardInterrupt):
        index(tagged, photos, progress=killed)
    index(tagged, photos)
    assert yes(tagged, "depicts some Lake") == ["Photos/x.jpg", "Photos/y.jpg"]


@pytest.fixture
def retouched(tagged, photos):
    (photos / "a.jpg").unlink()
    with_sidecar(photos / "new.jpg", 9, keywords("Dog", "Lake"))
    assert counts(index(tagged, photos)) == (1, 0, 0, 1)
    return tagged


def test_relinking_and_its_undoing(retouched, photos):
    c, before = retouched, yes(retouched, "Thing")
    c.save_view("Alike", "like 'Photos/a.jpg' by copy")
    ranking = c.similar("Photos/a.jpg")
    c.relink("Photos/a.jpg", "Photos/new.jpg")
    assert (yes(c, f"{DOG} and depicts some Lake"), yes(c, "depicts min 2 Dog")) == (["Photos/new.jpg"], [])
    assert (c.missing(), index(c, photos).unchanged, yes(c, "Alike")) == ([], 3, ["Photos/new.jpg"])
    assert c.similar((photos / "new.jpg").read_bytes(), limit=1) == [("Photos/new.jpg", pytest.approx(0, abs=1e-3))]
    assert c.similar("Photos/new.jpg#1", limit=1)
    c.undo()
    assert (yes(c, "Thing"), c.missing(), yes(c, DOG)) == (before, ["Photos/a.jpg"], ["Photos/a.jpg"])
    assert c.similar("Photos/a.jpg") == ranking


def test_relinking_loses_nothing_unasked(retouched):
    retouched.tag("Photos/new.jpg", "Cat")
    for first, second, message in (("a", "new", "--discard"), ("new", "b", "not missing"), ("a", "a", "has no file")):
        with pytest.raises(closeup.Error, match=message):
            retouched.relink(f"Photos/{first}.jpg", f"Photos/{second}.jpg")
    command = ["-C", retouched.location, "relink", "Photos/a.jpg", "Photos/new.jpg", "--discard"]
    assert CliRunner().invoke(cli, command).exit_code == 0
    assert (yes(retouched, DOG), yes(retouched, "Cat")) == (["Photos/new.jpg"], [])


def test_an_imported_document_can_be_given_a_file_of_another_name(c, tmp_path):
    file = save(tmp_path, "boxes.json", coco([(1, 1, [10, 10, 50, 40])]))
    c.import_file(file)
    index(c, picture(tmp_path / "P/renamed.jpg", 0).parent)
    c.relink("a.jpg", "P/renamed.jpg")
    assert (yes(c, "depicts some dog"), c.import_file(file).revision) == (["P/renamed.jpg"], None)
    assert [root.documents for root in c.roots()] == [1]
