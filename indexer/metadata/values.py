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
    """The time as written, never shifted. A year or a month alone is too vague to be a value."""
    match = _DATE.fullmatch(text.strip())
    if not match:
        return None
    year, month, day, hour, minute, second = (int(part or 0) for part in match.groups()[:6])
    try:
        taken = datetime(year, month, day, hour, minute, min(second, 59)) if match[4] else date(year, month, day)
    except ValueError:
        return None
    zone = (match[7] or "").replace(":", "").replace("Z", "+00")
    offset = (int(zone[1:3]) * 60 + int(zone[3:] or 0)) * int(f"{zone[0]}1") if zone else None
    return Notes({"taken": taken.isoformat()}, utc_offset=offset)


def degrees(text: str) -> float | None:
    """From `52,1.2N`, `52,1,12N` or `-52.02`."""
    match = _DEGREES.fullmatch(text.strip())
    try:
        parts = [abs(float(part or 0)) / 60**n for n, part in enumerate(match.groups()[:3])] if match else []
    except ValueError:
        return None
    return match and sum(parts) * (-1 if match[1].startswith("-") or match[4].upper() in ("S", "W") else 1)


def placed(latitude: object, longitude: object) -> dict[str, str]:
    """Nothing for 0, 0, which is what programs write for "no place"."""
    if not (isinstance(latitude, int | float) and isinstance(longitude, int | float)):
        return {}
    if not (abs(latitude) <= 90 and abs(longitude) <= 180) or latitude == longitude == 0:
        return {}
    return {"latitude": to_text(Decimal(f"{latitude:.7f}")), "longitude": to_text(Decimal(f"{longitude:.7f}"))}


def rated(text: str) -> dict[str, str]:
    """0 says that it is not rated, and -1 that it is rejected."""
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
