"""Numbers with a unit, such as `$1200.5` or `12 cm`."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from closeup.exchange.sheets.numbers import is_number

_MONEY = r"(?:US|[ACR]|NZ|HK)?\$|[€£¥₹₩]|USD|EUR|GBP|CHF|JPY|CAD|AUD|CNY|SEK|NOK|DKK|PLN|CZK|kr\.?|zł"
_MEASURE = (
    r"[mck]?m[²³23]?|in\.?|inch(?:es)?|ft\.?|[\"″]|[mk]?g|lbs?\.?|oz\.?|[mc]?l|%|°[CF]?|px|dpi|[KMG]B|min|sec|km/h|mph"
)
_FORMS = (
    re.compile(rf"(?P<sign>[-+−]?)(?P<unit>{_MONEY})\s?(?P<number>\S.*)"),
    re.compile(rf"(?P<sign>)(?P<number>.*?\d)\s?(?P<unit>{_MONEY}|{_MEASURE})"),
)
_SAME = {"EUR": "€", "GBP": "£", "inch": "in", "inches": "in", '"': "in", "″": "in", "lbs": "lb", "m2": "m²"}
_LONGEST = 60


class Amount(NamedTuple):
    number: str
    unit: str


def amount(cell: str) -> Amount | None:
    for form in _FORMS if len(cell) < _LONGEST else ():
        if (found := form.fullmatch(cell)) and is_number(number := found["sign"] + found["number"]):
            unit = found["unit"].removesuffix(".")
            return Amount(number, _SAME.get(unit, unit))
    return None


def units_in(cells: Sequence[str]) -> list[str]:
    return sorted({found.unit for cell in set(cells) if (found := amount(cell))})


def without_unit(cells: list[str], heading: str = "") -> tuple[list[str], str | None]:
    """Returns the cells as bare numbers, with their unit, if the column has just one.

    Bare numbers are taken to be in that unit too, unless they are the majority and the heading does not name it.
    """
    counts = Counter(cells)
    amounts = {cell: found for cell in counts if not cell.isdigit() and (found := amount(cell))}
    units = {one.unit for one in amounts.values()}
    if len(units) != 1:
        return cells, None
    unit = units.pop()
    bare = sum(count for cell, count in counts.items() if cell not in amounts and is_number(cell))
    if bare > sum(counts[cell] for cell in amounts) and unit not in re.split(r"[\s_()\[\],/]+", heading):
        return cells, None
    return [amounts[cell].number if cell in amounts else cell for cell in cells], unit
