"""How long `words` takes to rank very many pictures, against one flat FAISS scan of the same vectors.

    python benchmarks/ranking.py [--vectors 1000000]

Describing so many would take days. So this benchmark alone goes behind the public API, to put in random vectors.
"""

import argparse
import tempfile
import time

import faiss
import numpy as np
from common import line, table
from pyroaring import BitMap

import closeup
from closeup.assist.likeliest import by_words
from closeup.core.vectors import Space
from featurelayer.index import VectorIndex
from featurelayer.models import matching


class Random:
    """Stands in for a collection's vectors, with as many random ones as are asked for."""

    def __init__(self, count: int, dimensions: int) -> None:
        matrix = np.random.default_rng(0).standard_normal((count, dimensions), np.float32)
        faiss.normalize_L2(matrix)
        self.flat = faiss.IndexFlatIP(dimensions)
        self.flat.add(matrix)
        index = VectorIndex(dimensions)
        index.put(np.arange(count), matrix)
        self._space = Space(index)

    def space(self, connection: object, descriptor: str) -> Space:
        return self._space


def fastest(work) -> float:
    times = []
    for _ in range(5):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def ranking(collection: closeup.Collection, count: int) -> None:
    probe = matching.matcher(matching.DEFAULT_MODEL).probe("dog")
    vectors, members, kb = Random(count, len(probe)), BitMap(range(count)), collection._kb
    flat = fastest(lambda: vectors.flat.search(probe[None], 100))
    with kb.snapshot() as snapshot:
        for text in ('about "dog"', 'about "dog" and not about "people"'):
            query = snapshot.query(text)
            ours = fastest(lambda query=query: by_words(kb, snapshot, vectors, query, members, (0, 100)))
            line(
                f"Ranking {count:,} by `{text}`", f"{ours / flat:.2f} times a flat FAISS scan, at {1000 * ours:.0f} ms"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vectors", type=int, default=1_000_000)
    count = parser.parse_args().vectors
    table("Measure", "Result")
    with tempfile.TemporaryDirectory() as folder, closeup.open(folder, create=True) as collection:
        collection.describe("words")
        ranking(collection, count)


if __name__ == "__main__":
    main()
