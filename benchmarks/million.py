"""Queries, views and edits on a large synthetic collection, each beside a peer in the same run.

python benchmarks/million.py FOLDER [--documents 1000000]

An answer is its counts and its first 50 names. Every answer is checked against DuckDB's or FAISS's.
"""

import argparse
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import duckdb
import faiss
import numpy as np
import synthetic

import closeup

QUERIES = 9
RADIUS, TIGHTER = 0.3, 0.26
# Our query, and DuckDB's conditions for yes and for no. A picture has g things in G, k in K and o sure to be no G.
FORMS = {
    "some and no": (
        "depicts some G{g} and depicts no C{k}",
        "complete AND g > 0 AND k = 0",
        "k > 0 OR complete AND g = 0",
    ),
    "only": ("depicts some C{k} and depicts only G{g}", "complete AND k > 0 AND o = 0", "o > 0 OR complete AND k = 0"),
    "counts": (
        "depicts min 2 G{g} and depicts max 1 C{k}",
        "complete AND g > 1 AND k < 2",
        "k > 1 OR complete AND g < 2",
    ),
}
_RELEVANT = {"only": "class = {k} OR parent != {g} AND typed"}
_SQL = """
SELECT count(*) FILTER ({yes}), count(*) FILTER ({no}), min(id, 50) FILTER ({yes})
FROM (
    SELECT id, complete, coalesce(g, 0) AS g, coalesce(k, 0) AS k, coalesce(o, 0) AS o
    FROM pictures LEFT JOIN (
        SELECT picture, count_if(parent = {g}) AS g, count_if(class = {k}) AS k, count_if(parent != {g} AND typed) AS o
        FROM things WHERE {relevant} GROUP BY picture
    ) ON picture = id
)"""
_OPEN_AND_ANSWER = """
import sys, closeup
with closeup.open(sys.argv[1]) as collection:
    answer = collection.query("Document and depicts some G1 and depicts no C2", views=False)
    answer.counts, answer.yes[:50]
    for g in range(int(sys.argv[2])):
        collection.query(f"Document and depicts min 2 G{g} and depicts no C0", views=False).yes[:50]
    print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0] if sys.platform == "linux" else 0)
"""


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def report(work: str, ours: list[float], peer: str, theirs: list[float]) -> None:
    own, other = statistics.median(ours), statistics.median(theirs)
    ratio = f"{other / own:.1f} times faster" if own < other else f"{own / other:.1f} times slower"
    print(f"{work:34} {own * 1000:9.1f} ms   {peer:16} {other * 1000:9.1f} ms   {ratio}", flush=True)


class Benchmark:
    def __init__(self, collection: closeup.Collection, documents: int) -> None:
        self.collection, self.documents, self.truth = collection, documents, synthetic.truth(documents)
        self.duck = _load_duckdb(self.truth)
        random = np.random.default_rng(4)
        self.pairs = list(
            zip(random.permutation(synthetic.PARENTS)[:QUERIES], random.integers(0, 30, QUERIES), strict=True)
        )

    def answer(self, query: str, views: bool = False) -> closeup.Answer:
        answer = self.collection.query(query, views=views)
        assert len(answer.yes[:50]) == min(50, answer.counts["yes"]) and not answer.undecided, answer.reason
        return answer

    def by_duckdb(self, form: str, g: int, k: int) -> Any:
        relevant = _RELEVANT.get(form, "class = {k} OR parent = {g}").format(g=g, k=k)
        return self.duck.execute(
            _SQL.format(yes=FORMS[form][1], no=FORMS[form][2], g=g, k=k, relevant=relevant)
        ).fetchone()

    def check(self, answer: closeup.Answer, expected: Any) -> None:
        others = sum(answer.counts.values()) - self.documents
        assert (len(answer.yes), len(answer.no) - others) == expected[:2], (answer, expected[:2])
        assert answer.yes[:50] == list(map(synthetic.picture, expected[2] or []))

    def content(self) -> None:
        self.answer("Document and depicts some G0 and depicts no C199")
        for form, (query, _, _) in FORMS.items():
            ours, theirs = [], []
            for g, k in self.pairs:
                k = g + synthetic.PARENTS * (k % 2) if form == "only" else k
                seconds, answer = timed(partial(self.answer, "Document and " + query.format(g=g, k=k)))
                other, expected = timed(partial(self.by_duckdb, form, g, k))
                self.check(answer, expected)
                ours.append(seconds)
                theirs.append(other)
            report(f"first query, {form}", ours, "DuckDB", theirs)

    def repeats_and_edits(self) -> None:
        first, again, edited, theirs = [], [], [], []
        for number, (g, k) in enumerate(self.pairs):
            query = "Document and " + FORMS["some and no"][0].format(g=g, k=k)
            first.append(timed(partial(self.answer, query, True))[0])
            again.append(timed(partial(self.answer, query, True))[0])
            picture = int(np.flatnonzero(self.truth.complete)[number])
            seconds = timed(partial(self.collection.tag, synthetic.picture(picture), f"C{g}"))[0]
            more, answer = timed(partial(self.answer, query, True))
            edited.append(seconds + more)
            self.duck.execute(f"INSERT INTO things VALUES ({picture}, {g}, {g}, true)")
            other, expected = timed(partial(self.by_duckdb, "some and no", g, k))
            theirs.append(other)
            self.check(answer, expected)
        for _ in self.pairs:
            self.collection.undo()
        report("the same query again", again, "its first run", first)
        report("one tag, then the cached query", edited, "DuckDB", theirs)

    def likeness(self) -> None:
        vectors, flat = synthetic.vectors(self.documents), faiss.IndexFlatL2(synthetic.DIMENSIONS)
        flat.add(vectors)
        # The class that about 1% of the pictures have.
        rare = int(np.argmin(abs(np.bincount(self.truth.class_of_thing) / self.documents - 0.01)))
        having = set(self.truth.picture_of_thing[self.truth.class_of_thing == rare].tolist())
        self.answer(f"like '{synthetic.picture(0)}' by vector")
        times: dict[str, list[float]] = {name: [] for name in ("faiss", "filtered", "plain", "first", "tighter")}
        for example in range(1, QUERIES + 1):
            like = f"like '{synthetic.picture(example)}' by vector within"
            seconds, (_, _, found) = timed(partial(flat.range_search, vectors[example][None], (2 * RADIUS) ** 2))
            times["faiss"].append(seconds)
            seconds, names = timed(partial(self.yes, f"Document and depicts some C{rare} and {like} {RADIUS}"))
            times["filtered"].append(seconds)
            assert set(names) == set(map(synthetic.picture, having.intersection(found.tolist())))
            seconds, answer = timed(partial(self.answer, f"{like} {RADIUS}"))
            times["plain"].append(seconds)
            assert set(answer.yes) == set(map(synthetic.picture, found))
            times["first"].append(timed(partial(self.answer, f"{like} {RADIUS}", True))[0])
            times["tighter"].append(timed(partial(self.answer, f"{like} {TIGHTER}", True))[0])
        report("the yes of a 1% filter and like", times["filtered"], "FAISS", times["faiss"])
        report("like, no filter", times["plain"], "FAISS", times["faiss"])
        report("a tighter radius", times["tighter"], "its first run", times["first"])

    def yes(self, query: str) -> closeup.Names:
        names = self.collection.query(query, views=False).yes
        assert len(names[:50]) == min(50, len(names))
        return names


def _load_duckdb(truth: synthetic.Truth) -> duckdb.DuckDBPyConnection:
    person = np.flatnonzero(truth.with_person)
    owner, kind = np.concatenate([truth.picture_of_thing, person]), np.concatenate([truth.class_of_thing, 0 * person])
    typed = np.concatenate([truth.complete[truth.picture_of_thing], np.ones(len(person), bool)])
    order, duck = np.argsort(owner, kind="stable"), duckdb.connect()
    duck.register(
        "t", {"picture": owner[order].astype(np.int32), "class": kind[order].astype(np.int16), "typed": typed[order]}
    )
    duck.register("p", {"id": np.arange(len(truth.complete), dtype=np.int32), "complete": truth.complete})
    duck.execute(f"CREATE TABLE things AS SELECT picture, class, class % {synthetic.PARENTS} AS parent, typed FROM t")
    duck.execute("CREATE TABLE pictures AS FROM p")
    return duck


def new_process(folder: Path, queries: int = 0) -> int:
    """Its peak of resident memory, in kilobytes."""
    return int(subprocess.check_output([sys.executable, "-c", _OPEN_AND_ANSWER, folder, str(queries)]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the collections are built, or were built before")
    parser.add_argument("--documents", type=int, default=1_000_000)
    options = parser.parse_args()
    large, small = (options.folder / str(size) for size in (options.documents, 1000))
    with ProcessPoolExecutor(1, get_context("spawn")) as builder:
        list(builder.map(synthetic.build, (large, small), (options.documents, 1000)))
    for file in (large / "derived" / "views").glob("*"):
        file.unlink()
    with closeup.open(large) as collection:
        benchmark = Benchmark(collection, options.documents)
        benchmark.content()
        benchmark.likeness()
        benchmark.repeats_and_edits()
    times = [[timed(partial(new_process, folder))[0] for _ in range(3)] for folder in (large, small)]
    report("a new process opens and answers", times[0], "1,000 pictures", times[1])
    print(f"peak resident memory without vectors: {new_process(large, QUERIES) / 1024:,.0f} MB")


if __name__ == "__main__":
    main()
