"""Each class's minimal key, and whether the class is in object normal form.

It is when it has just one minimal key, and whatever determines one of its paths is a key.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, Protocol

from kb.budget import Budget
from kb.errors import Undecided
from kb.keys.implication import Implication
from kb.keys.rules import keys_of
from kb.language import statements as st
from kb.language import syntax as s
from kb.logic.restrictions import path_text
from kb.logic.schema import Schema
from kb.reasoner.subsumption import Satisfiability

Paths = tuple[st.KeyPath, ...]


class Hierarchy(Protocol):
    above: dict[int, set[int]]
    """For each class that can have members, all that contain it, itself included."""


class Diagnosis(NamedTuple):
    key: list[str]
    """Empty if it has none."""
    is_normal: bool | None
    """None if that could not be decided."""
    reason: str = ""


def diagnoses(schema: Schema, hierarchy: Hierarchy, budget: Budget) -> Iterator[tuple[int, Diagnosis]]:
    """For each class that can have members and that a key speaks of."""
    if not keys_of(schema):
        return
    implication, telling = Implication(schema, budget), _telling_classes(schema, hierarchy)
    known: dict[frozenset[int], Diagnosis | None] = {}
    for id, above in hierarchy.above.items():
        kind = frozenset(above & telling)
        if kind not in known:
            known[kind] = _diagnosis(s.Class(s.Name(id=id)), schema, implication, budget)
        if found := known[kind]:
            yield id, found


def _telling_classes(schema: Schema, hierarchy: Hierarchy) -> set[int]:
    """Classes that lie below the same ones of these have the same keys, so a large taxonomy costs little."""
    taxonomy = [one for one in schema.axioms if isinstance(one, st.SubClass | st.Disjoint) and _has_only_names(one)]
    named = {name.id for axiom in set(schema.axioms).difference(taxonomy) for name in s.names_in(axiom)}
    named |= {above for id in named for above in hierarchy.above.get(id, ())}
    groups = ({name.id for name in s.names_in(one)} for one in taxonomy if isinstance(one, st.Disjoint))
    return named.union(*(group for group in groups if not group.isdisjoint(named)))


def _has_only_names(axiom: st.Statement) -> bool:
    return all(isinstance(part, s.Class | s.Name | st.Statement) for part in s.walk(axiom))


def _diagnosis(members: s.Expr, schema: Schema, implication: Implication, budget: Budget) -> Diagnosis | None:
    @cache
    def determines(paths: Paths, path: st.KeyPath) -> bool:
        return bool(paths) and implication.of_key(st.Key(members, members, paths, path))

    key: Paths = ()
    try:
        paths = _paths(members, schema, budget)
        if not paths:
            return None
        if not determines(paths, ()):
            return Diagnosis([], False, "it has no key")
        key = _least(paths, (), determines)
        reason = next(_faults(key, paths, determines, schema), "")
    except Undecided as error:
        return Diagnosis([path_text(path, schema) for path in key], None, str(error))
    return Diagnosis([path_text(path, schema) for path in key], not reason, reason)


def _paths(members: s.Expr, schema: Schema, budget: Budget) -> Paths:
    """Those of the keys that bind any two members. They stand for the columns of a table."""
    keys, inside = keys_of(schema), schema.concept(members)
    outside = [-schema.concepts.both([schema.concept(key.of), schema.concept(key.against)]) for key in keys]
    satisfiability = Satisfiability(schema, [inside, *outside], budget)
    binding = [key for key, other in zip(keys, outside, strict=True) if not satisfiability.exists(inside, other)]
    return tuple(dict.fromkeys(path for key in binding for path in key.all_paths))


Determines = Callable[[Paths, st.KeyPath], bool]


def _least(paths: Paths, determined: st.KeyPath, determines: Determines) -> Paths:
    """Leaves out all that can be spared, the last first."""
    for path in reversed(paths):
        if determines(fewer := tuple(other for other in paths if other != path), determined):
            paths = fewer
    return paths


def _faults(key: Paths, paths: Paths, determines: Determines, schema: Schema) -> Iterator[str]:
    def listed(some: Sequence[st.KeyPath]) -> str:
        return f"({', '.join(path_text(path, schema) for path in some)})"

    # Whatever is no key lacks a part of the only minimal one, so it lies within one of these.
    lacking = [tuple(path for path in paths if path != part) for part in key]
    for rest in lacking:
        if determines(rest, ()):
            yield f"{listed(_least(rest, (), determines))} is a second minimal key"
    for rest in lacking:
        for path in rest:
            others = tuple(other for other in rest if path[: len(other)] != other)
            if determines(others, path):
                yield f"{listed(_least(others, path, determines))} determines {path_text(path, schema)}, but is no key"
