"""How fast folders are indexed, as ratios within one run.

    python benchmarks/indexing.py [DATA] [--growth] [--files 400] [--rounds 3]

`--growth` adds folders of 5,000 and 50,000 small files, which takes several minutes more.
"""

import argparse
import io
import os
import resource
import statistics
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import cycle
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from common import DATA, bare_decode, cores, vector_bytes
from PIL import Image

import closeup

# Indexing decodes a picture to this many pixels a side, and so does the baseline.
decode = partial(bare_decode, longest=384)


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def camera_folder(data: Path, folder: Path, count: int) -> list[Path]:
    """Copies of the whole full-size JPEGs, each with an ending of its own so that no two have one content."""
    originals = [path for path in sorted((data / "camera").glob("*.jpg")) if path.stat().st_size > 2_200_000]
    if not originals:
        raise SystemExit(f"there are no camera JPEGs in {data / 'camera'}; name the folder of test data")
    folder.mkdir()
    files = [folder / f"{number}.jpg" for number in range(count)]
    for file, original in zip(files, cycle(originals)):
        file.write_bytes(original.read_bytes() + file.name.encode())
    os.sync()
    return files


def index_twice(folder: Path, collection: Path) -> tuple[float, float]:
    with closeup.open(collection, create=True) as c:
        first, again = seconds(lambda: c.index(folder)), seconds(lambda: c.index(folder))
        assert len(c.query("Document").yes) == sum(1 for _ in folder.rglob("*.jpg"))
    return first, again


def camera_files(data: Path, scratch: Path, count: int, repeats: int) -> None:
    files, rounds = camera_folder(data, scratch / "camera", count), []
    with ProcessPoolExecutor(cores()) as pool:
        list(pool.map(decode, files[:20]))  # The baseline is not charged for starting its processes.
        for number in range(repeats):
            decoding = seconds(lambda: list(pool.map(decode, files, chunksize=10)))
            first, again = index_twice(scratch / "camera", scratch / f"collection{number}")
            rounds.append((first / decoding, first / again))
            print(f"  decoding {decoding:.2f} s, indexing {first:.2f} s, unchanged {again * 1000:.0f} ms")
    slower, faster = map(statistics.median, zip(*rounds, strict=True))
    print(f"{len(files)} camera JPEGs: indexing takes {slower:.2f} times as long as decoding")
    print(f"An unchanged folder is {faster:.0f} times faster")
    size = vector_bytes(scratch / "collection0")
    print(f"Vectors take {size / len(files):,.0f} bytes a picture")


def small_folder(folder: Path, count: int) -> None:
    random, jpegs = np.random.default_rng(0), []
    for _ in range(100):
        buffer = io.BytesIO()
        Image.fromarray(random.integers(0, 256, (6, 8, 3), np.uint8)).resize((64, 48)).save(buffer, "JPEG")
        jpegs.append(buffer.getvalue())
    for number, jpeg in zip(range(count), cycle(jpegs)):
        file = folder / f"{number // 500}/{number}.jpg"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(jpeg + file.name.encode())


def measure_growth(scratch: Path, count: int) -> tuple[float, float, float, float]:
    """In a process of its own: seconds a picture, then and when unchanged, and peak megabytes, here and in a worker."""
    small_folder(scratch / f"small{count}", count)
    first, again = index_twice(scratch / f"small{count}", scratch / f"small{count}.collection")
    own, worker = (resource.getrusage(who).ru_maxrss / 1024 for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return first / count, again / count, own, worker


def growth(scratch: Path, counts: tuple[int, int]) -> None:
    results = []
    for count in counts:
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            first, again, own, worker = fresh.submit(measure_growth, scratch, count).result()
        results.append((first, own + cores() * worker))
        times = f"{first * 1000:.2f} ms a picture, unchanged {again * 1e6:.0f} µs"
        print(f"  {count:,} files: {times}; peak {own:.0f} MB, and at most {worker:.0f} MB a worker")
    time_ratio, memory_ratio = (large / small for small, large in zip(*results, strict=True))
    print(f"Ten times the files: {time_ratio:.2f} times the time a picture, {memory_ratio:.2f} times the memory")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", nargs="?", type=Path, default=DATA, help="the folder of test data")
    parser.add_argument("--growth", action="store_true", help="also go from 5,000 to 50,000 files")
    parser.add_argument("--small-files", type=int, default=5000, help="where the growth starts")
    parser.add_argument("--files", type=int, default=400, help="how many camera JPEGs")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    print(f"{cores()} cores, load {os.getloadavg()[0]:.1f}")
    with tempfile.TemporaryDirectory() as scratch:
        camera_files(arguments.data, Path(scratch), arguments.files, arguments.rounds)
        if arguments.growth:
            growth(Path(scratch), (arguments.small_files, 10 * arguments.small_files))


if __name__ == "__main__":
    main()
