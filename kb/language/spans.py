"""Dates known in part: years, months, decades, centuries, ranges, "c. 1900" and EDTF.

The store keeps such a date as it was typed, so the days that a spelling stands for must never change. Where a
spelling has two readings, its span covers both: that can leave an answer unknown, but cannot make it wrong.
"""

import re
from calendar import monthrange
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

Days = tuple[date, date]
"""The first and the last day."""

MONTHS = {
    spelling: number
    for number, name in enumerate(
        "january february march april may june july august september october november december".split(),  # noqa: SIM905
        1,
    )
    for spelling in (name, name[:3], name[:4])
}
MAX_LENGTH = 100

_ABOUT = re.compile(r"(?:circa|about|around|approx(?:imately|\.)?|probably|possibly|ca?\.?|um|vers|[~?%]) ?(.+)")
_DOUBT = re.compile(r"\(\?\)|[?~%]")
_PART_OF = re.compile(r"(?:(?:the|early|mid|middle|late|to|(?:first|second|1st|2nd) half|of)[ -]+)+(.+)")
_SEASON = re.compile(r"(spring|summer|autumn|fall|winter)(?: of|,)? (\d{4})")
_CENTURY = re.compile(r"(\d\d?)(?:st|nd|rd|th)[ -](?:century|cent\.?|c\.?)")
_DECADE = re.compile(r"(\d{3})0['’]?s")
_MASKED = re.compile(r"(\d[\dxu]{3})(?:-([\dxu]{2})(?:-([\dxu]{2}))?)?")
_CALENDAR = [
    re.compile(form)
    for form in (
        r"(?P<year>[1-9]\d\d)",
        r"(?P<year>\d{4})[/.:](?P<month>\d\d)",
        r"(?P<month>\d\d?)[-/.](?P<year>\d{4})",
        r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d{4})",
        r"(?:(?P<day>\d\d?)(?:st|nd|rd|th|\.)? )?(?P<month>[a-z]{3,9})\.?,?[ -](?P<year>\d{4})",
        r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{4})",
        r"(?P<year>\d{4}),? (?P<month>[a-z]{3,9})\.?(?: (?P<day>\d\d?))?",
    )
]
_OPEN = re.compile(r"(not before|not after|before|after|pre|post|since|from|until|by)[ -](.+)")
_BETWEEN = re.compile(r" ?(?:--|[-–—/]|\.\.) ?| (?:to|and|until) ")
_ALTERNATIVES = re.compile(r", ?| or ")
_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Span:
    """A date of which it is known only that it lies somewhere from one day to another."""

    first: date
    last: date
    text: str

    @classmethod
    def between(cls, first: date, last: date) -> "Span":
        """Returns the span with its shortest spelling in EDTF."""
        whole_months = first.day == 1 and last.day == monthrange(last.year, last.month)[1]
        whole_years = whole_months and (first.month, last.month) == (1, 12)
        length = 4 if whole_years else 7 if whole_months else 10
        start = ".." if first == date.min else first.isoformat()[:length]
        end = ".." if last == date.max and first != date.min else last.isoformat()[:length]
        return cls(first, last, start if start == end else f"{start}/{end}")

    def __str__(self) -> str:
        return self.text


@lru_cache(maxsize=50_000)
def read_span(text: str) -> Span | None:
    """Returns None for text that is no date, or that lies outside the years 1 to 9999."""
    text = " ".join(text.split())
    days = _whole(text.lower()) if len(text) <= MAX_LENGTH else None
    return Span(*days, text) if days else None


def _whole(text: str) -> Days | None:
    # Square brackets hold an EDTF set, or a date that the cataloguer has worked out.
    text = re.sub(r"[\[\]{}]| (?:ad|ce)$|^ad ", "", text).strip()
    # Libraries write a decade as 196- and a century as 19--.
    text = re.sub(r"\b(\d{3}-|\d\d--)(?=\??$)", lambda found: found[0].replace("-", "x"), text)
    text = re.sub(r"^(\d{3})\?$", r"\1x", text)
    if days := _range(text):
        return days
    parts = _ALTERNATIVES.split(text)
    # A bare number of three digits may be part of a longer one, as in 1,250.
    found = [None if re.fullmatch(r"\d{3}", part) else _range(part) for part in parts]
    return _covering(*filter(None, found)) if all(found) else None


def _range(text: str) -> Days | None:
    if about := _ABOUT.fullmatch(text):
        # The doubt is taken to be about both ends, as in "c. 1900-1905".
        if days := _range(about[1]):
            return _widened(days)
    elif (open_ended := _OPEN.fullmatch(text)) and (days := _single(open_ended[2])):
        return _open(open_ended[1], *days)
    text = re.sub(r"^(?:between|from) ", "", text)
    readings = [_single(text)]
    # 1901-05 is a month, as in ISO 8601. But 1920-21 is both EDTF's spring and a range of two years.
    if not readings[0] or re.fullmatch(r"\d{4}-[234]\d|\d{4}/\d\d", text):
        readings += (_pair(text[: mark.start()], mark[0], text[mark.end() :]) for mark in _BETWEEN.finditer(text))
    if short_month := re.fullmatch(r"(\d{4})-(\d)", text):
        readings.append(_single(f"{short_month[1]}-0{short_month[2]}"))
    return _covering(*filter(None, readings)) if any(readings) else None


def _open(word: str, first: date, last: date) -> Days | None:
    if word in ("before", "pre"):
        return (date.min, first - _DAY) if first > date.min else None
    if word in ("after", "post"):
        return (last + _DAY, date.max) if last < date.max else None
    return (first, date.max) if word in ("not before", "since", "from") else (date.min, last)


def _pair(start: str, mark: str, end: str) -> Days | None:
    """Reads the two ends of a range. One may be open, or leave out what it shares with the other."""
    may_be_open = mark.strip() in ("/", "..")
    year = re.fullmatch(r"(\d{4})[?~%]?", start)
    if year and re.fullmatch(r"\d{1,3}[?~%]?", end):  # 1901-5
        end = year[1][: -len(end.rstrip("?~%"))] + end
    elif start in MONTHS:  # May-June 1962
        start = f"{start} {end[-4:]}"
    elif re.fullmatch(r"\d\d?", start) and (day := re.fullmatch(r"\d\d?( [a-z.]+ \d{4})", end)):  # 5-9 May 1962
        start += day[1]
    elif re.fullmatch(r"\d\d?(st|nd|rd|th)", start):  # 18th-19th century
        start += " century"
    early = (date.min, date.min) if may_be_open and start in ("", "..") else _single(start)
    late = (date.max, date.max) if may_be_open and end in ("", "..") else _single(end)
    if not early or not late or early[0] > late[1] or (early[1], late[0]) == (date.min, date.max):
        return None
    is_other_number = re.fullmatch(r"\d{3}", start) and late[0].year > int(start) + 300  # 123-1962
    return None if is_other_number else (early[0], late[1])


def _single(text: str) -> Days | None:
    """Reads one year, month, day, season, decade or century, which may be marked as doubtful."""
    about = _ABOUT.fullmatch(text)
    certain = _DOUBT.sub("", about[1] if about else text).strip()
    part = _PART_OF.fullmatch(certain)  # Nobody agrees where "early" ends, so it narrows nothing.
    try:
        days = _period(part[1] if part else certain)
    except ValueError:
        return None
    return _widened(days) if days and certain != text else days


def _period(text: str) -> Days | None:
    if masked := _MASKED.fullmatch(text):
        return _masked(*(part and part.replace("u", "x") for part in masked.groups()))
    if decade := _DECADE.fullmatch(text):
        start = int(decade[1]) * 10
        is_century = start % 100 == 0 and start < 2000  # "1800s" may mean either.
        return _years(start, start + (99 if is_century else 9))
    if century := _CENTURY.fullmatch(text):
        return _years(int(century[1]) * 100 - 100, int(century[1]) * 100 - 1)
    if season := _SEASON.fullmatch(text):
        return _season(int(season[2]), season[1] == "winter")
    for found in filter(None, (form.fullmatch(text) for form in _CALENDAR)):
        year, month, day = (found.groupdict().get(key) for key in ("year", "month", "day"))
        return _masked(str(year), month and f"{MONTHS.get(month) or int(month):02}", day)
    return None


def _masked(year: str, month: str | None, day: str | None) -> Days | None:
    """An x stands for any digit."""
    if month and month.isdigit() and 21 <= int(month) <= 41 and not day:  # EDTF's seasons, quarters and the like.
        number = int(month)
        if number < 33:
            return _season(int(year), may_end_next_year=number in (24, 28, 30))
        length, first_code = (3, 33) if number < 37 else (4, 37) if number < 40 else (6, 40)
        start = (number - first_code) * length + 1
        return date(int(year), start, 1), _end_of(int(year), start + length - 1)
    low, high = int(year.replace("x", "0")), int(year.replace("x", "9"))
    if not month or "x" in month:
        return _years(low, high)
    if not day or "x" in day:
        return date(low, int(month), 1), _end_of(high, int(month))
    return date(low, int(month), int(day)), date(high, int(month), int(day))


def _season(year: int, may_end_next_year: bool) -> Days:
    """The hemisphere is not known, so a season may be any time of its year."""
    return date(year, 1, 1), _end_of(year + 1, 3) if may_end_next_year else date(year, 12, 31)


def _years(first: int, last: int) -> Days:
    return date(max(first, 1), 1, 1), date(last, 12, 31)


def _end_of(year: int, month: int) -> date:
    return date(year, month, monthrange(year, month)[1])


def _widened(days: Days) -> Days:
    """Doubt adds five years on each side of a year or more, a year to a month, and 31 days to a day."""
    first, last = days
    length = (last - first).days + 1
    if length < 28:
        low, high = max(first.toordinal() - 31, 1), min(last.toordinal() + 31, date.max.toordinal())
        return date.fromordinal(low), date.fromordinal(high)
    years = 5 if length >= 365 else 1
    start = date(first.year - years, first.month, 1) if first.year > years else date.min
    return start, _end_of(last.year + years, last.month) if last.year + years <= date.max.year else date.max


def _covering(*spans: Days) -> Days:
    return min(first for first, _ in spans), max(last for _, last in spans)
