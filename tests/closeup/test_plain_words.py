"""Searching in plain words: what they are read as, and what a search box gets to show."""

import random
from datetime import date
from pathlib import Path

import pytest
from PIL import Image

import closeup
from closeup.assist.plain.lexicon import lexicon
from closeup.present import reading
from kb.language.parse_expressions import parse_query
from kb.language.words import words_of
from tests.support import shared

CASES = [line.split("\t") for line in Path(__file__).with_name("plain_words.tsv").read_text("utf-8").splitlines()]
VOCABULARY = """
Class: bus, car, zebra, knife, skis, boat, Boats, bicycle, rose, orange, Child, Café, FireHydrant, 'traffic light'
Class: 'hot dog', 'instrument, trumpet', 'aircraft, military', 'USA|Georgia', 'Asia|Georgia', 'man and woman'
Individual: Rose
dog SubClassOf animal
cat SubClassOf animal
mouse SubClassOf animal
Beach SubClassOf Document
tree SubClassOf trees
Rex Type dog
'Pictures/a.jpg' Type Park
'Pictures/a.jpg' maker 'Blake, Robert'
'Pictures/a.jpg' taken 2019-04-02
'Pictures/a.jpg' caption "The old mill at Tampa"
"""


def furnish(c, folder):
    folder.mkdir()
    for name, colour in {"a.jpg": "red", "a b.jpg": "blue", "c.jpg": "grey", "d.jpg": "green"}.items():
        Image.new("RGB", (32, 24), colour).save(folder / name)
    c.index(folder, workers=0)
    c.tell(
        VOCABULARY + "\n".join(f"'{who}' Type person" for who in ["Ana", "Ben", "April", "Carla Souza", "Carla Díaz"])
    )
    c.set_synonym("dog", "hound", True)
    c.save_view("Wide ones", "width > 10")
    c.save_view("Cats or dogs", "depicts some animal")
    c.tag("Pictures/a.jpg", "dog", (0.1, 0.1, 0.3, 0.3))
    c.tag("Pictures/c.jpg", "Park")
    c.tag("Pictures/c.jpg", "Ana")
    c.mark_complete(["Pictures/a.jpg", "Pictures/c.jpg"])
    return c


@pytest.fixture(scope="module")
def library(fresh, tmp_path_factory):
    """For tests that change nothing."""
    with fresh() as c, pytest.MonkeyPatch.context() as patch:
        patch.setattr(reading, "_today", lambda: date(2024, 7, 10))
        yield furnish(c, tmp_path_factory.mktemp("words") / "Pictures")


@pytest.fixture
def own(c, tmp_path):
    return furnish(c, tmp_path / "Pictures")


def meaning(expression):
    return parse_query(f"Document and ({expression})")


def outcomes(answer):
    return list(answer.yes), list(answer.no), list(answer.unknown)


@pytest.mark.parametrize(("typed", "expected"), CASES)
def test_the_words_are_read_as(library, typed, expected):
    assert parse_query(library.read_words(typed).expression) == meaning(expected)


def test_the_published_phrases_on_cocos_vocabulary(c):
    c.import_file(shared("data/coco/instances.json"))
    c.tell("Ana Type person\nBen Type person")
    for line in shared("phrases.tsv").read_text("utf-8").splitlines()[1:]:
        typed, expected = line.split("\t")
        assert parse_query(c.read_words(typed).expression) == meaning(expected), typed


def test_without_any_class_words_are_text(c):
    assert c.read_words("a dog and no people").expression == 'Document and about "dog" and not about "people"'
    assert c.read_words("nobody").expression == 'Document and not about "people"'


def test_black_and_white_goes_by_the_pixels(library):
    assert list(library.search("black and white").yes) == ["Pictures/c.jpg"]


def test_a_caption_is_found_and_the_rest_stay_unknown(library):
    found = library.search("tampa")
    assert list(found.yes) == ["Pictures/a.jpg"] and len(found.unknown) == 3


def test_ranked_has_the_yes_and_then_the_unknown(library):
    found = library.search("dogs")
    expected = ["Pictures/a.jpg", *found.unknown]
    assert list(found.ranked) == expected and len(found.ranked) == 3
    assert (found.ranked[-1], found.ranked[1:], found.ranked[::-1]) == (expected[-1], expected[1:], expected[::-1])
    assert "Pictures/d.jpg" in found.ranked and "Pictures/c.jpg" not in found.ranked
    with pytest.raises(IndexError):
        found.ranked[3]


def test_ranked_lists_each_unknown_once_however_it_is_read(c, tmp_path):
    (tmp_path / "many.csv").write_text("file\n" + "".join(f"{number}.jpg\n" for number in range(900)))
    c.import_file(tmp_path / "many.csv")
    c.judge("tide", yes=["7.jpg"], no=["8.jpg"])
    found = c.search("tide")
    start = found.ranked[:3]
    assert start[0] == "7.jpg" and list(found.ranked)[:3] == start
    assert sorted(found.ranked) == sorted(f"{number}.jpg" for number in range(900) if number != 8)


def test_each_term_can_be_removed(library):
    found = library.read_words("photos of two dogs and no people, in 2019")
    assert [(term.words, term.label, term.sense, term.rest) for term in found.terms] == [
        ("two dogs", "at least 2 × dog", "class", "no people, in 2019"),
        ("no people", "no person", "class", "photos of two dogs, in 2019"),
        ("in 2019", "taken in 2019", "date", "photos of two dogs and no people"),
    ]
    assert found.ignored == ["photos", "of"]
    assert library.read_words("hot cat dog").terms[1].rest == "hot; dog"


def test_a_term_can_be_changed_between_class_person_and_text(library):
    (term,) = library.read_words("no rose").terms
    assert [(one.sense, one.text) for one in term.choices] == [("person", "no 'Rose'"), ("text", 'no about "rose"')]
    (term,) = library.read_words('no about "rose"').terms
    assert [(one.sense, one.label) for one in term.choices] == [
        ("class", "no rose"),
        ("person", "not Rose"),
        ("quoted", "does not mention “rose”"),
    ]


@pytest.mark.parametrize(
    ("typed", "part"),
    [
        ("cats or Ana", closeup.Part("has", classes=["cat"], individuals=["Ana"])),
        ("no cats or dogs", closeup.Part("no", classes=["cat", "dog"])),
        ("only dogs", closeup.Part("only", classes=["dog"])),
        ("2 to 4 dogs", closeup.Part("count", classes=["dog"], at_least=2, at_most=4)),
        ("beach", closeup.Part("is", classes=["Beach"])),
        ("2019", closeup.Part("taken", since=date(2019, 1, 1), until=date(2019, 12, 31))),
        ("red", closeup.Part("colour", "red", share=0.2)),
        ("harbour", closeup.Part("about", "harbour")),
        ("5 stars", closeup.Part("query", "rating = 5")),
    ],
)
def test_a_term_is_a_part_for_the_builder(library, typed, part):
    assert [term.part for term in library.read_words(typed).terms] == [part]


def test_a_query_with_a_mistake_is_read_as_words_and_says_so(library):
    found = library.read_words("depicts some zebrra")
    assert not found.is_query and "did you mean zebra" in found.mistake
    assert library.read_words("depicts some zebra").is_query
    assert library.read_words("zebrra and no dogs").mistake == ""


def test_completions_finish_the_last_words(library):
    def texts(typed):
        return [choice.text for choice in library.complete_words(typed)]

    assert texts("dogs and traffic l") == ["dogs and traffic light"]
    assert texts("no sou") == ["no Carla Souza"]
    assert texts("tam") == ["tampa"]
    assert texts("wid") == ["Wide ones"]
    assert texts("") == texts('"tam') == []
    assert len(library.complete_words("c", limit=2)) == 2


def test_names_are_read_anew_after_each_change(own):
    def senses(typed):
        return [term.sense for term in own.read_words(typed).terms]

    assert senses("dora, gnus") == ["text", "text"]
    own.tag("Pictures/d.jpg", "gnu", name="Dora Maar")
    assert senses("dora, gnus") == ["person", "class"]
    with closeup.open(own.location) as other:
        other.rename("Dora Maar", "Lee Miller")
        other.set_synonym("gnu", "wildebeest", True)
    assert senses("dora, lee, wildebeest") == ["text", "person", "class"]
    own.undo()
    own.undo()
    assert senses("dora, lee, wildebeest") == ["person", "text", "text"]


def test_a_comparison_does_not_fix_a_datatype(c):
    c.tell("Feature: size")
    assert c.search('size > 1 size > "a"').expression == 'Document and size > 1 and about "size" and mentions "a"'
    assert c.search("size > 1").views == c.search("size > 1").views == []


def test_a_month_of_any_year_is_unknown_for_a_picture_that_is_dated_only_to_a_decade(own):
    own.tell("'Pictures/d.jpg' Type taken >= 1960-01-01 and taken < 1970-01-01\n'Pictures/c.jpg' taken 1931-04-30")
    found = own.search("in April")
    assert sorted(found.yes) == ["Pictures/a.jpg", "Pictures/c.jpg"] and "Pictures/d.jpg" in found.unknown


def test_a_count_that_the_schema_forbids_is_text(c):
    c.tell("Transitive: depicts\nClass: dog")
    assert c.search("two dogs").expression == 'Document and about "two dogs"'


@pytest.mark.parametrize(
    "typed",
    [
        "dog " * 50_000,
        "(" * 5000,
        "not " * 5000 + "dog",
        "x" * 200_000,
        "'" * 9999,
        "a.b" * 9999,
        "9" * 5000,
        "\0\ud800",
    ],
    ids=range(8),
)
def test_enormous_or_broken_text_is_no_error(library, typed):
    found = library.search(typed)
    assert outcomes(found) == outcomes(library.query(found.expression))


def random_text(chance):
    tables = [table for table in lexicon().tables.values() if table]
    signs = [*list("\"'“”‘’()-,;/\\#{}<=?!.★\n"), "0", "31", "9999", "1000", "2019", "1.5", "0s", "٣", "²"]

    def word():
        typed = chance.choice(CASES)[0].split() or [""]
        listed = " ".join(chance.choice(list(chance.choice(tables))))
        return chance.choice([chance.choice(typed), " ".join(typed[:4]), listed, chance.choice(signs)])

    return "".join(word() + chance.choice([" ", " ", " ", ""]) for _ in range(chance.randint(1, 6)))


def check_reading(c, typed):
    found = c.search(typed)
    assert outcomes(found) == outcomes(c.query(found.expression, views=False))
    terms = found.reading.terms
    parts = closeup.write_query([closeup.Part("is", classes=["Document"]), *(term.part for term in terms)])
    assert outcomes(c.query(parts)) == outcomes(found)
    assert all(typed[term.start : term.end] == term.words for term in terms)

    # Whatever is in no term is listed as ignored, or joins two terms.
    outside = (" " if any(term.start <= at < term.end for term in terms) else one for at, one in enumerate(typed))
    joining = [key for key, joint in lexicon().tables["joints"].items() if joint in ("and", "with", "or")]
    accounted = {*words_of(" ".join(found.reading.ignored)), *(word for key in joining for word in key)}
    assert set(words_of("".join(outside))) <= accounted
    c.complete_words(typed)


@pytest.mark.parametrize("seed", range(4))
def test_any_text_is_answered_as_its_expression_and_its_parts_are(library, seed):
    chance = random.Random(seed)
    for _ in range(60):
        typed = random_text(chance)
        print(repr(typed))
        check_reading(library, typed)
