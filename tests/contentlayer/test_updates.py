"""A new edition of a table, a thesaurus or a label file is compared three ways."""

import json
import random
import shutil

import pytest

import closeup
from tests.webui.album import A, B, C
from tests.webui.fixtures import album, indexed_album  # noqa: F401

# ruff: noqa: F811

WORKS = "id,title,year,artist_id,tags\nA1,Harbour,1801,38,ship|sea\nA2,Mill,1802,38,tree\nA3,Storm,1803,39,sea\n"
SUBJECTS = "id,name,parent_id\n1,nature,\n2,animals,1\n3,dog,2\n4,plants,1\n5,rose,4\n"


@pytest.fixture
def load(c, tmp_path):
    def load(text, name="works.csv", into=c, **options):
        (tmp_path / name).write_text(text)
        return into.import_file(tmp_path / name, **options)

    return load


def yes(c, query):
    return sorted(c.query(query).yes)


def open_conflicts(c):
    return [(one.name, one.field, one.ours, one.theirs) for one in c.conflicts()]


def test_what_the_source_changed_is_taken_over(c, load):
    load(WORKS)
    new = "id,title,year,artist_id,tags\nA1,Harbour,,39,ship|gull\nA2,The Mill,1802,38,tree\nA4,Dawn,1804,38,\n"
    dry = load(new, update=True, dry_run=True)
    assert c.values("A1")["year"] == 1801
    report = load(new, update=True)
    assert (dry.corrections, dry.dropped) == (report.corrections, ["A3"])
    cells = {(one.name, one.field): (one.before, one.after) for one in report.corrections}
    assert cells["A1", "artist"] == ("38", "39") and cells["A1", "year"] == ("1801", None)
    assert cells["A1", "tags"] == ("sea", "gull")
    assert c.values("A1") == {"title": "Harbour"} and c.values("A2")["title"] == "The Mill"
    assert yes(c, "artist value '38'") == ["A2", "A4"] and yes(c, "depicts some sea") == []
    assert "A3" not in c.query("Thing").yes and c.conflicts() == [] and c.check().ok
    assert load(new, update=True).revision is None
    c.undo()
    assert yes(c, "depicts some sea") == ["A1", "A3"]
    assert load(new, update=True).corrections == report.corrections


def test_what_people_changed_stays(c, load):
    load(WORKS)
    c.set_value("A1", "title", "The Harbour")
    c.set_value("A2", "year", None)
    c.retract("A2 artist '38'")
    c.delete("A3")
    report = load(WORKS.replace("1801", "1811"), update=True)
    assert [one.field for one in report.corrections] == ["year"] and c.conflicts() == []
    assert c.values("A1") == {"title": "The Harbour", "year": 1811} and c.values("A2") == {"title": "Mill"}
    assert yes(c, "artist some Thing") == ["A1"] and "A3" not in c.query("Thing").yes


@pytest.mark.parametrize("keep", ["ours", "theirs"])
def test_where_both_changed_nothing_changes_until_it_is_settled(c, load, keep):
    load(WORKS)
    c.set_value("A1", "title", "The Harbour")
    c.retract("A2 artist '38'")
    c.tell("A2 artist '40'")
    c.delete("A3")
    new = WORKS.replace("Harbour", "Port").replace("1802,38", "1802,39").replace("Storm", "Gale")
    load(new, update=True)
    assert open_conflicts(c) == [
        ("A1", "title", "The Harbour", "Port"),
        ("A2", "artist", "40", "39"),
        ("A3", "record", "deleted", "changed"),
    ]
    assert c.values("A1")["title"] == "The Harbour" and yes(c, "artist value '39'") == []
    c.settle_conflicts(c.conflicts(), keep)
    load(new.replace("1801", "1811"), update=True)
    assert c.conflicts() == [] and c.values("A1")["title"] == {"ours": "The Harbour", "theirs": "Port"}[keep]
    assert yes(c, "artist value '39'") == {"ours": [], "theirs": ["A2", "A3"]}[keep]
    assert yes(c, "artist value '40'") == {"ours": ["A2"], "theirs": []}[keep]


def test_a_conflict_goes_when_the_source_goes_back(c, load):
    load(WORKS)
    c.set_value("A1", "title", "The Harbour")
    load(WORKS.replace("Harbour", "Port"), update=True)
    load(WORKS, update=True)
    assert c.conflicts() == [] and c.values("A1")["title"] == "The Harbour"


def test_a_deleted_row_that_people_have_worked_on_is_kept(c, load):
    load(WORKS)
    c.tell("A3 Type Favourite")
    load(WORKS.rpartition("A3")[0], update=True)
    assert open_conflicts(c) == [("A3", "record", "kept", "deleted")] and c.values("A3")["title"] == "Storm"
    c.settle_conflicts(c.conflicts(), "theirs")
    assert yes(c, "Favourite") == [] and c.check().ok


def test_a_renamed_column_fills_the_same_feature(c, load):
    load(WORKS)
    for year in ("1811", "1821"):
        load(WORKS.replace("title", "Titel").replace("1801", year), update=True)
        assert c.values("A1") == {"title": "Harbour", "year": int(year)}


def test_a_column_can_be_mapped_to_a_feature(c, load):
    load(WORKS)
    load("id,Name des Werks\nA9,Abend\n", "more.csv", columns={"Name des Werks": "title"})
    assert c.values("A9") == {"title": "Abend"}
    with pytest.raises(closeup.Error, match="fills a feature"):
        load("id,x\nA9,Abend\n", "more.csv", columns={"x": "titel"})


def test_an_edition_may_have_another_name_and_keeps_its_options(c, load):
    load("no,title\n1,Harbour\n", prefix="work")
    load("no,title\n1,Port\n", "works 2.csv", update="works.csv")
    load("no,title\n1,Quay\n", "works 3.csv", update="works 2.csv")
    assert c.values("work 1") == {"title": "Quay"}
    with pytest.raises(closeup.NotFound, match="nothing was imported as other"):
        load("no,title\n7,Quay\n", "other.csv", update=True)
    with pytest.raises(closeup.Error, match="no row in common"):
        load("no,title\n7,Quay\n", update=True)


def test_what_two_tables_say_outlasts_one_of_them(c, load):
    load(WORKS)
    other = "id,artist_id,tags,place\nA1,38,ship,Dover\n"
    load(other, "other.csv")
    load(WORKS.replace("38,ship|sea", ",sea"), update=True)
    assert "A1" in c.query("artist value '38' and depicts some ship").yes
    load(other.replace("38,ship", ","), "other.csv", update=True)
    assert "A1" not in c.query("artist value '38' or depicts some ship").yes


def test_a_thesaurus_renames_and_moves_its_terms(c, load):
    load(SUBJECTS, "subjects.csv")
    load("id,subject_id\nA1,3\nA2,5\n")
    new = SUBJECTS.replace("3,dog", "3,hound").replace("5,rose,4", "5,rose,1").replace("4,plants,1\n", "")
    load(new, "subjects 2.csv", update="subjects.csv")
    parents = {one.name: one.stated_parents for one in c.classes()}
    assert parents == {"nature": [], "animals": ["nature"], "hound": ["animals"], "rose": ["nature"]}
    assert yes(c, "depicts some hound") == ["A1"]


def test_a_thesaurus_leaves_peoples_corrections_and_terms_in_use(c, load):
    load(SUBJECTS, "subjects.csv")
    load("id,subject_id\nA1,3\nA2,5\n")
    c.rename("dog", "Dog (pet)")
    c.move_class("animals", "Living")
    load(SUBJECTS, "subjects.csv")
    assert c.hierarchy()["animals"].parents == ["Living"] and "dog" not in c.hierarchy()
    load("id,name,parent_id\n1,nature,\n2,animals,4\n3,hound,2\n4,plants,1\n", "subjects.csv", update=True)
    assert open_conflicts(c) == [
        ("Dog (pet)", "name", "Dog (pet)", "hound"),
        ("animals", "parents", "Living", "plants"),
        ("rose", "record", "kept", "deleted"),
    ]
    assert yes(c, "depicts some plants") == ["A2"]


def test_a_term_without_an_id_is_known_by_its_children(c, load):
    load("name,parent\nanimals,nature\ndog,animals\n", "terms.csv")
    load("name,parent\nfauna,nature\ndog,fauna\n", "terms.csv", update=True)
    assert {one.name: one.stated_parents for one in c.classes()} == {
        "nature": [],
        "fauna": ["nature"],
        "dog": ["fauna"],
    }


def test_skos_moves_and_relabels(c, load):
    head = "@prefix : <http://example.org/> . @prefix s: <http://www.w3.org/2004/02/skos/core#> .\n"
    old = head + ':c1 a s:Concept . :c2 a s:Concept . :c3 s:broader :c1 ; s:altLabel "dog" .'
    load(old, "terms.ttl")
    load(old.replace("broader :c1", "broader :c2").replace("dog", "hound"), "terms.ttl", update=True)
    (entry,) = [one for one in c.classes() if one.name == "c3"]
    assert (entry.stated_parents, entry.synonyms) == (["c2"], ["hound"])


def labels(*boxes):
    """Each is a category and a left edge."""
    annotations = [
        {"id": id, "image_id": 1, "category_id": kind, "bbox": [left, 10, 40, 40]} for id, (kind, left) in boxes
    ]
    images = [{"id": 1, "file_name": A, "width": 240, "height": 180}]
    categories = [{"id": 1, "name": "Dog"}, {"id": 2, "name": "Cat"}]
    return json.dumps({"images": images, "annotations": annotations, "categories": categories})


def boxes_in(c, name=A):
    return sorted((*thing.classes, round(thing.box[0] * 240)) for thing in c.picture(name).things if thing.box)


def test_a_label_file_moves_changes_adds_and_removes_boxes(album, load):
    load(labels((1, (1, 0)), (2, (1, 50)), (3, (1, 100))), "labels.json", into=album, complete=True)
    album.set_value(f"{A}#1", "note", "asleep")
    load(labels((7, (1, 5)), (8, (2, 50)), (9, (2, 190))), "labels.json", into=album, update=True)
    assert boxes_in(album) == [("Cat", 50), ("Cat", 190), ("Dog", 5)] and album.values(f"{A}#1")["note"] == "asleep"
    assert A in album.query("depicts exactly 1 Dog").yes and album.conflicts() == []


def test_a_label_file_leaves_the_boxes_that_people_changed(album, load):
    load(labels((1, (1, 0)), (2, (1, 50)), (3, (1, 100))), "labels.json", into=album)
    album.untag(A, f"{A}#1")
    album.draw(A, f"{A}#2", (60 / 240, 0.1, 0.2, 0.2))
    album.name_thing(f"{A}#3", "Rex")
    load(labels((1, (1, 0)), (2, (1, 45))), "labels.json", into=album, update=True)
    assert boxes_in(album) == [("Dog", 60), ("Dog", 100)] and [one.field for one in album.conflicts()] == ["box"] * 2
    album.settle_conflicts(album.conflicts(), "theirs")
    assert boxes_in(album) == [("Dog", 45)]


def test_an_edited_export_comes_back_as_its_edits(album, tmp_path):
    album.tag(A, "Dog")
    for name in (A, B, C):
        album.set_value(name, "caption", f"Old {name[6]}")
    file = album.export_file(tmp_path / "sheet.csv", "Document").path
    album.set_value(B, "caption", "Mine")
    album.set_value(C, "caption", "Mine too")
    lines = file.read_text(encoding="utf-8-sig").replace("Old a", "New a").replace("Old c", "New c").splitlines()
    edited = tmp_path / "sheet (edited).csv"
    edited.write_text("\n".join(line.replace("Dog", "Cat") for line in lines[:4]))
    album.import_file(edited, update=True)
    assert [album.values(name)["caption"] for name in (A, B, C)] == ["New a", "Mine", "Mine too"]
    assert [thing.classes for thing in album.picture(A).things] == [["Cat"]]
    assert open_conflicts(album) == [(C, "caption", "Mine too", "New c")] and album.count_pictures() == 6


@pytest.mark.parametrize("suffix", [".closeup", ".json"])
@pytest.mark.parametrize("update", [False, True])
@pytest.mark.parametrize("index_first", [False, True])
def test_a_colleagues_box_comes_back_as_one_box(album, fresh, tmp_path, suffix, update, index_first):
    album.tag(A, "Dog", (0.1, 0.1, 0.2, 0.2))
    album.tag(B, "Dog")
    album.set_value(A, "title", "Old")
    part = album.export_file(tmp_path / f"part{suffix}", f"{{'{A}', '{B}'}}").path
    theirs = shutil.copytree(album.roots()[0].folder, tmp_path / "Theirs")
    with fresh() as colleague:
        steps = [lambda: colleague.index(theirs, workers=0), lambda: colleague.import_file(part)]
        for step in steps if index_first or suffix == ".json" else steps[::-1]:
            step()
        name = next(one for one in ("Theirs/a.png", A) if one in colleague.query("depicts some Dog").yes)
        colleague.tag(name, "Cat", (0.5, 0.5, 0.2, 0.2))
        colleague.set_value(name, "title", "New")
        back = colleague.export_file(tmp_path / f"back{suffix}", "Document and depicts some Dog").path
    album.tag(A, "Dog", (0.7, 0.1, 0.2, 0.2))
    album.import_file(back, update=update)
    assert boxes_in(album) == [("Cat", 120), ("Dog", 24), ("Dog", 168)] and len(album.picture(B).things) == 1
    assert album.count_pictures() == 6 and len(album.roots()) == 1 and album.check().ok
    if suffix == ".closeup":
        assert album.values(A)["title"] == "New" and not album.conflicts()


@pytest.mark.parametrize("index_first", [False, True])
def test_a_colleagues_part_comes_back_around_our_edits(album, fresh, tmp_path, index_first):
    """If they import first, they have each picture twice, since they can see our folder too."""
    dog, horse = album.tag(A, "Dog", (0.1, 0.1, 0.2, 0.2)), album.tag(B, "Horse", (0.1, 0.1, 0.2, 0.2))
    album.set_value(A, "title", "Old")
    part = album.export_file(tmp_path / "part.closeup", f"{{'{A}', '{B}'}}").path
    theirs = shutil.copytree(album.roots()[0].folder, tmp_path / "Theirs")
    with fresh() as colleague:
        steps = [lambda: colleague.index(theirs, workers=0), lambda: colleague.import_file(part)]
        for step in steps if index_first else steps[::-1]:
            step()
        colleague.classify(colleague.query("Dog").yes[0], "Fox", instead_of="Dog")
        colleague.tag("Theirs/a.png", "Bird", (0.6, 0.6, 0.2, 0.2))
        colleague.set_value("Theirs/a.png", "title", "New")
        back = colleague.export_file(tmp_path / "back.closeup").path
    album.draw(B, horse, (0.6, 0.6, 0.3, 0.3))
    for _ in range(2):
        album.import_file(back)
        assert (yes(album, "Horse"), yes(album, "Fox"), yes(album, "Dog")) == ([horse], [dog], [])
        assert (len(yes(album, "Bird")), yes(album, "depicts some Bird"), album.count_pictures()) == (1, [A], 6)
        assert (album.values(A)["title"], album.conflicts()) == ("New", [])


@pytest.mark.parametrize("suffix", [".xlsx", ".tsv", ".csv"])
def test_any_exported_table_is_an_earlier_edition(album, tmp_path, suffix):
    album.set_value(A, "title", "Old")
    exported = album.export_file(tmp_path / f"out{suffix}").path
    edited = album.export_file(tmp_path / "other.csv").path
    album.set_value(B, "title", "Typed since")
    assert album.import_file(exported, update=True).corrections == []
    edited.write_text(edited.read_text().replace("Old", "New"))
    album.import_file(edited, update=exported.name)
    assert (album.values(A)["title"], album.values(B)["title"], album.conflicts()) == ("New", "Typed since", [])


def test_a_dropped_row_does_not_take_away_what_was_typed(c, load):
    c.tell('w1 title "Typed"')
    load("acno,title\nw1,Typed\nw2,Two\n")
    load("acno,title\nw2,Two\n", update=True)
    assert (yes(c, 'title = "Typed"'), len(c.conflicts())) == (["w1"], 1)


def test_a_merge_outlasts_the_duplicate_row(c, load):
    load("acno,title,tags\nw1,Only here,horse\nw2,,cat\n")
    c.merge("w1", "w2")
    load("acno,title,tags\nw2,,cat\n", update=True)
    assert yes(c, 'title = "Only here" and depicts some horse') == ["w2"]


def test_a_collection_without_copies_goes_by_its_history(c, load, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("closeup.exchange.updating.remember", lambda *_: None)
        c.tell('A2 title "Mill"')
        load(WORKS)
    c.set_value("A3", "title", "Tempest")
    load(WORKS.replace("38,ship|sea", "39,ship").replace("Mill", "The Mill"), update=True)
    assert yes(c, "artist value '39'") == ["A1", "A3"] and yes(c, "depicts some sea") == ["A3"]
    assert c.values("A3")["title"] == "Tempest" and open_conflicts(c) == [("A2", "title", "Mill", "The Mill")]


@pytest.mark.parametrize("seed", range(6))
def test_cells_follow_a_plain_model_of_who_said_what_last(c, load, seed):
    dice, cells = random.Random(seed), [(row, column) for row in ("A1", "A2", "A3") for column in ("title", "place")]
    words = ["north", "south", "east", None]
    table = dict.fromkeys(cells, "west")
    held, base, contested = dict(table), dict(table), set()

    def write(**options):
        rows = [f"{row},{table[row, 'title'] or ''},{table[row, 'place'] or ''}" for row in ("A1", "A2", "A3")]
        return load("\n".join(["id,title,place", *rows]), **options)

    write()
    for _ in range(30):
        cell, word, action = dice.choice(cells), dice.choice(words), dice.random()
        if action < 0.35:
            with c.writing(dice.choice(["Ann", "Ben"])):
                c.set_value(*cell, word)
            held[cell] = word
        elif action < 0.85 and word != table[cell]:
            table[cell] = word
            write(update=True)
            contested.discard(cell)
            if held[cell] == base[cell] or held[cell] == word:
                held[cell] = base[cell] = word
            elif word != base[cell]:
                contested.add(cell)
            assert write(update=True).revision is None
        elif found := c.conflicts():
            keep, cell = dice.choice(["ours", "theirs"]), (found[0].name, found[0].field)
            c.settle_conflicts(found[0], keep)
            contested.remove(cell)
            base[cell] = table[cell]
            held[cell] = table[cell] if keep == "theirs" else held[cell]
        assert {cell: c.values(cell[0]).get(cell[1]) for cell in cells} == held
        expected = [(*cell, held[cell], table[cell]) for cell in sorted(contested) if held[cell] != table[cell]]
        assert open_conflicts(c) == expected
