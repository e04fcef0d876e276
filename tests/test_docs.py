"""The manual is complete, and its examples work. docs/internals/development.md says how to write one."""

import re
import shlex
import shutil
import tomllib
from importlib import metadata
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

import closeup
import sample_collection
from closeup_cli.main import cli

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
REFERENCE = DOCS / "reference"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
BLOCK = re.compile(r'^(<!-- not run -->\n)?```(\w*)(?: title="(.*?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
SERVERS = ("closeup serve", "closeup demo")
PICTURES = ["ball-game", "ball-game-small", "harbour-gulls", "lake-walk", "lighthouse", "morning-run", "regatta"]


def label(page):
    return str(page.relative_to(ROOT))


def examples(page):
    """Each block that is to be run, as its language, its file's name if it has one, and its text."""
    text = page.read_text()
    blocks = [] if "<!-- not run here:" in text else BLOCK.findall(text)
    return [(language, file, body) for skipped, language, file, body in blocks if not skipped]


def test_every_command_is_documented():
    listed = set(re.findall(r"`(\w+)", (REFERENCE / "commands.md").read_text()))
    assert set(cli.list_commands(click.Context(cli))) <= listed


def test_every_method_is_documented():
    listed = set(re.findall(r"`(\w+)`", (REFERENCE / "python.md").read_text()))
    assert {name for name in dir(closeup.Collection) if not name.startswith("_")} <= listed


def test_the_readme_leads_to_every_page():
    assert "(docs/index.md)" in PAGES[0].read_text()
    listed = set(re.findall(r"\]\(([\w/-]+\.md)", (DOCS / "index.md").read_text()))
    assert {str(page.relative_to(DOCS)) for page in PAGES[1:]} - {"index.md"} <= listed


def test_the_code_names_only_pages_that_exist():
    folders = [folder for folder in ROOT.iterdir() if (folder / "__init__.py").exists()] + [ROOT / "benchmarks"]
    sources = [file for folder in folders for file in folder.rglob("*.py")]
    named = {(label(file), page) for file in sources for page in re.findall(r"docs/[\w/-]+\.md", file.read_text())}
    assert named
    assert sorted(pair for pair in named if not (ROOT / pair[1]).exists()) == []


def test_every_dependency_is_listed_with_the_licence_that_it_declares():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    required = {re.match(r"[\w-]+", one)[0] for group in groups for one in group} - {"closeup"}
    page = (REFERENCE / "dependencies.md").read_text()
    listed = dict(re.findall(r"^\| `([\w-]+)` \|.*\| (.*) \|$", page, re.MULTILINE))
    assert listed.keys() == required
    for package in metadata.distributions():
        if licence := listed.get(package.name.lower().replace("_", "-")):
            fields = ("License-Expression", "License", "Classifier")
            declared = [value.split(" :: ")[-1] for field in fields for value in package.metadata.get_all(field, [])]
            assert licence in declared, package.name

    bundled = next(file for file in metadata.files("pillow-heif") if "bundled" in file.name).read_text()
    libraries = re.findall(r"^Name: (\S+)\nLicense: (.*)", bundled, re.MULTILINE)
    assert libraries
    assert all(f"| {name} | {licence} |" in page for name, licence in libraries)


@pytest.mark.parametrize("page", PAGES, ids=label)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)(?:#([^)]+))?\)", page.read_text()):
        file = page.parent / target if target else page
        assert file.exists(), target
        headings = re.findall(r"^#+ (.*)", file.read_text(), re.MULTILINE) if anchor else []
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings]


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    sample_collection.build(folder := tmp_path_factory.mktemp("sample"))
    return folder


@pytest.fixture
def reader(page, sample, tmp_path, monkeypatch):
    """Somebody at home, with a few pictures and the collection that the page starts from."""
    (tmp_path / "Pictures").mkdir()
    for name in PICTURES:
        shutil.copy(sample / "Sample" / f"{name}.jpg", tmp_path / "Pictures")
    library = tmp_path / "library"
    if page.name != "README.md" and "<!-- from an empty collection -->" not in page.read_text():
        shutil.copytree(sample, library, ignore=shutil.ignore_patterns("Sample"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("CLOSEUP_COLLECTION", str(library))
    with closeup.open(library, create=True) as collection:
        yield collection


def run(command):
    words = [str(Path(word).expanduser()) if word.startswith("~") else word for word in shlex.split(command, True)]
    return CliRunner().invoke(cli, words[1:], catch_exceptions=False)


def run_shell(block):
    for line in block.splitlines():
        if line.startswith("closeup ") and not line.startswith(SERVERS):
            result = run(line)
            assert result.exit_code == 0, (line, result.output)


def run_console(block):
    for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", block, re.MULTILINE):
        result = run(command)
        assert result.exit_code == shown.startswith("Error:"), (command, result.output)
        pattern = ".*".join(re.escape(" ".join(part.split())) for part in shown.split("…"))
        assert re.fullmatch(pattern, " ".join(result.output.split())), (command, result.output)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=label)
def test_the_examples_work(page, reader, fresh):
    names = {"closeup": closeup, "c": reader}
    for language, file, block in examples(page):
        if file:
            Path(file).parent.mkdir(parents=True, exist_ok=True)
            Path(file).write_text(block)
        elif language == "sh":
            run_shell(block)
        elif language == "console":
            run_console(block)
        elif language == "python":
            exec(compile(block, label(page), "exec"), names)
        elif language == "query":
            assert all(reader.query(line).counts["undecided"] == 0 for line in block.splitlines())
        elif language == "closeup":
            with fresh() as empty:
                empty.tell(block)
                assert empty.query("Thing").yes or "Key:" in block
    if page.name == "python.md":
        assert Path("my-library").is_dir()


@pytest.mark.parametrize("page", [DOCS / "tutorial" / "index.md"], ids=label)
def test_a_wrong_example_is_noticed(page, reader):
    with pytest.raises(AssertionError):
        run_console('$ closeup contains "depicts some Animal" "depicts some Dog"\nyes\n')
    with pytest.raises(AssertionError):
        run_shell("closeup query Dgo")
