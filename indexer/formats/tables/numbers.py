"""Numbers as spreadsheets write them, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable
from decimal import Decimal

_GAPS = " '’\u00a0\u202f\u2009"
_MARKS = {"point": (".", ","), "comma": (",", ".")}
_FORMS = {
    name: re.compile(
        rf"[-+−]?(?=[{mark}]?[0-9])(?:[1-9][0-9]{{0,2}}(?:[{group}{_GAPS}][0-9]{{3}}){{1,9}}|[0-9]{{0,30}})"
        rf"(?:[{mark}][0-9]{{1,30}})?(?:[eE][-+]?[0-3]?[0-9])?"
    )
    for name, (mark, group) in _MARKS.items()
}
_PLAIN = {
    name: str.maketrans({mark: ".", "−": "-"} | dict.fromkeys(group + _GAPS, ""))
    for name, (mark, group) in _MARKS.items()
}
MARKS = tuple(_MARKS)


def number(cell: str, mark: str) -> Decimal | None:
    return Decimal(cell.translate(_PLAIN[mark])) if _FORMS[mark].fullmatch(cell) else None


def is_number(cell: str) -> bool:
    return any(form.fullmatch(cell) for form in _FORMS.values())


def is_code(cell: str) -> bool:
    """Such as 007, which would not survive as a number."""
    return len(cell) > 1 and cell[0] == "0" and cell.isdigit()


def shown_marks(cells: Iterable[str]) -> dict[str, str]:
    """Each decimal mark that some cell can only be read with, and that cell."""
    found: dict[str, str] = {}
    for cell in cells:
        fitting = [name for name, form in _FORMS.items() if form.fullmatch(cell)]
        if len(fitting) == 1:
            found.setdefault(fitting[0], cell)
    return found


def is_ambiguous(cell: str) -> bool:
    one, other = (number(cell, mark) for mark in MARKS)
    return one is not None and other is not None and one != other
