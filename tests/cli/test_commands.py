import csv
import json
import subprocess
import sys

import pytest
from click.testing import CliRunner
from PIL import Image

from closeup_cli.main import cli

PETS = "Dog SubClassOf Animal\nClass: Person\nrex Type Dog\npark depicts rex\nbeach depicts rex\nComplete: park\n"
QUERY = "depicts some Animal and depicts no Person"


@pytest.fixture
def run(c):
    c.tell(PETS)

    def invoke(*arguments, status=0, **options):
        result = CliRunner().invoke(cli, ["-C", c.location, *map(str, arguments)], catch_exceptions=False, **options)
        assert result.exit_code == status, result.output
        return result

    return invoke


def test_query_formats(run):
    assert run("query", QUERY).stdout == "park\n(1 yes, 0 no, 2 unknown)\n"
    assert run("query", QUERY, "--show", "unknown", "--format", "names").stdout == "rex\nbeach\n"
    assert json.loads(run("query", QUERY, "--format", "json", "--no-views").stdout) == {
        "counts": {"yes": 1, "no": 0, "unknown": 2, "undecided": 0},
        "results": [{"name": "park"}],
        "views": [],
    }


def test_search_takes_plain_words(run, c, tmp_path):
    (tmp_path / "rows.csv").write_text("file,caption\na.jpg,Old mill\nb.jpg,Mill with a horse\nc.jpg,Weir\n")
    c.import_file(tmp_path / "rows.csv")
    c.judge("horse", no=["a.jpg"])
    done = run("search", "the", "mill", "-horse")
    assert done.stdout == "a.jpg\n(1 yes, 1 no, 1 unknown)\n"
    assert done.stderr == "Read as: about “mill”; not about “horse” (ignored: the)\n"
    assert run("search", "--format", "names", "-horse", "--show=unknown").stdout == "c.jpg\n"
    assert run("search", "--format", "names", "--", "--weir").stdout == "c.jpg\n"
    result = json.loads(run("search", '"mill"', "--limit", 1, "--format", "json").stdout)
    assert (result["expression"], result["results"]) == ('Document and mentions "mill"', [{"name": "a.jpg"}])
    assert "did you mean Dog" in run("search", "depicts some Dgo").stderr
    assert "plain words" in run("search", "-h").stdout
    run("search", status=2)


def test_explain_names_the_view_and_the_stages(run):
    run("view", "save", "Pets", "depicts some Animal")
    plan = run("query", QUERY, "--explain").stdout
    assert "containing view" in plan and "bounds" in plan and "views used: Pets" in plan
    assert run("query", QUERY, "--explain", "--format", "names").stdout == "park\n"


def test_names_stay_text_in_terminals_and_spreadsheets(run):
    run("tell", "-e", "'=1+1' Type Odd", "-e", "'a\x1b[2Jb' Type Odd")
    assert run("query", "Odd", "--format", "names").stdout == "=1+1\na\\x1b[2Jb\n"
    assert list(csv.reader(run("query", "Odd", "--format", "csv").stdout.splitlines()))[1] == ["'=1+1", "yes"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_statements_read_alike_however_they_were_saved(run, tmp_path, encoding):
    content = "# pets\r\n‘le café’ Type Dog\r\n\r\n".encode(encoding)
    (tmp_path / "pets.txt").write_bytes(content)
    run("tell", tmp_path / "pets.txt")
    assert run("query", "Dog", "--format", "names").stdout == "rex\nle café\n"
    run("retract", "-", input=content)
    assert run("query", "Dog", "--format", "names").stdout == "rex\n"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["query", "Dgo"], "column 1: there is no class Dgo; did you mean Dog?"),
        (["tell", "-e", "rex Type Cat or Person"], "To go on, reopen park"),
        (["tell", "no-such-file"], "no-such-file: No such file"),
        (["why", "rx", "Dog"], "did you mean rex"),
        (["similar", "rex"], "no vector"),
        (["view", "drop", "Pets"], "no view Pets"),
        (["redo"], "nothing to redo"),
    ],
)
def test_a_refusal_is_one_line(run, arguments, message):
    result = run(*arguments, status=1)
    assert (result.stdout, result.stderr.count("\n")) == ("", 1)
    assert message in result.stderr


@pytest.mark.parametrize("arguments", [["tell"], ["query"], ["query", "Dog", "--show", "maybe"], ["frobnicate"]])
def test_wrong_usage(run, arguments):
    assert "Usage:" in run(*arguments, status=2).stderr


def test_why_contains_classes_and_history(run):
    assert run("why", "beach", QUERY).stdout == "unknown; telling this would settle it:\n  Closed: beach on depicts\n"
    assert run("why", "rex", "Animal").stdout == "yes, because:\n  rex Type Dog\n  Dog SubClassOf Animal\n"
    assert [run("contains", *pair).stdout for pair in (("Dog", "Animal"), ("Animal", "Dog"))] == ["yes\n", "no\n"]
    assert run("classes").stdout.startswith("Animal\n  Dog\n")
    run("undo")
    assert "(undone)" in run("history").stdout
    run("redo")
    assert run("query", "Dog", "--format", "names").stdout == "rex\n"


def test_view_list_shows_the_taxonomy(run):
    run("view", "save", "Pets", "depicts some Animal")
    run("view", "save", "Dogs", "depicts some Dog")
    assert [line[:6] for line in run("view", "list").stdout.splitlines()] == ["Pets  ", "  Dogs"]


def test_check_reports_a_class_that_can_have_no_member(run):
    run("tell", "-e", "Ghost SubClassOf Dog and not Animal")
    assert "Ghost can have no member, because:\n  " in run("check").stdout


def test_similar_takes_a_name_or_a_file_and_paths_are_printed(run, tmp_path):
    (tmp_path / "P").mkdir()
    for name, colour in {"P/red": "red", "P/blue": "blue", "outside": "red"}.items():
        Image.new("RGB", (40, 30), colour).save(tmp_path / f"{name}.png")
    run("index", tmp_path / "P")
    assert run("similar", tmp_path / "outside.png", "--by", "color", "--limit", 1).stdout == "0.0000  P/red.png\n"
    assert run("similar", "P/red.png").stdout.split()[1::2] == ["P/blue.png"]
    assert run("query", "colour red > 0.9", "--format", "paths").stdout == f"{tmp_path / 'P' / 'red.png'}\n"


def test_a_query_imports_no_heavy_library(c):
    c.tell(PETS)
    script = "import sys, closeup; closeup.open(sys.argv[1]).query('Dog').counts; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script, c.location], text=True).split())
    assert "closeup" in loaded
    assert not loaded & {"alembic", "faiss", "flask", "PIL", "rdflib", "scipy", "skimage", "torch", "distributed"}
