"""How well and how fast `words` ranks untagged pictures, and how often a rough sketch finds its photo.

python benchmarks/words.py [DATA] [--least 5] [--timed 48]
"""

import argparse
import io
import json
import tempfile
import time
from collections import defaultdict
from itertools import permutations
from pathlib import Path

import numpy as np
from common import DATA, line, table
from PIL import Image, ImageDraw

import closeup

SKETCHED_AMONG = 160
PAIRS = 60


def without_metadata(source: Path, target: Path) -> dict[str, set[str]]:
    """Copies the pixels alone, and gives the pictures of each class."""
    content = json.loads((source / "instances.json").read_bytes())
    target.mkdir()
    for image in content["images"]:
        with Image.open(source / "images" / Path(image["file_name"]).name) as picture:
            Image.fromarray(np.asarray(picture.convert("RGB"))).save(target / f"{image['id']}.jpg", quality=95)
    names, pictures = {one["id"]: one["name"] for one in content["categories"]}, defaultdict(set)
    for one in content["annotations"]:
        pictures[names[one["category_id"]]].add(f"{target.name}/{one['image_id']}.jpg")
    return pictures


def average_precision(ranked: list[str], right: set[str]) -> float:
    hits = np.array([name in right for name in ranked])
    return float((hits.cumsum() / np.arange(1, len(hits) + 1))[hits].mean())


def precision(collection: closeup.Collection, classes: dict[str, set[str]]) -> None:
    def score(query: str, right: set[str]) -> float:
        return average_precision(list(collection.search(query).ranked), right)

    mean = np.mean([score(f'about "{name}"', right) for name, right in classes.items()])
    line(f"Mean average precision over {len(classes)} classes", f"{mean:.3f}")
    sets = classes.items()
    pairs = [
        (a, b, one - two) for (a, one), (b, two) in permutations(sets, 2) if min(len(one & two), len(one - two)) > 2
    ]
    if pairs := pairs[:: len(pairs) // PAIRS + 1]:
        both = np.mean([score(f'about "{a}" and not about "{b}"', right) for a, b, right in pairs])
        first = np.mean([score(f'about "{a}"', right) for a, _, right in pairs])
        line(f'The same for {len(pairs)} queries "A and no B"', f"{both:.3f}, and {first:.3f} by A alone")


def speed(folder: Path, count: int) -> None:
    """Describing, with its decoding and storing, against the plain model on pictures that are ready for it."""
    import torch
    from transformers import AutoModel

    few = folder / "few"
    few.mkdir()
    for file in sorted((folder / "photos").iterdir())[:count]:
        (few / file.name).write_bytes(file.read_bytes())
    with closeup.open(folder / "timed", create=True) as collection:
        collection.index(few)
        start = time.perf_counter()
        report = collection.describe("words")
        ours = time.perf_counter() - start
    count = report.described
    plain = AutoModel.from_pretrained(report.model, dtype=torch.float32).eval()
    start = time.perf_counter()
    with torch.inference_mode():
        for batch in torch.randn(count, 3, 224, 224).split(16):
            plain.get_image_features(pixel_values=batch)
    ratio = (time.perf_counter() - start) / ours
    line(
        "Describing", f"{ratio:.2f} times as fast as transformers in float32, at {1000 * ours / count:.0f} ms a picture"
    )


def dabs(file: Path, random: np.random.Generator) -> bytes:
    """Eight round dabs, each a little out of place and off colour."""
    with Image.open(file) as picture:
        blurred = np.asarray(picture.convert("RGB").resize((10, 10), Image.Resampling.BOX), float)
    canvas = Image.new("RGBA", (300, 300))
    for cell in random.choice(100, 8, replace=False):
        row, column = divmod(cell, 10)
        colour = (blurred[row, column] + random.normal(0, 12, 3)).clip(0, 255)
        centre = 30 * (np.array([column, row]) + 0.5) + random.normal(0, 9, 2)
        ImageDraw.Draw(canvas).circle(tuple(centre), 24, tuple(map(int, colour)))
    content = io.BytesIO()
    canvas.save(content, "PNG")
    return content.getvalue()


def sketches(collection: closeup.Collection, folder: Path) -> None:
    names, random = sorted(collection.query("Document").yes)[:SKETCHED_AMONG], np.random.default_rng(0)
    among = "{" + ", ".join(f"'{name}'" for name in names) + "}"
    found = [name in dict(collection.similar(dabs(folder / name, random), "sketch", among, 5)) for name in names]
    line(f"Sketches whose photo is among the first five of {len(names)}", f"{np.mean(found):.0%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", nargs="?", type=Path, default=DATA)
    parser.add_argument("--least", type=int, default=5, help="how many pictures a class needs")
    parser.add_argument("--timed", type=int, default=48, help="how many pictures describing is timed on")
    given = parser.parse_args()
    table("Measure", "Result")
    with tempfile.TemporaryDirectory() as name, closeup.open(Path(name, "all"), create=True) as collection:
        folder = Path(name)
        classes = without_metadata(given.data / "coco", folder / "photos")
        collection.index(folder / "photos")
        sketches(collection, folder)
        collection.describe("words")
        precision(collection, {name: right for name, right in classes.items() if len(right) >= given.least})
        speed(folder, given.timed)


if __name__ == "__main__":
    main()
