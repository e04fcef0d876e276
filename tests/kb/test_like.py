"""`like` against its definition, worked out pair by pair."""

import operator
import random
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

import closeup
from kb.query import run

SIGNS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, "!=": operator.ne, ">=": operator.ge, ">": operator.gt}
NAMES = [f"i{number}" for number in range(7)]
ANY = [None, *(half / 2 for half in range(-2, 11))]


class Scene:
    """Each individual has, for each feature, the values that it may have; None is no value."""

    def __init__(self, seed):
        self.random, self.lines = random.Random(seed), ["Class: D", "Feature: f, g", f"Individual: {', '.join(NAMES)}"]
        self.in_d = {name: self._class(name) for name in NAMES}
        self.values = {(name, feature): self._feature(name, feature) for name in NAMES for feature in "fg"}
        self.vectors = {
            (name, by): self._vector() for name in NAMES for by in "uv" if name == "i0" or self.random.random() < 0.7
        }
        self.pictured = {name for name in NAMES if self.random.random() < 0.3}
        self.lines += [f"{name} image nowhere" for name in self.pictured] + ["nowhere Type not D"]

    def _class(self, name):
        member = self.random.choice([True, True, False, None])
        self.lines += [f"{name} Type {'' if member else 'not '}D"] * (member is not None)
        return member

    def _feature(self, name, feature):
        value, kind = self.random.randint(1, 3), self.random.choice(["told"] * 4 + ["open", "closed", "below"])
        lines = {
            "told": f"{name} {feature} {value}",
            "closed": f"Closed: {name} on {feature}",
            "below": f"{name} Type {feature} < {value}",
        }
        self.lines.append(lines.get(kind, ""))
        return {"told": [value], "closed": [None], "open": ANY, "below": [one for one in ANY[1:] if one < value]}[kind]

    def _vector(self):
        angle = self.random.randrange(8) * np.pi / 8
        return np.array([np.cos(angle), np.sin(angle)])

    def condition(self):
        if self.random.random() < 0.4:
            return self.random.choice("uv"), self.random.choice([0, 0.3, 0.6])
        return self.random.choice("fg"), self.random.choice(list(SIGNS)), self.random.choice("fg")

    def outcomes(self, condition, one, other):
        if len(condition) == 2:
            vectors = [self.vectors.get((name, condition[0])) for name in (one, other)]
            if any(
                vector is None and name not in self.pictured for name, vector in zip((one, other), vectors, strict=True)
            ):
                return {False}
            return (
                {True, False}
                if any(v is None for v in vectors)
                else {np.linalg.norm(vectors[0] - vectors[1]) / 2 <= condition[1]}
            )
        own, sign, its = condition
        pairs = product(self.values[one, own], self.values[other, its])
        pairs = [(a, b) for a, b in pairs if (one, own) != (other, its) or a == b]
        return {a is not None and b is not None and SIGNS[sign](a, b) for a, b in pairs}

    def verdict(self, name, another, conditions):
        pairs = [
            (self.in_d[w], [self.outcomes(c, name, w) for c in conditions]) for w in NAMES if not another or w != name
        ]
        if any(member and all(found == {True} for found in each) for member, each in pairs):
            return "yes"
        return "no" if all(member is False or {False} in each for member, each in pairs) else "unknown"


@given(some.integers(0, 10**6))
@settings(max_examples=40)
def test_like_is_what_its_definition_says(fresh, seed):
    scene = Scene(seed)
    with fresh() as collection:
        collection.tell("\n".join(scene.lines))
        for by in "uv":
            owners = [name for name in NAMES if (name, by) in scene.vectors]
            collection.add_vectors(by, owners, [scene.vectors[name, by] for name in owners])
        for _ in range(5):
            another, conditions = (
                scene.random.random() < 0.5,
                [scene.condition() for _ in range(scene.random.choice([1, 1, 2, 3]))],
            )
            written = [f"{c[0]} within {c[1]}" if len(c) == 2 else f"{c[0]} {c[1]} its {c[2]}" for c in conditions]
            query = f"like {'another ' * another}D by ({', '.join(written)})"
            answer = collection.query(query)
            found = {
                name: outcome
                for outcome in ("yes", "no", "unknown")
                for name in getattr(answer, outcome)
                if name in NAMES
            }
            assert found == {name: scene.verdict(name, another, conditions) for name in NAMES}, query


@pytest.fixture
def plane(c):
    c.tell("a Type Cat\nb Type Cat\nd Type Dog\ne Type Dog\np depicts b\nq depicts d\nComplete: p, q\nlouvre image a")
    c.add_vectors("flat", "abde", [[1, 0], [10, 1], [0, 1], [-1, 0]])
    return c


def test_like_under_a_role_is_a_class(plane):
    answer = plane.query("{p, q} and depicts some (like another Cat by flat within 0.1)")
    assert list(answer.yes) == ["p"]
    assert "q" in answer.no


def test_an_image_lends_its_vector(plane):
    assert sorted(plane.query("like b by flat within 0.1").yes) == ["a", "b", "louvre"]
    assert [name for name, _ in plane.similar("b", by="flat", among="Thing", limit=3)] == ["a", "louvre", "d"]


def test_only_the_survivors_of_other_conditions_are_compared(plane):
    answer = plane.query("{a, d} and like b by flat within 0.1")
    assert list(answer.yes) == ["a"]
    assert [stage.detail for stage in answer.plan if stage.name == "like"] == ["compared 2"]


def test_why_names_the_witness_and_its_distance(plane):
    why = plane.why("p", "depicts some (like another Cat by flat within 0.1)")
    (witness,) = why.witnesses
    assert (why.verdict, why.statements) == ("yes", ["p depicts b", "a Type Cat"])
    assert (witness.subject, witness.name, witness.distances["flat"]) == ("b", "a", pytest.approx(0.0498, abs=1e-4))


@pytest.mark.parametrize(
    ("descriptor", "names", "matrix", "message"),
    [
        ("flat", ["a"], [[1, 2, 3]], "have 2 numbers, not 3"),
        ("flat", ["a"], [[0, 0]], "all zeros or not finite"),
        ("flat", ["a"], [[np.nan, 1]], "all zeros or not finite"),
        ("flat", ["a", "b"], [[1, 0]], "2 rows"),
        ("flat", ["a", "a"], [[1, 0], [0, 1]], "twice"),
        ("flat", ["nobody"], [[1, 0]], "no individual nobody"),
        ("Color", ["a"], [[1, 0]], "built-in"),
    ],
)
def test_bad_vectors_are_refused(plane, descriptor, names, matrix, message):
    revision = plane.revision
    with pytest.raises(closeup.Error, match=message):
        plane.add_vectors(descriptor, names, matrix)
    assert plane.revision == revision


def test_the_yes_does_not_wait_for_the_rest_which_is_still_of_its_revision(plane, monkeypatch):
    monkeypatch.setattr(run, "_WORTH_DEFERRING", 0)
    answer = plane.query("Cat and like b by flat within 0.1")
    plane.add_vectors("flat", ["d", "louvre"], [[1, 0], [0, 1]])
    plane.tell("louvre Type not Cat")
    assert (list(answer.yes), list(answer.unknown)) == (["a", "b"], ["louvre"])
    assert [stage.detail for stage in answer.plan if "like" in stage.name] == ["compared 2", "compared 2"]


def test_adding_and_replacing_vectors_can_be_undone_and_redone(c):
    def near():
        return list(c.query("like a by v within 0.1").yes)

    c.tell("Individual: a, b, d")
    c.add_vectors("v", ["a", "b"], [[1, 0], [1, 0]])
    c.add_vectors("v", ["b", "d"], [[0, 1], [1, 0]])
    second = c.revision
    assert near() == ["a", "d"]
    c.undo()
    assert (near(), list(c.query("like a by v within 1").yes)) == (["a", "b"], ["a", "b"])
    c.undo()
    assert "v" not in c.descriptors()
    c.redo()
    c.redo()
    assert (near(), c.revision) == (["a", "d"], second + 4)
    c.add_vectors("v", ["d"], [[1, 1]])
    with pytest.raises(closeup.Error, match="later ones build on it"):
        c.undo(second + 4)
    assert near() == ["a"]


@pytest.mark.parametrize("query", ["like b", "colour red > 0.5", "like b by v"])
def test_why_offers_no_statement_in_place_of_a_missing_vector(c, query):
    c.tell("a image nowhere\nb image elsewhere")
    c.add_vectors("v", ["b"], [[1, 0]])
    why = c.why("a", query)
    assert (why.verdict, why.missing, "lacks its vectors" in why.note) == ("unknown", [], True)


def test_why_offers_the_part_beside_a_like_if_no_closure_would_do(c):
    c.tell("a Type Cat or Dog\nIndividual: b")
    c.add_vectors("v", ["a", "b"], [[1, 0], [1, 0]])
    assert c.why("a", "Dog and like b by v").missing == ["a Type Dog"]


def test_a_share_of_colour_implies_a_picture(c):
    assert c.contains("colour red > 0.5", "has image and colour red >= 0.3")
    assert not c.contains("not colour red > 0.5", "has image")
