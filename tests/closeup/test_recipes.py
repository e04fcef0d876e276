"""Follows the recipes in docs/internals on a copy of the source, as a newcomer would.

A recipe's code blocks begin with a comment that says what to do with them. Nothing else in the copy is touched, and
the programs run in fresh interpreters, so worker processes and the command line see the new entries as they would.
"""

import os
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import closeup
from featurelayer.models.loading import is_installed
from tests.indexer.folders import index, picture
from tests.support import unavailable

ROOT = Path(__file__).parents[2]
PACKAGES = ["closeup", "closeup_cli", "contentlayer", "featurelayer", "indexer", "kb", "sample_collection", "webui"]
RECIPES = ["new-format", "new-descriptor", "new-media-kind"]


def blocks(recipe):
    """Returns each block of Python as its first comment and its code."""
    page = (ROOT / "docs" / "internals" / f"{recipe}.md").read_text()
    found = re.findall(r"^```python\n# (.*?)\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    assert len(found) == page.count("```python")
    return found


def programs(recipe):
    return [code for comment, code in blocks(recipe) if comment.startswith("Run this")]


def append_entry(file, name, entry):
    pattern = rf"^({name}\b[^\n]*= \[\n.*?)^\]"
    entry = textwrap.indent(f"{entry.rstrip()},\n", "    ")
    text, count = re.subn(
        pattern, lambda found: f"{found[1]}{entry}]", file.read_text(), flags=re.MULTILINE | re.DOTALL
    )
    assert count == 1
    file.write_text(text)


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    copy = tmp_path_factory.mktemp("source")
    for package in PACKAGES:
        shutil.copytree(ROOT / package, copy / package)
    for recipe in RECIPES:
        for comment, code in blocks(recipe):
            if entry := re.fullmatch(r"In (\S+), at the end of the list (\w+):", comment):
                append_entry(copy / entry[1], entry[2], code)
            elif not comment.startswith("Run this"):
                assert not (copy / comment).exists()
                (copy / comment).write_text(code)
    return copy


@pytest.fixture
def python(extended, tmp_path):
    """Runs the extended Closeup in the test's folder, and returns what it prints."""

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(extended)}
        done = subprocess.run(
            [sys.executable, *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def test_the_format_reaches_python_the_commands_and_the_browser(python, tmp_path):
    (program,) = programs("new-format")
    python("-c", program)
    (tmp_path / "more.txt").write_text("* c.jpg\n")
    python("-m", "closeup_cli", "-C", "library", "import", "--format", "stars", "more.txt")
    python("-m", "closeup_cli", "-C", "library", "export", "--format", "stars", "all.txt")
    assert (tmp_path / "all.txt").read_text() == "*** a.jpg\n***** b.jpg\n* c.jpg\n"
    download = """
import closeup, webui
client = webui.create_app(closeup.open("library")).test_client()
response = client.get("/api/v1/export", query_string={"q": "rating = 3", "format": "stars"})
print(response.headers["Content-Disposition"], response.text, end="")
"""
    assert python("-c", download) == "attachment; filename=closeup-yes.stars *** a.jpg\n"


def test_the_descriptor_works(python):
    python("-c", programs("new-descriptor")[0])


def test_an_existing_collection_gets_the_descriptor_when_it_is_indexed_again(python, tmp_path):
    picture(tmp_path / "Photos" / "a.jpg", 1)
    with closeup.open(tmp_path / "library", create=True) as before:
        index(before, tmp_path / "Photos")
        before.tag("Photos/a.jpg", "Dog", (0.1, 0.1, 0.5, 0.5))
    again = """
import closeup
with closeup.open("library") as collection:
    report = collection.index("Photos")
    print(report.unchanged, [name for name, _ in collection.similar("Photos/a.jpg", "tone", among="Dog")])
"""
    assert python("-c", again) == "1 ['Photos/a.jpg#1']\n"


def test_the_model_works(python):
    if not is_installed():
        unavailable("the extra closeup[models] is not installed")
    for_descriptor, for_model = programs("new-descriptor")
    python("-c", for_descriptor + for_model)


def test_the_kind_of_media_works(python):
    (program,) = programs("new-media-kind")
    python("-c", program)
