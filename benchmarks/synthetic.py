"""A seeded collection of any size: boxed things in 200 classes (Zipf) under 20 parents, half of the pictures
complete, one person in a twentieth of them, and clustered vectors. It is brought in through the public API."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import closeup

CLASSES, PARENTS, THINGS_A_PICTURE, DIMENSIONS, CLUSTERS = 200, 20, 3, 128, 1000
PERSON, DESCRIPTOR = "alice", "vector"
_TOLD_AT_ONCE = 100_000


@dataclass(frozen=True)
class Truth:
    """What the collection holds, as arrays, for peers to load. Pictures are numbered from 0."""

    picture_of_thing: NDArray[np.int64]
    class_of_thing: NDArray[np.int64]
    complete: NDArray[np.bool_]
    with_person: NDArray[np.bool_]


def picture(number: int) -> str:
    return f"p{number:07}.jpg"


def parent_of(class_number: int) -> int:
    return class_number % PARENTS


def truth(documents: int) -> Truth:
    random = np.random.default_rng(1)
    weights = 1 / np.arange(1, CLASSES + 1)
    things = THINGS_A_PICTURE * documents
    return Truth(
        np.sort(random.integers(documents, size=things)),
        random.choice(CLASSES, things, p=weights / weights.sum()),
        random.random(documents) < 0.5,
        random.random(documents) < 0.05,
    )


def vectors(documents: int) -> NDArray[np.float32]:
    random = np.random.default_rng(2)
    centres = random.standard_normal((CLUSTERS, DIMENSIONS), np.float32)
    rows = random.standard_normal((documents, DIMENSIONS), np.float32)
    rows *= 0.4
    rows += centres[random.integers(CLUSTERS, size=documents)]
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    return rows


def build(folder: Path, documents: int) -> None:
    """Does nothing if the folder holds that collection already."""
    done = Path(folder) / f"built-{documents}"
    if done.exists():
        return
    facts = truth(documents)
    with closeup.open(folder, create=True) as collection:
        file = Path(folder) / "boxes.json"
        file.write_text(json.dumps(_as_coco(facts)))
        collection.import_file(file)
        file.unlink()
        lines = [f"Complete: '{picture(number)}'" for number in np.flatnonzero(facts.complete)]
        lines += [f"'{picture(number)}' depicts {PERSON}" for number in np.flatnonzero(facts.with_person)]
        collection.tell(f"{PERSON} Type C0")
        for start in range(0, len(lines), _TOLD_AT_ONCE):
            collection.tell("\n".join(lines[start : start + _TOLD_AT_ONCE]))
        collection.add_vectors(DESCRIPTOR, map(picture, range(documents)), vectors(documents), radius=0.3)
        collection.similar(picture(0), by=DESCRIPTOR)
    done.touch()


def _as_coco(facts: Truth) -> dict[str, object]:
    corners = np.random.default_rng(3).integers(1, 300, (len(facts.class_of_thing), 4)).tolist()
    things = zip(facts.picture_of_thing.tolist(), facts.class_of_thing.tolist(), corners, strict=True)
    return {
        "images": [{"id": n, "file_name": picture(n), "width": 640, "height": 640} for n in range(len(facts.complete))],
        "categories": [{"id": n, "name": f"C{n}", "supercategory": f"G{parent_of(n)}"} for n in range(CLASSES)],
        "annotations": [
            {"id": n, "image_id": image, "category_id": category, "bbox": box}
            for n, (image, category, box) in enumerate(things)
        ],
    }
