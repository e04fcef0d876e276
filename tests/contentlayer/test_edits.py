"""An edit does what it says and no more, and its names are remembered."""

import json

import pytest

import closeup
from tests.webui.album import A, B, C
from tests.webui.fixtures import album, indexed_album  # noqa: F401

# ruff: noqa: F811

BOX = (0.1, 0.2, 0.3, 0.4)
VEHICLES = "Car SubClassOf Vehicle\nTaxi SubClassOf Car\nBus SubClassOf Vehicle\nbus1 Type Bus\ntaxi1 Type Taxi"


def yes(c, query):
    return sorted(c.query(query).yes)


def test_the_target_of_a_merge_keeps_its_own_parents(c):
    c.tell(VEHICLES + "\nTaxi DisjointWith Bus\nPuppy SubClassOf Dog\nned Type Horse\nrex Type Puppy")
    assert c.preview("merge_classes", "Puppy", "Horse") == closeup.Preview({"Dog": 1, "Horse": 1, "Puppy": 1}, 2)
    c.merge_classes("Taxi", "Vehicle")
    c.merge_classes("Puppy", "Horse")
    assert (yes(c, "Car"), yes(c, "Dog"), yes(c, "Vehicle")) == ([], [], ["bus1", "taxi1"]) and c.check().ok


def test_merging_into_a_wider_class_closes_nothing_further(album):
    album.tell(VEHICLES)
    album.mark_absent([A], "Taxi")
    album.mark_complete([B], of="Taxi")
    album.merge_classes("Taxi", "Vehicle")
    assert yes(album, "Document and depicts no Bus") == []


def test_merging_into_a_child_keeps_what_lay_above(c):
    c.tell(VEHICLES)
    with pytest.raises(closeup.Error, match="further down"):
        c.merge_classes("Vehicle", "Taxi")
    c.merge_classes("Car", "Taxi")
    assert c.hierarchy()["Taxi"].parents == ["Vehicle"]


def test_every_edit_goes_through_the_same_checks(c):
    c.tell(
        "Animal DisjointWith Plant\nDog SubClassOf Animal\nClass: Cat\nRose DisjointWith Animal\nBud SubClassOf Rose"
    )
    c.set_synonym("Dog", "hound")
    revision = c.revision
    with pytest.raises(closeup.Error, match="merge the two"):
        c.rename("Cat", "Hound")
    with pytest.raises(closeup.Error, match="nothing could be"):
        c.move_class("Rose", "Dog")
    with pytest.raises(closeup.Error, match="nothing could be"):
        c.preview("move_class", "Rose", "Dog")
    assert c.revision == revision
    c.rename("Dog", "hound")
    assert {one.name: one.synonyms for one in c.classes()}["hound"] == []


def test_roles_and_features_are_renamed_and_tables_follow(c, tmp_path):
    (tmp_path / "w.csv").write_text("id,yr,maker_id\nA1,1801,7\n")
    c.import_file(tmp_path / "w.csv")
    c.rename("yr", "year")
    c.rename("maker", "artist")
    assert c.import_file(tmp_path / "w.csv").revision is None
    assert c.values("A1") == {"year": 1801} and yes(c, "artist value '7'") == ["A1"]
    with pytest.raises(closeup.Error, match="built-in"):
        c.rename("depicts", "has")


def test_merged_individuals_are_one_everywhere(album, tmp_path):
    table = tmp_path / "people.csv"
    table.write_text("id,born,town\nJon Smyth,1901,Hull\nJohn Smith,1902,\n")
    album.import_file(table)
    album.tag(A, "Person", BOX, name="Jon Smyth")
    album.tag(B, "John Smith")
    album.save_view("Jon", "depicts value 'Jon Smyth'")
    album.merge("Jon Smyth", "John Smith")
    assert yes(album, "Jon") == [A, B] and album.values("John Smith") == {"born": 1902, "town": "Hull"}
    assert [(one.ours, one.theirs) for one in album.conflicts()] == [("1902", "1901")]
    assert album.import_file(table).revision is None
    assert album.tag(C, "Jon Smyth") == album.tag(C, "john smith") == "John Smith" and album.check().ok


def test_same_as_says_what_to_use(c):
    with pytest.raises(closeup.LanguageError, match="merge"):
        c.tell("a SameAs b")
    c.tell("Role: SameAs\na SameAs b")
    c.tell("c SameAs d")
    assert yes(c, "SameAs some Thing") == ["a", "c"]


def test_deleting_somebody_does_not_empty_their_pictures(album):
    album.tag(A, "Person", BOX, name="Ann")
    album.tag(B, "Ann")
    album.mark_complete([A, B])
    album.delete("Ann")
    assert yes(album, "depicts exactly 1 Person") == [A, B] and album.picture(A).things[0].box == BOX


def test_correcting_a_name_takes_back_just_what_the_wrong_one_brought(album):
    album.tag(B, "Person", name="Alice")
    horse = album.tag(A, "Horse", BOX)
    album.set_value(horse, "coat", "bay")
    album.name_thing(horse, "Alice")
    album.set_value("Alice", "born", "1990")
    album.name_thing(horse, "Thunder")
    assert (yes(album, "Horse"), yes(album, "Person")) == (["Thunder"], ["Alice"])
    assert (album.values("Thunder"), album.values("Alice")) == ({"coat": "bay"}, {"born": 1990})


def test_a_class_that_another_naming_brought_too_stays_until_both_are_corrected(album):
    album.tag(C, "Person", name="Alice")
    first, second = album.tag(A, "Horse", BOX, name="Alice"), album.tag(B, "Horse", BOX)
    album.name_thing(second, "Alice")
    album.name_thing(first, None)
    assert "Alice" in yes(album, "Horse")
    album.untag(B, second)
    assert yes(album, "Horse") == [first]


def test_undo_is_refused_in_words_and_offered_together(album):
    with album.writing("Ann") as tagging:
        thing = album.tag(A, "Elephant")
    album.tag(B, "Elephant")
    with album.writing("Ben") as drawing:
        album.draw(A, thing, BOX)
    with pytest.raises(closeup.BuiltOn, match=f"Draw {thing}, by Ben") as refusal:
        album.undo(tagging.revision)
    assert list(refusal.value.later) == [drawing.revision]
    album.undo(tagging.revision, together=True)
    assert album.picture(A).things == [] and yes(album, "depicts some Elephant") == [B]
    album.redo()
    assert [(one.classes, one.box) for one in album.picture(A).things] == [(["Elephant"], BOX)]


def test_a_thesaurus_that_tags_use_cannot_be_undone_alone(c, tmp_path):
    (tmp_path / "subjects.csv").write_text("id,name,parent_id\n1,animals,\n2,dog,1\n")
    (tmp_path / "works.csv").write_text("id,subject_id\nA1,2\n")
    thesaurus = c.import_file(tmp_path / "subjects.csv").revision
    c.import_file(tmp_path / "works.csv")
    with pytest.raises(closeup.BuiltOn, match=r"Import works\.csv"):
        c.undo(thesaurus)
    assert yes(c, "depicts some animals") == ["A1"]


def test_taking_back_and_trying_again_is_one_change(album):
    thing = album.tag(A, "Dog", BOX)
    with pytest.raises(closeup.NotFound), album.writing(retracting=f"'{thing}' Type Dog"):
        album.mark_absent(["nowhere.png"], "Dog")
    assert len(album.picture(A).things) == 1
    with album.writing(retracting=f"'{thing}' Type Dog"):
        album.mark_absent([A], "Dog")
    assert album.picture(A).things == [] and A in album.query("depicts some Dog").no
    album.undo()
    assert [(one.classes, one.box) for one in album.picture(A).things] == [(["Dog"], BOX)]


@pytest.mark.parametrize("closure", [f"Complete: '{A}'", f"Closed: '{A}' on depicts for Animal", "Closed: depicts"])
def test_telling_a_closure_on_a_crowd_warns(album, tmp_path, closure):
    crowd = {"id": 1, "image_id": 1, "category_id": 1, "bbox": [0, 0, 90, 90], "iscrowd": 1}
    image = {"id": 1, "file_name": A, "width": 240, "height": 180}
    data = {"images": [image], "annotations": [crowd], "categories": [{"id": 1, "name": "Dog"}]}
    (tmp_path / "crowd.json").write_text(json.dumps(data))
    album.import_file(tmp_path / "crowd.json")
    album.tell(f"Complete: '{B}'\nClosed: '{A}' on depicts for Person", spare_crowds=True)
    with pytest.raises(closeup.Error, match="a crowd would count"):
        album.tell(closure, spare_crowds=True)
    with pytest.warns(UserWarning, match="a crowd would count"):
        album.tell(closure)
    assert A in album.query("depicts exactly 1 Dog").yes
