"""Dates, places and ratings as metadata spells them, turned into the store's spelling."""

import re
from datetime import date, datetime
from decimal import Decimal

from featurelayer.exif import Metadata
from indexer.metadata.notes import Notes, prose
from kb.language.values import to_text

_DATE = re.compile(
    r"(\d{4})[-:/]?(\d\d)[-:/]?(\d\d)(?:[T ](\d\d?):?(\d\d)(?::?(\d\d)(?:[.,]\d+)?)?)? ?(Z|[+-]\d\d(?::?\d\d)?)?"
)
_DEGREES = re.compile(r"([+-]?[\d.]+)(?:, ?([\d.]+))?(?:, ?([\d.]+))? ?([NSEW]?)", re.IGNORECASE)


def dated(text: str) -> Notes | None:
    """Reads the time as it is written, and never shifts it. A year or a month alone is too vague to be a value."""
    match = _DATE.fullmatch(text.strip())
    if not match:
        return None
    year, month, day, hour, minute, second = (int(part or 0) for part in match.groups()[:6])
    try:
        taken = datetime(year, month, day, hour, minute, min(second, 59)) if match[4] else date(year, month, day)
    except ValueError:
        return None
    return Notes({"taken": taken.isoformat()}, utc_offset=_minutes_east(match[7]) if match[7] else None)


def _minutes_east(zone: str) -> int:
    digits = zone.replace(":", "").replace("Z", "+00")
    minutes = int(digits[1:3]) * 60 + int(digits[3:] or 0)
    return -minutes if digits.startswith("-") else minutes


def degrees(text: str) -> float | None:
    """Reads a coordinate such as `52,1.2N`, `52,1,12N` or `-52.02`."""
    match = _DEGREES.fullmatch(text.strip())
    if not match:
        return None
    try:
        size = sum(abs(float(part or 0)) / 60**n for n, part in enumerate(match.groups()[:3]))
    except ValueError:
        return None
    is_negative = match[1].startswith("-") or match[4].upper() in ("S", "W")
    return -size if is_negative else size


def placed(latitude: object, longitude: object) -> dict[str, str]:
    """Returns the values of a place. 0, 0 gives none, since programs write that for "no place"."""
    if not (isinstance(latitude, int | float) and isinstance(longitude, int | float)):
        return {}
    if not (abs(latitude) <= 90 and abs(longitude) <= 180) or latitude == longitude == 0:
        return {}
    return {"latitude": to_text(Decimal(f"{latitude:.7f}")), "longitude": to_text(Decimal(f"{longitude:.7f}"))}


def rated(text: str) -> dict[str, str]:
    """Returns the value of a rating. 0 says that the picture is not rated, and -1 that it is rejected."""
    if not re.fullmatch(r"-1(\.0+)?|[0-4](\.[0-9]+)?|5(\.0+)?", text):
        return {}
    return {"rating": to_text(Decimal(text)) if Decimal(text) else ""}


def from_exif(exif: Metadata) -> Notes:
    values = {
        "taken": exif.taken.isoformat() if exif.taken else "",
        "camera": prose(exif.camera or ""),
        "caption": prose(exif.caption or ""),
        "rating": str(exif.rating or ""),
    }
    given = {feature: value for feature, value in values.items() if value}
    return Notes(given | placed(exif.latitude, exif.longitude), utc_offset=exif.utc_offset)
