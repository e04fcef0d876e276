"""Values that both a picture's metadata and an import or the user give."""

import pytest

from tests.closeup.exchange.cases import coco, save
from tests.indexer.folders import index, keywords, picture, put, rating, xmp, yes

A = "P/a.jpg"
IMPORTS = {"t.csv": "file,rating\na.jpg,3\n", "t.txt": "'P/a.jpg' rating 3\n"}


@pytest.fixture
def sidecar(c, tmp_path):
    picture(tmp_path / A, 1, (200, 100))

    def write(*properties):
        put(tmp_path / f"{A}.xmp", xmp(*properties))
        assert index(c, tmp_path / "P").warnings == []
        return c.values(A).get("rating")

    return write


@pytest.mark.parametrize("name", IMPORTS)
@pytest.mark.parametrize("later", [1, None])
def test_an_imported_value_outlasts_the_sidecar_that_had_it_too(c, tmp_path, sidecar, name, later):
    sidecar(rating(3))
    c.import_file(save(tmp_path, name, IMPORTS[name]))
    assert c.import_file(tmp_path / name).revision is None
    assert sidecar(rating(later) if later else "") == 3
    c.undo()
    assert c.values(A).get("rating") == later
    c.redo()
    assert c.values(A)["rating"] == 3


def test_our_own_table_does_not_fix_a_sidecars_value(c, tmp_path, sidecar):
    sidecar(rating(3), keywords("Dog"))
    c.export_file(tmp_path / "own.csv", "Document")
    c.import_file(tmp_path / "own.csv")
    assert sidecar(rating(1)) == 1


def test_undoing_an_import_that_came_before_the_file_shows_the_files_value(c, tmp_path, sidecar):
    c.import_file(save(tmp_path, "t.csv", IMPORTS["t.csv"]))
    assert sidecar(rating(5)) == 3
    c.undo()
    assert c.values(A)["rating"] == 5


def test_undoing_an_edit_shows_the_sidecar_as_it_is_now(c, sidecar):
    sidecar(rating(3))
    c.set_value(A, "rating", "5")
    assert sidecar(rating(1)) == 5
    c.undo()
    assert c.values(A)["rating"] == 1


def test_a_cleared_value_stays_cleared_when_something_else_is_undone(c, sidecar):
    sidecar()
    c.set_value(A, "rating", "5")
    sidecar(rating(1))
    c.set_value(A, "rating", None)
    c.tell(f"'{A}' Type Favourite")
    c.undo()
    assert "rating" not in c.values(A)


def test_an_import_can_be_undone_after_a_sidecar_has_changed(c, tmp_path, sidecar):
    sidecar()
    c.import_file(save(tmp_path, "boxes.json", coco([(1, 1, [10, 10, 80, 80])])))
    sidecar(keywords("dog"))
    c.undo()
    assert (yes(c, "depicts some dog"), yes(c, "Region")) == ([A], [])
    c.redo()
    assert (len(yes(c, "Region")), yes(c, "depicts min 2")) == (1, [])
    c.undo()
    sidecar()
    assert yes(c, "depicts some Thing") == []
