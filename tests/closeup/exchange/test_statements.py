import json

import pytest

import closeup
from closeup.exchange.statements import vectors
from tests.closeup.exchange.cases import coco, picture, reasons, save, verdict, yes

SIDECAR = """<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:subject><rdf:Bag><rdf:li>{}</rdf:li></rdf:Bag>
</dc:subject></rdf:Description></rdf:RDF></x:xmpmeta>"""


def text_of(c, path):
    c.export_file(path)
    return sorted(path.read_text().splitlines())


def test_a_full_export_imports_to_an_equal_collection(c, other, load, tmp_path):
    picture(tmp_path / "photos/a.jpg")
    c.index(tmp_path / "photos")
    file = coco(
        [(1, 1, [1, 2, 30, 40], {"segmentation": [[1, 2, 31, 2, 1, 42]]}), (2, 2, [5, 5, 9, 9], {"iscrowd": 1})]
    )
    file["categories"][0]["synonyms"] = ["hound"]
    load(file, complete=True)
    c.tell(
        "Class: Dog\nFeature: age\nIndividual: 'lone\\'r'\nx note \"a\\nb\"\nClosed: x\nRelation: Sold/2\nSold(x, y)"
    )
    c.add_vectors("clip", ["x"], [[1, 0]])
    c.save_view("Old", "age > 3 or like x by clip")
    c.save_view("Pairs", "select ?p, ?x where ?p depicts ?x")
    report = c.export_file(tmp_path / "all.closeup")
    assert (report.skipped, report.written["vectors"], "closeup backup" in report.notes[0]) == ([], 1, True)
    other.import_file(tmp_path / "all.closeup")
    assert text_of(other, tmp_path / "again.txt") == text_of(c, tmp_path / "all.closeup")
    assert list(other.query("Thing").yes) == list(c.query("Thing").yes)
    assert yes(other, "like x by clip") == {"x"}
    assert yes(other, "depicts exactly 1 hound") == {"photos/a.jpg"}
    assert (other.views(), other.values("photos/a.jpg#1")) == (c.views(), c.values("photos/a.jpg#1"))
    assert [one.import_file(tmp_path / "all.closeup").revision for one in (c, other)] == [None, None]
    other.index(tmp_path / "photos")
    assert other.similar("photos/a.jpg#1", limit=1)


def test_a_sidecar_still_governs_its_tags_after_the_move(c, other, tmp_path):
    picture(tmp_path / "photos/a.jpg")
    save(tmp_path, "photos/a.xmp", SIDECAR.format("Lake"))
    c.index(tmp_path / "photos")
    c.export_file(tmp_path / "all.closeup")
    other.tell("Individual: " + ", ".join(f"shifted{number}" for number in range(9)))
    other.import_file(tmp_path / "all.closeup")
    save(tmp_path, "photos/a.xmp", SIDECAR.format("Mountain"))
    other.index(tmp_path / "photos")
    assert (yes(other, "depicts some Lake"), yes(other, "depicts some Mountain")) == (set(), {"photos/a.jpg"})


def test_a_file_that_was_edited_since_the_export_keeps_its_annotations(c, other, tmp_path):
    for shade, name in enumerate("abc"):
        picture(tmp_path / f"photos/{name}.jpg", 80 * shade)
    c.index(tmp_path / "photos", workers=0)
    c.tag("photos/a.jpg", "Dog")
    c.tag("photos/b.jpg", "Cat")
    (tmp_path / "photos/c.jpg").replace(tmp_path / "photos/b.jpg")
    c.index(tmp_path / "photos", workers=0)
    c.export_file(tmp_path / "all.closeup")
    picture(tmp_path / "photos/a.jpg", 30)
    other.import_file(tmp_path / "all.closeup")
    report = other.index(tmp_path / "photos", workers=0)
    assert (report.added, report.changed, report.moved, report.unchanged) == (0, 1, 0, 1)
    assert (yes(other, "depicts some Dog"), set(other.missing())) == ({"photos/a.jpg"}, yes(other, "depicts some Cat"))


def test_vectors_that_are_too_many_or_differ_are_listed(c, other, tmp_path, monkeypatch):
    for collection, matrix in ((c, [[3, 4], [1, 0]]), (other, [[0, 1]])):
        collection.tell("Individual: x, y")
        collection.add_vectors("clip", ["x", "y"][: len(matrix)], matrix)
    c.export_file(tmp_path / "all.closeup")
    assert "1 vectors of clip" in reasons(other.import_file(tmp_path / "all.closeup"))
    assert other.similar("x", "clip", "Thing") == [("y", pytest.approx(0.5**0.5))]
    monkeypatch.setattr(vectors, "MAX_NUMBERS", 3)
    assert "FILE.npz --descriptor clip" in reasons(c.export_file(tmp_path / "all.closeup"))


def test_sources_travel_without_passwords_and_need_trust(c, other, tmp_path):
    c.tell("Class: Hotel\nprice Range integer")
    c.add_source("Listed", "Hotel", csv=save(tmp_path, "hotels.csv", "hotel\nritz\n"), header=True)
    c.add_source("Prices", "price", url="postgresql://me:sesame@db.invalid/x?sslpassword=mellon&a=b", sql="select 1, 2")
    c.add_source("Telling", "Hotel", url="postgresql://me:sesame@db.invalid/x", sql="select 'sesame'")
    report = c.export_file(file := tmp_path / "all.closeup")
    assert [what for what, _ in report.skipped] == ["the password of the source Prices", "the source Telling"]
    assert "sesame" not in file.read_text() and "mellon" not in file.read_text()
    assert ("--trust" in reasons(other.import_file(file)), other.sources()) == (True, {})
    other.undo()
    assert [other.import_file(file, trust=True).added.get("sources") for _ in range(2)] == [2, None]
    assert other.sources()["Prices"].location == "postgresql://me@db.invalid/x?a=b: select 1, 2"
    other.drop_source("Prices")
    assert other.select("select ?x where ?x Type Hotel") == [("ritz",)]


def test_decided_suggestions_and_the_model_travel(c, other, load, tmp_path):
    def line(word, **fields):
        return f"#! {word} {json.dumps(fields)}"

    model = {"model": "detr", "score": 0.9}
    decided = [
        line("suggestion", document="a.jpg", state="accepted", **model, label="dog", box=[0, 0, 1, 1], thing="a.jpg#1"),
        line("suggestion", document="a.jpg", state="rejected", **model, label="cat", box=[0, 0, 0.5, 1]),
        line("suggestion", document="a.jpg", state="rejected", **model, **{"class": "Ours"}),
        line("meaning", name="clip", fingerprint="ab", dimensions=4, radius=0.3),
    ]
    told = [line("origin", of="model"), "'a.jpg' depicts 'a.jpg#1'", "'a.jpg#1' Type dog", "Class: Ours"]
    load("\n".join([*told, line("document", name="a.jpg"), *decided]), trust=True)
    assert set(decided) <= set(text_of(c, tmp_path / "all.closeup"))
    other.tell("Class: Shifted")
    other.import_file(tmp_path / "all.closeup")
    assert "meaning" not in other.descriptors()
    other.import_file(tmp_path / "all.closeup", trust=True)
    assert set(decided) <= set(text_of(other, tmp_path / "again.closeup"))
    assert other.import_file(tmp_path / "all.closeup", trust=True).revision is None
    other.export_file(tmp_path / "out.json")
    assert '"model-labelled":{"model":"detr","score":0.9}' in (tmp_path / "out.json").read_text()


@pytest.mark.parametrize("first", ["Dog", None])
def test_things_that_are_numbered_differently_are_not_mixed_up(c, other, tmp_path, first):
    picture(tmp_path / "photos/a.jpg")
    c.index(tmp_path / "photos", workers=0)
    thing = c.tag("photos/a.jpg", "Dog")
    save(tmp_path, "photos/a.xmp", SIDECAR.format("Lake"))
    for collection in (c, other):
        collection.index(tmp_path / "photos", workers=0)
    if not first:
        c.untag("photos/a.jpg", thing)
    c.export_file(tmp_path / "all.closeup")
    other.import_file(tmp_path / "all.closeup")
    tagged = sorted(thing.classes for thing in other.picture("photos/a.jpg").things)
    assert tagged == ([["Dog"], ["Lake"]] if first else [["Lake"]])


def test_tell_takes_the_statements_of_an_export(c, other, load, tmp_path):
    load(coco([(1, 1, [1, 2, 30, 40])]), complete=True)
    c.export_file(tmp_path / "all.closeup")
    other.tell((tmp_path / "all.closeup").read_text())
    assert yes(other, "depicts exactly 1 dog") == {"a.jpg"}


def test_a_part_keeps_the_closures_that_are_still_true(c, other, tmp_path):
    c.tell("p depicts al\nal Type Person\nq depicts rex\nrex Type Dog\nClosed: Person\nClosed: Dog")
    c.tell("Closed: al on inverse depicts")
    assert [text for text, _ in c.export_file(tmp_path / "part.closeup", "{p}").skipped] == ["Closed: Dog"]
    other.import_file(tmp_path / "part.closeup")
    assert (verdict(other, "al", "inverse depicts max 1"), verdict(other, "p", "Person")) == ("yes", "no")


def test_a_part_keeps_no_closure_that_rests_on_the_rest(c, other, tmp_path):
    c.tell("p depicts al\nal Type Person\nq depicts al\nbo Type Person\nClosed: Person\nComplete: p")
    c.tell("Closed: al on inverse depicts")
    assert len(c.export_file(tmp_path / "part.closeup", "{p}").skipped) == 2
    other.import_file(tmp_path / "part.closeup")
    assert yes(other, "depicts exactly 1 Person") == {"p"}
    assert verdict(other, "al", "inverse depicts max 1") == "unknown"


def test_a_plain_file_with_typographic_quotes(c, load):
    assert load("Class: A, B\r\n‘my dog’ note “hi”\r\n".encode("cp1252")).format == "statements"
    assert c.values("my dog") == {"note": "hi"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('#! closeup {"version": 1}\nrex Type Dog', "cut short"),
        ('#! closeup {"version": 99}\n#! end {}', "newer"),
        ('x Type A\n#! region {"name": "r"}', "line 2"),
        (
            '#! folder {"name": "f", "location": "/f"}\n#! document {"name": "d", "folder": "f", "location": "../x"}',
            "within",
        ),
        ('x Type A\n#! vector {"name": "x", "descriptor": "d", "data": ""}', "line 2.*does not declare"),
        (
            'x Type A\n#! descriptor {"name": "d", "dimensions": 1, "radius": 0}\n'
            '#! vector {"name": "x", "descriptor": "d", "data": "AAAAAA=="}',
            "line 3.*no unit vector",
        ),
        ('x Type A\n#! suggestion {"document": "x", "state": "open", "model": "m", "score": 1}', "accepted or"),
        ("x Type A\nx Type not A", "contradict"),
        ("x Type A\nx Type", "line 2"),
    ],
)
def test_bad_files_change_nothing(c, load, content, message):
    with pytest.raises(closeup.Error, match=message):
        load(content)
    assert c.revision == 0
