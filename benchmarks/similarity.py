"""How well the descriptors retrieve, what their default radii let through, and what they cost.

    python benchmarks/similarity.py [DATA]

Every set is also scored in two halves that share no picture. Tune on half A, and use half B only to check.
"""

import argparse
import io
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageEnhance

from featurelayer.catalogue import DESCRIPTORS, PARTS, combine
from featurelayer.decoding import PICTURE_SUFFIXES, decode
from featurelayer.describing import describe
from featurelayer.rendering import thumbnail
from featurelayer.vectors import Floats, Matrix, Vector

Labels = NDArray[np.str_]
Score = Callable[[Floats, Labels], float]

CLASS_OF: dict[str, Callable[[Path], str]] = {
    "wang": lambda path: str(int(path.stem) // 100),
    "kth-tips": lambda path: path.parent.name,
    "mpeg7": lambda path: path.stem.rpartition("-")[0],
    "coco": lambda path: "",
}


@dataclass(frozen=True)
class PictureSet:
    paths: list[Path]
    labels: Labels
    stored: dict[str, Matrix]

    def rows(self, descriptor: str) -> Matrix:
        return combine(descriptor, [self.stored[part] for part in PARTS[descriptor]])

    def halves(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Each class is split evenly, at random but always alike."""
        shuffled = np.random.default_rng(0).permutation(len(self.labels))
        by_class = shuffled[np.argsort(self.labels[shuffled], kind="stable")]
        return by_class[::2], by_class[1::2]


def stack(described: Iterable[dict[str, Vector]]) -> dict[str, Matrix]:
    rows = list(described)
    return {name: np.stack([row[name] for row in rows]) for name in rows[0]}


def load(data: Path, name: str) -> PictureSet:
    paths = sorted(path for path in (data / name).rglob("*") if path.suffix.lower() in PICTURE_SUFFIXES)
    if not paths:
        raise SystemExit(f"There are no pictures in {data / name}. Name the folder of the public test data.")
    labels = np.array([CLASS_OF[name](path) for path in paths])
    return PictureSet(paths, labels, stack(describe(decode(path)) for path in paths))


def distances(left: Floats, right: Floats) -> Floats:
    """Between unit rows: half the Euclidean distance, as `like` measures it."""
    cosines = left.astype(np.float64) @ right.astype(np.float64).T
    return np.asarray(np.sqrt(np.maximum(0, (1 - cosines) / 2)))


def to_others(rows: Floats) -> Floats:
    """Distances among the rows, with each infinitely far from itself."""
    result = distances(rows, rows)
    np.fill_diagonal(result, np.inf)
    return result


def ranked_hits(rows: Floats, labels: Labels) -> NDArray[np.bool_]:
    """For each example, whether the other pictures are of its class, nearest first. Ties count against it."""
    same = labels[:, None] == labels
    return np.take_along_axis(same, np.lexsort((same, to_others(rows)))[:, :-1], axis=1)


def mean_average_precision(rows: Floats, labels: Labels) -> float:
    hits = ranked_hits(rows, labels)
    precision = hits.cumsum(axis=1) / np.arange(1, len(rows))
    return float(((precision * hits).sum(axis=1) / hits.sum(axis=1)).mean())


def bulls_eye(rows: Floats, labels: Labels) -> float:
    """The share of a class found among twice as many nearest pictures, the example included."""
    hits = ranked_hits(rows, labels)
    size = hits.sum(axis=1, keepdims=True) + 1
    found = (hits & (np.arange(1, len(rows)) < 2 * size)).sum(axis=1, keepdims=True) + 1
    return float((found / size).mean())


RETRIEVAL: list[tuple[str, str, Score, float]] = [
    ("colour", "wang", mean_average_precision, 0.53),
    ("look", "wang", mean_average_precision, 0.58),
    ("texture", "kth-tips", mean_average_precision, 0.50),
    ("shape", "mpeg7", bulls_eye, 0.78),
]


def as_jpeg(image: Image.Image, quality: int) -> bytes:
    buffer = io.BytesIO()
    image.save(buffer, "JPEG", quality=quality)
    return buffer.getvalue()


def halved(image: Image.Image) -> Image.Image:
    return image.resize((image.width // 2, image.height // 2), Image.Resampling.BICUBIC)


def brightened(image: Image.Image, factor: float = 1.2) -> Image.Image:
    return ImageEnhance.Brightness(image).enhance(factor)


EDITS: dict[str, Callable[[Image.Image], bytes]] = {
    "halved": lambda image: as_jpeg(halved(image), 90),
    "recompressed at quality 30": lambda image: as_jpeg(image, 30),
    "brightened by 20%": lambda image: as_jpeg(brightened(image), 90),
    "all three": lambda image: as_jpeg(brightened(halved(image)), 30),
    "brightened by 50%": lambda image: as_jpeg(brightened(image, 1.5), 90),
}


def edited(paths: list[Path], edit: Callable[[Image.Image], bytes]) -> Matrix:
    """The `copy` vectors of edited files. The edit drops any colour profile, as many programs do."""
    rows = []
    for path in paths:
        with Image.open(path) as image:
            rows.append(describe(decode(edit(image.convert("RGB"))))["copy"])
    return np.stack(rows)


def table(*headings: str) -> None:
    print("\n| " + " | ".join(headings) + " |\n" + "|---" * len(headings) + "|")


def line(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |")


def report_retrieval(sets: dict[str, PictureSet]) -> None:
    table("Descriptor", "Set", "Measure", "Target", "Whole set", "Half A", "Half B")
    for descriptor, name, score, target in RETRIEVAL:
        rows, labels = sets[name].rows(descriptor), sets[name].labels
        halves = (score(rows[half], labels[half]) for half in sets[name].halves())
        line(descriptor, name, score.__name__.replace("_", " "), target, score(rows, labels), *halves)


def report_copies(coco: PictureSet) -> None:
    radius, originals = DESCRIPTORS["copy"].radius, coco.rows("copy")
    table("Copy", "Found", "Furthest copy", "False pairs", "Nearest other picture")
    for name, edit in EDITS.items():
        apart = distances(edited(coco.paths, edit), originals)
        own, others = np.diagonal(apart), apart[~np.eye(len(apart), dtype=bool)]
        found = f"{(own <= radius).sum()} of {len(own)}"
        line(name, found, own.max(), f"{(others <= radius).sum()} of {others.size:,}", others.min())


def report_radii(sets: dict[str, PictureSet]) -> None:
    """The mixed collection is wang and coco. A radius is set on half A, and its effect is shown on half B."""
    table("Descriptor", "Radius", "4% on half A", "Median share", "90th percentile", "No neighbour")
    for descriptor in ("colour", "texture", "shape", "look"):
        radius = DESCRIPTORS[descriptor].radius
        parts = [[sets[name].rows(descriptor)[half] for half in sets[name].halves()] for name in ("wang", "coco")]
        half_a, half_b = (to_others(np.concatenate(rows)) for rows in zip(*parts, strict=True))
        calibrated = np.median(np.sort(half_a, axis=1)[:, round(0.04 * len(half_a)) - 1])
        shares = (half_b <= radius).sum(axis=1) / (len(half_b) - 1)
        figures = (np.median(shares), np.quantile(shares, 0.9), (shares == 0).mean())
        line(descriptor, radius, calibrated, *(f"{figure:.1%}" for figure in figures))

    table("Descriptor", "Set", "Precision within the radius", "Recall", "By chance")
    for descriptor, name, _, _ in RETRIEVAL:
        labels, apart = sets[name].labels, to_others(sets[name].rows(descriptor))
        near, same = apart <= DESCRIPTORS[descriptor].radius, (labels[:, None] == labels) & np.isfinite(apart)
        line(descriptor, name, same[near].mean(), near[same].mean(), same.sum() / np.isfinite(apart).sum())


def report_cost(coco: PictureSet) -> None:
    spent = []
    for path in coco.paths:
        picture = decode(path)
        start = time.process_time()
        describe(picture)
        thumbnail(picture)
        spent.append(time.process_time() - start)
    print(f"\nDescribing and making a thumbnail: {1000 * np.mean(spent):.1f} ms of processor time a picture")
    print(f"Stored vectors: {sum(rows[0].nbytes for rows in coco.stored.values()):,} bytes a picture")


def report_camera_cost(folder: Path) -> None:
    """All the work on pixels against the least that any program must do, on the same files in turn."""
    bare = whole = 0.0
    files = [path.read_bytes() for path in sorted(folder.glob("*.jpg")) if path.stat().st_size > 2 << 20]
    for content in files * 5:
        start = time.process_time()
        with Image.open(io.BytesIO(content)) as image:
            image.draft("RGB", (256, 256))
            image.load()
        middle = time.process_time()
        picture = decode(content)
        describe(picture)
        thumbnail(picture)
        bare, whole = bare + middle - start, whole + time.process_time() - middle
    print(f"With decoding, {len(files)} camera JPEGs take {whole / bare:.2f} times as long as a bare draft")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", nargs="?", type=Path, default=Path("../shared/data"))
    data = parser.parse_args().data
    sets = {name: load(data, name) for name in CLASS_OF}
    report_retrieval(sets)
    report_copies(sets["coco"])
    report_radii(sets)
    report_cost(sets["coco"])
    report_camera_cost(data / "camera")


if __name__ == "__main__":
    main()
