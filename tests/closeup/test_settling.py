"""The ways to settle an unknown, the list of closures, and the closer look at copies."""

import json
import random

import pytest
from PIL import Image, ImageDraw, ImageFont

import closeup
from tests.webui.album import COPY, NAMES, A, B, C
from tests.webui.fixtures import album, indexed_album  # noqa: F401

CONDITIONS = [
    "depicts some Dog",
    "depicts no Person",
    "depicts only Animal",
    "depicts min 2 Animal",
    "rating > 3",
    'about "red bus"',
    "like another (Document and depicts some Cat) by copy",
]


@pytest.mark.parametrize("seed", range(6))
def test_every_way_is_accepted_and_gives_the_answer_that_it_says(album, seed):  # noqa: F811
    dice = random.Random(seed)
    for name in dice.sample(NAMES, 3):
        album.tag(name, dice.choice(["Dog", "Person", "Animal"]))
    album.mark_complete([A], of="Dog")
    one, two, three = (dice.choice(["", "not "]) + condition for condition in dice.sample(CONDITIONS, 3))
    query, tried = f"Document and ({one} {dice.choice(['and', 'or'])} {two}) and {three}", 0
    for name in (A, B, COPY):
        ways = album.settlements(name, query)
        assert bool(ways) == (name in album.query(query).unknown)
        for way in ways:
            tellings = [lambda way=way: album.tell("\n".join(way.statements))]
            tellings += [lambda way=way, name=name: album.settle(name, way.condition, True)] * bool(way.condition)
            for tell in tellings:
                tell()
                assert name in getattr(album.query(query), way.verdict), (query, way)
                album.undo()
                tried += 1
    assert tried


def test_a_way_that_would_be_refused_is_not_offered(album):  # noqa: F811
    album.settle(A, "depicts some Dog", True)
    ways = album.settlements(A, "depicts no Person")
    assert [(way.verdict, way.sentences) for way in ways] == [
        ("yes", ["This picture shows no Person."]),
        ("no", ["This picture shows a Person."]),
    ]


def test_no_way_makes_a_crowd_one_thing(album, tmp_path):  # noqa: F811
    labels = {
        "images": [{"id": 1, "file_name": "a.png", "width": 240, "height": 180}],
        "categories": [{"id": 1, "name": "Person"}],
        "annotations": [{"id": 1, "image_id": 1, "category_id": 1, "bbox": [0, 0, 90, 90], "iscrowd": 1}],
    }
    (tmp_path / "crowd.json").write_text(json.dumps(labels))
    album.import_file(tmp_path / "crowd.json")
    closing = {
        name: [way.statements for way in album.settlements(name, "depicts no Dog") if not way.condition]
        for name in (A, B)
    }
    assert closing == {A: [], B: [[f"Complete: '{B}'"]]}


def test_every_kind_of_closure_is_listed_and_can_be_reopened(album):  # noqa: F811
    album.tag(A, "Dog", name="Rex")
    told = ["Closed: Cat", "Closed: rating", "Closed: Rex on Type", "Closed: Rex on inverse depicts", f"Closed: '{B}'"]
    album.tell("\n".join([*told, f"Closed: '{C}' on depicts for Dog", f"Complete: '{A}'"]))
    closures = album.closures()
    assert sorted(closure.pictures for closure in closures) == [1, 1, 1, 1, 6, 6, 6]
    for closure in closures:
        album.reopen(closure.number)
    assert (album.closures(), album.page("depicts some Dog").counts["no"]) == ([], 0)
    with pytest.raises(closeup.NotFound, match="not in force"):
        album.reopen(closures[0].number)


def letter(seed):
    dice, words = random.Random(seed), ["the", "of", "museum", "letter", "archive", "in", "a", "river", "yesterday"]
    page = Image.new("RGB", (620, 877), "white")
    pen, font = ImageDraw.Draw(page), ImageFont.load_default(11)
    pen.rectangle((50, 10, 250, 50), "black")
    for line in range(45):
        pen.text((55, 70 + line * 16), " ".join(dice.choices(words, k=30))[:100], "black", font)
    return page


def test_pages_of_different_text_are_no_duplicates(c, tmp_path):
    (folder := tmp_path / "scans").mkdir()
    for seed in range(6):
        letter(seed).save(folder / f"{seed}.png")
    letter(4).resize((310, 438)).save(folder / "small.jpg", quality=60)
    c.index(folder, workers=0)
    assert len(c.query("Document and like 'scans/0.png' by copy").yes) == 7
    assert c.duplicates().groups == [["scans/4.png", "scans/small.jpg"]]
