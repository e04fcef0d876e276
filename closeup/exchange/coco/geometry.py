"""Turns pixels into the fractions that regions are stored in.

It does what `contentlayer.regions.region_row` does, for many annotations at once.
"""

import cmath
import math
from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import orjson
from numpy.typing import NDArray

from closeup.exchange.coco.masks import Mask
from closeup.exchange.coco.parsing import Record, are_numbers, label, rotation_of
from contentlayer.regions import MAX_POINTS
from kb.errors import Error

Floats = NDArray[np.float64]

# Enough to give back a hundredth of a pixel in a picture that is 100,000 wide.
_DIGITS = 8


class Shapes(NamedTuple):
    table: Floats
    """Left, top, width, height and coverage. The coverage is 0 where nothing of the picture is covered."""
    polygons: list[str | None]
    turned: set[int]
    """The rows whose outline is that of their turned box."""


def shapes(
    annotations: Sequence[Record], with_segmentation: list[int], with_rotation: list[int], boxes: Floats, sizes: Floats
) -> Shapes:
    """`boxes` and the pictures' `sizes` are in pixels, with a row for each annotation."""
    # Some tools write a box that was dragged up or to the left with a negative side.
    one, other = boxes[:, :2] / sizes, (boxes[:, :2] + boxes[:, 2:]) / sizes
    low, high = np.minimum(one, other).clip(0, 1), np.maximum(one, other).clip(0, 1)
    areas, polygons = np.zeros(len(boxes)), list[str | None]([None] * len(boxes))
    segmented = [(row, annotations[row]["segmentation"]) for row in with_segmentation]
    outlines = [(row, found) for row, given in segmented if (found := _outlines(given, annotations[row]))]
    boxless = set(np.flatnonzero(~boxes[:, 2:].all(axis=1)).tolist())
    # A turned box is stored as its outline, inside the upright box around that.
    rotated = {row: turn for row in with_rotation if row not in boxless and (turn := rotation_of(annotations[row]))}
    turned = rotated.keys() - {row for row, _ in segmented}
    outlines += [(row, [_corners(boxes[row], rotated[row])]) for row in sorted(turned)]
    if outlines:
        for row, points, text, area in _measured(outlines, sizes, annotations):
            polygons[row], areas[row] = text, area
            if row in boxless or row in rotated:
                low[row], high[row] = points.min(axis=0), points.max(axis=0)
    for row, given in ((row, given) for row, given in segmented if isinstance(given, dict)):
        if are_numbers([annotations[row].get("area")]):
            areas[row] = float(annotations[row]["area"]) / sizes[row].prod()
        if (row in boxless or row in rotated or not areas[row]) and (mask := Mask.read(given)):
            areas[row] = areas[row] or mask.coverage()
            if (row in boxless or row in rotated) and (box := mask.box()):
                low[row], high[row] = box[:2], np.add(box[:2], box[2:])
    low = low.round(_DIGITS)
    sides = (high.round(_DIGITS) - low).round(_DIGITS)
    whole = sides.prod(axis=1)
    coverage = np.where(areas > 0, np.minimum(areas, whole), whole).round(12)
    return Shapes(np.column_stack([low, sides, coverage]), polygons, turned)


def _corners(box: Floats, degrees: float) -> list[float]:
    # As complex numbers. With y pointing down, a positive angle turns clockwise.
    left, top, width, height = box.tolist()
    centre, turn = complex(left + width / 2, top + height / 2), cmath.rect(1, math.radians(degrees))
    corners = (centre + turn * complex(x * width, y * height) / 2 for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1)))
    return [number for corner in corners for number in (corner.real, corner.imag)]


def _outlines(given: Any, annotation: Record) -> list[list[float]]:
    """Returns the polygons of a segmentation. A mask has none, and fewer than three points enclose nothing."""
    if isinstance(given, dict):
        return []
    outlines = given if isinstance(given, list) and isinstance(given[0], list) else [given]
    if not all(isinstance(one, list) and len(one) % 2 == 0 for one in outlines):
        raise _malformed(annotation)
    if sum(map(len, outlines)) > 2 * MAX_POINTS:
        raise Error(f"{label(annotation)} has more than {MAX_POINTS:,} points; simplify its outline")
    return [one for one in outlines if len(one) >= 6]


def _malformed(annotation: Record) -> Error:
    return Error(f'the "segmentation" of {label(annotation)} must be a mask, or lists of finite numbers x, y, x, y, …')


def _measured(
    outlined: list[tuple[int, list[list[float]]]], sizes: Floats, annotations: Sequence[Record]
) -> list[tuple[int, Floats, str, float]]:
    """Returns the row, the points, their JSON and their area for each annotation that has polygons."""
    flat = [outline for _, outlines in outlined for outline in outlines]
    try:
        points = np.fromiter(chain.from_iterable(flat), np.float64).reshape(-1, 2)
    except (TypeError, ValueError, OverflowError):
        points = np.full((1, 2), np.nan)
    if not np.isfinite(points).all():
        raise _malformed(next(annotations[row] for row, some in outlined if not all(map(are_numbers, some))))
    lengths = np.array([len(outline) // 2 for outline in flat])
    owners = [row for row, outlines in outlined for _ in outlines]
    points = (points / np.repeat(sizes[owners], lengths, axis=0)).clip(0, 1).round(_DIGITS)
    # The shoelace formula, for all outlines at once. The point after an outline's last one is its first.
    stops = lengths.cumsum()
    following = np.roll(points, -1, axis=0)
    following[stops - 1] = points[stops - lengths]
    crossed = points[:, 0] * following[:, 1] - following[:, 0] * points[:, 1]
    areas = (np.abs(np.add.reduceat(crossed, stops - lengths)) / 2).tolist()
    bounds = [0, *stops.tolist()]
    found = []
    first = 0
    for row, outlines in outlined:
        last = first + len(outlines)
        parts = [points[bounds[index] : bounds[index + 1]] for index in range(first, last)]
        text = orjson.dumps(parts, option=orjson.OPT_SERIALIZE_NUMPY).decode()
        found.append((row, points[bounds[first] : bounds[last]], text, sum(areas[first:last])))
        first = last
    return found
