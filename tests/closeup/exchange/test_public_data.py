"""Answers against what plain Python works out from the files.

Set CLOSEUP_EVERY_CATEGORY to ask about all categories and not just a sample, which takes long.
"""

import csv
import json
import os
from collections import Counter, defaultdict

import pytest
from pycocotools.coco import COCO

import closeup
from tests.closeup.exchange.cases import yes
from tests.support import shared


def expected(data, category):
    """By query, the pictures that are yes and those that are no."""
    own = [one for one in data["annotations"] if one["category_id"] == category]
    counts, crowded = Counter(one["image_id"] for one in own), {one["image_id"] for one in own if one.get("iscrowd")}
    some, none, one, several = set(), set(), set(), set()
    for image in data["images"]:
        count, name = counts[image["id"]], image["file_name"]
        complete = image["id"] not in crowded
        if "neg_category_ids" in image:
            complete = (
                category not in image["not_exhaustive_category_ids"] if count else category in image["neg_category_ids"]
            )
        some.update([name] * (count > 0))
        none.update([name] * (count == 0 and complete))
        one.update([name] * (count == 1 and complete))
        several.update([name] * (count > 1))
    return {"some": (some, none), "no": (none, some), "exactly 1": (one, none | several)}


@pytest.mark.parametrize(
    ("file", "step"),
    [("coco/instances.json", 8), ("annotations/pascal_val2012.json", 14), ("annotations/lvis_val_100.json", 0)],
)
def test_coco_answers_before_and_after_an_export(c, other, tmp_path, file, step):
    data, out = json.loads(shared(f"data/{file}").read_text()), tmp_path / "out.json"
    c.import_file(shared(f"data/{file}"), complete=True)
    c.export_file(out, "Document")
    other.import_file(out)
    pictures = yes(c, "Document")
    lvis_sample = [one for one in data["categories"] if one["id"] in (998, 284, 642)]
    sample = data["categories"][::step] if step else lvis_sample
    for category in data["categories"] if os.environ.get("CLOSEUP_EVERY_CATEGORY") else sample:
        name = closeup.quote("Camera" if category["name"] == "camera" else category["name"])
        for quantifier, (sure, ruled_out) in expected(data, category["id"]).items():
            for collection in (c, other):
                query = f"depicts {quantifier} {name}"
                answer = collection.query(f"Document and {query}", timeout=60)
                assert (set(answer.yes), set(answer.no) & pictures) == (sure, ruled_out)
                assert not answer.undecided
    loaded = COCO(out)
    assert (len(loaded.imgs), len(loaded.cats)) == (len(data["images"]), len(data["categories"]))
    for one in data["annotations"]:
        assert loaded.anns[one["id"]]["bbox"] == pytest.approx(one["bbox"], abs=0.011)
        assert loaded.anns[one["id"]]["category_id"] == one["category_id"]
    assert c.import_file(out, complete=True).revision is None


@pytest.mark.parametrize("step", [1, -1])
def test_the_tate_slice_in_either_order(c, step):
    def rows(name):
        with shared(f"data/tate/{name}.csv").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    for name in ["subjects", "artist_data", "artworks", "artwork_subjects"][::step]:
        c.import_file(shared(f"data/tate/{name}.csv"))
    parents, works = {row["subject_id"]: row["parent_id"] for row in rows("subjects")}, defaultdict(set)
    for row in rows("artwork_subjects"):
        subject = row["subject_id"]
        while subject:
            works[subject].add(row["acno"])
            subject = parents[subject]
    for name, id in [("architecture", "13"), ("'military (history)'", "35"), ("'subject 20'", "20")]:
        assert yes(c, f"depicts some {name}") == works[id]
    women = {row["id"] for row in rows("artist_data") if row["gender"] == "Female"}
    by_women = {row["acno"] for row in rows("artworks") if women & set(row["artist_ids"].split("|"))}
    assert yes(c, 'artist some (gender = "Female")') == by_women
    assert c.values("A00001")["catalogue_width"] == 394


def test_media_topics_answer_through_their_hierarchy(c):
    report = c.import_file(shared("data/ontologies/iptc-media-topics.rdf"))
    c.tell("photo Type '20000002'")
    assert (report.added["classes"], report.added["statements"]) == (1153, 1138)
    assert yes(c, "'arts, culture and entertainment'") == yes(c, "'01000000'") == {"photo"}
    assert not yes(c, "Sport")


def test_the_pizza_ontology_is_taken_whole(c):
    report = c.import_file(shared("data/ontologies/pizza.owl"))
    assert {reason for _, reason in report.skipped} == {"it is an annotation"}
    assert c.contains("Margherita", "VegetarianPizza")
    assert c.contains("IceCream", "Nothing")
    assert not c.contains("American", "VegetarianPizza")
