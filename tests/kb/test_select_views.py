"""Saved selects serve others through containment, and never change a row."""

import pytest

import closeup
from tests.kb.test_joins_against_models import CyclicGenerator

SHARED = "select ?p, ?q where ?p depicts ?x, ?q depicts ?x, ?p != ?q"
PEOPLE = "select ?a, ?b where ?a depicts ?y, ?b depicts ?y, ?y Type Person, ?b != ?a"


@pytest.fixture
def photos(c):
    c.tell("p depicts alice\nq depicts alice\nq depicts rex\nr depicts rex\nalice Type Person\nrex Type Cat or Dog")
    return c


def test_a_wider_view_confines_the_search(photos):
    photos.save_view("Shared", SHARED)
    rows = photos.select(PEOPLE)
    assert (rows, rows.views) == ([("p", "q"), ("q", "p")], ["Shared"])
    assert rows.plan[0] == "containing view: Shared, to whose 4 rows the search is confined"
    photos.tell("s depicts alice")
    assert len(photos.select(PEOPLE)) == 6


def test_a_narrower_view_spares_the_tableau(photos):
    pets = "select ?p, ?x where ?p depicts ?x, ?x Type Cat union ?p depicts ?x, ?x Type Dog"
    wider = f"{pets} union ?p depicts ?x, ?x Type Person"
    photos.save_view("Pets", pets)
    rows = photos.select(wider)
    assert (rows, rows.views) == ([("p", "alice"), ("q", "alice"), ("q", "rex"), ("r", "rex")], ["Pets"])
    assert rows.plan[0] == "contained view: Pets, whose 2 rows need no proof"
    assert rows.plan[-1] == "views: 2 of those hold, and 0 are left"
    assert photos.select(wider, views=False).plan[-1] == "tableau: 2 of those hold"


def test_an_inequality_that_the_query_lacks_keeps_a_view_from_containing_it(photos):
    photos.save_view("Shared", SHARED)
    rows = photos.select(PEOPLE.removesuffix(", ?b != ?a"))
    assert (len(rows), rows.views) == (4, [])


def test_views_with_values(c):
    c.tell('a price 5\nb price 15\nd price 25\na caption "the sea"\nb caption "a hill"')
    c.save_view("Cheap", "select ?x, ?p where ?x price ?p, ?p < 20")
    c.save_view("Captions", "select ?x, ?c where ?x caption ?c")
    for query, row, view in [
        ("select ?y, ?n where ?y price ?n, ?n < 10", ("a", 5), "Cheap"),
        ('select ?y, ?t where ?y caption ?t, ?t contains "sea"', ("a", "the sea"), "Captions"),
    ]:
        rows = c.select(query)
        assert (rows, rows.views) == ([row], [view])


def test_a_view_that_cannot_be_answered_is_passed_over(c):
    c.tell("A SubClassOf r min 2 B\na Type A\nRole: s")
    c.save_view("Two", "ask ?x Type B, ?y Type B, ?x != ?y")
    rows = c.select("ask ?x Type B")
    assert (rows, rows.views) == ([()], [])


def compare(generator, collection):
    """Gives how many selects a view served."""
    collection.tell("\n".join(generator.declarations()))
    served, pairs = 0, [generator.related_selects() for _ in range(3)]
    for number, pair in enumerate(pairs):
        collection.save_view(f"V{number}", pair[number % 2])
    for change in [
        generator.schema(),
        *([generator.fact(), generator.fact()] for _ in range(2)),
        [generator.closure()],
    ]:
        try:
            collection.tell("\n".join(change))
            for text in (pair[1 - number % 2] for number, pair in enumerate(pairs)):
                expected, found = collection.select(text, views=False), collection.select(text)
                assert found == expected, (text, found.plan)
                served += bool(found.views)
        except (closeup.Contradiction, closeup.Undecided):
            continue
    return served


@pytest.mark.parametrize("first", range(0, 12, 4))
def test_views_change_no_row(fresh, first):
    served = 0
    for seed in range(first, first + 4):
        with fresh() as collection:
            served += compare(CyclicGenerator(seed), collection)
    assert served
