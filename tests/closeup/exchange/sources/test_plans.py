import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from closeup_cli.main import cli

CASES = list(map(json.loads, (Path(__file__).parent / "papers.jsonl").read_text().splitlines()))
HEADINGS = [None, ["x", "y"], ["id", "value"], ["c0", "c1"]]


def used(c, query):
    return set().union(*(plan.sources for plan in c.rewrite(query)))


def texts(c, query):
    return [str(plan) for plan in c.rewrite(query)]


@pytest.mark.parametrize("headings", HEADINGS, ids=str)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_cases_of_the_paper(c, add, case, headings):
    c.tell("\n".join(case["statements"]))
    for one in case["sources"]:
        add(one["name"], one["definition"], *([headings[: len(one["rows"][0])]] if headings else []), *one["rows"])
    for expected in case["selects"]:
        rows = c.select(expected["query"])
        assert list(map(list, rows)) == expected["rows"]
        assert bool(rows.warnings) is bool(headings)
        assert used(c, expected["query"]) == set(expected["sources"])


@pytest.fixture
def islands(c, add):
    c.tell("\n".join(CASES[0]["statements"]))
    return {one["name"]: add(one["name"], one["definition"], *one["rows"]) for one in CASES[0]["sources"]}


NEIGHBOURS = CASES[0]["selects"][0]["query"]


def test_a_source_that_is_only_in_inconsistent_plans_is_not_read(c, islands):
    islands["S2"].unlink()
    rows = c.select(NEIGHBOURS)
    assert (rows, rows.warnings) == ([("h1", "s1")], [])
    assert "plan: select ?x, ?u where S1(?x), S3(?u), S4(?u, ?y), S4(?x, ?y)" in rows.plan


def test_own_facts_can_make_a_plan_consistent(c, islands):
    c.tell("s2 Type SportResort\ns2 locatedIn gosier")
    assert "S2" in used(c, NEIGHBOURS)
    assert c.select(NEIGHBOURS) == [("a1", "s2"), ("h1", "s1")]


def test_redundant_plans_are_dropped(c, islands):
    query = "select ?x where ?x Type Hotel, ?x locatedIn ?y, ?y Type Martinique"
    assert texts(c, query) == ["select ?x where S1(?x)"]


def test_restrictions_and_complements(c, add):
    c.tell("\n".join(CASES[1]["statements"]))
    for one in CASES[1]["sources"]:
        add(one["name"], one["definition"], *one["rows"])
    assert [texts(c, one["query"]) for one in CASES[1]["selects"]] == [["select ?x where v1(?x)"], ["ask v2(?v1)"]]


def test_two_sources_describe_one_unnamed_thing(c, add):
    c.tell("Class: Old, Stone\nRole: in")
    add("old", "in all Old", "h1", "h2")
    add("stone", "in all Stone", "h2", "h3")
    query = "select ?x where ?x in ?y, ?y Type Old, ?y Type Stone"
    assert (texts(c, query), c.select(query)) == (["select ?x where old(?x), stone(?x)"], [("h2",)])


@pytest.mark.parametrize("more", ["", "locatedIn Domain Place\nlocatedIn Range Area\nCaribbean SubClassOf Area"])
def test_only_and_ranges_leave_an_irrelevant_source_unread(c, add, more):
    c.tell("\n".join([*CASES[0]["statements"], more]))
    for one in CASES[0]["sources"]:
        add(one["name"], one["definition"].replace(" all ", " only "), *one["rows"])
    assert (c.select(NEIGHBOURS), used(c, NEIGHBOURS)) == ([("h1", "s1")], {"S1", "S3", "S4"})
    assert used(c, "select ?x where ?x Type Hotel and locatedIn only Caribbean") == {"S1"}
    assert used(c, "select ?x where ?x Type Martinique and Guadeloupe") == set()


def test_one_source_gives_a_neighbour_and_another_says_what_it_is(c, add):
    c.tell("Class: Old, Stone, New\nRole: in")
    add("old", "in some Old", "h1", "h2")
    add("stone", "in only Stone", "h2", "h3")
    add("new", "in only New", "h2")
    query = "select ?x where ?x Type in some (Old and Stone)"
    assert (texts(c, query), c.select(query)) == (["select ?x where old(?x), stone(?x)"], [("h2",)])


def test_query_and_why_name_the_sources_that_they_leave_out(c, islands):
    c.tell("h9 Type Thing")
    assert (c.sources_for("HousingPlace"), c.sources_for("Document")) == (["S1", "S2"], [])
    for words in (["query", "HousingPlace"], ["why", "h9", "HousingPlace"]):
        assert "leaves out the sources S1, S2" in CliRunner().invoke(cli, ["-C", str(c.location), *words]).stderr
    assert not CliRunner().invoke(cli, ["-C", str(c.location), "query", "Document"]).stderr


def test_domains_ranges_and_sub_roles_give_plans(c, add):
    c.tell("owns SubPropertyOf keeps\nkeeps Range Animal\nClass: Car")
    add("owned", "inverse owns", "d1,p1")
    add("cars", "Car", "c1")
    assert texts(c, "select ?x where ?x Type Animal") == ["select ?x where owned(?x, ?v1)"]
    assert c.select("select ?x, ?y where ?x keeps ?y") == [("p1", "d1")]


@pytest.mark.parametrize(
    ("statements", "definitions", "query"),
    [
        ("A and B SubClassOf C", ["A", "B"], "?x Type C"),
        ("Class: A, B", ["A or B"], "?x Type A union ?x Type B"),
        ("A DisjointWith B\nClass: C", ["C"], "?x Type C and not A union ?x Type C and not B"),
        ("A DisjointWith C\nClass: B", ["A or B", "C"], "?x Type B"),
        ("Class: A, B\nClosed: A", ["A", "B"], "?x Type Thing"),
        ("Role: r\nClass: A", ["r some A"], "?x (r+) ?y, ?y Type A"),
        ("Functional: r\nClass: A, B", ["r some A", "r some B"], "?x Type r some (A and B)"),
    ],
)
def test_sources_are_read_where_no_join_shows_their_use(c, add, statements, definitions, query):
    c.tell(f"{statements}\nClass: Other")
    for number, definition in enumerate(definitions):
        add(f"S{number}", definition, "n1")
    add("other", "Other", "n1")
    assert c.select(f"select ?x where {query}") == [("n1",)]
    assert ("other" in used(c, f"select ?x where {query}")) is ("Thing" in query)


def test_without_time_for_plans_every_source_that_may_matter_is_named(c, islands):
    (plan,) = c.rewrite(NEIGHBOURS, timeout=0)
    assert plan.sources == {"S1", "S2", "S3", "S4"}
    assert "not listed" in plan.text
