"""What the language rules out because of other statements, and not by its grammar."""

from kb.errors import LanguageError
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.printer import quote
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


def _name(schema: Schema, id: int) -> str:
    return quote(schema.vocabulary[id].name)
