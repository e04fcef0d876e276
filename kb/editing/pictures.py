"""The things and regions that belong to a document. Each is named after it: `Pictures/a.jpg#1`."""

import json
import math
from collections.abc import Mapping, Sequence

import sqlalchemy as sa

from kb.editing.change import Change
from kb.errors import Error
from kb.store.rows import Origin, RegionRow
from kb.store.tables import documents, names

Box = Sequence[float]
"""Left, top, width and height, as fractions of the picture as displayed."""
Polygon = Sequence[Sequence[float]]

MAX_POINTS = 100_000
_NUMBERED = sa.select(names.c.name, names.c.id, names.c.kind, documents.c.id).outerjoin(
    documents, documents.c.id == names.c.id
)
_NUMBERED = _NUMBERED.where(names.c.name > sa.bindparam("first"), names.c.name < sa.bindparam("last"))


def _numbered(connection: sa.Connection, document: str) -> list[tuple[int, int, bool]]:
    """The number and the id of each name that extends the document's, and whether it is a thing's."""
    found = []
    for name, id, kind, own_row in connection.execute(_NUMBERED, {"first": f"{document}#0", "last": f"{document}#:"}):
        number = name[len(document) + 1 :]
        if number.isascii() and number.isdigit() and not number.startswith("0"):
            found.append((int(number), id, kind == "individual" and own_row is None))
    return found


def things_of(connection: sa.Connection, document: str) -> dict[int, int]:
    """The ids of the things and regions named after the document, by number."""
    return {number: id for number, id, is_thing in sorted(_numbered(connection, document)) if is_thing}


def new_things(change: Change, document: str, count: int) -> list[int]:
    last = max((number for number, *_ in _numbered(change.connection, document)), default=0)
    return change.individuals(f"{document}#{last + step}" for step in range(1, count + 1))


def rename_documents(change: Change, new_names: Mapping[int, str]) -> None:
    """Their things follow."""
    old, renamed = change.names.of(new_names), dict(new_names)
    for id, name in new_names.items():
        renamed |= {thing: f"{name}#{number}" for number, thing in things_of(change.connection, old[id]).items()}
    change.rename(renamed)


def region_row(
    id: int,
    document: int,
    box: Box | None,
    polygons: Sequence[Polygon] = (),
    origin: int = Origin.USER,
    extra: str | None = None,
) -> RegionRow:
    """Checks the geometry and cuts it to the picture. Without a box, the polygons' extent is taken."""
    if sum(map(len, polygons)) > MAX_POINTS:
        raise Error(f"a region may have at most {MAX_POINTS:,} points")
    outlines = [[_fractions(point, 2) for point in polygon] for polygon in polygons]
    if any(len(outline) < 3 for outline in outlines) or (box is None and not outlines):
        raise Error("a region needs a box, or polygons of three points or more")
    outlines = [[[_clipped(x), _clipped(y)] for x, y in outline] for outline in outlines]
    if box is None:
        xs, ys = zip(*(point for outline in outlines for point in outline), strict=True)
        box = (min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys))
    x, y, width, height = _fractions(box, 4)
    (x, width), (y, height) = _span(x, width), _span(y, height)
    if width <= 0 or height <= 0:
        raise Error("a region must cover some of its picture; its box is given in fractions from 0 to 1")
    area = min(sum(map(_area, outlines)), width * height) or width * height
    return RegionRow(
        id, document, x, y, width, height, round(area, 12), json.dumps(outlines) if outlines else None, origin, extra
    )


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


def _span(start: float, length: float) -> tuple[float, float]:
    inside = start >= 0 and start + length <= 1
    return (start, length) if inside else (_clipped(start), _clipped(start + length) - _clipped(start))


def _area(outline: Polygon) -> float:
    following = [*outline[1:], outline[0]]
    return (
        abs(sum(x * other_y - other_x * y for (x, y), (other_x, other_y) in zip(outline, following, strict=True))) / 2
    )
