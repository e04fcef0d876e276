"""What several benchmarks share. Like them, it uses only what `closeup` exports."""

import os
import sqlite3
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

import closeup

DATA = Path(os.environ.get("CLOSEUP_TEST_DATA", Path(__file__).resolve().parents[2] / "shared")) / "data"
"""The public test data."""

Distances = NDArray[np.float64]


def cores() -> int:
    """How many this process may use, which is how many workers indexing starts."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def bare_decode(path: Path, longest: int) -> None:
    """The least that any program must do with a JPEG: Pillow's `draft` decoding, at a reduced size."""
    with Image.open(path) as image:
        scale = min(1, longest / max(image.size))
        image.draft("RGB", (round(image.width * scale), round(image.height * scale)))
        image.load()


def vector_bytes(collection_folder: Path) -> int:
    """Of all stored vectors. docs/reference/storage.md describes the table."""
    with closing(sqlite3.connect(collection_folder / "closeup.sqlite3")) as database:
        return database.execute("SELECT sum(length(data)) FROM vectors").fetchone()[0]


def distances(collection: closeup.Collection, by: str, examples: Iterable[object], names: list[str]) -> Distances:
    """A row for each example and a column for each name. A picture is infinitely far from itself."""
    everything, rows = collection.count_pictures(), []
    for example in examples:
        found = dict(collection.similar(example, by=by, limit=everything))
        rows.append([np.inf if name == example else found[name] for name in names])
    return np.array(rows)


def table(*headings: str) -> None:
    print("\n| " + " | ".join(headings) + " |\n" + "|---" * len(headings) + "|")


def line(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |")
