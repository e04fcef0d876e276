import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from PIL import Image

import closeup
from kb import base
from kb.store import tables

PETS = 'Dog SubClassOf Animal\nrex Type Dog\np depicts rex\nrex weight 3.5\nrex nick "R"\nComplete: p'


def yes(collection, query):
    return sorted(collection.query(query).yes)


def sql(collection, statement):
    with collection._database.writing() as connection:
        connection.exec_driver_sql(statement)


def test_the_migrations_make_the_declared_tables(c):
    with c._database.reading() as connection:
        differences = compare_metadata(MigrationContext.configure(connection), tables.metadata)
    # PostgreSQL has indexes of other kinds for long names.
    own = {"names_by_name", "synonyms_by_label"} if c.shared else ()
    assert [one for one in differences if getattr(one[-1], "name", None) not in own] == []


@pytest.mark.sqlite
def test_opening_explains_what_is_wrong(c, tmp_path):
    with pytest.raises(closeup.NotFound, match="no collection"):
        closeup.open(tmp_path / "nowhere")
    assert not (tmp_path / "nowhere").exists()
    sql(c, "UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(closeup.Error, match="newer Closeup"):
        closeup.open(c.location)
    (tmp_path / "closeup.sqlite3").write_text("not a database " * 100)
    with pytest.raises(closeup.Error, match="damaged or is not a database"):
        closeup.open(tmp_path)


@pytest.mark.sqlite
def test_a_full_disk_refuses_the_change_and_leaves_the_store_sound(c):
    c.tell(PETS)
    with c._database.reading() as connection:
        connection.exec_driver_sql("PRAGMA max_page_count = 1")
    with pytest.raises(closeup.Error, match="disk is full"):
        c.tell("\n".join(f"dog{number} Type Dog" for number in range(5000)))
    assert yes(c, "Dog") == ["rex"]
    assert c.check().ok


def test_another_opening_catches_up(c):
    with closeup.open(c.location) as other:
        c.tell(PETS)
        assert yes(other, "depicts only Dog") == ["p"]
        c.tell("p depicts tom")
        assert yes(other, "depicts only Dog") == []


def test_two_writers_cannot_commit_a_contradiction_between_them(c):
    c.tell("Cat DisjointWith Dog")

    def tell_all(species):
        with closeup.open(c.location) as own:
            return [number for number in range(10) if accepted(own, f"x{number} Type {species}")]

    def accepted(collection, statement):
        try:
            collection.tell(statement)
        except closeup.Contradiction:
            return False
        return True

    with ThreadPoolExecutor(2) as pool:
        cats, dogs = pool.map(tell_all, ["Cat", "Dog"])
    assert sorted(cats + dogs) == list(range(10))


@pytest.mark.parametrize("damage", [lambda data: data[:40], lambda data: data[:-9] + b"123456789", lambda data: b""])
def test_damaged_derived_files_are_made_again(c, monkeypatch, damage):
    monkeypatch.setattr(base, "_WORTH_SAVING", 1)
    c.tell(PETS)
    assert yes(c, 'depicts some (Animal and weight > 3 and nick = "R")') == ["p"]
    c.close()
    files = [file for file in (c.folder / "derived").rglob("*") if file.is_file()]
    assert len(files) == 3
    for file in files:
        file.write_bytes(damage(file.read_bytes()))
    with closeup.open(c.location) as again:
        assert yes(again, 'depicts some (Animal and weight > 3 and nick = "R")') == ["p"]


@pytest.mark.sqlite
def test_derived_files_of_another_history_are_not_believed(c, tmp_path, monkeypatch):
    monkeypatch.setattr(base, "_WORTH_SAVING", 1)
    c.tell(PETS)
    c.backup(tmp_path / "copy")
    c.tell("tom Type Dog")
    assert yes(c, "Dog") == ["rex", "tom"]
    c.close()
    with closeup.open(tmp_path / "copy") as copy:
        copy.tell("tom Type Cat")
    (tmp_path / "copy" / "closeup.sqlite3").replace(c.folder / "closeup.sqlite3")
    with closeup.open(c.location) as restored:
        assert yes(restored, "Dog") == ["rex"]
        with pytest.raises(closeup.Error, match="not empty"):
            restored.backup(c.folder)


def test_check_finds_dangling_rows_and_empty_classes(c):
    c.tell(f"{PETS}\nCat DisjointWith Dog\nCatdog SubClassOf Cat and Dog\nCat SubClassOf Animal")
    assert sorted(c.check().empty_classes["Catdog"]) == ["Cat DisjointWith Dog", "Catdog SubClassOf Cat and Dog"]
    sql(c, "DELETE FROM names WHERE name = 'rex'")
    assert "not in names" in c.check().problems[0]


def test_the_hierarchy_has_what_definitions_imply(c):
    c.tell(
        "Dog SubClassOf Animal\nOwner EquivalentTo owns some Animal\n"
        "Walker EquivalentTo owns some Dog\nHound EquivalentTo Dog"
    )
    hierarchy = c.hierarchy()
    assert (hierarchy["Walker"].parents, hierarchy["Hound"].parents) == (["Owner"], ["Animal"])
    assert hierarchy["Dog"].equivalents == ["Hound"]


def test_undo_and_redo_walk_the_history(c):
    c.tell(PETS)
    c.tell("tom Type Dog")
    c.retract("rex Type Dog")
    for step, dogs in [(c.undo, ["rex", "tom"]), (c.undo, ["rex"]), (c.redo, ["rex", "tom"]), (c.redo, ["tom"])]:
        step()
        assert yes(c, "Dog") == dogs
    with pytest.raises(closeup.NotFound, match="nothing to redo"):
        c.redo()
    for _ in range(3):
        c.undo()
    assert yes(c, "Thing") == []
    with pytest.raises(closeup.NotFound, match="nothing to undo"):
        c.undo()


def test_undoing_an_old_change_keeps_what_later_ones_need(c):
    c.tell("rex Type Dog\nrex weight 3\nspare Type Cat")
    c.tell("rex Type Old\ntom weight 4")
    c.undo(1)
    assert (yes(c, "Thing"), yes(c, "weight > 1")) == (["rex", "tom"], ["tom"])
    assert c.check().ok


def test_an_undo_that_would_contradict_is_refused(c):
    c.tell("d Type Cat")
    c.tell("d Type Cat or Dog\nClosed: d")
    with pytest.raises(closeup.Contradiction, match="reopen d, or say which of Cat and Dog it is"):
        c.undo(1)
    with pytest.raises(closeup.Contradiction):
        c.retract("d Type Cat")
    assert yes(c, "Cat") == ["d"]


def test_retracting_is_all_or_nothing(c):
    c.tell(PETS)
    with pytest.raises(closeup.NotFound, match="'rex Type Animal' was never told"):
        c.retract("rex Type Dog\nrex Type Animal")
    assert yes(c, "Dog") == ["rex"]


def test_complete_covers_later_things_and_can_be_retracted_in_part(c):
    c.tell(f"{PETS}\nClass: Person\np depicts tom\ntom Type Cat")
    assert yes(c, "depicts no Person") == ["p"]
    c.retract("Closed: tom on Type")
    assert (yes(c, "depicts no Person"), yes(c, "not Person"), yes(c, "depicts max 2")) == ([], ["rex"], ["p"])


def test_an_import_can_be_undone_after_its_pictures_were_indexed(c, tmp_path):
    image, box = {"id": 1, "file_name": "a.png", "width": 9, "height": 9}, [1, 1, 4, 4]
    coco = {"images": [image], "categories": [{"id": 1, "name": "dog"}]}
    coco["annotations"] = [{"id": 1, "image_id": 1, "category_id": 1, "bbox": box}]
    (tmp_path / "coco.json").write_text(json.dumps(coco))
    (tmp_path / "P").mkdir()
    Image.new("RGB", (9, 9)).save(tmp_path / "P" / "a.png")
    c.import_file(tmp_path / "coco.json")
    c.index(tmp_path / "P")
    c.undo()
    assert (yes(c, "Thing"), c.check().ok) == (["P/a.png"], True)


def test_an_undo_that_later_changes_prevent_names_them(c):
    c.tell("rex Type Dog")
    c.retract("rex Type Dog")
    c.retract("Individual: rex")
    with pytest.raises(closeup.Error, match="first undo, by number, 3"):
        c.undo(2)


def test_a_name_given_with_its_quotes_gets_a_hint(c):
    c.tell("'a b' Type Dog")
    with pytest.raises(closeup.NotFound, match="leave the quotes out"):
        c.values("'a b'")
