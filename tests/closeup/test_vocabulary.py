import contextlib
import random

import pytest

import closeup
from closeup.present import counting
from tests.webui.album import A, B, C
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


def test_a_count_is_the_yes_of_its_query(album):
    album.tell("Scenery EquivalentTo Document and depicts no Person\nPet EquivalentTo Dog or Cat")
    album.settle(A, "depicts some Dog", True)
    album.tell(f"'{B}' Type depicts some (Dog or Cat)\n'{C}' Type Poster\n'{A}' Type depicts some Poster")
    album.mark_complete([C])
    assert {name: (one.query.removeprefix("Document and "), one.pictures) for name, one in entries(album).items()} == {
        "Animal": ("depicts some Animal", 2),
        "Cat": ("depicts some Cat", 0),
        "Dog": ("depicts some Dog", 1),
        "Person": ("depicts some Person", 0),
        "Pet": ("depicts some Pet", 2),
        "Poster": ("(Poster or depicts some Poster)", 2),
        "Scenery": ("Scenery", 1),
    }


TOLD = [
    "{p} Type depicts some Dog",
    "{p} Type depicts some (Dog or Cat)",
    "{p} Type depicts some {{ann, bea}}",
    "{p} Type depicts only {{ann, bea}}",
    "{p} Type depicts min 2 Person",
    "{p} Type depicts no Cat",
    "{p} Type Poster or depicts some Poster",
    "{p} Type has_part some Thing\nhas_part SubPropertyOf depicts",
    "{p} depicts rex\nrex Type Cat or Dog",
    "{p} depicts ann",
    "Closed: {p} on depicts",
    "Closed: Person",
    "Person SubClassOf inverse depicts only Poster",
    "Pet EquivalentTo Dog or Cat",
]


@pytest.mark.parametrize("seed", range(8))
def test_counts_agree_with_queries_on_random_statements(album, seed):
    dice = random.Random(seed)
    album.tell("ann Type Person and Woman\nbea Type Person and Woman")
    for statement in dice.sample(TOLD, 5):
        with contextlib.suppress(closeup.Contradiction):
            album.tell(statement.format(p=closeup.quote(dice.choice([A, B]))))
        for entry in album.classes():
            yes = len(album.query(entry.query, views=False).yes)
            assert entry.pictures == yes if entry.exact else entry.pictures <= yes, (statement, entry)


def test_a_count_that_time_did_not_allow_for_says_so(album, monkeypatch):
    album.settle(A, "depicts some Dog", True)
    with monkeypatch.context() as patch:
        patch.setattr(counting, "_SECONDS_FOR_CASES", 0)
        assert [name for name, one in entries(album).items() if not one.exact] == ["Animal", "Dog"]
    assert (entries(album)["Animal"].pictures, entries(album)["Animal"].exact) == (1, True)


def test_a_closure_for_several_classes_counts_for_each_and_reopens_for_one(album):
    album.tell(f"Closed: '{A}' on depicts for Dog, Cat")
    album.mark_complete([A, B], of="Dog")
    assert [entries(album)[name].closed_in for name in ("Dog", "Cat", "Animal")] == [2, 1, 0]
    album.mark_tagged_everywhere("Dog")
    album.mark_tagged_everywhere("Dog", False, every_mark=True)
    assert [album.picture(name).complete_for for name in (A, B, C)] == [["Cat"], [], []]


@pytest.mark.parametrize("name", ["Dog", "dog", "hound", "Document"])
def test_a_view_cannot_take_a_name_that_finds_a_class(album, name):
    album.set_synonym("Dog", "hound")
    with pytest.raises(closeup.Error, match="means the class"):
        album.save_view(name, "depicts some Cat")
    assert album.views() == {}


def test_a_class_cannot_take_the_name_of_a_view(album, tmp_path):
    album.tag(A, "Dog")
    album.save_view("Pets", "depicts some Animal")
    (tmp_path / "more.txt").write_text("Class: Pets")
    for attempt in (
        lambda: album.tag(B, "Pets"),
        lambda: album.add_class("Pets"),
        lambda: album.rename("Cat", "Pets"),
        lambda: album.import_file(tmp_path / "more.txt"),
    ):
        with pytest.raises(closeup.Error, match="Pets is a view"):
            attempt()
    with pytest.raises(closeup.LanguageError, match="line 2, column 10: Pets is a view"):
        album.tell("Class: Fish\nrex Type Pets")
    album.tell("Class: pets")
    album.save_view("Pets", "depicts some Dog")
    assert list(album.query("Pets").yes) == [A]
