"""What a single cell holds: nothing, a truth value, some words or a list."""

import re
from collections.abc import Iterable

from closeup.exchange.sheets import dates, numbers
from kb.store.names import normal

_BOOLEANS = {"true": True, "yes": True, "wahr": True, "vrai": True}
_BOOLEANS |= {"false": False, "no": False, "falsch": False, "faux": False}

_NEVER_A_VALUE = frozenset({"", "NULL", "\\N", "#N/A"})
_NO_NUMBER = frozenset({"na", "n/a", "n.a.", "nan", "null", "none", "-", "–", "—", "?"})
_TRUTHS = _BOOLEANS | {"1": True, "0": False}
TYPED_READINGS = {
    "boolean": lambda cell: cell.lower() in _BOOLEANS,
    "number": numbers.is_number,
    "date": dates.may_be_date,
}
"""The readings that not every cell fits, each with its test."""


def tidy(label: str) -> str:
    return normal(" ".join(label.split()))


def words(heading: str) -> str:
    """`artistIDs` and `Artist_ids` are both `artist ids`."""
    return " ".join(re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", heading)).strip().lower()


def is_blank(cell: str, reading: str = "text") -> bool:
    """`n/a` or a dash is blank among numbers, dates and truth values, but may be meant as text."""
    return cell in _NEVER_A_VALUE or (reading in TYPED_READINGS and cell.lower() in _NO_NUMBER)


def fits(cell: str, reading: str) -> bool:
    return reading not in TYPED_READINGS or TYPED_READINGS[reading](cell)


def truth(cell: str) -> bool | None:
    """Reads a cell of a column that is known to hold truth values, where 1 and 0 count too."""
    return _TRUTHS.get(cell.lower())


def join_list(items: Iterable[str], commas: bool = True) -> str:
    """Joins the items with bars. A backslash protects the characters that could be taken for a separator."""
    return "|".join(re.sub(r"[\\|;,]" if commas else r"[\\|]", r"\\\g<0>", item) for item in items)


def split_list(cell: str, separators: str = "|") -> list[str]:
    """Undoes `join_list`, and drops empty items."""
    items = re.findall(rf"(?:\\.?|[^\\{separators}])+", cell, re.DOTALL)
    return [found for item in items if (found := re.sub(r"\\([\\|;,])", r"\1", item).strip())]
