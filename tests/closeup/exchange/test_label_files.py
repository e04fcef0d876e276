"""Where a label file's pictures are, and what comes back out of an export."""

import json

import numpy as np
import pytest
from pycocotools import mask as reference

import closeup
from closeup.exchange.coco.masks import Mask
from tests.closeup.exchange.cases import reasons, yes
from tests.indexer.folders import index, picture, put

BOX = {"id": 1, "image_id": 1, "category_id": 1, "bbox": [30, 35, 60, 10]}


def labels(*file_names, annotations=(BOX,), categories=({"id": 1, "name": "cat"},)):
    images = [{"id": n, "file_name": name, "width": 120, "height": 80} for n, name in enumerate(file_names, 1)]
    return {"images": images, "annotations": list(annotations), "categories": list(categories)}


def exported(c, tmp_path):
    report = c.export_file(tmp_path / "out.json")
    return json.loads((tmp_path / "out.json").read_text()), report


@pytest.mark.parametrize(
    ("given", "found"),
    [
        ("C:\\Users\\ann\\val\\a.jpg", "Set/val/a.jpg"),
        ("/data/upload/3/8f2c1a9b-b.jpg", "Set/train/b.jpg"),
        ("s3://bucket/b.jpg?signature=1", "Set/train/b.jpg"),
        ("/data/test/b.jpg", "/data/test/b.jpg"),
        ("/data/tall.jpg", "/data/tall.jpg"),
        ("other/b.jpg", "other/b.jpg"),
        ("/data/a.jpg", None),
    ],
)
def test_paths_from_another_computer(c, load, tmp_path, given, found):
    for seed, name in enumerate(("train/a", "val/a", "train/b", "tall")):
        picture(tmp_path / f"Set/{name}.jpg", seed, (40, 60) if name == "tall" else (60, 40))
    index(c, tmp_path / "Set")
    if found:
        load(labels(given))
        assert yes(c, "depicts some cat") == {found}
    else:
        with pytest.raises(closeup.Error, match="could be"):
            load(labels(given))


@pytest.mark.parametrize(
    ("label_file", "pictures", "indexed_first"),
    [
        ("{}/labels.json", "{}", True),
        ("{}/labels.json", "{}", False),
        ("{}/labels.json", "{}/images", False),
        ("annotations/instances_{}.json", "images/{}", True),
        ("annotations/instances_{}.json", "{}", False),
    ],
)
def test_splits_with_the_same_file_names(c, tmp_path, label_file, pictures, indexed_first):
    splits = {"train": "cat", "val": "dog"}
    for seed, split in enumerate(splits):
        picture(tmp_path / "Set" / pictures.format(split) / "1.jpg", seed, (60, 40))
    if indexed_first:
        index(c, tmp_path / "Set")
    for split, name in splits.items():
        content = json.dumps(labels("1.jpg", categories=[{"id": 1, "name": name}]))
        c.import_file(put(tmp_path / "Set" / label_file.format(split), content))
    index(c, tmp_path / "Set")
    for split, name in splits.items():
        assert yes(c, f"depicts some {name}") == {f"Set/{pictures.format(split)}/1.jpg"}
    out, report = exported(c, tmp_path)
    assert len({image["file_name"] for image in out["images"]}) == 2
    assert sum("same id" in note for note in report.notes) == 3


def test_the_project_is_no_class_but_a_shared_parent_is(c, load):
    project = [{"id": 0, "name": "cars", "supercategory": "none"}, {"id": 1, "name": "man", "supercategory": "cars"}]
    assert "project" in reasons(load(labels("a.jpg", categories=project), complete=True))
    load(labels("b.jpg", categories=[{"id": n, "name": f"c{n}", "supercategory": "animal"} for n in (1, 2)]))
    c.tell("Class: cars")
    assert (yes(c, "depicts some cars"), yes(c, "depicts some animal")) == (set(), {"b.jpg"})


def test_a_turned_box_comes_back_turned_once(c, load, tmp_path):
    picture(tmp_path / "P/a.jpg", 1, (240, 160))
    index(c, tmp_path / "P")
    load(labels("a.jpg", annotations=[BOX | {"attributes": {"rotation": 90.0}}]))
    (thing,) = c.picture("P/a.jpg").things
    assert thing.box == pytest.approx((55 / 120, 10 / 80, 10 / 120, 60 / 80))
    (out,) = exported(c, tmp_path)[0]["annotations"]
    assert (out["bbox"], out["attributes"], out["segmentation"]) == ([60, 70, 120, 20], {"rotation": 90}, [])
    assert c.import_file(tmp_path / "out.json").revision is None
    c.draw("P/a.jpg", thing.name, (0.1, 0.1, 0.2, 0.2))
    assert exported(c, tmp_path)[0]["annotations"][0]["attributes"] == {"rotation": 0}


@pytest.mark.parametrize("seed", range(20))
def test_masks_agree_with_pycocotools(seed):
    chance = np.random.default_rng(seed)
    pixels = np.kron(chance.random((4, 6)) < chance.random(), np.ones((7, 9))).astype(np.uint8)
    encoded = reference.encode(np.asfortranarray(pixels))
    given = {"size": encoded["size"], "counts": encoded["counts"].decode()}
    mask = Mask.read(given)
    assert (mask.written(packed=True), mask.coverage()) == (given, pytest.approx(pixels.mean()))
    assert np.multiply(mask.box() or 0, [54, 28] * 2) == pytest.approx(reference.toBbox(encoded))
    doubled = reference.encode(np.asfortranarray(np.kron(pixels, np.ones((2, 2), np.uint8))))
    assert mask.resized(108, 56).written(packed=True)["counts"] == doubled["counts"].decode()


def test_what_a_file_held_comes_back_at_the_size_of_the_indexed_file(c, load, other, tmp_path):
    picture(tmp_path / "P/a.jpg", 1, (240, 160))
    index(c, tmp_path / "P")
    mask = {"id": "m", "image_id": 1, "category_id": 1, "segmentation": {"size": [80, 120], "counts": [0, 3200, 6400]}}
    bird = {"id": 1, "name": "bird", "keypoints": [f"point {n}" for n in range(200)], "skeleton": [[1, 2]]}
    load(labels("a.jpg", annotations=[BOX | {"area": 500, "keypoints": [35, 40, 2]}, mask], categories=[bird]))
    out, _ = exported(c, tmp_path)
    box, masked = out["annotations"]
    assert (box["area"], box["keypoints"], out["categories"]) == (2000, [70, 80, 2], [bird | {"supercategory": "none"}])
    assert (masked["id"], masked["bbox"], masked["area"]) == ("m", [0, 0, 80, 160], pytest.approx(12_800))
    assert masked["segmentation"] == {"size": [160, 240], "counts": [0, 12_800, 25_600]}
    other.import_file(tmp_path / "out.json")
    assert exported(other, tmp_path)[0]["annotations"] == out["annotations"]
    c.draw("P/a.jpg", "P/a.jpg#2", (0.5, 0.5, 0.2, 0.2))
    assert "without its mask" in reasons(exported(c, tmp_path)[1])
