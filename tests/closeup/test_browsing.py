import random

import pytest

import closeup
from closeup.present import ordering
from tests.webui import album as pictures
from tests.webui.album import COPY, NAMES, A, B, C, D, E
from tests.webui.fixtures import album, indexed_album  # noqa: F401

# ruff: noqa: F811


def names(page):
    return [item.name for item in page.items]


@pytest.mark.parametrize("few", [0, 20_000])
def test_pages_by_date_agree_with_a_plain_sort(c, monkeypatch, few):
    monkeypatch.setattr(ordering, "_FEW", few)
    dice = random.Random(1)
    years = {f"n{number:04}": dice.choice([None, *range(1900, 2000)]) for number in range(3000)}
    chosen = [name for name in years if dice.random() < 0.3]
    c.tell("Individual: " + ", ".join(years))
    c.tell("\n".join(f"{name} taken {year}-01-01" for name, year in years.items() if year))
    c.tell("\n".join(f"{name} Type Chosen" for name in chosen))
    dated = sorted((name for name in chosen if years[name]), key=years.get)
    for sort, first in (("oldest", dated), ("newest", dated[::-1])):
        pages = [c.page("Chosen", sort=sort, offset=at, limit=110, pictures=False) for at in range(0, 1100, 110)]
        assert [name for page in pages for name in names(page)] == first + [one for one in chosen if not years[one]]


def test_the_order_of_names_follows_a_moved_file(c, tmp_path):
    c.index(folder := pictures.write(tmp_path), workers=0)
    assert names(c.page("Document")) == NAMES
    (tmp_path / A).rename(folder / "zz.png")
    c.index(folder, workers=0)
    assert names(c.page("Document")) == [*NAMES[1:], "album/zz.png"]


def test_counts_are_of_pictures_or_of_the_rest(album):
    album.tag(A, "Dog")
    album.mark_complete([A, B])
    assert album.page("Document and depicts some Dog").counts == {"yes": 1, "no": 1, "unknown": 4, "undecided": 0}
    assert album.page("Dog").elsewhere == 1
    (item,) = album.page("Dog", pictures=False).items
    assert (item.name, item.kind, item.picture) == (f"{A}#1", "thing", album.item(A).id)
    assert names(album.page("Document", offset=4, limit=10)) == NAMES[4:]


def test_ranking_follows_like_then_examples_then_the_yes(album):
    def first(query, count=2, show="yes", **examples):
        return names(album.page(query, show, "similarity", examples=closeup.Examples(**examples)))[:count]

    assert first(f"like '{D}' by colour within 1") == [D, A]
    assert first("Document", good=[E], by="colour") == [E, B]
    assert set(first("Document", 6, bad=[A], by="colour")[4:]) == {A, D}
    assert first("Document", 6, file=pictures.png(pictures.RED, 0), within={"colour": 0.4}) == [A, D]
    album.tag(C, "Dog")
    assert first("depicts some Dog", 1, "unknown") == [COPY]


def test_those_without_a_vector_come_last_and_are_not_lost(album):
    drawn, undrawn = album.tag(A, "Dog", (0, 0, 1, 1)), album.tag(A, "Cat")
    album.describe_regions([A])
    examples = closeup.Examples(good=[A])
    pages = [album.page("Animal", "yes", "similarity", at, 1, pictures=False, examples=examples) for at in range(3)]
    assert list(map(names, pages)) == [[drawn], [undrawn], []]


def test_review_asks_only_what_is_open(album):
    query = f"Document and depicts some Animal and depicts no Person and like '{A}' by look within 1"
    album.tag(A, "Dog")
    assert album.open_conditions(A, query) == ["depicts no Person"]
    assert album.settle(A, "depicts no Person", False) == f"'{A}' Type depicts some Person"
    assert (album.open_conditions(A, query), list(album.picture(A).present)) == ([], ["Person"])


def test_a_defined_class_shows_as_inferred(album):
    album.tell("Scenery EquivalentTo Document and depicts no Person")
    album.mark_complete([A])
    assert (album.picture(A).inferred, album.picture(B).inferred) == (["Scenery"], [])


SENTENCES = {
    f"Closed: '{A}' on depicts": "Everything in this picture is tagged.",
    f"Closed: '{A}' on depicts for Cat, Dog": "Every Cat and Dog in this picture is tagged.",
    "Closed: alice on inverse depicts": "Every picture of alice is tagged.",
    f"'{A}#2' Type not Animal": "Thing 2 is not an Animal.",
    f"'{A}' Type depicts max 2 (Dog and rating > 3)": "This picture shows at most 2 × Dog (that has rating above 3).",
    f"'{A}' Type taken >= 2020-07-14": "This picture was taken on or after 2020-07-14.",
    f"'{A}' taken 2020-07-14": "This picture was taken on 2020-07-14.",
    "Dog DisjointWith Cat": "Nothing is both a Dog and a Cat.",
    "Transitive: partOf": "Transitive: partOf",
}


def test_statements_in_words(album):
    assert album.in_words(SENTENCES) == list(SENTENCES.values())
    assert album.condition_in_words("not " * 500 + "Dog").startswith("matches not not")


def test_why_is_short_however_much_an_import_has_closed(album):
    kinds = ", ".join(["Dog", "Cat", "Person", *(f"Kind{number}" for number in range(77))])
    album.tell(f"Closed: '{A}' on depicts for {kinds}\nPuppy SubClassOf Dog\nMia Type Person")
    for tag in ("Person", "Person", "Cat"):
        album.tag(A, tag)
    for _ in range(6):
        album.tag(B, "Cat")
    expected = {
        (A, "Document and depicts no Dog"): ["Every Dog in this picture is tagged."],
        (A, "depicts no Puppy"): ["Every Puppy is a Dog.", "Every Dog in this picture is tagged."],
        (A, "depicts value Mia"): ["Mia is a Person.", "Every Person in this picture is tagged."],
        (A, "depicts some Animal"): ["This picture shows a Cat.", "Every Cat is an Animal."],
        (A, "depicts exactly 2 Person"): [
            "This picture shows at least 2 × Person.",
            "Every Person in this picture is tagged.",
        ],
        (B, "depicts no Dog"): [
            "Everything in this picture is tagged.",
            "6 things in this picture are only what they are tagged as.",
        ],
        (A, "colour green >= 0.5"): ["0.0% of this picture is green."],
    }
    assert {asked: album.why(*asked).sentences for asked in expected} == expected
    (sentence,) = album.in_words(album.why(A, "depicts no Dog").statements)
    assert sentence.endswith(" and 76 other kinds in this picture is tagged.")
    assert album.condition_in_words("colour red >= 0.25") == "is at least 25% red"


def test_why_numbers_a_thing_that_it_speaks_of_again(album):
    album.relate(album.tag(A, "Person"), "holds", album.tag(A, "Dog"))
    assert sorted(album.why(A, "depicts some (Person and holds some Dog)").sentences) == [
        "Thing 1 “holds” thing 2.",
        "Thing 2 is a Dog.",
        "This picture shows a Person (thing 1).",
    ]
