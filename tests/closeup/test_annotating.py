import pytest

import closeup
from tests.webui.album import NAMES, A, B, C
from tests.webui.fixtures import album, indexed_album  # noqa: F401

# ruff: noqa: F811

BOX = (0.1, 0.2, 0.3, 0.4)


def verdict(collection, name, query):
    answer = collection.query(query)
    return next(outcome for outcome in ("yes", "no", "unknown") if name in getattr(answer, outcome))


def test_a_tag_is_a_new_thing_and_a_box_reuses_an_undrawn_one(album):
    assert [album.tag(A, "dog"), album.tag(A, "Dog", BOX), album.tag(A, "Dog", BOX)] == [f"{A}#1", f"{A}#1", f"{A}#2"]
    assert verdict(album, A, "depicts min 2 (Animal and coverage > 0.1)") == "yes"
    thing = album.picture(A).things[0]
    assert (thing.classes, thing.inferred, thing.box, thing.named) == (["Dog"], ["Animal"], BOX, False)


def test_tagging_many_claims_no_second_thing(album):
    album.tag(A, "Dog")
    assert album.tag_all([A, B], "Animal") == 1
    assert [len(album.picture(name).things) for name in (A, B)] == [1, 1]


def test_naming_hands_everything_over_and_leaves_one_person(album):
    person, dog = album.tag(A, "Person", BOX), album.tag(A, "Dog")
    album.relate(dog, "follows", person)
    album.set_value(person, "age", "30")
    album.name_thing(person, "alice")
    album.mark_complete([A])
    assert album.query("Person and age = 30 and inverse follows some Dog").yes == ["alice"]
    assert verdict(album, A, "depicts exactly 1 Person and hasRegion some (shows value alice)") == "yes"

    album.name_thing(person, "bob")
    assert verdict(album, A, "depicts value bob and depicts no {alice} and depicts some Person") == "yes"
    album.name_thing(person, None)
    assert verdict(album, A, "depicts some (Person and not {alice, bob}) and depicts no {bob}") == "yes"


def test_somebody_stays_in_a_picture_while_a_region_shows_them(album):
    album.name_thing(album.tag(A, "Person"), "alice")
    one, two = album.draw(A, "alice", BOX), album.tag(A, "alice", BOX)
    album.untag(A, one)
    assert verdict(album, A, "depicts value alice") == "yes"
    album.draw(A, two)
    assert [(thing.name, thing.box) for thing in album.picture(A).things] == [("alice", None)]
    album.untag(A, "alice")
    assert (album.picture(A).things, list(album.query("Person").yes)) == ([], ["alice"])


def test_complete_covers_things_added_later(album):
    album.mark_complete([A])
    album.tag(A, "Dog")
    assert verdict(album, A, "depicts some Animal and depicts no Person") == "yes"
    album.mark_complete([A], False)
    assert verdict(album, A, "depicts no Person") == "unknown"


def test_closures_that_were_spelled_out_show_and_reopen(album):
    dog = album.tag(A, "Dog")
    album.tell(f"Closed: '{A}' on depicts\nClosed: '{dog}' on Type")
    assert album.picture(A).complete
    album.mark_complete([A], False)
    assert not album.picture(A).complete
    assert verdict(album, dog, "Person") == "unknown"


def test_reopening_a_class_everywhere_spares_single_pictures(album):
    album.tag(A, "Dog")
    album.mark_complete([B], of="Dog")
    album.mark_tagged_everywhere("Dog")
    assert album.query("Document and depicts no Dog").yes == NAMES[1:]
    album.mark_tagged_everywhere("Dog", False)
    assert album.query("Document and depicts no Dog").yes == [B]


def test_a_class_closed_everywhere_can_be_reopened_after_an_export(album, c, tmp_path):
    album.mark_tagged_everywhere("Dog")
    album.export_file(tmp_path / "all.txt")
    c.import_file(tmp_path / "all.txt")
    assert len(c.query("Document and depicts no Dog").yes) == len(NAMES)
    c.mark_tagged_everywhere("Dog", False)
    assert not c.query("Document and depicts no Dog").yes


def test_a_value_replaces_one_from_the_file_and_keeps_its_datatype(album):
    album.set_value(A, "taken", "2020-07-14 18:30:00")
    album.set_value(A, "taken", "2021-01-02")
    for feature, value in (("caption", "12"), ("price", "1.50"), ("note", "12 # apples")):
        album.set_value(A, feature, value)
    assert album.picture(A).values == {"taken": "2021-01-02", "caption": "12", "price": "1.5", "note": "12 # apples"}
    album.set_value(A, "price", None)
    assert "price" not in album.values(A)


ACTIONS = {
    "tag": lambda c: c.tag(B, "Fox", BOX),
    "tag all": lambda c: c.tag_all(NAMES, "Fox"),
    "untag": lambda c: c.untag(A, f"{A}#1"),
    "draw": lambda c: c.draw(A, f"{A}#1", polygons=[[(0, 0), (1, 0), (1, 1)]]),
    "erase": lambda c: c.draw(A, f"{A}#1"),
    "name": lambda c: c.name_thing(f"{A}#1", "rex"),
    "classify": lambda c: c.classify(f"{A}#1", "Fox", instead_of="Dog"),
    "relate": lambda c: c.relate(f"{A}#1", "seen in", B),
    "value": lambda c: c.set_value(A, "rating", "4"),
    "complete": lambda c: c.mark_complete(NAMES),
    "aspect": lambda c: c.mark_complete(NAMES, of="Cat"),
    "everywhere": lambda c: c.mark_tagged_everywhere("Dog"),
    "absent": lambda c: c.mark_absent([A, B], "Cat"),
    "settle": lambda c: c.settle(B, "depicts some Cat", True),
    "merge": lambda c: c.merge_classes("Dog", "Cat"),
}


@pytest.mark.parametrize("action", ACTIONS)
def test_each_action_is_one_step_to_undo_and_redo(album, action):
    def state():
        return [album.picture(name) for name in (A, B)], album.classes()

    album.tag(A, "Dog", BOX)
    before = state()
    ACTIONS[action](album)
    after = state()
    album.undo()
    assert state() == before != after
    album.redo()
    assert state() == after


REFUSED = {
    "cannot be empty": lambda c: c.tag(A, "  "),
    "built in": lambda c: c.tag(A, "Region"),
    "is a role": lambda c: c.tag(A, "depicts"),
    "must cover": lambda c: c.tag(A, "Fox", (2, 2, 1, 1)),
    "four finite": lambda c: c.tag(A, "Fox", (0, 0, float("nan"), 1)),
    "lists of points": lambda c: c.tag(A, "Fox", polygons=[[1, 2, 3]]),
    "no individual": lambda c: c.mark_complete([A, "album/none.png"]),
    "is not a picture": lambda c: c.tag(f"{A}#1", "Fox"),
    "is a picture": lambda c: c.name_thing(f"{A}#1", B),
    "part of one": lambda c: c.name_thing(f"{A}#1", f"{C}#7"),
    "is a class": lambda c: c.name_thing(f"{A}#1", "Cat"),
    "is not in": lambda c: c.untag(B, f"{A}#1"),
    "takes a date": lambda c: c.set_value(A, "taken", "yesterday"),
    "comes from the pictures": lambda c: c.set_value(A, "width", "3"),
    "contradict": lambda c: c.mark_absent([B, A], "Animal"),
    "is measured": lambda c: c.settle(A, f"like '{B}'", True),
}


def test_bad_input_is_refused_with_its_cause_and_changes_nothing(album):
    album.tag(A, "Dog")
    revision = album.revision
    for cause, action in REFUSED.items():
        with pytest.raises(closeup.Error, match=cause):
            action(album)
    assert album.revision == revision


def test_the_ways_out_of_a_clash(album):
    album.tag(A, "Dog")
    album.mark_complete([A])
    with pytest.raises(closeup.Contradiction) as refusal:
        album.settle(A, "depicts some Cat", True)
    ways = dict(zip(refusal.value.statements, album.retractable(refusal.value.statements), strict=True))
    assert ways.pop(f"'{A}' Type depicts some Cat") is None
    assert set(ways.values()) - {""} == {f"Complete: '{A}'"}


def test_a_class_is_taken_back_only_if_it_was_said(album):
    thing = album.tag(A, "Dog")
    for name, kind, cause in ((thing, "Animal", "not said to be"), (A, "Document", "built in")):
        with pytest.raises(closeup.Error, match=cause):
            album.unclassify(name, kind)
    album.unclassify(thing, "dog")
    assert album.picture(A).things[0].classes == []


def test_tagging_with_a_name_is_one_change_and_reuses_an_undrawn_tag(album):
    album.tag(A, "Person")
    assert album.tag(A, "Person", (0, 0, 0.5, 0.5), name="Alice") == f"{A}#1"
    assert album.tag(A, "Dog", name="Rex") == "Rex"
    assert [(one.who, one.classes, one.box) for one in album.picture(A).things] == [
        ("Alice", ["Person"], (0, 0, 0.5, 0.5)),
        ("Rex", ["Dog"], None),
    ]
    album.undo()
    album.mark_complete([A])
    assert A in album.query("depicts only {Alice} and depicts no Dog and depicts exactly 1 Person").yes
    assert A in album.query("hasRegion some (shows value Alice and coverage > 0.2)").yes
    for tag, name, cause in (("Alice", "Bob", "a name already"), ("Person", "Dog", "class")):
        with pytest.raises(closeup.Error, match=cause):
            album.tag(B, tag, name=name)
