"""Indexing on a Dask cluster against the local pool, on the same cores and in one run.

    python benchmarks/cluster.py [DATA] [--postgres URL] [--files 160] [--rounds 3]

The URL names an empty database, into which the collection is copied to be measured.
"""

import argparse
import os
import resource
import statistics
import tempfile
from pathlib import Path

import sqlalchemy as sa
from common import DATA, cores
from distributed import LocalCluster
from indexing import camera_folder, seconds

import closeup


def count(folder: Path) -> int:
    return len(list(folder.iterdir()))


def database_size(url: str) -> int:
    with sa.create_engine(url, poolclass=sa.NullPool).connect() as connection:
        return connection.exec_driver_sql("SELECT pg_database_size(current_database())").scalar_one()


def index(folder: Path, collection: Path, scheduler: str | None) -> float:
    with closeup.open(collection, create=True) as c:
        taken = seconds(lambda: c.index(folder, scheduler=scheduler))
        assert len(c.query("Document").yes) == count(folder)
    return taken


def processor_seconds() -> tuple[float, float]:
    """Of this process, and of its children that have ended. Unlike the clock, other work barely changes them."""
    own, children = (resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return own.ru_utime + own.ru_stime, children.ru_utime + children.ru_stime


def costs(folder: Path, collection: Path, url: str | None) -> None:
    files, before = count(folder), processor_seconds()
    index(folder, collection, None)
    caller, workers = ((now - then) * 1000 / files for now, then in zip(processor_seconds(), before, strict=True))
    print(f"processor time a picture: {workers:.1f} ms in the workers, {caller:.1f} ms in the caller")
    sizes = {"SQLite": (collection / "closeup.sqlite3").stat().st_size}
    sizes["thumbnails"] = sum(file.stat().st_size for file in collection.rglob("*.jpg"))
    if url:
        closeup.open(url, create=True).close()
        empty = database_size(url)
        with closeup.open(collection) as c:
            c.copy_to(url)
        sizes["PostgreSQL"] = database_size(url) - empty
    print("kB a picture:", ", ".join(f"{name} {size / files / 1000:.1f}" for name, size in sizes.items()))


def compare(folder: Path, scratch: Path, rounds: int) -> None:
    """The two take turns, so that other work on the machine slows both. The cluster is running already."""
    options = {"n_workers": cores(), "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster:
        ratios = []
        for number in range(rounds):
            pool = index(folder, scratch / f"pool{number}", None)
            dask = index(folder, scratch / f"dask{number}", cluster.scheduler_address)
            print(f"local pool {pool:.1f} s, Dask {dask:.1f} s, load {os.getloadavg()[0]:.1f}")
            ratios.append(dask / pool)
    slower = statistics.median(ratios)
    print(f"{count(folder)} camera JPEGs on {cores()} cores: Dask takes {slower:.2f} times as long")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=DATA, help="the folder of test data")
    parser.add_argument("--postgres", metavar="URL")
    parser.add_argument("--files", type=int, default=160)
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        camera_folder(arguments.data, scratch / "camera", arguments.files)
        costs(scratch / "camera", scratch / "costs", arguments.postgres)
        compare(scratch / "camera", scratch, arguments.rounds)


if __name__ == "__main__":
    main()
