import pytest

import closeup
from tests.webui.album import A, B
from tests.webui.fixtures import album, indexed_album  # noqa: F401

# ruff: noqa: F811


def entries(collection):
    return {entry.name: entry for entry in collection.classes()}


def test_counts_are_of_pictures_and_include_the_kinds(album):
    for name, tag in ((A, "Dog"), (A, "Cat"), (B, "Dog")):
        album.tag(name, tag)
    assert {name: one.pictures for name, one in entries(album).items()} == {
        "Animal": 2,
        "Cat": 1,
        "Dog": 2,
        "Person": 0,
    }


def test_moving_and_renaming_carry_tags_and_views(album):
    album.tag(A, "Dog")
    album.save_view("Dogs", "depicts some Dog")
    album.add_class("Pet", "Animal")
    album.move_class("Dog", "Pet")
    album.rename("Dog", "Hound")
    assert entries(album)["Hound"].stated_parents == ["Pet"]
    assert (album.views(), list(album.query("depicts some Pet").yes)) == ({"Dogs": "depicts some Hound"}, [A])


def test_merging_rewrites_every_mention(album):
    album.tag(A, "Hound")
    album.set_synonym("Hound", "cur")
    album.tell("Beagle SubClassOf Hound\nHound SubClassOf Dog\nHound DisjointWith Cat")
    album.tell(f"Closed: '{B}' on depicts for Hound, Dog\nkennel Type holds some (Hound or Dog)")
    album.save_view("Hounds", "depicts some Hound")
    album.merge_classes("Hound", "Dog")
    found = entries(album)
    assert "Hound" not in found
    assert (found["Dog"].synonyms, found["Dog"].disjoint, found["Beagle"].parents) == (
        ["Hound", "cur"],
        ["Cat"],
        ["Dog"],
    )
    assert (list(album.query("Hounds").yes), album.picture(B).complete_for) == ([A], ["Dog"])
    album.retract("kennel Type holds some Dog")
    assert album.check().ok


def test_a_synonym_completes_and_tags(album):
    album.set_synonym("Dog", "hound")
    assert album.completions("HOU") == [closeup.Completion("Dog", "class", "hound")]
    album.tag(A, "Hound")
    assert album.picture(A).things[0].classes == ["Dog"]
    assert [one.name for one in album.completions("album/a", ("individual",))] == [A]
    album.set_synonym("Dog", "hound", False)
    assert album.completions("hou") == []


def test_letting_two_overlap_keeps_the_rest_of_their_group(album):
    album.tell("Disjoint: Dog, Cat, Person")
    album.set_disjoint("Dog", "Cat", False)
    assert [entries(album)[name].disjoint for name in ("Dog", "Person")] == [["Person"], ["Cat", "Dog"]]


def test_edits_that_would_lose_or_break_something_are_refused(album):
    album.tag(A, "Dog")
    album.set_disjoint("Dog", "Cat")
    refused = {
        "already": lambda: album.add_class("dog"),
        "is taken": lambda: album.rename("Dog", "Cat"),
        "under itself": lambda: album.move_class("Animal", "Dog"),
        "exclude each other": lambda: album.merge_classes("Dog", "Cat"),
        "built in": lambda: album.merge_classes("Document", "Cat"),
        "still use": lambda: album.remove_class("Dog"),
        "merge the two": lambda: album.set_synonym("Dog", "cat"),
        "must overlap": lambda: album.set_disjoint("Dog", "Animal"),
    }
    before = album.classes()
    for cause, edit in refused.items():
        with pytest.raises(closeup.Error, match=cause):
            edit()
    assert album.classes() == before
    album.remove_class("Person")
    assert "Person" not in entries(album)
