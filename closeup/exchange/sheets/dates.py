"""Dates as people write them."""

import re
from datetime import date, datetime, time, timedelta

from kb.language.spans import MONTHS, Span, read_span
from kb.language.values import read_date

ORDERS = ("dmy", "mdy")
LAST_YEAR = 2200

_DAY_NUMBER = re.compile(r"([1-7]\d{4})(?:[.,](\d{1,20}))?")
_DAY_ZERO = datetime(1899, 12, 30)
_COMPACT = re.compile(r"(?P<year>[12]\d{3})(?P<month>\d\d)(?P<day>\d\d)")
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
        month = MONTHS.get(parts["month"].lower()) or int(parts["month"])
        day = date(int(parts["year"]) or 2000, month, int(parts["day"]))
        return datetime.combine(day, _clock(parts)) if "hour" in parts else day
    except (KeyError, ValueError):
        return None


def value(cell: str, order: str, has_day_numbers: bool = False) -> date | Span | None:
    """Reads a cell of a column that is known to hold dates, where one may be known in part or be a day number.

    In a column that `has_day_numbers`, a number that is too high for a year is one too.
    """
    if _parts(cell):
        return moment(cell, order) or _partial(cell)
    if counted := _DAY_NUMBER.fullmatch(cell):
        when = _DAY_ZERO + timedelta(int(counted[1]), round(float(f"0.{counted[2] or 0}") * 86_400))
        return when if when.time() != time() else when.date()
    if re.fullmatch(r"\d{4}", cell) and int(cell) > LAST_YEAR:
        return (_DAY_ZERO + timedelta(int(cell))).date() if has_day_numbers else None
    if re.fullmatch(r"\d{3}", cell):  # It may as well be a day in 1901 as a year.
        return None
    if compact := _COMPACT.fullmatch(cell):
        return moment("-".join(compact.groups()), order)
    return _partial(cell)


def _partial(cell: str) -> date | Span | None:
    return read_span(cell) and read_date(cell)


def is_day_number(cell: str) -> bool:
    """Whether the cell may be a spreadsheet's count of days from 1900, for a day from 1927 on."""
    return bool(_DAY_NUMBER.fullmatch(cell))


def may_be_date(cell: str) -> bool:
    return any(value(cell, order) for order in ORDERS)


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
