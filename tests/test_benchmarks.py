"""Each benchmark runs to its end at a tiny size, with its own checks of the answers. No time is judged."""

import json
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.support import shared, unavailable

BENCHMARKS = Path(__file__).parents[1] / "benchmarks"
HELPERS = {"common", "synthetic"}
# For each: its arguments, what its last report says, and the libraries and programs that it needs.
RUNS = {
    "cluster": ("{data} --files 2 --rounds 1 --postgres {url}", "Dask takes", ["distributed"]),
    "dates": ("--documents 400", "twenty years of dates known in part", []),
    "importing": ("--boxes 400 --points 5", "four times the boxes", []),
    "indexing": ("{data} --files 2 --rounds 1 --growth --small-files 3", "Ten times the files", []),
    "lubm": ("--data {lubm}", "our queries take", ["Konclude"]),
    "million": ("{synthetic} --documents 1000", "peak resident memory", ["duckdb"]),
    "modal_logic": ("--data {data}/lwb-k --formula 1 --seconds 100", "Konclude: 2 solved, 0 wrong", ["Konclude"]),
    "models": ("{data}/few --examples 2", "| likely |", ["transformers"]),
    "owl_reasoner": ("{synthetic} --documents 1000", "instances: Closeup", ["Konclude"]),
    "ranking": ("--vectors 2000", "a flat FAISS scan", ["transformers"]),
    "server": ("{synthetic} --documents 1000 --clients 2 --seconds 1", "0 errors, 0 writes lost", []),
    "similarity": ("{data}", "as long as a bare draft", []),
    "text": ("--captions 500 --postgres {url}", "Making the index", []),
    "words": ("{data}/few --least 1 --timed 2", "as fast as transformers", ["transformers"]),
    "views": ("{synthetic} --documents 1000 --views 20", "an unrelated one", []),
}


def copy(source, target, *patterns, each=4):
    for pattern in patterns:
        for file in sorted(source.glob(pattern))[:each]:
            (target / file.relative_to(source)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target / file.relative_to(source))


def copy_coco(source, target):
    """Two photos with an animal, and their annotations."""
    content = json.loads((source / "instances.json").read_bytes())
    animals = {one["id"] for one in content["categories"] if one["supercategory"] == "animal"}
    chosen = sorted({one["image_id"] for one in content["annotations"] if one["category_id"] in animals})[:2]
    content["images"] = [one for one in content["images"] if one["id"] in chosen]
    content["annotations"] = [one for one in content["annotations"] if one["image_id"] in chosen]
    copy(source, target, *(f"images/{Path(one['file_name']).name}" for one in content["images"]))
    (target / "instances.json").write_text(json.dumps(content))


@pytest.fixture(scope="module")
def places(tmp_path_factory):
    whole, data = shared("data"), tmp_path_factory.mktemp("data")
    copy(whole, data, "wang/3??.jpg", "wang/7??.jpg", "kth-tips/cotton/*", "kth-tips/sponge/*")
    copy(whole, data, "mpeg7/**/apple-*", "mpeg7/**/bell-*", "coco/images/*", "camera/Nexus*", "lwb-k/k_d4_*")
    copy(whole, data / "few", "wang/3??.jpg", "wang/7??.jpg", each=3)
    copy_coco(whole / "coco", data / "few" / "coco")
    return {"data": data, "lubm": whole / "lubm", "synthetic": tmp_path_factory.mktemp("synthetic")}


def test_every_benchmark_is_run():
    assert {path.stem for path in BENCHMARKS.glob("*.py")} - HELPERS == RUNS.keys()


@pytest.mark.parametrize("name", RUNS)
def test_it_runs_at_a_tiny_size(name, places, request):
    arguments, last_report, needs = RUNS[name]
    for need in needs:
        if not (find_spec(need) or shutil.which(need)):
            unavailable(f"{need} is not installed")
    url = request.getfixturevalue("new_url")() if "{url}" in arguments else None
    command = [sys.executable, BENCHMARKS / f"{name}.py", *(one.format(**places, url=url) for one in arguments.split())]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert last_report in done.stdout
