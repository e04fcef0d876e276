"""The date in a file's name, which is all that is left when a messenger has stripped the metadata."""

import re
from dataclasses import replace
from datetime import date, datetime, time

from indexer.metadata.notes import Grade, Notes

_DAY = r"(?P<year>(?:19|20)\d\d)(?P<mark>[-_. ]?)(?P<month>\d\d)(?P=mark)(?P<day>\d\d)"
_CLOCK = (
    r"(?:[-_T ]|(?<=\d{8})| at | um | à )(?P<hour>\d\d|\d(?=\.))(?P<colon>[-_.:]?)(?P<minute>\d\d)(?P=colon)"
    r"(?P<second>\d\d)(?:\d{3})?(?:\s?(?P<half>[AP]M))?"
)
# A word may come directly before the date, but not letters that are mixed with digits, as in a hash.
_DATE = re.compile(rf"(?<![^\W_])[^\W\d_]*{_DAY}(?:{_CLOCK})?(?![^\W_])")
_UUID = re.compile(r"[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}", re.IGNORECASE)
# Flickr and Facebook name files after long serial numbers, some of which look like a day.
_SERIAL = re.compile(r"\d{7,}_(?:[\da-f]{10}|\d+(?:_\d+)+)_[a-z]\b")


def date_in_name(name: str) -> date | None:
    """Returns the day or the time that the name gives, if it clearly gives just one."""
    stem = name.rpartition(".")[0]
    if _SERIAL.match(stem):
        return None
    matches = list(_DATE.finditer(_UUID.sub("", stem)))
    found = {_read(match) for match in matches} - {None}
    when = found.pop() if len(found) == 1 else None
    # A Pixel names its files after the time in UTC, which is not the time of day at which they were taken.
    return when.date() if isinstance(when, datetime) and stem.startswith("PXL_") else when


def with_date_in_name(notes: Notes, name: str) -> Notes:
    when = None if "taken" in notes.values else date_in_name(name)
    if when is None:
        return notes
    grades = notes.grades | {"taken": Grade.FILE_NAME}
    return replace(notes, values=notes.values | {"taken": when.isoformat()}, grades=grades)


def _read(match: re.Match[str]) -> date | None:
    if match["mark"] in (".", " ") and not match["hour"]:
        return None  # Museums number their objects like 1975.10.12.
    try:
        day = date(int(match["year"]), int(match["month"]), int(match["day"]))
    except ValueError:
        return None
    if (day - date.today()).days > 1:
        return None
    if not match["hour"]:
        return day
    hour = int(match["hour"])
    hour = hour % 12 + 12 * (match["half"] == "PM") if match["half"] else hour
    try:
        return datetime.combine(day, time(hour, int(match["minute"]), int(match["second"])))
    except ValueError:  # What follows is a serial number. The day is clear only if it stands apart from that.
        return day if match.start("hour") > match.end("day") else None
