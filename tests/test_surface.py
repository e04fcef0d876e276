"""What has been released keeps working. scripts/surface.py says how the record is kept."""

import json

import click
import pytest

import closeup
from closeup_cli.commands import query
from scripts import surface
from webui.api import ENDPOINTS, folders


@pytest.fixture(scope="module")
def record():
    return json.loads(surface.RECORD.read_text())


def test_nothing_that_was_released_is_gone(record):
    assert surface.broken(record, surface.current()) == []


@pytest.mark.parametrize(
    ("replacement", "complaint"),
    [
        (lambda self, parent=None, name=None: None, "has lost: name at position 0"),
        (lambda self, title, parent=None: None, "has lost: name by name"),
        (lambda self, name, *, parent=None: None, "has lost: parent at position 1"),
        (lambda self, name, parent="Thing": None, "has lost: parent defaults to null"),
        (lambda self, name, parent=None, *, why: None, "newly needs: why"),
        (None, "is gone"),
    ],
)
def test_a_changed_method_is_noticed(record, monkeypatch, replacement, complaint):
    monkeypatch.setattr(closeup.Collection, "add_class", replacement)
    assert f"closeup.Collection.add_class() {complaint}" in surface.broken(record, surface.current())


def test_lost_exports_flags_choices_routes_and_fields_are_noticed(record, monkeypatch):
    monkeypatch.setattr(closeup, "__all__", [name for name in closeup.__all__ if name != "quote"])
    options = {option.opts[0]: option for option in query.command.params}
    monkeypatch.setattr(options["--show"], "type", click.Choice(["yes", "no"]))
    monkeypatch.setattr(query.command, "params", [one for name, one in options.items() if name != "--explain"])
    monkeypatch.setattr(next(one for one in ENDPOINTS if one.path == "/redo"), "path", "/again")
    monkeypatch.delitem(folders.Folder.__annotations__, "missing")
    assert {
        "closeup has lost: export quote",
        "command closeup query has lost: --show may be unknown",
        "command closeup query has lost: --explain is a switch",
        "route POST /redo is gone",
        "route GET /folders has lost: response[].missing: integer",
    } <= set(surface.broken(record, surface.current()))


def test_an_addition_is_allowed_and_is_held_once_it_is_recorded(record, monkeypatch, tmp_path):
    file = tmp_path / "surface.json"
    file.write_text(json.dumps(record))
    arguments = ["--record", "--file", str(file)]
    with monkeypatch.context() as patch:
        patch.setattr(closeup.Collection, "add_class", lambda self, name, parent=None, note="": None)
        assert surface.main(arguments) == 0
    recorded = file.read_text()
    assert surface.main(arguments) == 1
    assert file.read_text() == recorded
