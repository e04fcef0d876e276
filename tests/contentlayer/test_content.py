"""The rules that sidecars, imports, suggestions and the editor share."""

import random

import numpy as np
import pytest

import closeup
from contentlayer import contents, naming
from contentlayer.ancestry import ancestry
from featurelayer.boxes import overlap, overlaps, share_within
from tests.models.conftest import detector  # noqa: F401
from tests.webui.album import A, B, C
from tests.webui.fixtures import album, indexed_album  # noqa: F401


@pytest.fixture
def c(album):  # noqa: F811
    return album


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("a.jpg#12", ("a.jpg", "12")),
        ("No. #1/a.jpg#3", ("No. #1/a.jpg", "3")),
        ("a.jpg", None),
        ("a.jpg#", None),
        ("a.jpg#1b", None),
        ("a.jpg#٣", None),
        ("#1", None),
    ],
)
def test_a_numbered_name_splits_at_its_last_mark(name, parts):
    assert naming.split(name) == parts


def test_a_new_thing_gets_a_number_that_nothing_else_has(c):
    c.tell(f"Class: '{A}#1'\nIndividual: '{A}#2', '{A}#07', '{A}#9#30'")
    assert c.tag(A, "Dog") == f"{A}#3"


def test_box_overlap_is_the_count_of_shared_cells():
    dice = random.Random(0)
    for _ in range(200):
        boxes = [(dice.randrange(6), dice.randrange(6), dice.randrange(1, 6), dice.randrange(1, 6)) for _ in range(2)]
        one, other = ({(x + i, y + j) for i in range(w) for j in range(h)} for x, y, w, h in boxes)
        expected = len(one & other) / len(one | other)
        assert overlap(*boxes) == pytest.approx(expected)
        assert overlaps(boxes[0], np.array(boxes[1:], float)) == pytest.approx([expected])
        assert share_within(*boxes) == pytest.approx(len(one & other) / len(one))


@pytest.mark.parametrize("seed", range(8))
def test_the_walk_up_claims_only_what_the_reasoner_proves(fresh, seed):
    dice, names = random.Random(seed), [f"C{number}" for number in range(8)]
    forms = [
        "{0} SubClassOf {1}",
        "{0} SubClassOf {1} and {2}",
        "{0} EquivalentTo {1} and {2}",
        "{0} EquivalentTo {1} or {2}",
    ]
    told = [(dice.choice(forms), name, *dice.sample(names[at + 1 :], 2)) for at, name in enumerate(names[:-2])]
    with fresh() as c:
        c.tell("\n".join(form.format(*parts) for form, *parts in told))
        with c._kb.snapshot() as snapshot:
            vocabulary, above = snapshot.facts.vocabulary, ancestry(snapshot.facts).of
        walked = {(one.name, vocabulary[id].name) for one in vocabulary if one.name in names for id in above([one.id])}
        assert all(c.contains(child, parent) for child, parent in walked)
    for form, name, first, _ in told:
        assert ((first, name) if " or " in form else (name, first)) in walked


def test_vocabulary_edits_follow_definitions(c):
    c.tell("Puppy EquivalentTo Dog and Young")
    with pytest.raises(closeup.Error, match="a class below it"):
        c.move_class("Dog", "Puppy")
    with pytest.raises(closeup.Error, match="a kind of the other"):
        c.set_disjoint("Puppy", "Dog")


def test_a_suggestion_refines_a_thing_that_its_definition_lies_in(c, detector):  # noqa: F811
    c.tell("Dog EquivalentTo Pet and Barking")
    (found,) = [one for one in c.suggest() if one.document == A]
    c.tag(A, "Pet", found.box)
    c.accept(found)
    assert [thing.classes for thing in c.picture(A).things] == [["Dog", "Pet"]]


@pytest.mark.parametrize("seed", range(5))
def test_the_reader_agrees_with_a_plain_model_of_the_edits(c, seed):
    dice = random.Random(seed)
    model = {name: {} for name in (A, B, C)}  # By thing: who it is, its class, and whether it has a box.
    for step in range(25):
        picture = dice.choice(list(model))
        things, action = model[picture], dice.choice(["tag", "tag", "draw", "name", "untag"])
        thing = dice.choice(sorted(things)) if things else None
        if action == "tag" or thing is None:
            kind = dice.choice(["Dog", "Cat"])
            thing = c.tag(picture, kind)
            things[thing] = (thing, kind, False)
        elif action == "draw" and things[thing][0] == thing and "#" in thing:
            c.draw(picture, thing, (0.1, 0.1, 0.5, 0.5), describe=False)
            things[thing] = (*things[thing][:2], True)
        elif action == "name" and things[thing][0] == thing and "#" in thing:
            _, kind, drawn = things.pop(thing)
            c.name_thing(thing, f"Pet {step}")
            things[thing if drawn else f"Pet {step}"] = (f"Pet {step}", kind, drawn)
        elif action == "untag":
            c.untag(picture, thing)
            del things[thing]

    with c._kb.snapshot() as snapshot:
        ids, spell = snapshot.names.ids(model), snapshot.names.of
        items = contents.items(snapshot.connection, list(ids.values()))
        for picture, things in model.items():
            read = [
                (*spell([item.thing]).values(), *spell(item.classes).values(), bool(item.region), item.named)
                for item in items.get(ids[picture], [])
            ]
            assert sorted(read) == sorted((who, kind, drawn, "#" not in who) for who, kind, drawn in things.values())
