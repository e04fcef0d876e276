"""Gives a region's shape in pixels for an export, with what its annotation held beyond the region itself."""

from typing import Any, NamedTuple

from closeup.exchange.coco.masks import MAX_PIXELS, Mask
from closeup.exchange.coco.parsing import AS_READ, Record, are_numbers, rotation_of
from contentlayer.regions import box_of, polygons_of
from kb.store.rows import RegionRow

_DIGITS = 2
_SAME_BOX = 1e-6


class Shape(NamedTuple):
    record: Record
    lost: list[str]
    """What the annotation had that no longer fits the region."""


def shape_of(region: RegionRow, kept: Record, width: int, height: int) -> Shape:
    """`kept` has the fields that the region was imported with, in the pixels of that file."""
    record = {key: value for key, value in kept.items() if key != AS_READ} | _drawn(region, width, height)
    record.setdefault("iscrowd", 0)
    read, given = kept.get(AS_READ, {}), kept.get("segmentation")
    mask = Mask.read(given) if isinstance(given, dict) else None
    old_width, old_height = read.get("size") or (mask[:2] if mask else (width, height))
    scales = (width / old_width, height / old_height)
    is_unmoved = _is_unmoved(region, read.get("box"), kept.get("bbox"), (old_width, old_height))
    lost = []

    if read.get("coverage") == region.coverage:
        record["area"] = round(read["area"] * width * height, 4)
    if isinstance(given, dict):
        if is_unmoved and not record["segmentation"] and (fitted := _fitted(given, mask, scales, width, height)):
            record["segmentation"] = fitted
        else:
            lost.append("its mask, since its box has been changed or the mask does not fill its size")
    if are_numbers(points := kept.get("keypoints")) and scales != (1, 1):
        # Each point is x, y and whether it is visible.
        record["keypoints"] = [
            number if place % 3 == 2 else round(float(number) * scales[place % 3], _DIGITS)
            for place, number in enumerate(points or ())
        ]
    if rotation_of(kept):
        # Stretching a turned box one way would not leave a rectangle.
        if is_unmoved and read.get("is_turned") and abs(scales[0] / scales[1] - 1) < 0.01:
            box = zip(kept["bbox"], scales * 2, strict=True)
            record |= {"bbox": [round(float(side) * scale, _DIGITS) for side, scale in box], "segmentation": []}
        elif read:
            record = _unturned(record)
    return Shape(record, lost)


def _drawn(region: RegionRow, width: int, height: int) -> Record:
    sides = (width, height) * 2
    # A small picture needs further digits, if its boxes are to be known again.
    digits = _DIGITS + 2 * (min(sides) < 100)
    exact = [fraction * side for fraction, side in zip(box_of(region), sides, strict=True)]
    box = [round(number, digits) for number in exact]
    outlines = [
        [number for x, y in outline for number in (round(x * width, digits), round(y * height, digits))]
        for outline in polygons_of(region)
    ]
    # Rounding must not leave a box without an area.
    return {
        "bbox": box if all(box[2:]) else exact,
        "area": round(region.coverage * width * height, 4),
        "segmentation": outlines,
    }


def _is_unmoved(region: RegionRow, as_read: list[float] | None, in_pixels: Any, size: tuple[float, float]) -> bool:
    if as_read:
        return all(abs(now - then) < _SAME_BOX for now, then in zip(box_of(region), as_read, strict=True))
    sides = zip(box_of(region), in_pixels, size * 2, strict=False) if are_numbers(in_pixels) else None
    return sides is not None and all(abs(now * side - float(then)) <= 1 for now, then, side in sides)


def _fitted(given: Record, mask: Mask | None, scales: tuple[float, float], width: int, height: int) -> Record | None:
    if scales == (1, 1) and (mask is None or mask[:2] == (width, height)):
        return given
    if mask is None or width * height > MAX_PIXELS:
        return None
    return mask.resized(width, height).written(packed=isinstance(given["counts"], str))


def _unturned(record: Record) -> Record:
    """The outline shows the turn already, and a reader must not make it a second time."""
    if isinstance(record.get("attributes"), dict) and "rotation" in record["attributes"]:
        record = record | {"attributes": record["attributes"] | {"rotation": 0.0}}
    return {key: value for key, value in record.items() if key != "rotation"}
