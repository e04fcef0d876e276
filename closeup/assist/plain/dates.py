"""Dates and periods: "in the 1980s", "between March and May 2004", "last summer", "since 2020-07-14"."""

import contextlib
import re
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from typing import NamedTuple

from closeup.assist.plain.conditions import Condition
from closeup.assist.plain.typed import Typed
from kb.language import syntax as s

_TAKEN = s.Name("taken")
_DECADE = re.compile(r"([0-9]{2})?([0-9]0)'?s")
_ORDINAL = re.compile(r"([0-9]{1,2})(\D*)")
# A number on its own is a year only if a photograph could be from it.
_YEARS, _LIKELY_YEARS = range(1000, 3000), range(1826, 2100)
_MONTHS_IN = {"month": 1, "year": 12}
_DAYS_IN = {"day": 1, "week": 7}
# In tenths of a decade, a century or a year.
_STAGES = {"early": (0, 4), "mid": (3, 7), "late": (6, 10)}
_DAY = timedelta(1)


class Span(NamedTuple):
    first: date
    end: date
    """The day after its last."""


class Yearly(NamedTuple):
    """Some months, or one day, of any year."""

    month: int
    months: int = 1
    day: int | None = None

    def of(self, year: int) -> Span:
        if self.day:
            return _day(date(year, self.month, self.day))
        return _months(year, self.month, self.months)


class Period(NamedTuple):
    when: Span | Yearly
    stop: int
    is_doubtful: bool = False
    """Whether its words, on their own, more often mean something else."""


class DateReader:
    def __init__(self, typed: Typed, today: date, years: Callable[[], Iterable[int]]) -> None:
        """`years` gives those in which the collection's pictures may have been taken."""
        self._typed = typed
        self._today = today
        self._years = years

    def read(self, at: int) -> Condition | None:
        # A day that no calendar has, or a year beyond what a date can hold, is no date.
        with contextlib.suppress(ValueError, OverflowError):
            return self._range(at) or self._single(at)
        return None

    def _range(self, at: int) -> Condition | None:
        typed = self._typed
        between, word = typed.match(at, "between"), typed.match(at, "dates_before")
        opening = between or (word if word and word.meaning in ("in", "since") else None)
        first = self._period(opening.stop if opening else at)
        if first is None:
            return None
        joint = typed.match(first.stop, "joints") if between else None
        joint = joint if joint and joint.meaning == "and" else typed.match(first.stop, "to")
        last = joint and (self._period(joint.stop) or self._short_year(first, joint.stop))
        if not last or (first.is_doubtful and last.is_doubtful and not opening):
            return None
        match first.when, last.when:
            case Yearly() as start, Yearly() as end:
                spans = [self._from(start.of(year), end) for year in self._years_with(start, end)]
                return self._within(spans, f"taken {typed.between(at, last.stop)}", at, last.stop)
            case Yearly() as start, Span() as end:
                span = Span(self._latest(start, end.first).first, end.end)
            case Span() as start, Yearly() as end:
                span = self._from(start, end)
            case Span() as start, Span() as end:
                span = Span(min(start.first, end.first), max(start.end, end.end))
        return self._within([span], f"taken {_described(span)}", at, last.stop)

    def _single(self, at: int) -> Condition | None:
        typed = self._typed
        before = typed.match(at, "dates_before")
        period = self._period(before.stop if before else at)
        if period is None:
            return None
        after = typed.match(period.stop, "dates_after")
        if period.is_doubtful and not (before or after):
            return None
        relation = after.meaning if after else before.meaning if before else "in"
        stop, when = after.stop if after else period.stop, period.when
        if relation == "in" and isinstance(when, Yearly):
            words = typed.between(before.stop if before else at, stop)
            label = f"taken {'on' if when.day else 'in'} {words} of any year"
            return self._within([when.of(year) for year in self._years_with(when)], label, at, stop)
        span = self._latest(when, self._today) if isinstance(when, Yearly) else when
        if relation == "in":
            return self._within([span], f"taken {_described(span)}", at, stop)
        sign = "<" if relation in ("before", "until") else ">="
        bound = span.first if relation in ("before", "since") else span.end
        label = f"taken {relation} {_name(span) or (span.first if bound == span.first else span.end - _DAY)}"
        return Condition(s.Compare(_TAKEN, sign, bound), label, "date", at, stop)

    def _period(self, at: int) -> Period | None:
        if found := self._relative(at):
            return found
        at = self._typed.after(at, "the")
        stage = self._typed.match(at, "stages")
        if stage is None:
            return self._numeric(at) or self._named(at) or self._years_long(at)
        whole = self._years_long(self._typed.after(stage.stop, "to"))
        if whole is None or not isinstance(whole.when, Span):
            return None
        year, months = whole.when.first.year, 12 * (whole.when.end.year - whole.when.first.year)
        start, end = (round(months * tenths / 10) for tenths in _STAGES[stage.meaning])
        return Period(_months(year, 1 + start, end - start), whole.stop)

    def _numeric(self, at: int) -> Period | None:
        token = self._typed[at]
        if token.kind != "date":
            return None
        match list(map(int, token.key)):
            case [year, month] if 1 <= month <= 12 and year in _YEARS:
                return Period(_months(year, month, 1), at + 1)
            case [year, last] if year in _YEARS and last > year % 100:
                return Period(_months(year, 1, 12 * (last - year % 100 + 1)), at + 1)
            case [year, month, day] if year in _YEARS:
                return Period(_day(date(year, month, day)), at + 1)
            # Nothing says whether 01/02/2020 is in January or in February, so that stays text. Dots put the day first.
            case [one, other, year] if one == other or max(one, other) > 12 or "." in token.text:
                day, month = (other, one) if other > 12 else (one, other)
                return Period(_day(date(year, month, day)), at + 1)
        return None

    def _named(self, at: int) -> Period | None:
        """A season, a month or a day of a month, with or without a year."""
        typed = self._typed
        day = self._ordinal(at)
        month = typed.match(typed.after(at + 1, "of") if day else at, "months")
        if month:
            stop = month.stop
            if not day and (day := self._ordinal(stop)):
                stop += 1
            yearly = Yearly(int(month.meaning), day=day)
        elif season := typed.match(at, "seasons"):
            yearly, stop = Yearly(int(season.meaning), months=3), season.stop
        else:
            return None
        if year := self._year(typed.after(stop, "of")):
            return Period(yearly.of(year), typed.after(stop, "of") + 1)
        relative = self._relative(typed.after(stop, "of"))
        if relative and isinstance(relative.when, Span) and relative.when == _months(relative.when.first.year, 1, 12):
            return Period(yearly.of(relative.when.first.year), relative.stop)
        return Period(yearly, stop, is_doubtful=not day and typed.match(at, "doubtful_dates") is not None)

    def _years_long(self, at: int) -> Period | None:
        """A year, a decade or a century."""
        typed = self._typed
        if year := self._year(at):
            return Period(_months(year, 1, 12), at + 1, is_doubtful=year not in _LIKELY_YEARS)
        if named := typed.match(at, "decades"):
            return Period(_months(int(named.meaning), 1, 120), named.stop)
        if (number := self._ordinal(at)) and (century := typed.match(at + 1, "century")):
            return Period(_months(100 * (number - 1), 1, 1200), century.stop)
        # The apostrophe of '80s is a token of its own.
        at += typed[at].text in ("'", "‘", "’")
        if digits := _DECADE.fullmatch("".join(typed[at].key)):
            latest = self._today.year - (self._today.year - int(digits[2])) % 100
            return Period(_months(int(digits[1] + digits[2]) if digits[1] else latest, 1, 120), at + 1)
        return None

    def _relative(self, at: int) -> Period | None:
        typed, today = self._typed, self._today
        if days := typed.match(at, "days_ago"):
            return Period(_day(today - int(days.meaning) * _DAY), days.stop)
        recency = typed.match(at, "recency")
        start = recency.stop if recency else at
        number, stop = typed.number(start) or (None, start)
        unit = typed.match(stop, "units")
        if unit and recency and (number is not None or recency.meaning == "past"):
            return Period(Span(_earlier(today, unit.meaning, number or 1), today + _DAY), unit.stop)
        if unit and recency:
            return Period(_calendar(today, unit.meaning, int(recency.meaning == "last")), unit.stop)
        if unit and number is not None and (ago := typed.match(unit.stop, "ago")):
            return Period(_calendar(today, unit.meaning, number), ago.stop)
        named = self._named(start) if recency else None
        if recency is None or named is None or not isinstance(named.when, Yearly):
            return None
        span = self._latest(named.when, today)
        if recency.meaning != "this" and span.end > today:
            span = named.when.of(span.first.year - 1)
        elif recency.meaning == "this" and span.end <= date(today.year, 1, 1):
            span = named.when.of(today.year)
        return Period(span, named.stop)

    def _short_year(self, first: Period, at: int) -> Period | None:
        """The end of "1990 to 95"."""
        token = self._typed[at]
        if isinstance(first.when, Span) and token.kind == "number" and len(token.text) == 2:
            year = first.when.first.year // 100 * 100 + int(token.text)
            return Period(_months(year, 1, 12), at + 1) if year > first.when.first.year else None
        return None

    def _year(self, at: int) -> int | None:
        token = self._typed[at]
        return (
            int(token.text) if token.kind == "number" and token.text.isdigit() and int(token.text) in _YEARS else None
        )

    def _ordinal(self, at: int) -> int | None:
        found = _ORDINAL.fullmatch("".join(self._typed[at].key)) if len(self._typed[at].key) == 1 else None
        is_ordinal = found and found[2] in ("", *self._typed.lexicon.lists["ordinal_endings"])
        return int(found[1]) if found and is_ordinal and 1 <= int(found[1]) <= 31 else None

    def _years_with(self, *days: Yearly) -> list[int]:
        """The years in which these may start for some picture. Not every year has a 29 February."""
        years = {*self._years(), self._today.year}
        if days[-1].month + days[-1].months > 13 or days[-1].month < days[0].month:
            years |= {year - 1 for year in years}
        found = []
        for year in sorted(years):
            with contextlib.suppress(ValueError, OverflowError):
                self._from(days[0].of(year), days[-1])
                found.append(year)
        return found

    @staticmethod
    def _latest(yearly: Yearly, day: date) -> Span:
        """The last one to have begun by that day."""
        span = yearly.of(day.year)
        return span if span.first <= day else yearly.of(day.year - 1)

    @staticmethod
    def _from(start: Span, yearly: Yearly) -> Span:
        """Up to the end of the next one."""
        end = yearly.of(start.first.year).end
        return Span(start.first, end if end > start.first else yearly.of(start.first.year + 1).end)

    @staticmethod
    def _within(spans: list[Span], label: str, at: int, stop: int) -> Condition | None:
        options = [s.And((s.Compare(_TAKEN, ">=", first), s.Compare(_TAKEN, "<", end))) for first, end in spans]
        return Condition(s.connect(s.Or, options), label, "date", at, stop) if options else None


def _day(day: date) -> Span:
    return Span(day, day + _DAY)


def _months(year: int, month: int, count: int) -> Span:
    """The month may lie beyond the year, in either direction."""
    first = 12 * year + month - 1
    return Span(*(date(number // 12, number % 12 + 1, 1) for number in (first, first + count)))


def _calendar(today: date, unit: str, back: int) -> Span:
    """The whole day, week, month or year that lies so many before the present one."""
    if unit == "year":
        return _months(today.year - back, 1, 12)
    if unit == "month":
        return _months(today.year, today.month - back, 1)
    length = _DAYS_IN[unit]
    first = today - (today.weekday() % length + back * length) * _DAY
    return Span(first, first + length * _DAY)


def _earlier(today: date, unit: str, count: int) -> date:
    if unit in _DAYS_IN:
        return today - count * _DAYS_IN[unit] * _DAY
    month = _months(today.year, today.month - count * _MONTHS_IN[unit], 1)
    return min(month.first + (today.day - 1) * _DAY, month.end - _DAY)


def _name(span: Span) -> str:
    """What the span is called, if it is one whole day, month, year or decade."""
    first = span.first
    if span == _day(first):
        return str(first)
    if span == _months(first.year, first.month, 1):
        return f"{first:%B} {first.year}"
    if span == _months(first.year, 1, 12):
        return str(first.year)
    return f"the {first.year}s" if span == _months(first.year // 10 * 10, 1, 120) else ""


def _described(span: Span) -> str:
    if name := _name(span):
        return f"on {name}" if span == _day(span.first) else f"in {name}"
    last = span.end - _DAY
    if span == _months(span.first.year, 1, 12 * (span.end.year - span.first.year)):
        return f"from {span.first.year} to {last.year}"
    return f"from {span.first} to {last}"
