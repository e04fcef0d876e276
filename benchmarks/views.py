"""What looking among 1,000 named views costs, beside answering without any.

python benchmarks/views.py FOLDER [--documents 100000] [--views 1000]
"""

import argparse
import shutil
import statistics
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import synthetic
from million import report, timed

import closeup

VIEWS, QUERIES = 1000, 15


def view_queries(random: np.random.Generator) -> list[str]:
    """A flat set, a long chain, and many that lie within a few others."""
    queries = [f"depicts some C{number}" for number in range(synthetic.CLASSES)]
    queries += [f"hasRegion some (coverage > {number / 1500:.4f})" for number in range(300)]
    pairs = random.permutation(synthetic.PARENTS * synthetic.CLASSES)[: VIEWS - len(queries)]
    queries += [
        f"depicts some G{pair % synthetic.PARENTS} and depicts no C{pair // synthetic.PARENTS}" for pair in pairs
    ]
    return [queries[position] for position in random.permutation(VIEWS)]


def answer(collection: closeup.Collection, query: str, views: bool) -> tuple[dict[str, int], list[str], list[str]]:
    found = collection.query(query, views=views)
    return found.counts, found.yes[:50], found.views


def compare(collection: closeup.Collection, work: str, queries: list[str]) -> None:
    ours, plain, served = [], [], []
    for query in queries:
        seconds, with_views = timed(partial(answer, collection, query, True))
        other, without = timed(partial(answer, collection, query, False))
        assert with_views[:2] == without[:2], query
        ours.append(seconds)
        plain.append(other)
        served.append(len(with_views[2]))
    report(f"{work}, served by {statistics.median(served):g}", ours, "views off", plain)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the collection is built, or was built before")
    parser.add_argument("--documents", type=int, default=100_000)
    parser.add_argument("--views", type=int, default=VIEWS, help="save only this many of them")
    options, random = parser.parse_args(), np.random.default_rng(5)
    synthetic.build(built := options.folder / str(options.documents), options.documents)
    with (
        tempfile.TemporaryDirectory() as scratch,
        closeup.open(shutil.copytree(built, f"{scratch}/copy")) as collection,
    ):
        for number, query in enumerate(view_queries(random)[: options.views]):
            collection.save_view(f"V{number}", query)
        numbers = range(1, QUERIES + 1)
        compare(collection, "a narrower one", [f"depicts some C{n} and depicts no C{n + 30}" for n in numbers])
        compare(collection, "one in the chain", [f"hasRegion some (coverage > {n / 99:.5f})" for n in numbers])
        compare(collection, "an unrelated one", [f"C{n} and inverse depicts some (width > {n})" for n in numbers])


if __name__ == "__main__":
    main()
