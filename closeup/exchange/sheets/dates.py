"""Dates as people write them."""

import re
from datetime import date, datetime, time

ORDERS = ("dmy", "mdy")

_MONTHS = ("january", "february", "march", "april", "may", "june", "july", "august", "september", "october")
_MONTHS_BY_NAME = {
    spelling: number
    for number, name in enumerate((*_MONTHS, "november", "december"), 1)
    for spelling in (name, name[:3], name[:4])
}
_TIME = (
    r"(?:(?:T|,? +(?:at )?)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<part>\d{1,9}))?)?"
    r"\s?(?P<half>[ap]m)?\s?(?P<zone>Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?)?"
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_FORMS = [
    re.compile(_WEEKDAY + form + _TIME, re.IGNORECASE | re.ASCII)
    for form in (
        r"(?P<year>\d{4})[-/.:](?P<month>\d\d?)[-/.:](?P<day>\d\d?)",
        r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4})",
        r"(?P<first>\d\d?)[-/](?P<next>\d\d?)[-/](?P<year>\d{4}|\d\d)",
        r"(?P<day>\d\d)\.(?P<month>\d\d)\.(?P<year>\d\d)",
        r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[- ](?P<month>[a-z]{3,9})\.?,?[- ](?P<year>\d{4}|\d\d)",
        r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{4})",
    )
]


def _parts(cell: str) -> dict[str, str]:
    for form in _FORMS if len(cell) < 60 else ():
        if found := form.fullmatch(cell.replace("\u202f", " ").replace("\xa0", " ")):
            return {key: text for key, text in found.groupdict().items() if text}
    return {}


def moment(cell: str, order: str) -> date | None:
    """Reads a date. A time keeps its clock reading and loses its zone, as the time in a photograph does."""
    parts = _parts(cell)
    if "first" in parts:
        parts["day"] = parts["first" if order == "dmy" else "next"]
        parts["month"] = parts["next" if order == "dmy" else "first"]
    try:
        month = _MONTHS_BY_NAME.get(parts["month"].lower()) or int(parts["month"])
        day = date(int(parts["year"]) or 2000, month, int(parts["day"]))
        return datetime.combine(day, _clock(parts)) if "hour" in parts else day
    except (KeyError, ValueError):
        return None


def _clock(parts: dict[str, str]) -> time:
    hour = int(parts["hour"])
    if "half" in parts:
        hour = hour % 12 + 12 * (parts["half"].lower() == "pm")
    return time(hour, int(parts["minute"]), int(parts.get("second", 0)), int(parts.get("part", "")[:6].ljust(6, "0")))


def is_date(cell: str) -> bool:
    return any(moment(cell, order) for order in ORDERS)


def lacks_century(cell: str) -> bool:
    return len(_parts(cell).get("year", "")) == 2 and is_date(cell)


def has_zone(cell: str) -> bool:
    return "zone" in _parts(cell)
