"""Tuples with the same members are one tuple. That matters where a concept names all the members but one."""

import math
from collections.abc import Callable, Mapping

from kb.logic.concepts import BOTTOM, AtLeast, Concepts, OneOf


def twin_rules(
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
        return [BOTTOM] * (form.number > possible)

    def taking_part(rival: int) -> int:
        members = (concepts.at_least(1, -rival - number, concepts.one_of(some)) for number, some in choices.items())
        return concepts.at_least(1, rival + own, concepts.both(members))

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
