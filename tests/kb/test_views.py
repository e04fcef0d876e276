import random
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

import closeup
from featurelayer.index import VectorIndex
from kb.query.containment import Containment
from kb.views import cache
from tests.kb.generator import Generator


@pytest.fixture
def pets(c):
    c.tell(
        """Dog SubClassOf Animal
        Cat SubClassOf Animal
        Class: Person, Outdoor
        p1 depicts rex
        p2 depicts tom
        p3 depicts stone
        p4 depicts ball
        rex Type Dog
        tom Type Cat
        Complete: p1, p2, p3"""
    )
    return c


def stages(answer):
    return [stage.name for stage in answer.plan]


def test_views_serve_in_all_four_ways(pets):
    pets.save_view("Pets", "depicts some Animal")
    for query, stage in [
        ("depicts some Animal", "equal view"),
        ("not depicts no Animal", "equivalent view"),
        ("depicts some Dog and depicts no Person", "containing view"),
        ("depicts some Thing", "contained view"),
        ("inverse depicts some (depicts some Animal)", "views of parts"),
    ]:
        answer, plain = pets.query(query), pets.query(query, views=False)
        assert "Pets" in answer.views and stage in stages(answer), query
        assert (answer.yes, answer.no, plain.views) == (plain.yes, plain.no, [])


def test_several_containing_views_are_intersected(pets):
    pets.save_view("Pets", "depicts some Animal")
    pets.save_view("Catless", "depicts no Cat")
    answer = pets.query("depicts some Dog and depicts no (Cat or Person)")
    assert (sorted(answer.views), list(answer.yes)) == (["Catless", "Pets"], ["p1"])


def test_the_automatic_cache_outlives_a_restart_and_follows_edits(pets):
    assert list(pets.query("depicts no Person").yes) == ["p1", "p2", "p3"]
    pets.close()
    with closeup.open(pets.location) as again:
        assert stages(again.query("depicts no Person")) == ["equal view"]
        again.tell("stone Type Person\nComplete: p4")
        answer = again.query("depicts no Person")
        assert (list(answer.yes), answer.views) == (["p1", "p2", "p4"], ["depicts no Person"])


@pytest.mark.parametrize(
    ("before", "query", "reconsidered", "yes"),
    [
        ("Class: Cat", "depicts some Animal", 2, ["p1", "p2", "p4"]),
        ("Transitive: partOf\np1 partOf p2", "depicts some Animal", 2, ["p1", "p2", "p4"]),
        ("pet Type Cat or Dog\np5 depicts pet", "depicts some Animal", 4, ["p1", "p2", "p4", "p5"]),
        ("Class: Cat", "depicts value rex or depicts some Dog", 2, ["p1", "p4"]),
        ("Closed: Dog\ntom Type Dog", "like Dog by v within 0.1", 2, ["rex", "tom", "stone", "ball"]),
    ],
)
def test_an_edit_reconsiders_only_those_it_can_affect(pets, before, query, reconsidered, yes):
    pets.tell(before)
    pets.add_vectors("v", ["rex", "tom", "ball", "stone"], [[1, 0], [0, 1], [-1, 0], [-1, 0.1]])
    pets.query(query)
    pets.tell("ball Type Dog")
    answer = pets.query(query)
    assert sum(one.yes + one.no + one.unknown for one in answer.plan if one.name.startswith("upkeep")) == reconsidered
    assert sorted(answer.yes) == sorted(yes)


def test_an_edit_is_followed_as_far_as_the_schema_passes_it_on(c):
    c.tell("Marked SubClassOf next only Marked\na next b\nb next c\nc next d\np depicts d")
    c.tell("Marked SubClassOf Seen")
    assert not c.query("depicts some Seen").yes
    c.tell("a Type Marked")
    assert c.query("depicts some Seen").yes == ["p"]
    c.retract("a Type Marked")
    assert not c.query("depicts some Seen").yes


def test_a_named_view_is_a_class_and_has_a_place_in_the_taxonomy(pets):
    pets.save_view("Pets", "depicts some Animal")
    pets.save_view("Dogs", "Pets and depicts some Dog")
    pets.save_view("Any", "depicts some Thing")
    assert list(pets.query("Pets and not Dogs").yes) == ["p2"]
    assert {view.name: view.within for view in pets.view_taxonomy()} == {"Any": [], "Dogs": ["Pets"], "Pets": ["Any"]}
    pets.drop_view("Pets")
    assert list(pets.views()) == ["Any", "Dogs"]
    with pytest.raises(closeup.NotFound, match="did you mean Dogs"):
        pets.drop_view("Dog")


def test_a_views_name_ignores_case_and_is_offered_like_a_class(pets):
    pets.save_view("Pets", "depicts some Animal")
    assert list(pets.query("pets").yes) == ["p1", "p2"]
    with pytest.raises(closeup.LanguageError, match="did you mean Pets"):
        pets.query("Petz")


def test_the_plan_of_a_served_query_accounts_for_everybody(pets):
    counts = pets.query("depicts some Animal").counts
    (stage,) = pets.query("depicts some Animal").plan
    assert (stage.yes, stage.no, stage.unknown) == (counts["yes"], counts["no"], counts["unknown"]) == (2, 1, 5)


def test_eviction_spares_named_views(pets, monkeypatch):
    monkeypatch.setattr(cache, "MAX_AUTOMATIC", 3)
    pets.save_view("Pets", "depicts some Animal")
    for number in range(10):
        pets.query(f"depicts exactly {number}")
    pets.close()
    assert len(list((pets.folder / "derived" / "views").iterdir())) == 4
    assert stages(pets.query("depicts some Animal")) == ["equal view"]


@pytest.fixture
def containment_tests(monkeypatch):
    tests, holds = [], Containment.holds
    monkeypatch.setattr(Containment, "holds", lambda *arguments: tests.append(1) or holds(*arguments))
    return tests


def test_views_about_other_classes_are_not_tested(c, containment_tests):
    c.tell("\n".join(f"x{number} Type C{number}\np depicts x{number}" for number in range(60)))
    for number in range(60):
        c.save_view(f"V{number}", f"depicts some C{number}")
    assert c.query("depicts min 2 C7").views == ["V7"]
    assert len(containment_tests) <= 2


def test_the_nearest_in_a_long_chain_are_found_by_halving_also_after_a_restart(c, containment_tests):
    c.tell("a price 5\nb price 500")
    for number in random.Random(1).sample(range(128), 128):
        c.save_view(f"V{number}", f"price < {number * 10}")
    c.close()
    with closeup.open(c.location) as again:
        containment_tests.clear()
        assert again.query("price < 705").views == ["V71", "V70"]
        assert len(containment_tests) <= 18
        within = {view.name: view.within for view in again.view_taxonomy()}
        assert within == {f"V{number}": [f"V{number + 1}"][: 127 - number] for number in range(128)}


def test_the_taxonomy_follows_the_schema_and_other_processes(pets):
    def within():
        return {view.name: view.within for view in pets.view_taxonomy()}

    pets.save_view("Pets", "depicts some Animal")
    pets.save_view("Dogs", "depicts some Dog")
    with closeup.open(pets.location) as other:
        other.save_view("People", "depicts some Person")
    assert within() == {"Dogs": ["Pets"], "People": [], "Pets": []}
    pets.retract("Dog SubClassOf Animal")
    pets.tell("Person SubClassOf Animal")
    answer = pets.query("depicts some Dog and depicts some Thing")
    assert (list(answer.yes), answer.views) == (["p1"], ["Dogs"])
    assert within() == {"Dogs": [], "People": ["Pets"], "Pets": []}


@given(some.integers(0, 10**6))
@settings(max_examples=15)
def test_the_taxonomy_has_only_true_containments(fresh, seed):
    generator, c = Generator(seed), fresh()
    c.tell("\n".join(generator.declarations()))
    leaves = [generator.query() for _ in range(3)]
    queries = [
        *leaves,
        *(f"({one}) {word} ({other})" for one, other in combinations(leaves, 2) for word in ("and", "or")),
    ]
    for number, query in enumerate(queries):
        c.save_view(str(number), query)
    for view in c.view_taxonomy(timeout=100):
        for wider in (queries[int(name)] for name in view.within):
            assert c.contains(view.query, wider, timeout=100), (view.query, wider)


def test_a_tighter_radius_is_answered_from_kept_distances(c, monkeypatch):
    names, angles = [f"p{number}" for number in range(10)], np.arange(10) / 10
    c.tell(f"Individual: {', '.join(names)}\n" + "\n".join(f"{name} Type Kept" for name in names[1:]))
    c.add_vectors("v", names, np.c_[np.cos(angles), np.sin(angles)])
    c.add_vectors("w", names, np.c_[np.cos(angles * 2), np.sin(angles * 2)])
    assert c.query("Kept and like p0 by (v within 0.4, w within 0.5)").yes == names[1:6]
    c.close()
    measured, within = [], VectorIndex.within
    monkeypatch.setattr(VectorIndex, "within", lambda *given: measured.append(len(given[1])) or within(*given))
    with closeup.open(c.location) as again:
        assert again.query("Kept and like p0 by (w within 0.35, v within 0.4)").yes == names[1:4]
        assert again.query("Kept and like p0 by (v within 0.11, w within 0.45)").yes == names[1:3]
        assert not measured
        again.add_vectors("w", ["p2"], [[0, 1]])
        assert again.query("Kept and like p0 by (v within 0.39, w within 0.45)").yes == ["p1", "p3", "p4"]
        assert set(measured) == {1}


def test_a_view_that_would_be_nested_too_deeply_is_refused(pets):
    pets.save_view("Deep", "not " * 1500 + "Dog")
    with pytest.raises(closeup.LanguageError, match="2,000 levels"):
        pets.save_view("Deeper", "not " * 1500 + "Deep")
    assert list(pets.query("not " * 1500 + "Deep").yes) == ["rex"]
    pets.close()
    with closeup.open(pets.location) as again:
        assert (list(again.views()), list(again.query("Cat").yes)) == (["Deep"], ["tom"])
