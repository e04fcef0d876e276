"""Toy formats, driven through the public API. tests/closeup/test_recipes.py covers the commands and the browser."""

import sys
from pkgutil import resolve_name
from types import SimpleNamespace

import pytest

import closeup
from closeup.exchange.registry import FORMATS, Format
from tests.closeup.exchange.cases import coco, yes


def read_names(source, options):
    names = [file.name for file in source.path.iterdir()] if source.is_folder else source.text().split()[1:]

    def store(change, outcome):
        outcome.counts["individuals"] += len(change.individuals(f"{options.prefix or ''}{name}" for name in names))

    return store


def write_names(export):
    names = export.snapshot.names.of(export.among(export.snapshot.facts.individuals))
    export.target.write(" ".join(["{toy}", *sorted(names.values())]).encode())


@pytest.fixture
def register(monkeypatch):
    module = SimpleNamespace(
        read=read_names,
        write=write_names,
        has_mark=lambda source: source.start.startswith("{toy}"),
        has_index=lambda source: (source.path / "index").exists(),
    )
    monkeypatch.setitem(sys.modules, "toy", module)

    def add(suffix=".toy", **fields):
        fields = {"reader": "toy:read", "writer": "toy:write"} | fields
        monkeypatch.setitem(FORMATS, "toy", Format("toy", "A toy", (suffix,), **fields))

    return add


def test_every_entry_names_functions_that_exist():
    named = [name for one in FORMATS.values() for name in (one.reader, one.writer, one.recogniser) if name]
    assert named and all(callable(resolve_name(name)) for name in named)


def test_a_format_is_found_by_its_suffix_or_its_name(c, load, register, tmp_path):
    register()
    assert load("{toy} rex", "in.TOY", dry_run=True).added == {"individuals": 1} and not yes(c, "Thing")
    assert load("{toy} rex", "in.toy").format == load("{toy} tom", "in.txt", format="toy").format == "toy"
    c.export_file(tmp_path / "out.toy", "{tom}")
    assert (tmp_path / "out.toy").read_text() == "{toy} tom"
    assert closeup.formats()[-1] == ("toy", "A toy", ".toy", True, True, False, True)


def test_a_recogniser_shares_a_suffix_without_taking_it_over(c, load, register, tmp_path):
    register(".json", recogniser="toy:has_mark")
    assert [load(content, "in.json").format for content in ("{toy} rex", coco())] == ["toy", "coco"]
    assert c.export_file(tmp_path / "out.json").format == "coco"


def test_only_a_format_that_asks_for_folders_gets_one(c, register, tmp_path):
    folder = tmp_path / "set.toy"
    folder.mkdir()
    (folder / "index").touch()
    register()
    for format in (None, "toy", "csv"):
        with pytest.raises(closeup.Error, match="this is not a file"):
            c.import_file(folder, format=format)
    register(reads_folders=True, recogniser="toy:has_index")
    assert (c.import_file(folder).format, yes(c, "Thing")) == ("toy", {"index"})


def test_an_entry_limits_the_options_and_the_size(c, load, register):
    register(import_options=("prefix",))
    load("{toy} rex", "in.toy", prefix="old ")
    assert yes(c, "Thing") == {"old rex"}
    with pytest.raises(closeup.Error, match=r"complete has no meaning for this format \(toy\)"):
        load("{toy} rex", "in.toy", complete=True)
    register(megabytes=0)
    with pytest.raises(closeup.Error, match="at most 0 MB"):
        load("{toy} rex", "in.toy")


def test_a_format_may_go_one_way(c, load, register, tmp_path):
    register(writer=None)
    with pytest.raises(closeup.Error, match="toy can only be imported"):
        c.export_file(tmp_path / "out", format="toy")
    assert not closeup.formats()[-1].in_browser
    register(reader=None)
    with pytest.raises(closeup.Error, match="toy can only be exported"):
        load("{toy} rex", format="toy")
