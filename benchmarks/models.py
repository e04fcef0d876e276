"""What the optional models achieve and cost, measured through the public API.

    python benchmarks/models.py [DATA] [--keep FOLDER]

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
from similarity import line, mean_average_precision, table, to_others

import closeup
from closeup.api.suggesting import CONFIDENT
from featurelayer.decoding import decode
from featurelayer.models import embedding
from featurelayer.models.detection import overlap
from featurelayer.vectors import Matrix

_CLOCKS = (time.perf_counter, time.process_time)


def prepared(folder: Path, pictures: Path) -> closeup.Collection:
    collection = closeup.open(folder, create=True)
    collection.index(pictures)
    return collection


def meanings(collection: closeup.Collection) -> tuple[list[str], Matrix]:
    collection.describe("meaning")
    names = sorted(collection.query("Document").yes)
    with collection._kb.reading() as reading:
        ids, space = reading.names.ids(names), collection._vectors.space(reading.connection, "meaning")
    return names, space.index.vectors([ids[name] for name in names])


def timed(work: Callable[[], object]) -> np.ndarray:
    start = np.array([clock() for clock in _CLOCKS])
    work()
    return np.array([clock() for clock in _CLOCKS]) - start


def report_cost(folder: Path, pictures: Path) -> None:
    """The bare pass runs half before and half after, so that a change in the machine's load falls on both."""
    model = embedding.embedder(embedding.DEFAULT_MODEL)
    images = [decode(path).image for path in sorted(pictures.iterdir())]
    batches = [model.prepare(images[at : at + embedding.BATCH]) for at in range(0, len(images), embedding.BATCH)]
    model.forward(batches[0])
    with prepared(folder, pictures) as collection:
        bare = timed(lambda: [model.forward(batch) for batch in batches[::2]])
        whole = timed(collection.describe)
        bare += timed(lambda: [model.forward(batch) for batch in batches[1::2]])
    table("Milliseconds a picture", "Describing", "Bare forward pass", "Ratio")
    for clock, spent, least in zip(("elapsed", "processor"), whole, bare, strict=True):
        line(clock, round(1000 * spent / len(images)), round(1000 * least / len(images)), spent / least)


def report_meaning(wang: closeup.Collection, coco: closeup.Collection) -> None:
    names, rows = meanings(wang)
    labels = np.array([str(int(Path(name).stem) // 100) for name in names])
    print(f"\nMean average precision on wang: {mean_average_precision(rows, labels):.3f}")
    mixed = np.random.default_rng(0).permutation(np.concatenate([rows, meanings(coco)[1]]))
    half_a, half_b, radius = to_others(mixed[::2]), to_others(mixed[1::2]), embedding.DEFAULT_RADIUS
    calibrated = np.median(np.sort(half_a, axis=1)[:, round(0.04 * len(half_a)) - 1])
    shares = (half_b <= radius).sum(axis=1) / (len(half_b) - 1)
    near, same = to_others(rows) <= radius, (labels[:, None] == labels) & ~np.eye(len(rows), dtype=bool)
    table("4% on half A", "Default", "Neighbours on half B: median", "Photos with none", "Precision", "Recall")
    figures = (f"{figure:.1%}" for figure in (np.median(shares), (shares == 0).mean()))
    line(float(calibrated), radius, *figures, same[near].mean(), near[same].mean())


def report_examples(wang: closeup.Collection) -> None:
    """Five examples of each class, in pictures that are marked complete and so are absences for the others."""
    from closeup.assist.suggestions.learning import learn

    kinds = {name: f"Kind{int(Path(name).stem) // 100}" for name in sorted(wang.query("Document").yes)}
    shown = [name for kind in set(kinds.values()) for name in [n for n in kinds if kinds[n] == kind][:5]]
    for name in shown:
        wang.tag_all([name], kinds[name])
    wang.mark_complete(shown)
    with wang._kb.reading() as reading:
        everything = reading.facts.individuals
    # As `suggest` does after the detector, which has nothing to say of these classes.
    learn(wang._kb, wang._vectors, everything, (), None)
    table("Own classes from score", "Suggested", "Precision", "Recall")
    for least in (0.5, CONFIDENT):
        right = [kinds[one.document] == one.class_name for one in wang.suggestions(above=least)]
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
    parser.add_argument("data", nargs="?", type=Path, default=Path("../shared/data"))
    parser.add_argument("--keep", type=Path, metavar="FOLDER")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, photos = given.keep or Path(scratch), given.data / "coco" / "images"
        if not (folder / "coco").exists():
            report_cost(folder / "coco", photos)
        with prepared(folder / "wang", given.data / "wang") as wang, prepared(folder / "coco", photos) as coco:
            report_meaning(wang, coco)
            report_examples(wang)
            boxes, parents = annotations(given.data)
            untag(coco)
            pairs = [map(closeup.quote, pair) for pair in parents.items() if pair[0] != pair[1]]
            coco.tell("\n".join(["Class: person", *(f"{sub} SubClassOf {sup}" for sub, sup in pairs)]))
            coco.suggest("Document")
            report_detector(coco, boxes)
            report_review(coco, {name for name, kind in boxes if parents[kind] == "animal"})


if __name__ == "__main__":
    main()
