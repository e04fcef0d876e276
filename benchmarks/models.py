"""What the optional models achieve and cost, measured through the public API.

    python benchmarks/models.py [DATA] [--keep FOLDER] [--examples 5]

The collections in FOLDER keep the models' results, so that a second run only scores them.
"""

import argparse
import json
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np
from common import DATA, distances, line, table
from PIL import Image
from similarity import among, calibrated_radius, mean_average_precision

import closeup

CONFIDENT = 0.9
"""The score from which suggestions are listed by default."""
# Describing gives the default model batches of this many pictures of this size, and so does the baseline.
BATCH, SIDE = 16, 168
_CLOCKS = (time.perf_counter, time.process_time)


def prepared(folder: Path, pictures: Path) -> closeup.Collection:
    collection = closeup.open(folder, create=True)
    collection.index(pictures)
    return collection


def described(collection: closeup.Collection) -> list[str]:
    collection.describe("meaning")
    return sorted(collection.query("Document").yes)


def timed(work: Callable[[], object]) -> np.ndarray:
    start = np.array([clock() for clock in _CLOCKS])
    work()
    return np.array([clock() for clock in _CLOCKS]) - start


def load_model(picture: Path) -> str:
    """Describes one picture, so that the model is in memory. Gives the model's name."""
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name) / "one").mkdir()
        (folder / picture.name).write_bytes(picture.read_bytes())
        with prepared(Path(name) / "collection", folder) as collection:
            return collection.describe("meaning").model


def report_cost(folder: Path, pictures: Path) -> None:
    """The bare pass runs half before and half after, so that a change in the machine's load falls on both."""
    import torch
    from transformers import AutoModel

    files = sorted(pictures.iterdir())
    network = AutoModel.from_pretrained(load_model(files[0]), dtype=torch.float32, local_files_only=True).eval()
    images = [np.asarray(Image.open(path).convert("RGB").resize((SIDE, SIDE)), np.float32) / 255 for path in files]
    batches = torch.from_numpy(np.stack(images)).permute(0, 3, 1, 2).contiguous().split(BATCH)

    @torch.inference_mode()
    def forward(some: tuple[torch.Tensor, ...]) -> None:
        for batch in some:
            network(pixel_values=batch)

    forward(batches[:1])
    with prepared(folder, pictures) as collection:
        bare = timed(lambda: forward(batches[::2]))
        whole = timed(collection.describe)
        bare += timed(lambda: forward(batches[1::2]))
    table("Milliseconds a picture", "Describing", "Bare forward pass", "Ratio")
    for clock, spent, least in zip(("elapsed", "processor"), whole, bare, strict=True):
        line(clock, round(1000 * spent / len(images)), round(1000 * least / len(images)), spent / least)


def report_meaning(wang: closeup.Collection, coco: closeup.Collection) -> None:
    names, others = described(wang), described(coco)
    labels = np.array([str(int(Path(name).stem) // 100) for name in names])
    apart = distances(wang, "meaning", names, names)
    print(f"\nMean average precision on wang: {mean_average_precision(apart, labels):.3f}")

    # The two sets are in different collections, so the files of one serve as examples in the other.
    files = coco.files(others)
    across = distances(wang, "meaning", [files[name] for name in others], names)
    mixed = np.block([[apart, across.T], [across, distances(coco, "meaning", others, others)]])
    order = np.random.default_rng(0).permutation(len(mixed))
    half_a, half_b = among(mixed, order[::2]), among(mixed, order[1::2])
    radius = wang.descriptors()["meaning"]
    shares = (half_b <= radius).sum(axis=1) / (len(half_b) - 1)
    near, same = apart <= radius, (labels[:, None] == labels) & np.isfinite(apart)
    table("4% on half A", "Default", "Neighbours on half B: median", "Photos with none", "Precision", "Recall")
    figures = (f"{figure:.1%}" for figure in (np.median(shares), (shares == 0).mean()))
    line(calibrated_radius(half_a), radius, *figures, same[near].mean(), near[same].mean())


def report_examples(wang: closeup.Collection, examples: int) -> None:
    """A few examples of each class, in pictures that are marked complete and so are absences for the others."""
    kinds = {name: f"Kind{int(Path(name).stem) // 100}" for name in sorted(wang.query("Document").yes)}
    shown = [name for kind in set(kinds.values()) for name in [n for n in kinds if kinds[n] == kind][:examples]]
    for name in shown:
        wang.tag_all([name], kinds[name])
    wang.mark_complete(shown)
    wang.suggest()
    table("Own classes from score", "Suggested", "Precision", "Recall")
    for least in (0.5, CONFIDENT):
        # The detector suggests its own classes too, which are not scored here.
        own = [one for one in wang.suggestions(above=least) if one.class_name in kinds.values()]
        right = [kinds[one.document] == one.class_name for one in own]
        line(least, len(right), float(np.mean(right)), sum(right) / (len(kinds) - len(shown)))


def untag(collection: closeup.Collection) -> None:
    """Some photos bring keywords, which would stand in for detections and settle questions."""
    for name in list(collection.query("Document and depicts some Thing").yes):
        for thing in collection.picture(name).things:
            collection.untag(name, thing.name)


def annotations(data: Path) -> tuple[dict[tuple[str, str], list[tuple]], dict[str, str]]:
    """By picture and class, the boxes with whether each is a crowd; and each class's parent."""
    content = json.loads((data / "coco" / "instances.json").read_bytes())
    images, classes = ({one["id"]: one for one in content[key]} for key in ("images", "categories"))
    boxes = defaultdict(list)
    for one in content["annotations"]:
        image = images[one["image_id"]]
        box = tuple(np.divide(one["bbox"], [image["width"], image["height"]] * 2))
        name = f"images/{Path(image['file_name']).name}"
        boxes[name, classes[one["category_id"]]["name"]].append((box, one.get("iscrowd")))
    return dict(boxes), {one["name"]: one["supercategory"] for one in classes.values()}


def report_detector(coco: closeup.Collection, boxes: dict[tuple[str, str], list[tuple]]) -> None:
    """A suggestion is right if it overlaps a free box of its class by half. One within a crowd does not count."""
    table("Detector from score", "Suggested", "Precision", "Recall")
    for least in (0.5, 0.7, CONFIDENT, 0.98):
        free = {key: [box for box, crowd in some if not crowd] for key, some in boxes.items()}
        total, right, wrong, suggested = sum(map(len, free.values())), 0, 0, coco.suggestions(above=least)
        for one in suggested:
            key = one.document, one.class_name.lower()
            best = max(free.get(key, []), key=lambda box, own=one.box: overlap(own, box), default=None)
            if best and overlap(one.box, best) >= 0.5:
                free[key].remove(best)
                right += 1
            else:
                wrong += not any(crowd and _within(one.box, box) for box, crowd in boxes.get(key, []))
        line(least, len(suggested), right / (right + wrong), right / total)
    print("\nThe detector was trained on COCO, so other pictures will fare worse.")


def overlap(one: tuple, other: tuple) -> float:
    """Intersection over union. It is written here, so that the score does not rest on the code that it judges."""
    width, height = (
        max(0, min(one[axis] + one[axis + 2], other[axis] + other[axis + 2]) - max(one[axis], other[axis]))
        for axis in (0, 1)
    )
    return width * height / (one[2] * one[3] + other[2] * other[3] - width * height)


def _within(box: tuple, crowd: tuple) -> bool:
    return all(crowd[axis] <= box[axis] + box[axis + 2] / 2 <= crowd[axis] + crowd[axis + 2] for axis in (0, 1))


def report_review(coco: closeup.Collection, wanted: set[str]) -> None:
    """One key answers one picture, and the queue is asked again after each, as in the browser."""
    query, enough = "depicts some animal", int(np.ceil(0.9 * len(wanted)))
    table("Review order", f"Key presses to find {enough} of {len(wanted)} pictures with an animal")
    for order in ("name", "likely"):
        presses = found = 0
        while found < enough:
            name = coco.page(query, "unknown", order, limit=1).items[0].name
            coco.settle(name, query, name in wanted)
            presses, found = presses + 1, found + (name in wanted)
        for _ in range(presses):
            coco.undo()
        line(order, presses)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", nargs="?", type=Path, default=DATA)
    parser.add_argument("--keep", type=Path, metavar="FOLDER")
    parser.add_argument("--examples", type=int, default=5, help="how many pictures of each class are tagged")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, photos = given.keep or Path(scratch), given.data / "coco" / "images"
        if not (folder / "coco").exists():
            report_cost(folder / "coco", photos)
        with prepared(folder / "wang", given.data / "wang") as wang, prepared(folder / "coco", photos) as coco:
            report_meaning(wang, coco)
            report_examples(wang, given.examples)
            boxes, parents = annotations(given.data)
            untag(coco)
            pairs = [map(closeup.quote, pair) for pair in parents.items() if pair[0] != pair[1]]
            coco.tell("\n".join(["Class: person", *(f"{sub} SubClassOf {sup}" for sub, sup in pairs)]))
            coco.suggest("Document")
            report_detector(coco, boxes)
            report_review(coco, {name for name, kind in boxes if parents[kind] == "animal"})


if __name__ == "__main__":
    main()
