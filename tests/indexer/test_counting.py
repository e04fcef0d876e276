"""One thing counts once, however many sources speak of it and in whichever order."""

from itertools import permutations

import pytest

import closeup
from tests.closeup.exchange.cases import coco, reasons, save
from tests.indexer.folders import bag, faces, index, keywords, picture, put, read_by_exiftool, xmp, yes

A = "P/a.jpg"
LEFT, RIGHT = [10, 10, 80, 80], [110, 10, 70, 80]
FACE = (0.15, 0.15, 0.1, 0.2)
DOG, CAT, PERSON = 1, 2, 3


class Sources:
    def __init__(self, c, folder):
        self.c, self.folder = c, folder
        picture(folder / "P/a.jpg", 1, (200, 100))

    def sidecar(self, *properties):
        put(self.folder / "P/a.jpg.xmp", xmp(*properties))
        assert index(self.c, self.folder / "P").warnings == []

    def boxes(self, *annotations, **options):
        return self._imported("boxes.json", coco([(1, *one) for one in annotations]), **options)

    def table(self, tags):
        return self._imported("tags.csv", f"file,tags\na.jpg,{tags}\n")

    def _imported(self, name, content, **options):
        report = self.c.import_file(save(self.folder, name, content), **options)
        assert self.c.import_file(self.folder / name, **options).revision is None
        return report


@pytest.fixture
def say(c, tmp_path):
    sources = Sources(c, tmp_path)
    c.tell("poodle SubClassOf dog\ndog SubClassOf animal\nHund EquivalentTo dog")
    index(c, tmp_path / "P")
    return sources


def count(c, of="Thing"):
    return next(number for number in range(9) if not yes(c, f"Document and depicts min {number + 1} {of}"))


@pytest.mark.parametrize("order", list(permutations(range(3))))
@pytest.mark.parametrize(
    ("keyword", "tag"), [("dog", "dog"), ("Animals|Dog", "animal"), ("animal", "poodle"), ("Hund", "dog|animal")]
)
def test_a_keyword_a_box_and_a_table_speak_of_one_dog(c, say, order, keyword, tag):
    steps = [lambda: say.sidecar(keywords(keyword)), lambda: say.boxes((DOG, LEFT)), lambda: say.table(tag)]
    for step in order:
        steps[step]()
    assert (count(c), count(c, "(dog and Region)")) == (1, 1)
    assert all(count(c, f"'{one}'") == 1 for one in (keyword, *tag.split("|")))


@pytest.mark.parametrize("tag", ["poodle", "dog", "animal"])
def test_a_box_goes_to_the_users_tag_and_undo_takes_only_the_box(c, say, tag):
    thing = c.tag(A, tag)
    report = say.boxes((DOG, RIGHT), (DOG, LEFT), complete=True)
    assert (yes(c, "depicts exactly 2 dog"), count(c), c.values(thing)["coverage"]) == ([A], 2, 0.32)
    assert any("narrower" in note for note in report.notes) == (tag == "poodle")
    c.undo()
    assert (yes(c, "animal"), yes(c, "Region"), count(c, "dog")) == ([thing], [], tag != "animal")


def test_other_classes_are_other_things(c, say):
    c.tag(A, "poodle")
    say.boxes((CAT, LEFT))
    say.table("dog|dog|bird")
    assert [count(c, one) for one in ("Thing", "dog", "cat", "(cat and dog)")] == [4, 2, 1, 0]


def test_a_box_in_nearly_the_same_place_is_listed_and_not_counted(c, say):
    thing = c.tag(A, "animal", (0.06, 0.1, 0.4, 0.75))
    assert "nearly the same place" in reasons(say.boxes((DOG, LEFT), (DOG, RIGHT)))
    assert (count(c), count(c, "dog"), c.values(thing)["coverage"]) == (2, 2, 0.3)


def test_a_keyword_outlasts_the_import_that_it_leaned_on(c, tmp_path):
    say = Sources(c, tmp_path)
    revision = say.boxes((DOG, LEFT)).revision
    say.sidecar(keywords("dog"))
    c.undo(revision)
    assert (count(c, "dog"), yes(c, "Region")) == (1, [])
    say.sidecar(keywords("Lake"))
    assert count(c, "dog") == 0


@pytest.mark.parametrize("box_first", [False, True])
def test_a_withdrawn_keyword_takes_only_its_own_word(c, say, box_first):
    steps = [lambda: say.sidecar(keywords("poodle")), lambda: say.boxes((DOG, LEFT))]
    for step in steps[:: -1 if box_first else 1]:
        step()
    say.sidecar()
    assert (count(c, "poodle"), count(c, "(dog and Region)")) == (0, 1)


def test_the_tags_of_a_table_outlast_the_sidecar_unless_it_is_our_export(c, say, tmp_path):
    say.sidecar(keywords("poodle", "Lake"), faces(("Ann", FACE)))
    c.export_file(tmp_path / "out.csv")
    assert c.import_file(tmp_path / "out.csv").revision is None
    say.table("dog|person")
    assert count(c) == 3
    say.sidecar()
    assert [count(c, one) for one in ("Thing", "dog", "person", "poodle")] == [2, 1, 1, 0]


def test_a_keyword_that_comes_and_goes_leaves_what_the_user_drew(c, say):
    say.sidecar(keywords("dog"))
    c.draw(A, yes(c, "dog")[0], FACE)
    for now in ((), ("dog",), ()):
        say.sidecar(keywords(*now))
    assert count(c, "(dog and Region)") == 1


@pytest.mark.parametrize("order", list(permutations(range(3))))
@pytest.mark.parametrize("ann", [faces(("Ann", FACE)), bag("Iptc4xmpExt:PersonInImage", "Ann")], ids=["face", "name"])
def test_somebody_named_is_one_of_the_imported_people(c, say, tmp_path, order, ann):
    steps = [lambda: say.sidecar(ann), lambda: say.boxes((PERSON, LEFT), (PERSON, RIGHT)), lambda: say.table("person")]
    for step in order:
        steps[step]()
    assert (count(c, "person"), count(c, "{Ann}"), len(yes(c, "person and Region"))) == (2, 1, 2)
    assert yes(c, "person and shows value Ann") == []
    c.export_file(tmp_path / "out.json")
    with closeup.open(tmp_path / "other", create=True) as other:
        other.import_file(tmp_path / "out.json")
        assert (count(other), count(other, "(person and coverage > 0.2)")) == (2, 2)
    say.sidecar()
    assert (count(c), count(c, "(person and Region)")) == (2, 2)


def test_a_keyword_that_replaces_a_name_is_about_its_stand_in(c, say):
    say.boxes((PERSON, LEFT))
    say.sidecar(faces(("Ann", FACE)))
    say.sidecar(keywords("person"))
    assert (count(c), count(c, "(person and Region)")) == (1, 1)


def test_a_face_outside_every_box_is_somebody_else(c, say):
    say.sidecar(faces(("Ann", FACE), ("", (0.6, 0.2, 0.1, 0.2))))
    say.boxes((PERSON, RIGHT), complete=True)
    assert yes(c, "depicts exactly 2 person") == [A]
    c.undo()
    assert (count(c, "person"), len(yes(c, "Region"))) == (2, 2)


@pytest.mark.parametrize("tag", ["Person", "Hat"])
def test_a_named_face_where_the_user_has_drawn_is_never_lost_in_silence(c, say, tmp_path, tag):
    c.tag(A, tag, FACE)
    put(tmp_path / "P/a.jpg.xmp", xmp(faces(("Ann", FACE))))
    warned = ["face of Ann" in text for _, text in index(c, tmp_path / "P").warnings]
    assert (count(c, "Person"), count(c, "{Ann}"), warned) == ((1, 0, [True]) if tag == "Person" else (1, 1, []))


def test_a_vague_keyword_gives_way_to_a_name_and_comes_back(c, say):
    for people in ((), ("Ann",), ()):
        say.sidecar(keywords("Person"), bag("Iptc4xmpExt:PersonInImage", *people))
        assert (count(c, "Person"), count(c)) == (1, 1)


def test_our_own_table_keeps_things_apart(c, say, tmp_path):
    c.name_thing(c.tag(A, "Person"), "Ann")
    for tag in ("Person", "animal", "dog", "dog"):
        c.tag(A, tag)
    c.export_file(tmp_path / "out.csv")
    assert c.import_file(tmp_path / "out.csv").added == {}
    with closeup.open(tmp_path / "other", create=True) as other:
        other.tell("dog SubClassOf animal")
        other.import_file(tmp_path / "out.csv")
        assert [count(other, one) for one in ("Person", "animal", "dog")] == [2, 3, 2]


AWKWARD = {
    "two parents": ("Class: Pet\ndog SubClassOf Pet", "dog"),
    "a defined class": ("", "Hund"),
    "a bar": ("Class: 'black|white'", "black|white"),
    "a slash": ("'AC/DC' SubClassOf Band", "AC/DC"),
    "spaces": ("'big  dog' SubClassOf dog", "big  dog"),
    "two cases": ("Class: Dog\nDog SubClassOf animal", "Dog"),
    "a long name": (f"{'x' * 300} SubClassOf dog", "x" * 300),
    "a deep class": ("\n".join(f"c{number + 1} SubClassOf c{number}" for number in range(30)), "c30"),
    "a mark": ("'camera (keyword)' SubClassOf Tool", "camera (keyword)"),
    "a cycle": ("animal SubClassOf Beast\nBeast SubClassOf animal", "dog"),
    "somebody": ("rex Type poodle\nrex Type Pet", "rex"),
    "somebody with spaces": ("'Ann  B' Type Person", "Ann  B"),
    "somebody with a bar": ("'Ann|B' Type Person", "Ann|B"),
}


@pytest.mark.parametrize("case", AWKWARD)
def test_reading_our_own_sidecar_adds_nothing(c, say, tmp_path, case):
    told, tag = AWKWARD[case]
    c.tell(told or "Class: dog")
    c.tag(A, tag, FACE)
    before = yes(c, "Thing"), c.hierarchy()
    assert c.export_sidecars().written
    sidecar = tmp_path / "P/a.jpg.xmp"
    put(sidecar, sidecar.read_bytes() + b"\n")
    index(c, tmp_path / "P")
    assert (count(c), yes(c, "Thing"), c.hierarchy()) == (1, *before)
    assert c.export_sidecars().written == []


def test_a_model_labelled_tag_stays_so_in_a_sidecar_and_a_table(c, say, tmp_path):
    say.boxes((DOG, LEFT), (CAT, RIGHT))
    file = coco([(1, PERSON, LEFT, {"closeup": {"model-labelled": {}}})], closeup={})
    c.import_file(save(tmp_path, "marked.json", file))
    c.export_sidecars()
    assert read_by_exiftool(tmp_path / "P/a.jpg.xmp")["ModelLabelled"] == ["person"]
    c.export_file(tmp_path / "out.csv")
    with closeup.open(tmp_path / "read", create=True) as read, closeup.open(tmp_path / "table", create=True) as table:
        index(read, tmp_path / "P")
        table.import_file(tmp_path / "out.csv")
        for other in (read, table):
            assert [one.name for one in other.picture(A).things if one.model_labelled] == yes(other, "person")
        c.untag(A, yes(c, "person")[0])
        c.export_sidecars()
        assert "ModelLabelled" not in read_by_exiftool(tmp_path / "P/a.jpg.xmp")
        index(read, tmp_path / "P")
        assert (count(read, "person"), count(read)) == (0, 2)


def test_a_stand_in_counts_again_when_the_user_removes_or_places_its_person(c, say):
    say.sidecar(bag("Iptc4xmpExt:PersonInImage", "Ann"))
    say.boxes((PERSON, LEFT), (PERSON, RIGHT), complete=True)
    edits = [lambda box=box: c.name_thing(box, "Ann") for box in yes(c, "Region")]
    for edit in (*edits, lambda: c.untag(A, "Ann")):
        edit()
        assert yes(c, "depicts exactly 2 person") == [A]
        c.undo()
    assert len(edits) == 2


@pytest.mark.parametrize("tags", ["Alice", "Alice|Person"])
def test_a_name_among_a_tables_tags_is_that_person(c, say, tags):
    say.sidecar(faces(("Alice", FACE)))
    say.table(tags)
    assert count(c) == 1
    say.sidecar()
    assert yes(c, "depicts value Alice") == [A]
