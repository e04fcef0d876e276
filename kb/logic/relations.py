"""n-ary relations, reified: a tuple is a thing in its relation's class, with one member in each position."""

from collections.abc import Iterator, Sequence

from kb.language import statements as st
from kb.language import syntax as s
from kb.language.vocabulary import Vocabulary

TUPLE = 3
"""The class of all tuples. It has no name, and no answer lists its members."""


def positions(relation: int, vocabulary: Vocabulary) -> list[s.Role]:
    """Each leads from a member to its tuples."""
    return [s.Role(s.Name(id=relation + number)) for number in range(1, vocabulary.arity(relation) + 1)]


def spelled_out(axioms: Sequence[st.Statement], vocabulary: Vocabulary) -> Iterator[st.Statement]:
    tuples, relations = s.Class(s.Name(id=TUPLE)), vocabulary.of_kind(s.Kind.RELATION)
    to_tuples = {role.name.id for relation in relations for role in positions(relation, vocabulary)}
    for role in (s.Role(s.Name(id=id)) for id in vocabulary.of_kind(s.Kind.ROLE)):
        yield st.Domain(role, s.Not(tuples))
        yield st.Range(role, tuples if role.name.id in to_tuples else s.Not(tuples))
    for axiom in axioms:
        match axiom:
            case st.Relation(name, _):
                for role in positions(name.id, vocabulary):
                    yield st.Range(role, s.Class(name))
                    yield st.SubClass(s.Class(name), s.Count(s.Role(role.name, True), "exactly", 1, s.THING))
            case st.SubRole(sub, sup) if sub.name.id in relations:
                pairs = zip(positions(sub.name.id, vocabulary), positions(sup.name.id, vocabulary), strict=True)
                yield from (st.SubRole(*pair) for pair in pairs)
            case _:
                yield axiom
