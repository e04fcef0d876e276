"""Converts between RDF's literals and our values."""

from datetime import date, datetime
from decimal import Decimal, InvalidOperation

from rdflib import RDF, RDFS, XSD, Literal
from rdflib.term import Node

from closeup.exchange.rdf.iris import InexpressibleError
from kb.language.tokens import MAX_DIGITS
from kb.language.values import Value, to_text
from kb.store.names import normal, storable

XSD_OF = {"integer": XSD.integer, "decimal": XSD.decimal, "string": XSD.string, "boolean": XSD.boolean}
XSD_OF["date"] = XSD.dateTime
FACETS = {"<": XSD.maxExclusive, "<=": XSD.maxInclusive, ">": XSD.minExclusive, ">=": XSD.minInclusive}
LIMITS: dict[Node, tuple[int | None, int | None]] = {
    XSD.nonNegativeInteger: (0, None),
    XSD.positiveInteger: (1, None),
    XSD.nonPositiveInteger: (None, 0),
    XSD.negativeInteger: (None, -1),
}
"""The least and the greatest value of integer types whose limits are meant as such, and not as a size in memory."""

_SIZED = ("long", "int", "short", "byte", "unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte")
RANGE_OF: dict[Node, str] = {
    **dict.fromkeys([XSD.integer, XSD.gYear, *LIMITS, *(XSD[name] for name in _SIZED)], "integer"),
    **dict.fromkeys([XSD.decimal, XSD.double, XSD.float], "decimal"),
    **dict.fromkeys([XSD.string, XSD.normalizedString, XSD.token, XSD.anyURI, XSD.language], "string"),
    **dict.fromkeys([RDF.langString, RDF.PlainLiteral, RDF.XMLLiteral, RDF.HTML], "string"),
    **dict.fromkeys([XSD.date, XSD.dateTime, XSD.dateTimeStamp], "date"),
    XSD.boolean: "boolean",
}


def is_datatype(node: Node) -> bool:
    return node in RANGE_OF or node == RDFS.Literal or str(node).startswith(str(XSD))


def value_of(node: Node | None) -> Value:
    if not isinstance(node, Literal) or (kind := RANGE_OF.get(node.datatype or XSD.string)) is None:
        raise InexpressibleError("a value is text, a number, a truth value or a date")
    if kind == "string" and storable(node):
        return normal(str(node))
    if kind in ("integer", "decimal"):
        number = _number(str(node)[:4] if node.datatype == XSD.gYear else node)
        if number is not None:
            return number
    if kind in ("boolean", "date") and isinstance(node.value, bool | date) and not node.ill_typed:
        return node.value.replace(tzinfo=None) if isinstance(node.value, datetime) else node.value
    raise InexpressibleError("the value does not fit its datatype, or is too large")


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
