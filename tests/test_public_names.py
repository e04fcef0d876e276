"""The command line, the server, the sample and the benchmarks use Closeup as any other program would."""

import ast
from pathlib import Path

import pytest

import closeup
import webui

ROOT = Path(__file__).parents[1]
CLIENTS = ["benchmarks", "closeup_cli", "sample_collection", "webui"]
INNER = {"contentlayer", "featurelayer", "indexer", "kb"}
# It needs the vectors of a million pictures, which no public call can put in.
EXEMPT = {ROOT / "benchmarks/ranking.py"}
EXPORTS = {"closeup": closeup.__all__, "webui": webui.__all__}
# Named tuples spell their public methods with an underscore.
TUPLE_METHODS = {"_asdict", "_fields", "_replace"}


def private_uses(source, package):
    """Each import or attribute that reaches behind the public API."""
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Import(names):
                used = [alias.name for alias in names]
            case ast.ImportFrom(module, names):
                used = [f"{module}.{alias.name}" for alias in names]
            case ast.Attribute(ast.Name("self"), _):
                continue
            case ast.Attribute(_, name) if name[0] == "_" and name[-1] != "_" and name not in TUPLE_METHODS:
                yield name
                continue
            case ast.Attribute(ast.Name(owner), name) if owner in EXPORTS:
                used = [f"{owner}.{name}"]
            case _:
                continue
        for path in used:
            top, _, rest = path.partition(".")
            if top in INNER or (top in EXPORTS and top != package and rest and rest not in EXPORTS[top]):
                yield path


@pytest.mark.parametrize("package", CLIENTS)
def test_only_public_names_are_used(package):
    files = sorted(set((ROOT / package).rglob("*.py")) - EXEMPT)
    assert files
    assert [(file.name, use) for file in files for use in private_uses(file.read_text(), package)] == []


@pytest.mark.parametrize(
    "source",
    [
        "import kb",
        "def f():\n    from indexer.workers import pool",
        "from closeup.api.collection import Collection",
        "from closeup import api",
        "import closeup.present",
        "closeup.api.collection.open()",
        "from webui.app import create_app",
        "collection._kb.save()",
        "self.collection._kb",
    ],
)
def test_a_private_use_is_noticed(source):
    assert list(private_uses(source, "benchmarks"))
