import io

import pytest
from PIL import Image

from featurelayer import describing
from featurelayer.descriptors.registry import SKETCH
from indexer.store.vectors import erase_vectors

HALVES = {"a": ("red", "blue"), "b": ("blue", "red"), "c": ("white", "red"), "d": ("red", "navy")}


@pytest.fixture
def flags(c, tmp_path):
    (tmp_path / "p").mkdir()
    for name, (left, right) in HALVES.items():
        image = Image.new("RGB", (160, 80), left)
        image.paste(right, (80, 0, 160, 80))
        image.save(tmp_path / f"p/{name}.png")
    c.index(tmp_path / "p", workers=0)
    return c


def drawing(paper, *dabs):
    canvas, content = Image.new("RGBA", (100, 100), paper), io.BytesIO()
    for colour, x in dabs:
        canvas.paste(colour, (x, 30, x + 15, 50))
    canvas.save(content, "PNG")
    return content.getvalue()


@pytest.mark.parametrize("paper", [(0, 0, 0, 0), "white"])
def test_what_is_left_unpainted_does_not_count(flags, paper):
    distances = dict(flags.similar(drawing(paper, ("red", 70)), by="sketch"))
    assert (distances["p/b.png"], distances["p/c.png"]) == pytest.approx((0, 0), abs=0.003)
    assert distances["p/a.png"] > 0.3
    assert flags.similar(drawing(paper, ("red", 70), ("blue", 10)), by="sketch")[0][0] == "p/b.png"


def test_it_serves_like(flags):
    assert list(flags.query("like 'p/a.png' by sketch within 0.2").yes) == ["p/a.png", "p/d.png"]


@pytest.mark.parametrize("by_indexing", [False, True])
def test_an_older_collection_gets_it_from_its_thumbnails(flags, tmp_path, monkeypatch, by_indexing):
    with flags._kb.change("as if indexed without it") as change:
        erase_vectors(change, SKETCH)
        change.put_setting("changed", "1")
    if by_indexing:
        monkeypatch.delattr(describing, "_measure")
        assert flags.index(tmp_path / "p", workers=0).unchanged == 4
    assert flags.similar(drawing("white", ("navy", 70)), by="sketch")[0][0] == "p/d.png"


def test_a_users_own_sketch_keeps_its_name(flags):
    flags.tell("idea Type Thing")
    flags.add_vectors("sketch", ["p/a.png", "idea"], [[1, 0], [1, 0.1]])
    assert sorted(flags.query("like 'p/a.png' by sketch").yes) == ["idea", "p/a.png"]
    assert flags.similar("p/a.png", "builtin_sketch")[0][0] == "p/d.png"
