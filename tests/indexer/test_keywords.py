"""Keywords, people and values from sidecars, beside what the user entered."""

from itertools import permutations

import pytest

from tests.indexer.folders import bag, counts, faces, index, keywords, picture, put, rating, with_sidecar, xmp, yes

BOX = (0.1, 0.2, 0.2, 0.3)


@pytest.fixture
def said(c, tmp_path):
    """Gives a picture in the folder P a sidecar, and indexes the folder."""

    def say(name, *properties, then_index=True):
        with_sidecar(tmp_path / "P" / f"{name}.jpg", ord(name[0]), *properties)
        return then_index and index(c, tmp_path / "P")

    return say


def having(c, filler):
    return "".join(name[2] for name in yes(c, f"Document and depicts some {filler}"))


def things(c, name):
    return yes(c, f"inverse depicts value 'P/{name}.jpg'")


def test_a_hierarchy_makes_one_thing(c, said):
    said("a", keywords("Animals|Dog"), bag("digiKam:TagsList", "Animals/Dog"), bag("dc:subject", "Animals", "dog"))
    said("b", bag("digiKam:TagsList", "Animals/Cat", "Music/AC/DC"), keywords("Music|AC/DC"))
    assert (having(c, "Animals"), len(things(c, "a")), len(things(c, "b"))) == ("ab", 1, 2)
    assert c.contains("Dog", "Animals") and c.contains("'AC/DC'", "Music")


@pytest.mark.parametrize("together", [False, True])
@pytest.mark.parametrize("order", list(permutations(range(4)))[::5])
def test_two_georgias_stay_apart_in_any_order(c, said, order, together):
    paths = ["USA|Georgia|Atlanta", "Asia|Georgia", "Georgia", "Georgia|Wine"]
    for name, which in zip("abcd", order, strict=True):
        said(name, keywords(paths[which]), then_index=not together or name == "d")
    name = dict(zip(order, "abcd", strict=True))
    assert [having(c, one) for one in ("USA", "Asia", "Georgia", "Atlanta")] == [name[0], name[1], "abcd", name[0]]


def test_repeated_and_circular_levels(c, said):
    said("a", keywords("USA|New York|New York"))
    said("b", keywords("USA|New York|Albany"))
    said("c", keywords("Up|Down"))
    said("d", keywords("Down|Up"))
    assert [having(c, one) for one in ("USA", "'USA|New York|New York'", "'Up|Down'")] == ["ab", "a", "c"]
    assert not c.contains("Up", "Down") and not c.contains("Down", "Up")


def test_keywords_do_not_rearrange_the_users_classes(c, said):
    c.tell("Dog SubClassOf Animal")
    said("a", keywords("Animals|dog"))
    said("b", keywords("Toys|Dog"))
    assert (having(c, "Dog"), having(c, "Toys"), c.contains("Dog", "Toys or Animals")) == ("a", "b", False)


def test_a_keyword_that_clashes_with_a_name_of_another_kind(c, said):
    report = said("a", keywords("camera", "depicts|Document", "P/a.jpg"), faces(("rating", BOX)))
    assert (report.warnings, report.skipped) == ([], [])
    marked = ("'camera (keyword)'", "'depicts (keyword)'", "'P/a.jpg (keyword)'", "{'rating (person)'}")
    assert [having(c, one) for one in marked] == ["a"] * 4


@pytest.mark.parametrize("order", ["abcd", "dcba", "cadb"])
def test_a_keyword_and_a_face_are_one_person_in_any_order(c, said, order):
    sidecars = {
        "a": [keywords("Georgia")],
        "b": [keywords("People|Georgia")],
        "c": [keywords("Places|Georgia")],
        "d": [faces(("Georgia", BOX)), keywords("People|Georgia"), bag("Iptc4xmpExt:PersonInImage", "Georgia")],
    }
    for name in order:
        said(name, *sidecars[name])
    assert [things(c, name) for name in "abd"] == [["Georgia"]] * 3
    assert (having(c, "Places"), having(c, "Person")) == ("c", "abd")
    assert yes(c, "shows value Georgia") == ["P/d.jpg#1"]


def test_a_changed_sidecar_updates_only_what_came_from_it(c, said, tmp_path):
    said("a", keywords("Cat", "Tree"), rating(2), faces(("Ann", BOX)))
    c.tag("P/a.jpg", "Dog")
    report = said("a", keywords("Tree", "Lake"), rating(3))
    assert (counts(report), c.values("P/a.jpg")["rating"], yes(c, "Region")) == ((0, 1, 0, 0), 3, [])
    assert [having(c, one) for one in ("Cat", "{Ann}", "Tree", "Lake", "Dog")] == ["", "", "a", "a", "a"]
    (tmp_path / "P/a.jpg.xmp").unlink()
    index(c, tmp_path / "P")
    assert (things(c, "a"), "rating" in c.values("P/a.jpg")) == (yes(c, "Dog"), False)


def test_the_users_corrections_outlast_a_change_of_the_sidecar(c, said):
    said("a", keywords("Cat", "Tree"), rating(2), faces(("Ann", BOX)))
    c.untag("P/a.jpg", yes(c, "Cat")[0])
    c.name_thing(yes(c, "Region")[0], "Bea")
    c.draw("P/a.jpg", yes(c, "Tree")[0], (0.6, 0.6, 0.3, 0.3))
    c.set_value("P/a.jpg", "rating", "5")
    said("a", keywords("Cat"), rating(1), faces(("Ann", (0.11, 0.2, 0.2, 0.3))))
    assert [having(c, one) for one in ("Cat", "{Ann}", "{Bea}", "Tree")] == ["", "", "a", "a"]
    assert (c.values("P/a.jpg")["rating"], len(yes(c, "Region"))) == (5, 2)


def test_a_keyword_for_what_is_tagged_already_does_not_count_twice(c, said):
    said("a", rating(1))
    c.tell("Poodle SubClassOf Dog\nOak SubClassOf Tree")
    c.tag("P/a.jpg", "Poodle")
    said("a", keywords("Dog", "Tree", "Oak"))
    assert len(things(c, "a")) == 2
    said("a", keywords("Tree"))
    assert [having(c, one) for one in ("Poodle", "Tree", "Oak")] == ["a", "a", ""]


def test_a_face_without_a_name_is_a_person_unless_it_may_be_a_named_one(c, said):
    said("a", faces(("", BOX), ("Ann", (0.6, 0.2, 0.2, 0.3))))
    said("b", faces(("", BOX)), keywords("Ann"))
    assert (yes(c, "depicts min 2 Person"), things(c, "b")) == (["P/a.jpg"], ["Ann"])


def test_a_sidecar_wins_over_the_file_and_the_longer_name_over_the_shorter(c, photos):
    picture(photos / "d.jpg", 4, xmp=xmp(rating(1), keywords("Cat")).encode())
    seen = []
    for name, stars in (("other.xmp", 5), ("d.XMP", 2), ("d.jpg.xmp", 3), ("d.jpg.xmp", 0)):
        put(photos / name, xmp(rating(stars)))
        index(c, photos)
        seen.append(c.values("Photos/d.jpg").get("rating"))
    assert (seen, yes(c, "depicts some Cat")) == ([1, 2, 3, None], ["Photos/d.jpg"])


def test_a_damaged_sidecar_takes_nothing_away(c, said, tmp_path):
    said("a", keywords("Cat"))
    put(tmp_path / "P/a.jpg.xmp", xmp(keywords("Dog"))[:-30])
    for _ in range(2):
        report = index(c, tmp_path / "P")
        assert ("line 1: it is not well-formed" in report.warnings[0][1], having(c, "Cat")) == (True, "a")


def test_only_the_claim_that_contradicts_is_left_out(c, said):
    c.tell("Unicorn SubClassOf Nothing\n'P/c.jpg' Type rating > 3\n'P/d.jpg' Type not Document")
    for name, keyword in zip("abc", ("Cat", "Unicorn", "Cat"), strict=True):
        said(name, keywords(keyword, "Tree"), rating(2), then_index=False)
    report = said("d")
    assert (report.added, having(c, "Tree"), yes(c, "rating = 2")) == (3, "abc", ["P/a.jpg", "P/b.jpg"])
    assert [text.partition(":")[0] for _, text in report.warnings] == [
        "its keyword Unicorn was left out",
        "its rating was left out",
    ]
    assert [path[-5:] for path, _ in report.skipped] == ["d.jpg"]


def test_a_keyword_does_not_hide_a_view(c, said):
    c.save_view("Best", "Document")
    said("a", keywords("Best"))
    assert (yes(c, "Best"), having(c, "'Best (keyword)'")) == (["P/a.jpg"], "a")
