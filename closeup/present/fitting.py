"""Fits the parts of a search to a collection, so that they ask what a person meant by them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from closeup.present import counting
from closeup.present.completions import completions
from closeup.present.parts import Part, write_query
from kb.budget import Budget
from kb.errors import LanguageError
from kb.facts.values import STRINGS, Values
from kb.language import builtins
from kb.language import syntax as s
from kb.language.printer import quote
from kb.snapshot import Snapshot
from kb.store.names import storable

_FEATURES = {"caption": builtins.CAPTION, "path": builtins.PATH}
_MOST_SPELLINGS = 20
# Every page of a search asks again, and tagging spares these columns.
_SPELLINGS: WeakKeyDictionary[Values, tuple[str, list[str]]] = WeakKeyDictionary()


def query_for(snapshot: Snapshot, parts: Iterable[Part], budget: Budget) -> str:
    return write_query(fitted for part in parts for fitted in _fit(snapshot, part, budget))


def _fit(snapshot: Snapshot, part: Part, budget: Budget) -> Iterator[Part]:
    if part.kind in _FEATURES and part.text and storable(part.text):
        yield _any_of(
            replace(part, text=spelling) for spelling in _spellings(snapshot, _FEATURES[part.kind], part.text)
        )
        return
    found = [_named(snapshot, name) for name in part.classes]
    part = replace(
        part,
        classes=[name for name, meant in found if not isinstance(meant, s.OneOf)],
        individuals=[*part.individuals, *(name for name, meant in found if isinstance(meant, s.OneOf))],
    )
    if part.kind not in ("has", "no"):
        yield part
        return
    # A beach is what the picture is, and a dog is something in it.
    places = {name: _place(snapshot, meant, budget) for name, meant in found if name in part.classes}
    being = Part("is", classes=[name for name, (is_scene, _) in places.items() if is_scene])
    showing = replace(part, classes=[name for name, (_, is_thing) in places.items() if is_thing])
    if part.kind == "has":
        yield _any_of([being, showing])
    else:
        yield from (Part("query", f"not {quote(name)}") for name in being.classes)
        yield showing


def _any_of(parts: Iterable[Part]) -> Part:
    return Part("query", " or ".join(filter(None, (write_query([part]) for part in parts))))


def _named(snapshot: Snapshot, typed: str) -> tuple[str, s.Expr | None]:
    """The stored spelling of a class, a view or somebody named, and what it stands for. An unknown name stays."""
    try:
        meant = snapshot.query(quote(typed))
    except LanguageError:
        for one in completions(snapshot.connection, typed, ["individual"]):
            if one.name.casefold() == typed.casefold():
                return one.name, s.OneOf((s.Name(one.name),))
        return typed, None
    if isinstance(meant, s.Class):
        return snapshot.facts.vocabulary[meant.name.id].name, meant
    return typed, s.And((meant,))  # A view, which may itself be a list of names.


def _place(snapshot: Snapshot, meant: s.Expr | None, budget: Budget) -> tuple[bool, bool]:
    """Whether it is asked of the picture itself, and whether of the things in it."""
    if isinstance(meant, s.Class) and meant.name.id not in builtins.NAMES:
        count = counting.counts(snapshot, budget, [meant.name.id])[meant.name.id]
        return count.being, count.showing
    if isinstance(meant, s.And):
        of_pictures = any(name.id in (builtins.DOCUMENT, builtins.DEPICTS) for name in s.names_in(meant))
        return of_pictures, not of_pictures
    return False, True


def _spellings(snapshot: Snapshot, feature: int, text: str) -> list[str]:
    """The text as typed, and in each other letter case that the collection has. `contains` itself is exact."""
    column = snapshot.facts.values(feature)
    asked, spellings = _SPELLINGS.get(column, ("", []))
    if asked != text:
        others = column.low[np.strings.find(column.low, np.array(text, STRINGS)) < 0].tolist() if column.owners else []
        found = set(re.findall(re.escape(text), "\0".join(others), re.IGNORECASE))
        spellings = [text, *sorted(found)][:_MOST_SPELLINGS]
        _SPELLINGS[column] = text, spellings
    return spellings
