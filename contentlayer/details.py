"""A person's edits to one individual: its classes, its links and its values."""

import re
from datetime import date
from decimal import Decimal

from contentlayer import lookup
from kb.editing.change import Change
from kb.errors import Error, LanguageError, NotFound
from kb.language import builtins
from kb.language.printer import quote
from kb.language.spans import read_span
from kb.language.syntax import Kind
from kb.language.tokens import tokenize, value_of
from kb.language.values import Datatype, Value, datatype_of, read_date
from kb.store import rows
from kb.store.names import normal, storable
from kb.store.rows import Fact

_EXAMPLES = {
    Datatype.NUMBER: "a number, such as 4 or 1.5",
    Datatype.DATE: "a date, such as 2020-07-14, 2020-07-14T18:30:00, 1962, 1920s, 1898-1903 or c. 1900",
    Datatype.BOOLEAN: "true or false",
}
_SPACE_BEFORE_TIME = re.compile(r"(?<=\d) (?=\d\d:)")
# An inventory number or a postcode, which would not survive as a number.
_CODE = re.compile(r"\s*(0|\+)\d+\s*")
# As in XMP, where -1 marks a rejected picture.
_LOWEST_RATING, _HIGHEST_RATING = -1, 5


def classify(change: Change, name: str, class_name: str, instead_of: str | None) -> None:
    id = change.names.id(name)
    new = lookup.made(change, class_name)
    if instead_of is not None and (old := lookup.existing(change, instead_of)) != new:
        change.remove([rows.member(id, old)])
    change.add([rows.member(id, new)])


def unclassify(change: Change, name: str, class_name: str) -> None:
    fact = rows.member(change.names.id(name), lookup.existing(change, class_name))
    if fact.predicate in builtins.ALWAYS_CLOSED:
        raise Error(f"{quote(class_name)} is built in and comes from the pictures themselves")
    never_told = change.remove([fact])
    if never_told:
        raise NotFound(f"{quote(name)} is not said to be {quote(class_name)}")


def relate(change: Change, subject: str, role: str, target: str) -> None:
    start, end = change.names.id(subject), change.names.id(target)
    change.add([rows.link(start, lookup.made(change, role, Kind.ROLE), end)])


def set_value(change: Change, name: str, feature: str, typed: str) -> None:
    id = change.names.id(name)
    feature_id = lookup.made(change, feature, Kind.FEATURE)
    symbol = change.vocabulary[feature_id]
    value = _read_value(normal(typed), symbol.name, symbol.datatype)
    if symbol.id == builtins.RATING and isinstance(value, Decimal) and not _LOWEST_RATING <= value <= _HIGHEST_RATING:
        raise Error(f"a rating is 0 to 5 stars, or -1 for a rejected picture, unlike {typed[:80]!r}")
    # A feature without a datatype takes that of its first value.
    change.symbol(symbol.name, Kind.FEATURE, datatype_of(value))
    new = rows.valued(id, symbol.id, value)
    change.delete_facts([fact for fact in _values(change, id, symbol.id) if fact != new])
    change.add([new])


def clear_value(change: Change, name: str, feature: str) -> None:
    id = change.names.id(name)
    change.delete_facts(_values(change, id, lookup.existing(change, feature, Kind.FEATURE)))


def _values(change: Change, id: int, feature: int) -> list[Fact]:
    return [fact for fact in change.facts_about([id]) if fact.kind == rows.VALUE and fact.predicate == feature]


def _read_value(typed: str, feature: str, datatype: Datatype | None) -> Value:
    if not storable(typed):
        raise Error("a value must be valid text")
    if datatype is Datatype.STRING:
        return typed
    value = _literal(typed)
    if datatype is Datatype.DATE and not isinstance(value, date):
        value = read_span(typed) and read_date(typed)
    if datatype is None:
        return typed if value is None or _CODE.fullmatch(typed) else value
    if value is None or datatype_of(value) is not datatype:
        raise Error(f"{quote(feature)} takes {_EXAMPLES[datatype]}, unlike {typed[:80]!r}")
    return value


def _literal(typed: str) -> Value | None:
    """The number, date or truth value that the text is, if it is one and nothing else."""
    if "#" in typed:
        return None  # The tokenizer would drop the rest as a comment.
    try:
        first, *rest = tokenize(_SPACE_BEFORE_TIME.sub("T", typed.strip()), 1)
        is_alone = len(rest) == 1  # The last token marks the end.
        return value_of(first) if is_alone and first.kind != "text" else None
    except LanguageError:
        return None
