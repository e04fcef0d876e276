import pytest

import closeup
from tests.formats.cases import coco, picture, reasons, save, verdict, yes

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
    assert "vectors of clip" in reasons(c.export_file(tmp_path / "all.closeup"))
    other.import_file(tmp_path / "all.closeup")
    assert text_of(other, tmp_path / "again.txt") == text_of(c, tmp_path / "all.closeup")
    assert list(other.query("Thing").yes) == list(c.query("Thing").yes)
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


def test_tell_takes_the_statements_of_an_export(c, other, load, tmp_path):
    load(coco([(1, 1, [1, 2, 30, 40])]), complete=True)
    c.export_file(tmp_path / "all.closeup")
    other.tell((tmp_path / "all.closeup").read_text())
    assert yes(other, "depicts exactly 1 dog") == {"a.jpg"}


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
        ("x Type A\nx Type not A", "contradict"),
        ("x Type A\nx Type", "line 2"),
    ],
)
def test_bad_files_change_nothing(c, load, content, message):
    with pytest.raises(closeup.Error, match=message):
        load(content)
    assert c.revision == 0
