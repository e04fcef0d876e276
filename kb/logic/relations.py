"""n-ary relations, reified as in Calvanese, De Giacomo and Lenzerini: a tuple is a thing linked to its members.

Reification alone would allow two tuples with the same members. The paper shows that a model can be repaired to have
none. With nominals it cannot always, so `tuple_identity_rules` covers a concept that names all the members but one.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

from kb.language import statements as st
from kb.language import syntax as s
from kb.language.vocabulary import Vocabulary
from kb.logic.concepts import BOTTOM, AtLeast, Concepts, OneOf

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


def tuple_identity_rules(
    form: AtLeast, concepts: Concepts, arities: Mapping[int, int], disjoint: Callable[[int, int], bool]
) -> list[int]:
    """What follows from taking part in so many such tuples. A position's id is its relation's plus its number."""
    relation = next((id for id, arity in arities.items() if id < form.role <= id + arity), None)
    if relation is None:
        return []
    own, named = form.role - relation, _named_members(form.filler, concepts)
    others = {number: named.get(relation + number) for number in range(1, arities[relation] + 1) if number != own}
    choices = {number: members for number, members in others.items() if members}
    if len(choices) < len(others):
        return []
    possible = math.prod(map(len, choices.values()))
    if form.number != possible:
        return [BOTTOM] if form.number > possible else []

    def taking_part(rival: int) -> int:
        members = (concepts.at_least(1, -rival - number, concepts.one_of(some)) for number, some in choices.items())
        return concepts.at_least(1, rival + own, concepts.both(members))

    # It takes part in every possible tuple of these members, so none is left for a disjoint relation.
    rivals = (id for id, arity in arities.items() if id != relation and arity == arities[relation])
    return [-taking_part(id) for id in rivals if disjoint(concepts.atom(relation), concepts.atom(id))]


def _named_members(of_tuple: int, concepts: Concepts) -> dict[int, frozenset[int]]:
    """By position, the individuals that the member has to be among."""
    found = {}
    for part in concepts.conjuncts(of_tuple):
        if isinstance(form := concepts[part], AtLeast) and form.number == 1:
            # A position has exactly one member, so `only` says the same as `some`.
            for one in concepts.conjuncts(form.filler if part > 0 else -form.filler):
                if one > 0 and isinstance(listed := concepts[one], OneOf):
                    found[-form.role] = listed.members
    return found
