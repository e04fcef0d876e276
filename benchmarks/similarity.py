"""How well the descriptors retrieve, what their default radii let through, and what they cost.

    python benchmarks/similarity.py [DATA]

Every set is also scored in two halves that share no picture. Tune on half A, and use half B only to check.
"""

import argparse
import io
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from common import DATA, Distances, bare_decode, distances, line, table, vector_bytes
from numpy.typing import NDArray
from PIL import Image, ImageEnhance

import closeup

Labels = NDArray[np.str_]
Positions = NDArray[np.intp]
Score = Callable[[Distances, Labels], float]

CLASS_OF: dict[str, Callable[[Path], str]] = {
    "wang": lambda path: str(int(path.stem) // 100),
    "kth-tips": lambda path: path.parent.name,
    "mpeg7": lambda path: path.stem.rpartition("-")[0],
    "coco": lambda path: "",
}


@dataclass(frozen=True)
class PictureSet:
    """One or more of the public sets, indexed in a collection."""

    collection: closeup.Collection
    names: list[str]
    labels: Labels
    measured: dict[str, Distances] = field(default_factory=dict)

    def apart(self, descriptor: str) -> Distances:
        """The distance between each two pictures, as `like` measures it."""
        if descriptor not in self.measured:
            self.measured[descriptor] = distances(self.collection, descriptor, self.names, self.names)
        return self.measured[descriptor]

    def halves(self) -> tuple[Positions, Positions]:
        """Each class is split evenly, at random but always alike."""
        shuffled = np.random.default_rng(0).permutation(len(self.labels))
        by_class = shuffled[np.argsort(self.labels[shuffled], kind="stable")]
        return by_class[::2], by_class[1::2]


def load(collection: closeup.Collection, data: Path, name: str) -> PictureSet:
    if not (data / name).is_dir():
        raise SystemExit(f"There is no folder {data / name}. Name the folder of the public test data.")
    collection.index(data / name)
    files = collection.files(one for one in collection.query("Document").yes if one.startswith(f"{name}/"))
    names = sorted(files, key=files.__getitem__)
    return PictureSet(collection, names, np.array([CLASS_OF[name](files[one]) for one in names]))


def among(apart: Distances, positions: Positions) -> Distances:
    return apart[np.ix_(positions, positions)]


def ranked_hits(apart: Distances, labels: Labels) -> NDArray[np.bool_]:
    """For each example, whether the other pictures are of its class, nearest first. Ties count against it."""
    same = labels[:, None] == labels
    return np.take_along_axis(same, np.lexsort((same, apart))[:, :-1], axis=1)


def mean_average_precision(apart: Distances, labels: Labels) -> float:
    hits = ranked_hits(apart, labels)
    precision = hits.cumsum(axis=1) / np.arange(1, len(apart))
    return float(((precision * hits).sum(axis=1) / hits.sum(axis=1)).mean())


def bulls_eye(apart: Distances, labels: Labels) -> float:
    """The share of a class found among twice as many nearest pictures, the example included."""
    hits = ranked_hits(apart, labels)
    size = hits.sum(axis=1, keepdims=True) + 1
    found = (hits & (np.arange(1, len(apart)) < 2 * size)).sum(axis=1, keepdims=True) + 1
    return float((found / size).mean())


def calibrated_radius(apart: Distances) -> float:
    """The radius within which the median picture has 4% of the others."""
    neighbours = max(1, round(0.04 * len(apart)))
    return float(np.median(np.sort(apart, axis=1)[:, neighbours - 1]))


RETRIEVAL: list[tuple[str, str, Score]] = [
    ("colour", "wang", mean_average_precision),
    ("look", "wang", mean_average_precision),
    ("texture", "kth-tips", mean_average_precision),
    ("shape", "mpeg7", bulls_eye),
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


def edited(path: Path, edit: Callable[[Image.Image], bytes]) -> bytes:
    """The edit drops any colour profile, as many programs do."""
    with Image.open(path) as image:
        return edit(image.convert("RGB"))


def report_retrieval(sets: dict[str, PictureSet]) -> None:
    table("Descriptor", "Set", "Measure", "Whole set", "Half A", "Half B")
    for descriptor, name, score in RETRIEVAL:
        apart, labels = sets[name].apart(descriptor), sets[name].labels
        halves = (score(among(apart, half), labels[half]) for half in sets[name].halves())
        line(descriptor, name, score.__name__.replace("_", " "), score(apart, labels), *halves)


def report_copies(coco: PictureSet) -> None:
    radius, files = coco.collection.descriptors()["copy"], coco.collection.files(coco.names)
    table("Copy", "Found", "Furthest copy", "False pairs", "Nearest other picture")
    for name, edit in EDITS.items():
        apart = distances(coco.collection, "copy", (edited(files[one], edit) for one in coco.names), coco.names)
        own, others = np.diagonal(apart), apart[~np.eye(len(apart), dtype=bool)]
        found = f"{(own <= radius).sum()} of {len(own)}"
        line(name, found, own.max(), f"{(others <= radius).sum()} of {others.size:,}", others.min())


def report_radii(sets: dict[str, PictureSet]) -> None:
    """The mixed collection is wang and coco. A radius is set on half A, and its effect is shown on half B."""
    wang, coco = sets["wang"], sets["coco"]
    mixed = PictureSet(wang.collection, wang.names + coco.names, np.concatenate([wang.labels, coco.labels]))
    halves = [np.concatenate([a, len(wang.names) + b]) for a, b in zip(wang.halves(), coco.halves(), strict=True)]
    radii = wang.collection.descriptors()
    table("Descriptor", "Radius", "4% on half A", "Median share", "90th percentile", "No neighbour")
    for descriptor in ("colour", "texture", "shape", "look"):
        half_a, half_b = (among(mixed.apart(descriptor), half) for half in halves)
        shares = (half_b <= radii[descriptor]).sum(axis=1) / (len(half_b) - 1)
        figures = (np.median(shares), np.quantile(shares, 0.9), (shares == 0).mean())
        line(descriptor, radii[descriptor], calibrated_radius(half_a), *(f"{figure:.1%}" for figure in figures))

    table("Descriptor", "Set", "Precision within the radius", "Recall", "By chance")
    for descriptor, name, _ in RETRIEVAL:
        labels, apart = sets[name].labels, sets[name].apart(descriptor)
        near, same = apart <= radii[descriptor], (labels[:, None] == labels) & np.isfinite(apart)
        line(descriptor, name, same[near].mean(), near[same].mean(), same.sum() / np.isfinite(apart).sum())


class TimingExecutor(ThreadPoolExecutor):
    """Adds up the processor time of the work that indexing hands out, which is all of its work on files."""

    seconds = 0.0

    def submit(self, work, /, *positional, **named):
        def timed():
            start = time.thread_time()
            try:
                return work(*positional, **named)
            finally:
                self.seconds += time.thread_time() - start

        return super().submit(timed)


def cost(files: list[Path], rounds: int) -> tuple[float, float, float]:
    """For one file: the seconds of a bare decoding, the seconds of all the work on it, and the bytes of vectors."""
    bare = whole = 0.0
    with tempfile.TemporaryDirectory() as name:
        (pictures := Path(name) / "pictures").mkdir()
        for file in files:
            (pictures / file.name).write_bytes(file.read_bytes())
        # The first round pays for imports, and is not counted.
        for number in range(1 + rounds):
            start = time.thread_time()
            for file in pictures.iterdir():
                bare_decode(file, 384)
            bare += bool(number) * (time.thread_time() - start)
            with closeup.open(f"{name}/{number}", create=True) as collection, TimingExecutor(1) as executor:
                collection.index(pictures, executor=executor)
            whole += bool(number) * executor.seconds
        return bare / rounds / len(files), whole / rounds / len(files), vector_bytes(collection.folder) / len(files)


def report_cost(coco: PictureSet, camera: Path) -> None:
    bare, whole, size = cost(list(coco.collection.files(coco.names).values()), rounds=1)
    print(f"\nDescriptors, thumbnail, hash and metadata: {1000 * (whole - bare):.1f} ms of processor time a picture")
    print(f"Stored vectors: {size:,.0f} bytes a picture")
    files = [path for path in sorted(camera.glob("*.jpg")) if path.stat().st_size > 2 << 20]
    bare, whole, _ = cost(files, rounds=5)
    print(f"With decoding, {len(files)} camera JPEGs take {whole / bare:.2f} times as long as a bare draft")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", nargs="?", type=Path, default=DATA)
    data = parser.parse_args().data
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        photos, textures, shapes = (stack.enter_context(closeup.open(scratch / one, create=True)) for one in "pts")
        homes = {"wang": photos, "coco": photos, "kth-tips": textures, "mpeg7": shapes}
        sets = {name: load(collection, data, name) for name, collection in homes.items()}
        report_retrieval(sets)
        report_copies(sets["coco"])
        report_radii(sets)
        report_cost(sets["coco"], data / "camera")


if __name__ == "__main__":
    main()
