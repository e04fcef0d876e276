"""Numbers as spreadsheets write them, with a decimal point or a decimal comma."""

import re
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
_NARROW = {ord(character) + 0xFEE0: character for character in "0123456789.,+-"}
MARKS = tuple(_MARKS)


def _narrow(cell: str) -> str:
    """East Asian keyboards type digits and signs at full width."""
    return cell if cell.isascii() else cell.translate(_NARROW)


def number(cell: str, mark: str) -> Decimal | None:
    cell = _narrow(cell)
    return Decimal(cell.translate(_PLAIN[mark])) if _FORMS[mark].fullmatch(cell) else None


def is_number(cell: str) -> bool:
    return any(form.fullmatch(_narrow(cell)) for form in _FORMS.values())


def is_code(cell: str) -> bool:
    """Whether the cell is a code such as 007, which would not survive as a number."""
    return len(cell) > 1 and cell[0] == "0" and cell.isdigit()
