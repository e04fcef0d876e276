"""Checks a COCO file and turns it into columns, with one row for each annotation."""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from closeup.exchange.sheets.cells import tidy
from closeup.exchange.source import load_json
from contentlayer.provenance import ANNOTATION
from kb.errors import Error

Record = dict[str, Any]

KEY = ANNOTATION
"""The key in the `extra` of a region or a document for the fields of its record that have no column."""
OWN = "closeup"
"""The key under which our exports say what COCO has no field for."""
AS_READ = "closeup as read"
"""Among an annotation's kept fields: the size of its image, and the shape that its region got."""
_NO_BOX = (0, 0, 0, 0)
_NO_PARENT = ("", "none", "null")
_MAX_SIDE = 10_000_000


class Category(NamedTuple):
    name: str
    parent: str | None
    synonyms: list[str]
    record: Record


@dataclass
class Dataset:
    images: list[Record]
    categories: list[Category]
    category_at: "Positions"
    annotations: list[Record]
    image: NDArray[np.int64]
    """For each annotation, the position of its image. `category` is the same for its category."""
    category: NDArray[np.int64]
    boxes: NDArray[np.float64]
    """The box of each annotation in pixels, or zeros where it has none."""
    licences: dict[str, Record]
    own: Record | None
    """What the file has under `OWN`, if it is one of our exports."""
    skipped: list[tuple[str, str]]


class Positions(dict[Any, int]):
    """Where each id stands in its list. Tools disagree on whether ids are numbers or text, so both are found."""

    def __init__(self, records: list[Record], what: str) -> None:
        self._what = what
        for position, record in enumerate(records):
            id = record.get("id")
            if not isinstance(id, int | float | str):
                raise Error(f'entry {position + 1:,} of "{what}" has no "id"')
            if self.setdefault(id, position) != position and record != records[self[id]]:
                raise Error(f'two entries of "{what}" have the id {id!r:.80}; give each its own')

    def __missing__(self, id: Any) -> int:
        other = int(id) if isinstance(id, str) and id.strip().isdecimal() and len(id) < 100 else str(id)
        if other not in self:
            raise KeyError(id)
        return self[other]

    def of(self, ids: Any, where: str) -> list[int]:
        if not isinstance(ids, list):
            raise Error(f"{where} must be a list of ids")
        return [self.one(id, where) for id in ids]

    def one(self, id: Any, where: str) -> int:
        try:
            return self[id]
        except (KeyError, TypeError):
            raise Error(f'{where} is {id!r:.80}, which is no id in "{self._what}"') from None


def parse(text: str) -> Dataset:
    top = load_json(text)
    if not isinstance(top, dict) or "images" not in top:
        raise Error('this JSON is not COCO, which is an object with "images", "annotations" and "categories"')
    images, categories = _records(top, "images"), _records(top, "categories")
    annotations, skipped = _records(top, "annotations"), list[tuple[str, str]]()
    if not all("category_id" in one for one in annotations):
        annotations = _with_categories(annotations, skipped)
    own = top[OWN] if isinstance(top.get(OWN), dict) else None
    if own is None:
        categories = _without_project(categories, annotations, skipped)
    image_at, category_at = Positions(images, "images"), Positions(categories, "categories")
    for image in images:
        _check_image(image)
    if own is not None:
        annotations += [{**tag, "image_id": one["id"]} for one in images for tag in _records(own_part(one), "tags")]
    licences = top.get("licenses")
    return Dataset(
        images,
        _categories(categories),
        category_at,
        annotations,
        _references(annotations, "image_id", image_at),
        _references(annotations, "category_id", category_at),
        _boxes(annotations),
        {str(one.get("id")): one for one in licences if isinstance(one, dict)} if isinstance(licences, list) else {},
        own,
        skipped,
    )


def own_part(record: Record) -> Record:
    found = record.get(OWN)
    return found if isinstance(found, dict) else {}


def label(annotation: Record) -> str:
    return f"annotation {annotation.get('id', 'without an id')!s:.80}"


def _records(holder: Record, key: str) -> list[Record]:
    found = holder.get(key) or []
    if not isinstance(found, list) or set(map(type, found)) - {dict}:
        raise Error(f'"{key}" must be a list of objects')
    return found


def _with_categories(annotations: list[Record], skipped: list[tuple[str, str]]) -> list[Record]:
    found = []
    for one in annotations:
        if "segments_info" in one:
            found += [{**segment, "image_id": one.get("image_id")} for segment in _records(one, "segments_info")]
            skipped.append((str(one.get("file_name")), "panoptic masks are in pictures of their own; boxes are taken"))
        elif "caption" in one and "category_id" not in one:
            skipped.append((label(one), "a caption, which has no category"))
        else:
            found.append(one)
    return found


def _check_image(image: Record) -> None:
    # LVIS 1.0 names its pictures only by their addresses, which end in the folder and the file.
    if not image.get("file_name") and isinstance(image.get("coco_url"), str):
        image["file_name"] = "/".join(image["coco_url"].split("/")[-2:])
    if not isinstance(image.get("file_name"), str) or not image["file_name"].strip():
        raise Error(f'image {image["id"]!r:.80} has no "file_name"')
    for key in ("width", "height"):
        try:
            side = float(image.get(key) or 0)
        except (TypeError, ValueError, OverflowError):
            side = -1
        if not 0 <= side <= _MAX_SIDE:
            raise Error(f'the "{key}" of image {image["id"]!r:.80} must be a number of pixels, up to {_MAX_SIDE:,}')
        image[key] = round(side) or None


def _without_project(
    categories: list[Record], annotations: list[Record], skipped: list[tuple[str, str]]
) -> list[Record]:
    """Some exporters make the project's name the supercategory of every class, though it may be one class's name too.

    Roboflow also lists the project as a first category, which nothing is labelled with.
    """
    parents = [tidy(str(one.get("supercategory"))).casefold() for one in categories]
    names = [tidy(str(one.get("name"))).casefold() for one in categories]
    if len(categories) < 2 or len(set(parents[1:])) > 1 or parents[1] in _NO_PARENT:
        return categories
    project = parents[1]
    is_listed = (str(categories[0].get("id")), names[0]) == ("0", project) and parents[0] in _NO_PARENT
    is_listed = is_listed and all(str(one.get("category_id")) != "0" for one in annotations)
    if not is_listed and not (parents[0] == project and project in names and len(set(names)) > 1):
        return categories
    reason = "every category has it, so it is taken for the project's name; if it is a class above them, tell that"
    skipped.append((f"the supercategory {categories[1]['supercategory']!s:.80}", reason))
    return [{**one, "supercategory": "none"} for one in (categories[1:] if is_listed else categories)]


def rotation_of(annotation: Record) -> float:
    """Returns the degrees by which the box is turned clockwise about its centre, as CVAT writes them."""
    attributes = annotation.get("attributes")
    given = attributes.get("rotation") if isinstance(attributes, dict) else None
    given = annotation.get("rotation") if given is None else given
    return float(given) % 360 if given and are_numbers([given]) else 0


def _categories(records: list[Record]) -> list[Category]:
    found = []
    for record in records:
        name, parent, synonyms = record.get("name"), tidy(str(record.get("supercategory"))), record.get("synonyms")
        if not isinstance(name, str | int) or not (name := tidy(str(name))):
            raise Error(f'category {record["id"]!r:.80} has no "name"')
        labels = [tidy(one) for one in synonyms if isinstance(one, str)] if isinstance(synonyms, list) else []
        found.append(
            Category(name, None if parent.casefold() in (*_NO_PARENT, name.casefold()) else parent, labels, record)
        )
    # The mouse below `animal` and the one below `electronic` stay apart.
    meanings = Counter(name for name, _ in {one[:2] for one in found})
    return [
        one._replace(name=f"{one.name} ({one.parent})") if meanings[one.name] > 1 and one.parent else one
        for one in found
    ]


def _references(annotations: list[Record], key: str, positions: Positions) -> NDArray[np.int64]:
    # The quick way comes first. Only if that fails is it worth building an error message for each annotation.
    try:
        found = [positions[one[key]] for one in annotations]
    except (KeyError, TypeError):
        found = [positions.one(one.get(key), f'the "{key}" of {label(one)}') for one in annotations]
    return np.array(found, np.int64)


def _boxes(annotations: list[Record]) -> NDArray[np.float64]:
    given = [one.get("bbox") or _NO_BOX for one in annotations]
    try:
        if set(map(type, given)) <= {list, tuple} and set(map(len, given)) <= {4}:
            boxes = np.fromiter(chain.from_iterable(given), np.float64, 4 * len(given)).reshape(-1, 4)
            if np.isfinite(boxes).all():
                return boxes
    except (TypeError, ValueError, OverflowError):
        pass
    culprit = next(one for one, box in zip(annotations, given, strict=True) if not are_numbers(box) or len(box) != 4)
    raise Error(f'the "bbox" of {label(culprit)} must be four finite numbers: left, top, width and height')


def are_numbers(given: Any) -> bool:
    try:
        return isinstance(given, list | tuple) and all(math.isfinite(float(number)) for number in given)
    except (TypeError, ValueError, OverflowError):
        return False
