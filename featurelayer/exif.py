"""What a picture's EXIF block says about it. Each field is read on its own: damage costs only that field."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple, TypeVar

from PIL import Image
from PIL.ExifTags import GPS, IFD, Base

Tags = Mapping[int, Any]
T = TypeVar("T")

# In order of trust: the last is rewritten by editors.
_DATES = (
    (Base.DateTimeOriginal, Base.OffsetTimeOriginal),
    (Base.DateTimeDigitized, Base.OffsetTimeDigitized),
    (Base.DateTime, Base.OffsetTime),
)
_DATE = re.compile(r"(\d{4})[:/.-] ?(\d\d?)[:/.-] ?(\d\d?)(?:[ T:]+(\d\d?)[:.] ?(\d\d?)(?:[:.] ?(\d\d?))?)?")
_OFFSET = re.compile(r"([+-])(\d\d):?([0-5]\d)$")
_YEAR_OR_MONTH = re.compile(r"(?!0000)(\d{4})(?:[:/.-](?:(0[1-9]|1[0-2])|00))?(?:[:/.-][ :0]*)?")
_SLOGAN = re.compile(
    r"((olympus|minolta|konica( minolta)?|sanyo|samsung|kodak|pentax|leica|casio|ricoh|benq|ge|exif) )?"
    r"digital (still )?camera|sony dsc|samsung (csc|camera pictures)|<(samsung|digimax|kenox|vluu)\b.*>|exif_jpeg_\w+"
    r"|dcim[\\/]\d{3}\w*([\\/].*)?|my beautiful picture|created with (the )?gimp( on a mac)?"
    r"|file written by adobe photoshop.*|lead technologies inc\. v[\d.]+|creator: gd-jpeg.*",
    re.IGNORECASE,
)
# A person may mean these, so they are dropped only from the field that cameras fill in.
_FILLER = re.compile(r"samsung|default|untitled|cof|dav|sdr|hdr|mde|rhdr|nor|ozedf|[\W_]*", re.IGNORECASE)
_CONTROLS = re.compile(r"[\x01-\x08\x0b\x0c\x0e-\x1f\x7f\ufeff\ud800-\udfff]")


@dataclass
class Metadata:
    taken: datetime | None = None
    """The camera's local time, naive and never shifted."""
    utc_offset: int | None = None
    """Minutes east of UTC at `taken`, if the camera said."""
    camera: str | None = None
    latitude: float | None = None
    longitude: float | None = None
    caption: str | None = None
    rating: int | None = None
    """One to five stars, or -1 for rejected."""
    taken_in_part: str | None = None
    """The year, the month or the day in ISO 8601, if no time is given. It then holds in place of `taken`."""
    date_tag: int = Base.DateTimeOriginal
    """The tag that the date comes from."""
    title: str | None = None
    remark: str | None = None
    """What Windows calls the subject, or else the comment."""
    creator: str | None = None
    rights: str | None = None
    keywords: tuple[str, ...] = ()


class _Date(NamedTuple):
    taken: datetime | None = None
    utc_offset: int | None = None
    in_part: str | None = None
    tag: int = Base.DateTimeOriginal


def is_slogan(text: str) -> bool:
    """Whether the text is what some camera or program writes into every picture."""
    return bool(_SLOGAN.fullmatch(" ".join(text.split())))


def read_metadata(image: Image.Image) -> Metadata:
    main: Tags = _attempt(image.getexif) or {}
    photo = _attempt(lambda: image.getexif().get_ifd(IFD.Exif)) or {}
    gps = _attempt(lambda: image.getexif().get_ifd(IFD.GPSInfo)) or {}
    when = _attempt(lambda: _taken(photo, main)) or _Date()
    latitude, longitude = _attempt(lambda: _position(gps)) or (None, None)
    return Metadata(
        taken=when.taken,
        utc_offset=when.utc_offset,
        camera=_attempt(lambda: _camera(main)),
        latitude=latitude,
        longitude=longitude,
        caption=_attempt(lambda: _caption(main)),
        rating=_attempt(lambda: _rating(main)),
        taken_in_part=when.in_part,
        date_tag=when.tag,
        title=_first_text(main, Base.XPTitle),
        remark=_first_text(main, Base.XPSubject, Base.XPComment),
        creator=_first_text(main, Base.Artist, Base.XPAuthor),
        rights=_first_text(main, Base.Copyright),
        keywords=tuple(filter(None, map(str.strip, (_first_text(main, Base.XPKeywords) or "").split(";")))),
    )


def read_orientation(image: Image.Image) -> int:
    """The EXIF orientation, 1 to 8; 1 (upright) when it is absent or nonsense."""
    orientation = _attempt(lambda: int(image.getexif()[Base.Orientation]))
    return orientation if orientation is not None and 1 <= orientation <= 8 else 1


def _attempt(read: Callable[[], T]) -> T | None:
    try:
        return read()
    except Exception:  # Pillow parses lazily, and a damaged block can raise nearly anything.
        return None


def _text(value: object) -> str:
    """A tag's text. The standard says ASCII and Pillow assumes Latin-1, but most programs write UTF-8."""
    if isinstance(value, str):
        value = _attempt(lambda: str(value).encode("latin-1")) or value
    if isinstance(value, bytes):
        raw = value.partition(b"\0")[0]
        value = _attempt(raw.decode) or raw.decode("cp1252", "replace")
    if not isinstance(value, str):
        return ""
    return _CONTROLS.sub("", value.partition("\0")[0]).strip()


def _taken(photo: Tags, main: Tags) -> _Date | None:
    for date_tag, offset_tag in _DATES:
        text = _text(photo.get(date_tag) or main.get(date_tag))
        if moment := _parse_date(text):
            offset = _parse_offset(_text(photo.get(offset_tag)) or text[19:])
            has_time = len(re.findall(r"\d+", text)) > 4
            return _Date(moment, offset, None if has_time else moment.date().isoformat(), date_tag)
        # The standard has blanks for what is not known, and people write zeros.
        if date_tag == Base.DateTimeOriginal and (part := _YEAR_OR_MONTH.fullmatch(text)):
            return _Date(in_part="-".join(filter(None, part.groups())))
    return None


def _parse_date(text: str) -> datetime | None:
    match = _DATE.match(text)
    if not match:
        return None
    year, month, day, hour, minute, second = (int(part or 0) for part in match.groups())
    if hour == 24:  # Some Android cameras count the first hour of the day so.
        hour = 0
    return _attempt(lambda: datetime(year, month, day, hour, minute, min(second, 59)))


def _parse_offset(text: str) -> int | None:
    match = _OFFSET.search(text.replace("Z", "+00:00"))
    if not match or int(match[2]) > 14:
        return None
    minutes = int(match[2]) * 60 + int(match[3])
    return -minutes if match[1] == "-" else minutes


def _camera(main: Tags) -> str | None:
    """Make and model, without repeating the make when the model already names it."""
    make, model = _text(main.get(Base.Make)), _text(main.get(Base.Model))
    if make and model.casefold().startswith(make.split()[0].casefold()):
        make = ""
    return " ".join(f"{make} {model}".split()) or None


def _position(gps: Tags) -> tuple[float, float] | None:
    latitude = _degrees(gps[GPS.GPSLatitude], _text(gps.get(GPS.GPSLatitudeRef)), "S")
    longitude = _degrees(gps[GPS.GPSLongitude], _text(gps.get(GPS.GPSLongitudeRef)), "W")
    if latitude == longitude == 0:  # What a receiver without a fix writes.
        return None
    return (latitude, longitude) if abs(latitude) <= 90 and abs(longitude) <= 180 else None


def _degrees(value: Any, hemisphere: str, negative: str) -> float:
    degrees, *fractions = (float(part) for part in (value if isinstance(value, tuple) else (value,)))
    # Unused minutes or seconds are sometimes written as 0/0.
    size = abs(degrees) + sum(abs(part) / 60**n for n, part in enumerate(fractions, 1) if not math.isnan(part))
    return -size if degrees < 0 or hemisphere.upper().startswith(negative) else size


def _caption(main: Tags) -> str | None:
    names = {_text(main.get(tag)).casefold() for tag in (Base.Make, Base.Model)}
    text = _text(main.get(Base.ImageDescription))
    is_caption = not (is_slogan(text) or _FILLER.fullmatch(text) or text.casefold() in names)
    return text if is_caption else None


def _first_text(main: Tags, *tags: int) -> str | None:
    """The first of these fields that holds more than a slogan or a row of dashes."""
    for tag in tags:
        read = _windows_text if Base.XPTitle <= tag <= Base.XPSubject else _text
        text = _attempt(partial(read, main.get(tag)))
        if text and re.search(r"\w", text) and not is_slogan(text):
            return text
    return None


def _windows_text(value: object) -> str:
    if not isinstance(value, bytes | tuple):
        return ""
    return _text(bytes(value).decode("utf-16-le", "ignore").encode())


def _rating(main: Tags) -> int | None:
    stars = int(main[Base.Rating])
    if stars in (-1, 0xFFFF):
        return -1
    return stars if 1 <= stars <= 5 else None  # 0 means not rated.
