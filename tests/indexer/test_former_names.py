"""Files go on using a name after a person has corrected it."""

import pytest

from tests.indexer.folders import bag, index, keywords, with_sidecar, yes


def classes(collection):
    return {one.name: one.parents for one in collection.classes() if one.name not in ("Document", "Region", "Thing")}


@pytest.mark.parametrize(
    ("keyword", "edit", "query"),
    [
        ("pups", ("rename", "pups", "Puppy"), "depicts some Puppy"),
        ("pups", ("merge_classes", "pups", "Plants"), "depicts some Plants"),
        ("Garden|Rose", ("move_class", "Rose", "Plants"), "depicts some Plants and depicts some Rose"),
        ("Garden|Rose", ("rename", "Garden", "Yard"), "depicts some Yard"),
    ],
)
def test_an_old_keyword_finds_the_corrected_class(c, tmp_path, keyword, edit, query):
    with_sidecar(tmp_path / "P/a.jpg", 0, keywords(keyword))
    index(c, tmp_path / "P")
    c.add_class("Plants")
    getattr(c, edit[0])(*edit[1:])
    corrected = classes(c)
    with_sidecar(tmp_path / "P/b.jpg", 1, keywords(keyword))
    index(c, tmp_path / "P")
    assert (yes(c, query), classes(c)) == (["P/a.jpg", "P/b.jpg"], corrected)


def test_an_old_spelling_finds_the_merged_person(c, tmp_path):
    for seed, name in enumerate(("Jon Smyth", "John Smith")):
        with_sidecar(tmp_path / f"P/{seed}.jpg", seed, bag("Iptc4xmpExt:PersonInImage", name))
    index(c, tmp_path / "P")
    c.merge("Jon Smyth", "John Smith")
    with_sidecar(tmp_path / "P/2.jpg", 2, bag("Iptc4xmpExt:PersonInImage", "Jon Smyth"))
    index(c, tmp_path / "P")
    assert (yes(c, "Person"), len(yes(c, "depicts value 'John Smith'"))) == (["John Smith"], 3)


def test_views_definitions_and_tables_follow_a_renamed_top_folder(c, tmp_path):
    with_sidecar(tmp_path / "Old/trip/a.jpg", 0)
    index(c, tmp_path / "Old")
    c.save_view("Trip", 'folder = "Old/trip"')
    c.tell('Holiday EquivalentTo folder = "Old/trip"')
    (tmp_path / "Old").rename(tmp_path / "New")
    index(c, tmp_path / "New")
    (tmp_path / "t.csv").write_text("name,rating\nOld/trip/a.jpg,4\n")
    c.import_file(tmp_path / "t.csv")
    assert yes(c, "Trip and Holiday and rating = 4") == yes(c) == ["New/trip/a.jpg"]
