import re
from pathlib import Path

import click
import pytest

import closeup
from closeup_cli.main import cli

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.MULTILINE | re.DOTALL)
    return {f"{page.stem}-{n}": block for page in PAGES for n, block in enumerate(pattern.findall(page.read_text()))}


def test_every_command_is_documented():
    listed = set(re.findall(r"`(\w+)", (ROOT / "docs" / "commands.md").read_text()))
    assert set(cli.list_commands(click.Context(cli))) <= listed


def test_every_method_is_documented():
    listed = set(re.findall(r"`(\w+)`", (ROOT / "docs" / "python.md").read_text()))
    assert {name for name in dir(closeup.Collection) if not name.startswith("_")} <= listed


def test_the_readme_lists_every_page():
    assert {f"docs/{page.name}" for page in PAGES[1:]} <= set(re.findall(r"docs/[\w-]+\.md", PAGES[0].read_text()))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)(?:#([^)]+))?\)", page.read_text()):
        file = page.parent / target if target else page
        assert file.exists(), target
        headings = re.findall(r"^#+ (.*)", file.read_text(), re.MULTILINE) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings]


@pytest.mark.parametrize("name", blocks("closeup"))
def test_example_statements_are_accepted(c, name):
    c.tell(blocks("closeup")[name])
    assert c.query("Thing").yes


def test_the_python_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(blocks("python")["python-0"], {})
    assert (tmp_path / "library").is_dir()
