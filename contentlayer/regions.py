"""The shape of a region: a box, and perhaps polygons, in fractions of the picture as displayed."""

import json
import math
from collections.abc import Sequence

from featurelayer import boxes
from kb.errors import Error
from kb.store.rows import Origin, RegionRow

Box = Sequence[float]
"""Left, top, width and height."""
Polygon = Sequence[Sequence[float]]

MAX_POINTS = 100_000


def box_of(region: RegionRow) -> boxes.Box:
    return region.x, region.y, region.width, region.height


def polygons_of(region: RegionRow) -> list[list[list[float]]]:
    return json.loads(region.polygons) if region.polygons else []


def region_row(
    id: int,
    document: int,
    box: Box | None,
    polygons: Sequence[Polygon] = (),
    origin: int = Origin.USER,
    extra: str | None = None,
) -> RegionRow:
    """Checks the shape and cuts it to the picture. Without a box, the extent of the polygons is taken."""
    if sum(map(len, polygons)) > MAX_POINTS:
        raise Error(f"a region may have at most {MAX_POINTS:,} points")
    outlines = [[_fractions(point, 2) for point in polygon] for polygon in polygons]
    if any(len(outline) < 3 for outline in outlines) or (box is None and not outlines):
        raise Error("a region needs a box, or polygons of three points or more")
    outlines = [[[_clipped(x), _clipped(y)] for x, y in outline] for outline in outlines]

    x, y, width, height = _fractions(_extent(outlines) if box is None else box, 4)
    x, width = _clipped_span(x, width)
    y, height = _clipped_span(y, height)
    if width <= 0 or height <= 0:
        raise Error("a region must cover some of its picture; its box is given in fractions from 0 to 1")

    # Polygons that overlap add up to more than their box, and those without an area say nothing.
    coverage = min(sum(map(_area, outlines)), width * height) or width * height
    stored_outlines = json.dumps(outlines) if outlines else None
    return RegionRow(id, document, x, y, width, height, round(coverage, 12), stored_outlines, origin, extra)


def _fractions(numbers: Sequence[float], count: int) -> list[float]:
    try:
        found = [float(number) for number in numbers]
    except (TypeError, ValueError, OverflowError):
        found = []
    if len(found) != count or not all(map(math.isfinite, found)):
        raise Error("a box is four finite numbers, and a point is two")
    return found


def _clipped(fraction: float) -> float:
    return min(max(fraction, 0.0), 1.0)


def _clipped_span(start: float, length: float) -> tuple[float, float]:
    if start >= 0 and start + length <= 1:
        return start, length  # Untouched, since adding and subtracting would change the last digit.
    return _clipped(start), _clipped(start + length) - _clipped(start)


def _extent(outlines: Sequence[Polygon]) -> Box:
    xs, ys = zip(*(point for outline in outlines for point in outline), strict=True)
    return min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys)


def _area(outline: Polygon) -> float:
    """By the shoelace formula."""
    edges = zip(outline, [*outline[1:], outline[0]], strict=True)
    return abs(sum(x * next_y - next_x * y for (x, y), (next_x, next_y) in edges)) / 2
