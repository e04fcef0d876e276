"""The values that features take."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from enum import StrEnum
from typing import TypeAlias

from kb.language.spans import Span, read_span

Value: TypeAlias = Decimal | str | bool | date | datetime | Span

DAY = 86_400_000_000
"""In microseconds."""


class Datatype(StrEnum):
    """What can be compared with what. `integer` and `decimal` are both numbers."""

    NUMBER = "number"
    STRING = "string"
    BOOLEAN = "boolean"
    DATE = "date"
    PICTURE = "picture"


RANGES = {
    "integer": Datatype.NUMBER,
    "decimal": Datatype.NUMBER,
    "string": Datatype.STRING,
    "boolean": Datatype.BOOLEAN,
    "date": Datatype.DATE,
}


def datatype_of(value: Value) -> Datatype:
    if isinstance(value, bool):
        return Datatype.BOOLEAN
    if isinstance(value, str):
        return Datatype.STRING
    return Datatype.DATE if isinstance(value, date | Span) else Datatype.NUMBER


def to_text(value: Value) -> str:
    """The one spelling of a value, without quotes. The store keeps this."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, Decimal):
        digits = f"{value:f}" if value else "0"
        return digits.rstrip("0").rstrip(".") if "." in digits else digits
    return str(value) if isinstance(value, str | Span) else value.isoformat()


def from_text(text: str, datatype: Datatype) -> Value:
    if datatype is Datatype.STRING:
        return text
    if datatype is Datatype.BOOLEAN:
        return text == "true"
    if datatype is Datatype.DATE:
        if value := read_date(text):
            return value
        raise ValueError(f"not a date: {text!r}")
    return Decimal(text)


def read_date(text: str) -> date | Span | None:
    """Reads a day or a time as the store spells them, or a date known in part."""
    try:
        if len(text) == 10 and text[7] == "-":
            return date.fromisoformat(text)
        if text[10:11] == "T" and text[7] == "-" and (moment := datetime.fromisoformat(text)).tzinfo is None:
            return moment
    except ValueError:
        pass
    span = read_span(text)
    return span.first if span and span.first == span.last else span


def instants(value: date | Span) -> tuple[int, int]:
    """The first and last microsecond that a date or a time stands for."""
    if isinstance(value, datetime):
        moment = (value - datetime.min) // timedelta(microseconds=1)
        return moment, moment
    if isinstance(value, Span):
        return (value.first - date.min).days * DAY, (value.last - date.min).days * DAY + DAY - 1
    start = (value - date.min).days * DAY
    return start, start + DAY - 1


def from_instants(first: int, last: int) -> date | Span:
    """The time, the day or the span that has these ends."""
    if first == last:
        return from_instant(first)
    day = from_instant(first).date()
    return day if last - first < DAY else Span.between(day, from_instant(last).date())


def from_instant(microseconds: int) -> datetime:
    return datetime.min + timedelta(microseconds=microseconds)
