"""The values that features take."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from enum import StrEnum
from typing import TypeAlias

Value: TypeAlias = Decimal | str | bool | date | datetime

_DAY = 86_400_000_000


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
    return Datatype.DATE if isinstance(value, date) else Datatype.NUMBER


def to_text(value: Value) -> str:
    """The one spelling of a value, without quotes. The store keeps this."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, Decimal):
        digits = f"{value:f}" if value else "0"
        return digits.rstrip("0").rstrip(".") if "." in digits else digits
    return value if isinstance(value, str) else value.isoformat()


def from_text(text: str, datatype: Datatype) -> Value:
    if datatype is Datatype.STRING:
        return text
    if datatype is Datatype.BOOLEAN:
        return text == "true"
    if datatype is Datatype.DATE:
        return datetime.fromisoformat(text) if "T" in text else date.fromisoformat(text)
    return Decimal(text)


def instants(value: date) -> tuple[int, int]:
    """The first and last microsecond that a date or a time stands for."""
    if isinstance(value, datetime):
        moment = (value - datetime.min) // timedelta(microseconds=1)
        return moment, moment
    start = (value - date.min).days * _DAY
    return start, start + _DAY - 1


def from_instant(microseconds: int) -> datetime:
    return datetime.min + timedelta(microseconds=microseconds)
