"""Converts between RDF's literals and our values."""

import contextlib
import re
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal, InvalidOperation

from rdflib import RDF, RDFS, XSD, Literal, URIRef
from rdflib.term import Node

from closeup.exchange.rdf.iris import InexpressibleError
from kb.language.spans import Span
from kb.language.tokens import MAX_DIGITS
from kb.language.values import Value, read_date, to_text
from kb.store.names import normal, storable

XSD_OF = {"integer": XSD.integer, "decimal": XSD.decimal, "string": XSD.string, "boolean": XSD.boolean}
XSD_OF["date"] = XSD.dateTime
FACETS = {"<": XSD.maxExclusive, "<=": XSD.maxInclusive, ">": XSD.minExclusive, ">=": XSD.minInclusive}
_BITS = {"long": 64, "int": 32, "short": 16, "byte": 8}
LIMITS: dict[Node, tuple[int | None, int | None]] = {
    XSD.nonNegativeInteger: (0, None),
    XSD.positiveInteger: (1, None),
    XSD.nonPositiveInteger: (None, 0),
    XSD.negativeInteger: (None, -1),
    **{XSD[name]: (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) for name, bits in _BITS.items()},
    **{XSD[f"unsigned{name.title()}"]: (0, 2**bits - 1) for name, bits in _BITS.items()},
}
"""The least and the greatest value of each integer type that has one."""
TYPED_DATE = URIRef("https://closeup.invalid/terms#date")
"""An annotation of ours: a date as it was typed, where OWL has only its two bounds."""

_EDTF = [URIRef(f"http://id.loc.gov/datatypes/edtf{end}") for end in ("", "/EDTF", *(f"/EDTF-level{n}" for n in "012"))]
_YEAR_OR_MONTH = re.compile(r"(-?\d{4,9})(-\d\d)?(?:Z|[-+]\d\d:\d\d)?")
RANGE_OF: dict[Node, str] = {
    **dict.fromkeys([XSD.integer, XSD.gYear, *LIMITS], "integer"),
    **dict.fromkeys([XSD.decimal, XSD.double, XSD.float], "decimal"),
    **dict.fromkeys(
        [XSD.string, XSD.normalizedString, XSD.token, XSD.anyURI, XSD.language, XSD.Name, XSD.NCName], "string"
    ),
    **dict.fromkeys([RDF.langString, RDF.PlainLiteral, RDF.XMLLiteral, RDF.HTML], "string"),
    **dict.fromkeys([XSD.date, XSD.dateTime, XSD.dateTimeStamp, XSD.gYearMonth, *_EDTF], "date"),
    XSD.boolean: "boolean",
}


def is_datatype(node: Node) -> bool:
    return node in RANGE_OF or node == RDFS.Literal or str(node).startswith(str(XSD))


def value_of(node: Node | None, *, as_date: bool = False, is_local: bool = False) -> Value:
    """`as_date` reads a year or a text as a date. A time with a zone is taken to UTC, unless it `is_local`."""
    if not isinstance(node, Literal) or (kind := RANGE_OF.get(node.datatype or XSD.string)) is None:
        raise InexpressibleError("a value is text, a number, a truth value or a date")
    text = str(node).strip()
    part = _YEAR_OR_MONTH.fullmatch(text) if node.datatype in (XSD.gYear, XSD.gYearMonth) else None
    if node.datatype in (XSD.gYearMonth, *_EDTF) or (as_date and (part or kind == "string")):
        if when := read_date("".join(part.groups("")) if part else text):
            return when
        raise InexpressibleError("the value is no date from the years 1 to 9999")
    if kind == "string" and storable(node):
        return normal(str(node))
    if kind in ("integer", "decimal"):
        number = _number(part[1] if part else text)
        if number is not None:
            return number
    if kind in ("boolean", "date") and isinstance(node.value, bool | date) and not node.ill_typed:
        if not isinstance(moment := node.value, datetime):
            return node.value
        with contextlib.suppress(OverflowError):
            return (moment if is_local or moment.tzinfo is None else moment.astimezone(UTC)).replace(tzinfo=None)
    raise InexpressibleError("the value does not fit its datatype, or is too large")


def limits(sign: str, value: Decimal | date | Span) -> list[tuple[str, Value]]:
    """Spells a comparison with single moments, since a day or a span stands for all the time in it."""
    if isinstance(value, Decimal | datetime):
        return [(sign, value)]
    first, last = (value.first, value.last) if isinstance(value, Span) else (value, value)
    start = datetime.combine(first, time.min)
    end = datetime.combine(last, time.min) + timedelta(days=1) if last < date.max else datetime.max
    by_sign: dict[str, list[tuple[str, Value]]] = {
        "=": [(">=", start), ("<", end)],
        "<=": [("<", end)],
        ">": [(">=", end)],
    }
    return by_sign.get(sign, [(sign, start)])


def _number(text: str) -> Decimal | None:
    try:
        number = Decimal(text)
    except InvalidOperation:
        return None
    is_small = number.is_finite() and len(text) < MAX_DIGITS and abs(number.adjusted()) + len(text) < MAX_DIGITS
    return number if is_small else None


def literal_of(value: Value) -> Literal:
    text = to_text(value)
    if isinstance(value, str):
        return Literal(text, datatype=XSD.string)
    if isinstance(value, Decimal):
        return Literal(text, datatype=XSD.decimal if "." in text else XSD.integer, normalize=False)
    return Literal(value)
