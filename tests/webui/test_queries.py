"""The server writes, checks and completes queries for the browser."""

import re
from pathlib import Path

import pytest

import closeup
import webui
from tests.webui.album import A

API = "/api/v1"
AWKWARD = ["it's", "some", "a\\b", "two words", "été", "2020", 'say "hi"', "# no comment"]


def written(client, *parts, **more):
    return client.post(f"{API}/queries", json={"parts": parts, **more}).json


@pytest.mark.parametrize(
    ("part", "text"),
    [
        ({"kind": "is", "classes": ["Dog"]}, "Dog"),
        ({"kind": "has", "individuals": ["rex"]}, "depicts value rex"),
        ({"kind": "has", "text": "Dog or Cat # pets"}, "depicts some (Dog or Cat)"),
        ({"kind": "no", "classes": ["Dog"], "individuals": ["rex"]}, "depicts no (Dog or {rex})"),
        ({"kind": "only", "classes": ["Dog"]}, "depicts some Dog and depicts only Dog"),
        ({"kind": "count", "classes": ["Dog"], "at_least": 0, "at_most": 0}, "depicts exactly 0 Dog"),
        ({"kind": "count", "classes": ["Dog"], "at_least": 1, "at_most": 3}, "depicts min 1 Dog and depicts max 3 Dog"),
        (
            {"kind": "taken", "since": "0800-01-01", "until": "2020-07-14"},
            "taken >= 0800-01-01 and taken <= 2020-07-14",
        ),
        ({"kind": "colour", "text": "red", "share": 0.2}, "colour red >= 0.2"),
        ({"kind": "caption", "text": 'a "b"'}, r'caption contains "a \"b\""'),
        (
            {"kind": "like", "individuals": [A], "within": {"colour": 0.2, "look": 0.1}, "in_region": True},
            f"hasRegion some (like '{A}' by (colour within 0.2, look within 0.1))",
        ),
    ],
)
def test_each_kind_of_part_becomes_a_query_that_runs(album, client, part, text):
    album.tell("rex Type Dog")
    assert written(client, part, pictures=False)["q"] == text
    assert album.query(written(client, part)["q"]).counts["undecided"] == 0


def test_any_name_and_any_text_are_quoted_so_that_they_are_found(album, client):
    for name in AWKWARD:
        album.tag(A, name)
        album.set_value(A, "caption", f"<{name}>")
        query = written(client, {"kind": "has", "classes": [name]}, {"kind": "caption", "text": name})["q"]
        assert list(album.query(query).yes) == [A]


def test_typed_text_keeps_its_meaning_beside_other_parts(client):
    dog = {"kind": "has", "classes": ["Dog"]}
    for typed, expected in [("A or B", "(A or B)"), ("A and (B or C)", "A and (B or C)"), ("'A or B' # c", "'A or B'")]:
        assert written(client, {"kind": "query", "text": typed}, dog)["q"] == f"{expected} and depicts some Dog"
    assert written(client, dog)["q"] == "Document and depicts some Dog"
    assert written(client, {"kind": "has"}, {"kind": "taken"}, {"kind": "like", "individuals": [A]})["text"] == ""


@pytest.mark.parametrize(
    ("part", "cause"),
    [
        ({}, "'parts.kind' is missing"),
        ("Dog", "must be an object"),
        ({"kind": "has", "tags": []}, "no field 'tags'"),
        ({"kind": "taken", "since": "July"}, "must be a date"),
        ({"kind": "colour", "text": "red or Dog", "share": 1}, "not a basic colour"),
        ({"kind": "like", "within": {"look": "near"}}, "must be a number"),
    ],
)
def test_a_malformed_part_is_refused(client, part, cause):
    error = written(client, part)["error"]
    assert (error["status"], cause in error["message"]) == (400, True)


def test_typed_text_is_plain_words_unless_it_is_a_query_or_things_are_sought(album, client):
    album.tag(A, "Dog")
    assert written(client, words="dog")["q"] == "Document and depicts some Dog"
    assert written(client, words="dog", pictures=False)["q"] == "dog"
    assert [written(client, words=text)["likeness"] for text in (f"like '{A}'", 'caption contains "like"')] == [
        True,
        False,
    ]
    assert [item["name"] for item in client.get(f"{API}/search?words=photos of dogs").json["items"]] == [A]


def test_a_check_says_what_is_found_or_marks_the_mistake(client):
    def check(text):
        return written(client, words=text)

    assert check("Document and depicts some Dog")["finds"] == "Finds every picture that shows a Dog."
    for before, marked, after in [
        ('  caption = "🐕" and depicts some ', "'a dgo'", " and Cat"),
        ("depicts some Dog and\n", "Dgo", ""),
        ("depicts some Dog and ", "'never closed", ""),
        ("select ?x where ?x Type ", "Dgo", ""),
    ]:
        mistake = check(before + marked + after)["mistake"]
        assert (mistake["before"], mistake["marked"]) == (before, marked)


def test_completion_replaces_only_the_last_word(album, client):
    def complete(text):
        found = client.get(f"{API}/queries/completions", query_string={"text": text}).json
        return [option["text"] for option in found]

    album.add_class("traffic light")
    assert complete("depicts some 'traffic l") == ["depicts some 'traffic light'"]
    assert complete("a dog and no traff") == ["a dog and no traffic light"]
    assert complete("depicts some Dog an")[:2] == ["depicts some Dog and", "depicts some Dog Animal"]
    assert [complete(text) for text in ('caption = "Do', "select ?Do", "depicts some Dog # Do", "")] == [[]] * 4


def test_a_clash_says_what_reopens_and_whether_a_tag_is_lacking(album, client):
    album.mark_complete([A])
    told = {"statements": f"{closeup.quote(A)} Type depicts some Dog"}
    error = client.post(f"{API}/tell", json=told).json["error"]
    assert error["untagged"]
    assert [one["retract"] for one in error["clash"] if one["reopens"]] == [f"Complete: '{A}'"]
    error = client.post(f"{API}/tell", json={"statements": "x Type Dog and not Animal"}).json["error"]
    assert not error["untagged"] and not any(one["reopens"] for one in error["clash"])


def test_no_script_speaks_the_language():
    language = re.compile(r"\b(depicts|hasRegion|SubClassOf|Document|Closed:|Complete:)|\} Type |\b(quote|literal)\(")
    scripts = sorted(Path(webui.__file__).parent.rglob("*.js"))
    assert scripts
    assert {script.name: found[0] for script in scripts if (found := language.search(script.read_text()))} == {}
