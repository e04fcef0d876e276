"""Sources together with the collection, and what happens when one fails."""

import json
from datetime import datetime

import numpy as np
import pytest
from click.testing import CliRunner

import closeup
from closeup_cli.main import cli

HOTELS = "select ?x where ?x Type Hotel"


@pytest.fixture(autouse=True)
def vocabulary(c):
    c.tell("Hotel DisjointWith Camping\nRole: near\nFeature: price, opened, note\nprice Range decimal")


def test_rows_are_read_afresh_and_never_imported(c, add):
    assert c.select(HOTELS) == []
    path = add("S", "Hotel", "h1")
    assert c.select(HOTELS) == [("h1",)]
    path.write_text("h2\n")
    assert c.select(HOTELS) == [("h2",)]
    assert not c.query("Thing").yes
    c.drop_source("S")
    assert (c.select(HOTELS), c.sources()) == ([], {})
    c.undo()
    assert (c.select(HOTELS), c.sources()) == ([("h2",)], {"S": closeup.Source("Hotel", str(path), ())})


def test_a_source_whose_class_is_gone_gives_a_clear_error(c, add):
    c.tell("Class: Inn")
    add("S", "Inn", "h1")
    c.drop_source("S")
    dropped = c.history()[0].number
    c.retract("Class: Inn")
    with pytest.raises(closeup.Error):
        c.undo(dropped)
        c.select(HOTELS)


def test_a_title_above_the_headings_is_no_row(c, add):
    c.tell("label Range string")
    add("labels", "label", "My hotels,", "code,name", "h1,A", header=True)
    assert c.select("select ?x, ?v where ?x label ?v") == [("h1", "A")]


def test_values_join_and_compare(c, add):
    c.tell("opened Range date\nh3 price 70")
    add("prices", "price", "id,price", "h1,90.5", "h2,120", "h4,", "h5,on request", header=True)
    add("dates", "opened", "h1,14/07/2020", "h3,01/02/2021")
    rows = c.select("select ?x, ?p, ?d where ?x price ?p, ?p < 100, ?x opened ?d")
    assert rows == [("h1", 90.5, datetime(2020, 7, 14)), ("h3", 70, datetime(2021, 2, 1))]
    assert ["prices" in one and "'on request' in line 5" in one for one in rows.warnings] == [True]


def test_like_takes_part(c, add):
    c.tell("Individual: h1, h2, lake")
    c.add_vectors("mood", ["h1", "h2", "lake"], np.array([[1, 0], [0, 1], [1, 0.01]]))
    add("hotels", "Hotel", "h1", "h2", "h3")
    add("sites", "Camping", "lake")
    assert c.select("select ?x where ?x Type Hotel and like Camping by mood within 0.1") == [("h1",)]


def test_closures_count_the_rows_as_known(c, add):
    c.tell("Closed: Hotel\nIndividual: a1, a2")
    add("S", "Hotel", "a1")
    assert c.select("select ?x where ?x Type {a1, a2} and not Hotel") == [("a2",)]


def test_an_unneeded_source_can_mend_a_clash_with_a_closure(c, add):
    c.tell("Class: Cat, Dog, Pet\nIndividual: d1\nClosed: d1 on Type")
    add("pets", "Pet and (Cat or Dog)", "d1")
    add("cats", "Cat", "d1")
    rows = c.select("select ?x where ?x Type Pet")
    assert (rows, rows.warnings) == ([("d1",)], [])


def test_a_name_from_a_source_is_a_constant(c, add):
    add("S", "near", "h1,p1", "h2,p2")
    add("T", "Camping", "c1")
    assert c.select("select ?x where ?x near p1") == [("h1",)]
    assert c.select("ask c1 near ?y") == []
    with pytest.raises(closeup.LanguageError, match="column 25: there is no individual p9"):
        c.select("select ?x where ?x near p9")


def test_each_row_names_its_sources(c, add):
    c.tell("h0 Type Hotel\nh0 near p0\nh2 near p0")
    add("A", "Hotel", "h1", "h2")
    add("B", "Hotel", "h1", "h3")
    add("N", "near", "h1,p1", "h3,p1")
    rows = c.select("select ?x where ?x Type Hotel, ?x near ?y", provenance=True)
    assert rows == [("h0",), ("h1",), ("h2",), ("h3",)]
    assert rows.sources == [set(), {"A", "N"}, {"A"}, {"B", "N"}]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "No such file"),
        (b"h2\nh3,h4,h5\nh6\n", "line 2 has 3 cells"),
        (b'h2\n"h3\n', "quotation mark"),
        (b"<html><body>Sign in</body></html>", "not CSV"),
        (b"h2\nHotel\n", "is a class"),
        (b"h2\nc1\n", "contradict what is known, at or near c1"),
    ],
)
def test_a_bad_source_is_left_out_and_named(c, add, content, cause):
    c.tell("c1 Type Camping")
    add("good", "Hotel", "h1")
    path = add("bad", "Hotel")
    path.write_bytes(content) if content else path.unlink()
    rows = c.select(HOTELS)
    (warning,) = rows.warnings
    assert rows == [("h1",)]
    assert "the source bad was left out" in warning and cause in warning


def test_sources_that_contradict_each_other_are_both_left_out(c, add):
    for name, row in {"A": "h1,1", "B": "h1,2", "C": "h2,3"}.items():
        add(name, "price", row)
    rows = c.select("select ?x, ?p where ?x price ?p")
    assert (rows, [warning.split()[2] for warning in rows.warnings]) == ([("h2", 3)], ["A", "B"])


def test_rows_that_break_a_key_stay_with_a_warning(c, add):
    c.tell("Key: Hotel (price)\nh1 Type Hotel\nh2 Type Hotel\nh1 price 5")
    add("S", "price", "h2,5")
    rows = c.select("select ?x, ?y where ?x Type Hotel, ?y Type Hotel, ?x price ?p, ?y price ?p")
    assert len(rows) == 4
    assert rows.warnings == ["the source S: its rows break 'Key: Hotel (price)' with the records h1 and h2"]


@pytest.mark.parametrize(
    ("definition", "options", "cause"),
    [
        ("Hotle", {}, "did you mean Hotel"),
        ("Hotel and Camping", {}, "nothing can meet"),
        ("like Hotel", {}, "cannot define a source"),
        ("note", {}, "note Range string"),
        (HOTELS, {}, "a class expression, a role or a feature"),
        ("near", {"columns": "a"}, "two columns"),
        ("Hotel", {"columns": 0}, "counting from 1"),
        ("Hotel", {"url": "sqlite://"}, "either a CSV file"),
        ("Hotel", {"encoding": "nonesuch"}, "no encoding"),
        ("Hotel", {"timeout": 0}, "above 0"),
    ],
)
def test_a_bad_description_is_refused(c, definition, options, cause):
    with pytest.raises(closeup.Error, match=cause):
        c.add_source("S", definition, csv="rows.csv", **options)
    assert not c.sources()


def test_command_line(c, tmp_path):
    def run(*words):
        result = CliRunner().invoke(cli, ["-C", str(c.location), *map(str, words)])
        assert result.exit_code == 0, result.output
        return result

    (tmp_path / "hotels.csv").write_text("stars,code\n3,h1\n")
    options = ("--csv", tmp_path / "hotels.csv", "--column", "#2", "--header")
    assert "1 row" in run("source", "add", "good", "Hotel", *options).stderr
    assert "cannot be read" in run("source", "add", "gone", "Hotel", "--csv", tmp_path / "gone.csv").stderr
    assert [line.split()[0] for line in run("source", "list").stdout.splitlines()] == ["gone", "good"]
    result = run("select", HOTELS, "--explain", "--provenance")
    assert "h1  good" in result.stdout and "plan: select ?x where good(?x)" in result.stdout
    assert "the source gone was left out" in result.stderr
    run("source", "drop", "gone")
    found = json.loads(run("select", HOTELS, "--format", "json", "--provenance").stdout)
    assert (found["rows"], found["sources"], found["warnings"]) == ([["h1"]], [["good"]], [])
