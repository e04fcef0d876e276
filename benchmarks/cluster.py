"""Indexing on a Dask cluster against the local pool, on the same cores and in one run.

    python benchmarks/cluster.py [DATA] [--postgres URL]

The URL names an empty database, into which the collection is copied to be measured.
"""

import argparse
import os
import resource
import statistics
import tempfile
from contextlib import closing
from pathlib import Path

from distributed import LocalCluster
from indexing import camera_folder, seconds

import closeup
from indexer.workers import cores

SHARED = Path(os.environ.get("CLOSEUP_TEST_DATA", Path(__file__).resolve().parents[2] / "shared"))
FILES = 160
ROUNDS = 3


def index(folder: Path, collection: Path, scheduler: str | None) -> float:
    with closeup.open(collection, create=True) as c:
        taken = seconds(lambda: c.index(folder, scheduler=scheduler))
        assert len(c.query("Document").yes) == FILES
    return taken


def processor_seconds() -> tuple[float, float]:
    """Of this process, and of its children that have ended. Unlike the clock, other work barely changes them."""
    own, children = (resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return own.ru_utime + own.ru_stime, children.ru_utime + children.ru_stime


def costs(folder: Path, collection: Path, url: str | None) -> None:
    before = processor_seconds()
    index(folder, collection, None)
    caller, workers = ((now - then) * 1000 / FILES for now, then in zip(processor_seconds(), before, strict=True))
    print(f"processor time a picture: {workers:.1f} ms in the workers, {caller:.1f} ms in the caller")
    sizes = {"SQLite": (collection / "closeup.sqlite3").stat().st_size}
    sizes["thumbnails"] = sum(file.stat().st_size for file in collection.rglob("*.jpg"))
    if url:
        with closeup.open(collection) as c, closing(closeup.open(url, create=True)) as copy:
            empty = copy._database.size()
            c.copy_to(url)
            sizes["PostgreSQL"] = copy._database.size() - empty
    print("kB a picture:", ", ".join(f"{name} {size / FILES / 1000:.1f}" for name, size in sizes.items()))


def compare(folder: Path, scratch: Path) -> None:
    """The two take turns, so that other work on the machine slows both. The cluster is running already."""
    options = {"n_workers": cores(), "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster:
        ratios = []
        for number in range(ROUNDS):
            pool = index(folder, scratch / f"pool{number}", None)
            dask = index(folder, scratch / f"dask{number}", cluster.scheduler_address)
            print(f"local pool {pool:.1f} s, Dask {dask:.1f} s, load {os.getloadavg()[0]:.1f}")
            ratios.append(dask / pool)
    print(f"{FILES} camera JPEGs on {cores()} cores: Dask takes {statistics.median(ratios):.2f} times as long")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=SHARED / "data", help="the folder of test data")
    parser.add_argument("--postgres", metavar="URL")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        for file in camera_folder(arguments.data, scratch / "camera")[FILES:]:
            file.unlink()
        costs(scratch / "camera", scratch / "costs", arguments.postgres)
        compare(scratch / "camera", scratch)


if __name__ == "__main__":
    main()
