"""How long importing COCO JSON takes, against `json.load` plus a bare `executemany` into SQLite.

    python benchmarks/importing.py [--boxes 300000] [--points 0] [--cpu] [--profile]

There are two baselines. `same rows` inserts every row that the import stored (names, facts, regions, documents)
into tables without keys or indexes; `one row a box` inserts only the file's own images and annotations.
It also runs at a quarter of the size, to show how the time grows.
"""

import argparse
import cProfile
import json
import pstats
import sqlite3
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

import closeup

CATEGORIES, BOXES_A_PICTURE, WIDTH, HEIGHT = 80, 7, 640, 480
STORED = ("names", "facts", "regions", "documents")
BATCH = 100_000


class Seconds(dict[str, float]):
    def __init__(self, clock: Callable[[], float]) -> None:
        self.clock = clock


def write_coco(path: Path, boxes: int, points: int) -> None:
    random, pictures = np.random.default_rng(0), max(boxes // BOXES_A_PICTURE, 1)
    images = [{"id": id, "file_name": f"{id:012}.jpg", "width": WIDTH, "height": HEIGHT} for id in range(pictures)]
    categories = [{"id": id, "name": f"kind{id}", "supercategory": f"group{id % 12}"} for id in range(CATEGORIES)]
    with path.open("w") as file:
        file.write(json.dumps({"images": images, "categories": categories})[:-1] + ', "annotations": [')
        for start in range(0, boxes, BATCH):
            some = list(_annotations(random, range(start, min(start + BATCH, boxes)), pictures, points))
            file.write("," * bool(start) + json.dumps(some)[1:-1])
        file.write("]}")


def _annotations(random: np.random.Generator, ids: range, pictures: int, points: int) -> Iterator[dict[str, Any]]:
    """In no order, as in the real files. One in a hundred is a crowd of the first category."""
    boxes = (random.uniform(0.02, 0.5, (len(ids), 4)) * [WIDTH, HEIGHT, WIDTH, HEIGHT]).round(2)
    angles = np.linspace(0, 2 * np.pi, points, endpoint=False)
    circle = (np.column_stack([np.cos(angles), np.sin(angles)]) + 1) / 2
    outlines = (boxes[:, None, :2] + circle * boxes[:, None, 2:]).round(2).reshape(len(ids), -1).tolist()
    images, categories = (random.integers(count, size=len(ids)).tolist() for count in (pictures, CATEGORIES))
    for id, image, category, box, outline in zip(ids, images, categories, boxes.tolist(), outlines, strict=True):
        crowd = int(id % 100 == 0)
        record = {"id": id, "image_id": image, "category_id": 0 if crowd else category, "bbox": box, "iscrowd": crowd}
        yield record | {"area": round(box[2] * box[3], 2)} | ({"segmentation": [outline]} if points else {})


@contextmanager
def timed(seconds: Seconds, step: str) -> Iterator[None]:
    start = seconds.clock()
    yield
    seconds[step] = seconds.get(step, 0) + seconds.clock() - start


def insert(database: sqlite3.Connection, table: str, rows: list[Any]) -> None:
    columns = range(len(rows[0]))
    database.execute(f"CREATE TABLE IF NOT EXISTS {table} ({', '.join(f'c{number}' for number in columns)})")
    database.executemany(f"INSERT INTO {table} VALUES ({', '.join('?' for _ in columns)})", rows)


def file_baseline(file: Path, seconds: Seconds) -> None:
    with timed(seconds, "json.load"), file.open() as text:
        data = json.load(text)
    with timed(seconds, "one row a box"), closing(sqlite3.connect(file.with_name("boxes.db"))) as database, database:
        insert(database, "images", [tuple(one.values()) for one in data["images"]])
        rows = [(one["id"], one["image_id"], one["category_id"], *one["bbox"]) for one in data["annotations"]]
        insert(database, "boxes", rows)


def rows_baseline(store: Path, seconds: Seconds) -> None:
    with closing(sqlite3.connect(store)) as source, closing(sqlite3.connect(store.with_name("rows.db"))) as database:
        for table in STORED:
            cursor = source.execute(f"SELECT * FROM {table}")
            while rows := cursor.fetchmany(BATCH):
                with timed(seconds, "same rows"):
                    insert(database, table, rows)
        with timed(seconds, "same rows"):
            database.commit()


def measure(boxes: int, points: int, cpu: bool, profile: bool) -> float:
    seconds = Seconds(time.process_time if cpu else time.perf_counter)
    with tempfile.TemporaryDirectory() as scratch:
        file, profiler = Path(scratch, "instances.json"), cProfile.Profile()
        write_coco(file, boxes, points)
        file_baseline(file, seconds)
        with closeup.open(Path(scratch, "collection"), create=True) as collection, timed(seconds, "import"):
            report = (
                profiler.runcall(collection.import_file, file, True) if profile else collection.import_file(file, True)
            )
        assert report.added["regions"] == boxes
        rows_baseline(collection.folder / "closeup.sqlite3", seconds)
    print(f"{boxes:,} boxes: " + ", ".join(f"{step} {spent:.2f} s" for step, spent in seconds.items()))
    for baseline in ("same rows", "one row a box"):
        ratio = seconds["import"] / (seconds["json.load"] + seconds[baseline])
        print(f"  import / (json.load + {baseline}) = {ratio:.2f}")
    if profile:
        pstats.Stats(profiler).sort_stats("tottime").print_stats(25)
    return seconds["import"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--boxes", type=int, default=300_000)
    parser.add_argument("--points", type=int, default=0, help="of a polygon for each box; COCO has about 25")
    parser.add_argument("--cpu", action="store_true", help="count processor time, on a machine that is busy")
    parser.add_argument("--profile", action="store_true")
    given = parser.parse_args()
    quarter = measure(given.boxes // 4, given.points, given.cpu, False)
    whole = measure(given.boxes, given.points, given.cpu, given.profile)
    print(f"four times the boxes take {whole / quarter:.2f} times as long")


if __name__ == "__main__":
    main()
