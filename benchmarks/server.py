"""What a results page costs beside its query, and whether clients that read and write at once lose anything.

    python benchmarks/server.py FOLDER [--documents 1000000] [--clients 8] [--seconds 60]

It builds synthetic collections in FOLDER unless they are there, and writes only to a copy.
"""

import argparse
import contextlib
import http.client
import json
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlencode, urlsplit

import synthetic

import closeup

SMALL, REPEATS = 1000, 31
QUERIES = [
    "Document",
    "Document and depicts some C1 and depicts no C0",
    "Document and depicts some G3 and depicts value alice",
    f"Document and like '{synthetic.picture(0)}' by {synthetic.DESCRIPTOR}",
]
PAGES = [(query, show) for query in QUERIES for show in ("yes", "unknown")[: 1 + ("depicts" in query)]]


class Client:
    def __init__(self, address: str) -> None:
        self._connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=600)

    def get(self, path: str, **parameters: object) -> Any:
        return self._ask("GET", f"{path}?{urlencode(parameters)}", None)

    def post(self, path: str, **fields: object) -> Any:
        return self._ask("POST", path, json.dumps(fields))

    def _ask(self, method: str, path: str, body: str | None) -> Any:
        self._connection.request(method, f"/api/v1{path}", body, {"Content-Type": "application/json"})
        response = self._connection.getresponse()
        answer = json.load(response)
        if response.status != 200:
            raise RuntimeError(f"{method} {path}: {answer}")
        return answer


@contextlib.contextmanager
def served(folder: Path) -> Iterator[str]:
    command = [sys.executable, "-m", "closeup_cli", "-C", str(folder), "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        try:
            yield process.stdout.readline().strip()
        finally:
            process.terminate()


def milliseconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return 1000 * (time.perf_counter() - start)


def typical(action: Callable[[], object]) -> float:
    return statistics.median(milliseconds(action) for _ in range(REPEATS))


def page_costs(large: Client, small: Client, query: str, show: str) -> tuple[float, float, float]:
    """The first request, and then the medians on both collections. They take turns, so that load hits them alike."""
    pages = [partial(client.get, "/search", q=query, show=show) for client in (large, small)]
    (first, _), *later = [[milliseconds(page) for page in pages] for _ in range(1 + REPEATS)]
    return first, statistics.median(pair[0] for pair in later), statistics.median(pair[1] for pair in later)


def compare_pages(small: Path, large: Path) -> None:
    """A page and its query are both timed warm, so views serve both."""
    with closeup.open(large) as collection:
        alone = {query: typical(partial(collection.query, query)) for query in QUERIES}
    print("| Query | Tab | First page | Page | API query | Page on 1,000 | Ratio |\n|---|---|--:|--:|--:|--:|--:|")
    with served(large) as many, served(small) as few:
        for query, show in PAGES:
            first, page, baseline = page_costs(Client(many), Client(few), query, show)
            ratio = page / max(alone[query], baseline)
            costs = " | ".join(f"{cost:.1f} ms" for cost in (first, page, alone[query], baseline))
            print(f"| `{query}` | {show} | {costs} | {ratio:.2f} |")


@dataclass
class Session:
    reads: list[float] = field(default_factory=list)
    writes: list[float] = field(default_factory=list)
    made: list[int] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def work(address: str, deadline: float, seed: int) -> Session:
    """All clients tag the same few pictures, so that their writes meet."""
    client, dice, session = Client(address), random.Random(seed), Session()

    def tag(id: int) -> None:
        session.made.append(client.post(f"/pictures/{id}/things", tag=f"Client{seed}")["id"])

    while time.monotonic() < deadline:
        try:
            id = client.get("/items", name=synthetic.picture(dice.randrange(10)))["id"]
            query, show = dice.choice(PAGES)
            session.reads.append(milliseconds(partial(client.get, "/search", q=query, show=show)))
            session.reads.append(milliseconds(partial(client.get, f"/pictures/{id}")))
            session.writes.append(milliseconds(partial(tag, id)))
        except (OSError, RuntimeError, ValueError, http.client.HTTPException) as error:
            session.errors.append(str(error))
            client = Client(address)
    return session


def crowd(large: Path, clients: int, seconds: float) -> bool:
    with tempfile.TemporaryDirectory(dir=large.parent) as scratch:
        copy = shutil.copytree(large, Path(scratch) / "copy")
        with served(copy) as address, ThreadPoolExecutor(clients) as pool:
            Client(address).get("/search")
            sessions = list(pool.map(partial(work, address, time.monotonic() + seconds), range(clients)))
        with closeup.open(copy) as collection:
            kept = [thing.id for number in range(10) for thing in collection.picture(synthetic.picture(number)).things]
    made, errors = [id for one in sessions for id in one.made], [text for one in sessions for text in one.errors]
    lost = len(made) - len(set(made) & set(kept))
    print(f"\n{clients} clients for {seconds:g} s: {len(errors)} errors, {lost} writes lost", *errors[:5], sep="\n")
    for kind in ("reads", "writes"):
        costs = [cost for one in sessions for cost in getattr(one, kind)] or [0.0]
        print(f"{len(costs):,} {kind}: median {statistics.median(costs):.0f} ms, slowest {max(costs):.0f} ms")
    return bool(made) and not errors and not lost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--documents", type=int, default=1_000_000)
    parser.add_argument("--clients", type=int, default=8)
    parser.add_argument("--seconds", type=float, default=60)
    options = parser.parse_args()
    small, large = (options.folder / str(size) for size in (SMALL, options.documents))
    synthetic.build(small, SMALL)
    synthetic.build(large, options.documents)
    compare_pages(small, large)
    if not crowd(large, options.clients, options.seconds):
        sys.exit("A request failed, or a write was lost.")


if __name__ == "__main__":
    main()
