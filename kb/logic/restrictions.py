"""What the language rules out because of other statements, and not by its grammar."""

from kb.errors import LanguageError
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.printer import dotted, quote
from kb.language.values import to_text
from kb.logic.roles import signed
from kb.logic.schema import Schema


def check_counts(node: s.Node, schema: Schema) -> None:
    """Counting along a transitive role would make reasoning undecidable."""
    for part in s.walk(node) if schema.roles.transitive else ():
        functional = isinstance(part, st.Characteristic) and part.trait == "Functional"
        if isinstance(part, s.Count | st.Characteristic) and (functional or isinstance(part, s.Count)):
            below = schema.roles.transitive_below(signed(part.role))
            if below:
                role, transitive = (_name(schema, id) for id in (part.role.name.id, abs(below[0])))
                cause = "it is transitive" if role == transitive else f"its sub-role {transitive} is transitive"
                what = "made functional" if functional else "counted"
                raise LanguageError(f"{role} cannot be {what}, because {cause}", *part.role.name.at)


def check_statement(statement: st.Statement, schema: Schema) -> None:
    if not isinstance(statement, st.Link | st.Valued):
        check_counts(statement, schema)
    match statement:
        case st.Closed(name) | st.ClosedOn(_, s.Role(name, _), _) if name.id in schema.defined:
            reason = f"{_name(schema, name.id)} is defined, so it cannot be closed; close what defines it instead"
            raise LanguageError(reason, *name.at)
        case st.Equivalent(s.Class(name), _) | st.InverseOf(name, _) if name.id in builtins.NAMES:
            reason = f"{_name(schema, name.id)} is built in, so it cannot be defined; put it on the right"
            raise LanguageError(reason, *name.at)
        case st.Valued(_, feature, value) if feature.id in schema.integers and "." in to_text(value):
            raise LanguageError(f"{_name(schema, feature.id)} takes an integer, not {to_text(value)}", *feature.at)
        case st.Tuple(relation, _) if relation.id not in schema.relations:
            raise LanguageError(f"{_name(schema, relation.id)} needs its declaration as a Relation", *relation.at)
        case st.Link(_, role, _) if s.as_position(schema.vocabulary[role.id].name):
            raise LanguageError("a position links nobody; tell a tuple, as in 'Sold(d1, acme, m1)'", *role.at)
        case st.Valued(_, feature, _) if feature.id in builtins.SHARES:
            raise LanguageError("the shares of colour are measured, and cannot be told", *feature.at)
        case st.Key():
            check_paths(statement, schema)
            _check_regular(statement, schema)


def functional_roles(schema: Schema) -> frozenset[int]:
    """Those that are told to be functional, and their sub-roles."""
    told = (one.role for one in schema.axioms if isinstance(one, st.Characteristic) and one.trait == "Functional")
    roles = (signed(role) for role in told if schema.vocabulary.kind(role.name.id) is s.Kind.ROLE)
    return frozenset(below for role in roles for below in schema.roles.below(role))


def check_paths(key: st.Key, schema: Schema) -> None:
    """Each step must lead to one thing or value at most, or there would be nothing to agree on."""
    functional = functional_roles(schema)
    for step in (step for path in key.all_paths for step in path):
        symbol, written = schema.vocabulary[step.name.id], path_text((step,), schema)
        if symbol.id in builtins.SHARES:
            raise LanguageError("the shares of colour are measured, and cannot be part of a key", *step.name.at)
        if symbol.kind is s.Kind.ROLE and s.as_position(symbol.name):
            raise LanguageError("a position of a relation cannot be part of a key", *step.name.at)
        if symbol.kind is s.Kind.ROLE and signed(step) not in functional:
            reason = f"a key goes over features and functional roles only, so it needs 'Functional: {written}'"
            raise LanguageError(reason, *step.name.at)


def _check_regular(key: st.Key, schema: Schema) -> None:
    """A key that reached further than this could make reasoning about cyclic schemas run for ever."""
    stem = key.determines[:-1]
    if not any(path[: len(stem)] == stem for path in key.paths):
        reason = (
            f"this key is not regular: it determines {path_text(key.determines, schema)}, but none of its paths "
            f"starts with {path_text(stem, schema)}; a key may determine only one step beyond the start of a path"
        )
        raise LanguageError(reason, *stem[0].name.at)


def path_text(path: st.KeyPath, schema: Schema) -> str:
    return dotted(path, lambda name: schema.vocabulary[name.id].name)


def _name(schema: Schema, id: int) -> str:
    return quote(schema.vocabulary[id].name)
