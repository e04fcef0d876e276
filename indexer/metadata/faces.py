"""Face regions, of the Metadata Working Group (MWG) and of Microsoft, placed on the picture as displayed."""

import math
from collections.abc import Iterator

from contentlayer.counting.rules import SAME_FACE
from featurelayer.boxes import Box, overlap
from indexer.metadata.notes import Face, Frame, label
from indexer.metadata.packets import Packet, Property, fields, items, text_of

# For each EXIF orientation: whether x and y swap, and then whether x and y are mirrored.
_TURNS = {
    1: (False, False, False),
    2: (False, True, False),
    3: (False, True, True),
    4: (False, False, True),
    5: (True, False, False),
    6: (True, True, False),
    7: (True, True, True),
    8: (True, False, True),
}
_INVERSE = {6: 8, 8: 6}


def turned(box: Box, orientation: int, *, back: bool = False) -> Box:
    """Moves a box from the pixels as stored to the picture as displayed, or `back` the other way."""
    swapped, mirror_x, mirror_y = _TURNS[_INVERSE.get(orientation, orientation) if back else orientation]
    x, y, width, height = (box[1], box[0], box[3], box[2]) if swapped else box
    return (1 - x - width if mirror_x else x, 1 - y - height if mirror_y else y, width, height)


def read_faces(packet: Packet, frame: Frame) -> list[Face]:
    """Most programs write both kinds of region. Microsoft's count only where they add somebody."""
    faces = [face for _, face in working_group_faces(packet, frame)]
    names = {face.name for face in faces} | ({""} if faces else set())
    others = [face for _, face in microsoft_faces(packet) if face.name not in names]
    others = [face for face in others if not any(overlap(face.box, known.box) > SAME_FACE for known in faces)]
    return list(dict.fromkeys(faces + others))


def orientation_of_regions(packet: Packet, frame: Frame) -> int:
    """MWG regions lie on the pixels as stored, unless the size they were made for shows otherwise."""
    width, height = _applied_to(packet)
    # One is upright and the other lies on its side. A size that is not given is NaN, and so never differs.
    differ_in_shape = (width - height) * (frame.width - frame.height) < 0
    if not differ_in_shape:
        return frame.orientation
    if frame.orientation >= 5:  # They were made on the picture as displayed.
        return 1
    then = text_of(packet.get("tiff:Orientation"))  # The pixels have been turned since.
    return int(then) if then in ("5", "6", "7", "8") else frame.orientation


def working_group_faces(packet: Packet, frame: Frame) -> Iterator[tuple[Property, Face]]:
    orientation = orientation_of_regions(packet, frame)
    for item in _working_group_regions(packet):
        region = fields(item)
        kind, name = text_of(region.get("mwg-rs:Type")).lower(), label(text_of(region.get("mwg-rs:Name")))
        area = fields(region.get("mwg-rs:Area"))
        x, y, width, height, diameter = (_number(text_of(area.get(f"stArea:{key}"))) for key in "xywhd")
        across, down = (size if size > 0 else math.nan for size in _applied_to(packet))
        is_round = diameter > 0 and not abs(width * height) > 0
        if text_of(area.get("stArea:unit")) == "pixel" and max(x, y, width, height) > 1:
            width, height = (diameter, diameter) if is_round else (width, height)
            x, y, width, height = x / across, y / down, width / across, height / down
        elif is_round:  # The diameter is a share of the picture's shorter side.
            across, down = (across, down) if across * down > 0 else (frame.width, frame.height)
            width, height = (diameter * min(across, down) / side for side in (across, down))
        # Some programs turn a box by making its sides negative.
        width, height = abs(width), abs(height)
        box = _clipped(turned((x - width / 2, y - height / 2, width, height), orientation))
        if box and (kind == "face" or (name and kind in ("pet", ""))):
            yield item, Face(box, name, kind == "face")


def microsoft_faces(packet: Packet) -> Iterator[tuple[Property, Face]]:
    """Microsoft's regions lie on the picture as displayed, so they need no turning."""
    for item in _microsoft_regions(packet):
        region = fields(item)
        numbers = [_number(part) for part in text_of(region.get("MPReg:Rectangle")).split(",")]
        if len(numbers) == 4 and (box := _clipped((numbers[0], numbers[1], numbers[2], numbers[3]))):
            yield item, Face(box, label(text_of(region.get("MPReg:PersonDisplayName"))))


def people_without_box(packet: Packet) -> Iterator[tuple[Property, str]]:
    """Yields those whose face is marked by a point, or not at all."""
    for item in _working_group_regions(packet):
        region = fields(item)
        area = fields(region.get("mwg-rs:Area"))
        width, height, diameter = (_number(text_of(area.get(f"stArea:{key}"))) for key in "whd")
        has_size = abs(width * height) > 0 or diameter > 0
        name = label(text_of(region.get("mwg-rs:Name")))
        if name and not has_size and text_of(region.get("mwg-rs:Type")).lower() == "face":
            yield item, name
    yield from microsoft_people(packet)


def microsoft_people(packet: Packet) -> Iterator[tuple[Property, str]]:
    """Windows lets a person be named without a rectangle."""
    for item in _microsoft_regions(packet):
        region = fields(item)
        if "MPReg:Rectangle" not in region and (name := label(text_of(region.get("MPReg:PersonDisplayName")))):
            yield item, name


def _working_group_regions(packet: Packet) -> list[Property]:
    return items(fields(packet.get("mwg-rs:Regions")).get("mwg-rs:RegionList"))


def _microsoft_regions(packet: Packet) -> list[Property]:
    return items(fields(packet.get("MP:RegionInfo")).get("MPRI:Regions"))


def _applied_to(packet: Packet) -> tuple[float, float]:
    size = fields(fields(packet.get("mwg-rs:Regions")).get("mwg-rs:AppliedToDimensions"))
    return _number(text_of(size.get("stDim:w"))), _number(text_of(size.get("stDim:h")))


def _number(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def _clipped(box: Box) -> Box | None:
    """Returns the part of the box within the picture, if there is any."""
    if not all(map(math.isfinite, box)):
        return None
    left, top, right, bottom = (min(max(edge, 0.0), 1.0) for edge in (*box[:2], box[0] + box[2], box[1] + box[3]))
    cut = (round(left, 6), round(top, 6), round(right - left, 6), round(bottom - top, 6))
    return cut if min(cut[2:]) > 1e-5 else None
