"""The keys of a schema, in the reasoner's terms."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from kb.language import statements as st
from kb.language import syntax as s
from kb.language.vocabulary import Vocabulary
from kb.logic.roles import is_feature, signed
from kb.logic.schema import Schema

Steps: TypeAlias = tuple[int, ...]
"""Signed roles, and then perhaps a feature."""


class Rule(NamedTuple):
    key: st.Key
    of: int
    against: int
    paths: tuple[Steps, ...]
    determines: Steps


def keys_of(schema: Schema) -> list[st.Key]:
    return [axiom for axiom in schema.axioms if isinstance(axiom, st.Key)]


def rule(key: st.Key, schema: Schema) -> Rule:
    *paths, determines = (tuple(map(signed, path)) for path in (*key.paths, key.determines))
    return Rule(key, schema.concept(key.of), schema.concept(key.against), tuple(paths), determines)


def leading_to(roles: Sequence[s.Role], end: s.Expr) -> s.Expr:
    return s.Restriction(tuple(roles), "some", end) if roles else end


def having(path: st.KeyPath, vocabulary: Vocabulary) -> s.Expr:
    """The class of those for whom the path has a value."""
    if path and is_feature(path[-1].name.id, vocabulary):
        return leading_to(path[:-1], s.Has(path[-1].name))
    return leading_to(path, s.THING)


def with_values(schema: Schema) -> Schema:
    """The schema in which each member of a key's classes has a value on each of its paths."""
    further = [
        st.SubClass(members, having(path, schema.vocabulary))
        for key in keys_of(schema)
        for members in dict.fromkeys([key.of, key.against])
        for path in key.all_paths
    ]
    return Schema([*schema.axioms, *further], schema.vocabulary) if further else schema
