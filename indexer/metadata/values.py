"""Dates, places and ratings as metadata spells them, turned into the store's spelling."""

import re
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from PIL.ExifTags import Base

from featurelayer.exif import Metadata, is_slogan
from indexer.metadata.notes import Grade, Notes, keywords_in, prose
from kb.language.values import read_date, to_text

_DATE = re.compile(
    r"(\d{4})[-:/]?(\d\d)[-:/]?(\d\d)(?:[T ](\d\d?):?(\d\d)(?::?(\d\d)(?:[.,]\d+)?)?)? ?(Z|[+-]\d\d(?::?\d\d)?)?"
)
_YEAR_OR_MONTH = re.compile(r"(?!0000)(\d{4})(?:[-:/]?(?:(0[1-9]|1[0-2])|00)(?:[-:/]?00(?:[T ].*)?)?)?")
_NUMBER = r"[\d.]+(?:/\d+)?"
_DEGREES = re.compile(
    rf"([+-]?{_NUMBER})(?:(?:, ?| ?(?:°|deg) ?| )({_NUMBER})'?)?(?:(?:, ?| ?)({_NUMBER})\"?)?°? ?([NSEW]?)",
    re.IGNORECASE,
)
_EXIF_GRADES: dict[int, Grade] = {Base.DateTimeDigitized: Grade.NEAR, Base.DateTime: Grade.FAR}


def dated(text: str, grade: Grade = Grade.PROPER) -> Notes | None:
    """Reads a time as it is written, and never shifts it. The date may be known only in part."""
    notes, text = Notes(), text.strip()
    # 1898-1903 and 1901-1912 are ranges, though they have the digits of a day.
    match = None if re.fullmatch(r"\d{4}[-/]\d{4}", text) else _DATE.fullmatch(text)
    if part := _YEAR_OR_MONTH.fullmatch(text):  # IPTC has zeros for what is not known.
        notes.offer("taken", "-".join(filter(None, part.groups())), grade)
    elif match:
        year, month, day, hour, minute, second = (int(part or 0) for part in match.groups()[:6])
        try:
            taken = datetime(year, month, day, hour, minute, min(second, 59)) if match[4] else date(year, month, day)
        except ValueError:
            return None
        notes.offer("taken", taken.isoformat(), grade)
        notes.utc_offset = _minutes_east(match[7]) if match[7] else None
    elif re.search(r"\d{3}|century", text) and not text.isdigit() and (value := read_date(text)):
        notes.offer("taken", to_text(value), grade)
    return notes if notes.values else None


def _minutes_east(zone: str) -> int:
    digits = zone.replace(":", "").replace("Z", "+00")
    minutes = int(digits[1:3]) * 60 + int(digits[3:] or 0)
    return -minutes if digits.startswith("-") else minutes


def degrees(text: str, hemisphere: str = "") -> float | None:
    """Reads a coordinate such as `52,1.2N`, `52,1,12N` or `-52.02`. The hemisphere may be given apart."""
    match = _DEGREES.fullmatch(text.strip())
    if not match:
        return None
    try:
        size = sum(abs(float(Fraction(part or 0))) / 60**n for n, part in enumerate(match.groups()[:3]))
    except (ValueError, ArithmeticError):
        return None
    is_negative = match[1].startswith("-") or {match[4].upper(), hemisphere[:1].upper()} & {"S", "W"}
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


def offer_text(notes: Notes, feature: str, text: str, grade: Grade = Grade.PROPER) -> None:
    """Adds a text, unless it is empty or a slogan. A title stands in for a caption, too."""
    text = prose(text)
    if text and not is_slogan(text):
        notes.offer(feature, text, grade)
        if feature == "title":
            notes.offer("caption", text, Grade.NEAR)


def from_exif(exif: Metadata) -> Notes:
    notes = Notes(placed(exif.latitude, exif.longitude), utc_offset=exif.utc_offset)
    if taken := exif.taken_in_part or (exif.taken and exif.taken.isoformat()):
        notes.offer("taken", taken, _EXIF_GRADES.get(exif.date_tag, Grade.PROPER))
    if camera := prose(exif.camera or ""):
        notes.offer("camera", camera)
    if exif.rating:
        notes.offer("rating", str(exif.rating))
    for feature in ("caption", "title", "creator", "rights"):
        offer_text(notes, feature, getattr(exif, feature) or "")
    offer_text(notes, "caption", exif.remark or "", Grade.FAR)
    notes.keywords = keywords_in(exif.keywords)
    return notes
