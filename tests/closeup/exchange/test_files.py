"""Recognising and writing files, .npz, and the two commands."""

import numpy as np
import pytest
from click.testing import CliRunner

import closeup
from closeup.exchange.registry import FORMATS
from closeup_cli.main import cli
from tests.closeup.exchange.cases import coco, save, yes


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<?xpacket begin=""?><x:xmpmeta/>', "XMP sidecar; `closeup index`"),
        ({"title": "a.jpg", "photoTakenTime": {}}, "Takeout; `closeup index`"),
        (b"\xff\xd8\xff\xe0", "picture; `closeup index`"),
        (b"PK\x03\x04 broken", "no sound .npz"),
        (b"\x1f\x8b", "unpack"),
        (b"", "empty"),
    ],
)
def test_other_files_are_told_where_to_go(load, content, message):
    with pytest.raises(closeup.Error, match=message):
        load(content)


def test_missing_and_oversized_files_and_idle_options(c, load, tmp_path):
    with pytest.raises(closeup.Error, match="cannot be read"):
        c.import_file(tmp_path / "absent")
    with save(tmp_path, "big.csv", "id,a\n" * 20_000).open("r+b") as file:
        file.truncate(FORMATS["csv"].megabytes * 1_000_000 + 1)
    with pytest.raises(closeup.Error, match="at most 500 MB"):
        c.import_file(tmp_path / "big.csv")
    with pytest.raises(closeup.Error, match="complete has no meaning"):
        load("id,a\nx,1\n", complete=True)


@pytest.mark.parametrize(
    ("content", "line"),
    [("a\nZażółć gęślą".encode("cp1250"), 2), ("a\n\ncafés".encode("mac-roman"), 3), ("é\n".encode() + b"\xe9", 2)],
)
def test_text_that_is_not_western_is_not_read_as_such(content, line):
    with pytest.raises(closeup.Error, match=f"line {line}.*--encoding"):
        closeup.decode_text(content)


def test_a_failed_export_leaves_the_old_file(c, tmp_path):
    c.tell('x note "\x01"')
    (tmp_path / "out").mkdir()
    old = save(tmp_path, "out/old.owl", "old")
    with pytest.raises(closeup.Error, match="control character"):
        c.export_file(old)
    assert [file.read_text() for file in old.parent.iterdir()] == ["old"]
    with pytest.raises(closeup.Error, match="own database"):
        c.export_file(c.folder / "closeup.sqlite3", format="csv")


def test_the_unknown_can_be_exported(c, tmp_path):
    c.tell("a Type Dog\nb Type not Dog\nIndividual: u")
    c.export_file(tmp_path / "todo.csv", "Dog", show="unknown")
    assert (tmp_path / "todo.csv").read_text("utf-8-sig").split() == ["name", "u"]


def test_vectors_in_and_out(c, other, tmp_path):
    for one in (c, other):
        one.tell("Individual: a, b, far")
    np.savez(tmp_path / "clip.npz", files=["a", "b", "far"], embeddings=[[1, 0], [9, 1], [0, 1]])
    assert c.import_file(tmp_path / "clip.npz").added == {"vectors": 3}
    c.export_file(tmp_path / "out.npz")
    assert c.import_file(tmp_path / "out.npz").revision is None
    other.import_file(tmp_path / "out.npz")
    assert yes(other, "like a by clip") == {"a", "b"}
    other.undo()
    assert "clip" not in other.descriptors()
    np.savez(tmp_path / "clip.npz", names=["a"], vectors=[[1, 1]])
    with pytest.raises(closeup.Error, match="--replace"):
        c.import_file(tmp_path / "clip.npz")


def test_pickles_are_never_loaded(c, tmp_path):
    np.savez(tmp_path / "v.npz", names=np.array(["a"], object), vectors=[[1.0]])
    with pytest.raises(closeup.Error, match="pickled"):
        c.import_file(tmp_path / "v.npz")


def test_the_commands(tmp_path):
    def run(*arguments):
        return CliRunner().invoke(cli, ["-C", str(tmp_path / "made"), *map(str, arguments)])

    table = save(tmp_path, "t.csv", "id,owner\nrex,al\n")
    assert "owner: links by owner" in run("import", table, "--dry-run", "--column", "owner=role").stdout
    assert not (tmp_path / "made").exists()
    file = save(tmp_path, "c.json", coco([(1, 1, [1, 1, 5, 5])]))
    assert "regions 1" in run("import", file, "--complete").stderr
    assert "Nothing changed" in run("import", file, "--complete").stderr
    assert "rows 1" in run("export", tmp_path / "o.csv", "--query", "Document and depicts no dog").stderr
    assert (run("export", tmp_path / "o.xyz").exit_code, run("import", table, "--column", "x").exit_code) == (1, 2)


def test_a_json_list_is_not_taken_for_statements(c, tmp_path):
    (tmp_path / "ids.json").write_text("[1, 2]")
    with pytest.raises(closeup.Error, match="not COCO"):
        c.import_file(tmp_path / "ids.json")
