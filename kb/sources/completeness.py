"""When the plans are known to give every answer, so that a source which is in none of them can stay unread.

That is so where all that bears on the query is made of classes, their complements, `and`, `some`, `min` and `only`,
under inclusions and disjointness between classes, domains and ranges. What holds of a thing then comes down to it
along links, and nothing comes back. The query may also use names and values.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations

from kb.algorithms import reachable
from kb.joins.patterns import Pattern
from kb.language import syntax as s
from kb.logic.concepts import TOP, AtLeast, Atom, Compared, Concepts, Has, OneOf, Related
from kb.sources.premises import Premises
from kb.sources.relevance import Relevance


def plans_suffice(premises: Premises, relevance: Relevance, patterns: Sequence[Pattern]) -> bool:
    schema, concepts = premises.schema, premises.schema.concepts
    if relevance.may_merge or relevance.needs_every_name or relevance.leans_on_closures or schema.relations:
        return False
    roles = (role for role in schema.vocabulary.of_kind(s.Kind.ROLE) if relevance.helps(premises.linked(role)))
    rules = [rule for rule in premises.rules if any(map(relevance.helps, rule))]
    told = [*premises.own, *(premises.says(one) for one in premises.sources if isinstance(one.definition, s.Expr))]
    asked = list(_asked_jointly(premises, patterns))
    return (
        all(schema.roles.relatives(role) == {role} and role not in schema.roles.transitive for role in roles)
        and all(_is_between_classes(premises, rule) for rule in rules)
        and all(_is_plain_fact(concepts, concept) for concept in told if relevance.helps(concept))
        and all(isinstance(link.step, s.Role) for pattern in patterns for link in pattern.links)
        and all(_is_plain_query(concepts, concept) for concept in asked)
        and not _may_hold_by_cases(premises, asked)
    )


def is_balanced(concepts: Concepts, concept: int) -> bool:
    """Whether `some` and `only` occur in it only together, as `all`."""
    parts = concepts.conjuncts(concept)
    return all(not isinstance(concepts[part], AtLeast) or _is_half_of_all(concepts, part, parts) for part in parts)


def _is_class(concepts: Concepts, concept: int) -> bool:
    form = concepts[concept]
    return isinstance(form, Atom) and isinstance(form.key, int)


def _is_between_classes(premises: Premises, rule: Sequence[int]) -> bool:
    """A link or a value may stand for the narrower class."""
    concepts = premises.schema.concepts
    if len(rule) == 2 and rule[0] < 0 and isinstance(concepts[rule[0]], Atom | Has):
        return all(_is_class(concepts, part) for part in concepts.conjuncts(rule[1]))
    return frozenset(-part for part in rule) in premises.schema.rules.disjoint.get(-rule[0], ()) and all(
        _is_class(concepts, part) for part in rule
    )


def _is_plain_fact(concepts: Concepts, concept: int) -> bool:
    def is_plain(part: int) -> bool:
        form = concepts[part]
        if isinstance(form, AtLeast) and form.role > 0 and (part > 0 or form.number == 1):
            return _is_plain_fact(concepts, form.filler if part > 0 else -form.filler)
        return _is_class(concepts, part)

    return all(map(is_plain, concepts.conjuncts(concept)))


def _is_half_of_all(concepts: Concepts, part: int, among: Sequence[int]) -> bool:
    """`r all C` is `r some C and r only C`."""
    form = concepts[part]
    if not isinstance(form, AtLeast) or form.number > 1 or form.role < 0:
        return False
    filler = form.filler if part > 0 else -form.filler
    halves = {concepts.at_least(1, form.role, filler), concepts.only(form.role, filler)} - {TOP}
    return halves <= set(among) and _is_plain_fact(concepts, filler) and is_balanced(concepts, filler)


def _asked_jointly(premises: Premises, patterns: Sequence[Pattern]) -> Iterator[int]:
    """The query's concepts, less the parts that have to hold on their own and that no named neighbour helps with."""
    concepts = premises.schema.concepts
    paired = {
        *premises.facts.links,
        *(d.name.id for one in premises.sources if isinstance(d := one.definition, s.Role)),
    }

    def is_apart(part: int) -> bool:
        form = concepts[part]
        is_unpaired_count = isinstance(form, AtLeast) and form.number > 1 and form.role not in paired
        return (part < 0 or is_unpaired_count) and _is_plain_fact(concepts, part)

    for pattern in patterns:
        for variable, concept in pattern.types.items():
            alone = len(patterns) == 1 and variable in pattern.head
            yield concepts.both(part for part in concepts.conjuncts(concept) if not (alone and is_apart(part)))


def _is_plain_query(concepts: Concepts, concept: int) -> bool:
    def is_plain(part: int) -> bool:
        form = concepts[part]
        if isinstance(form, AtLeast):
            return part > 0 and form.number == 1 and _is_plain_query(concepts, form.filler)
        return _is_class(concepts, part) or (part > 0 and isinstance(form, OneOf | Has | Compared | Related))

    parts = concepts.conjuncts(concept)
    return all(is_plain(part) or _is_half_of_all(concepts, part, parts) for part in parts)


def _may_hold_by_cases(premises: Premises, asked: Sequence[int]) -> bool:
    """A query needs neither to be known if it asks for a class and for its complement, or denies two disjoint ones."""
    schema, parts = premises.schema, reachable(asked, lambda concept: premises.parts(concept)[0])
    denied = [-concept for concept in parts if concept < 0 and _is_class(schema.concepts, concept)]
    following = {one: reachable([one], schema.consequences) for one in denied}
    return any(parts & schema.ancestors(one) for one in denied) or any(
        schema.plainly_disjoint(one, other) or any(-c in following[other] for c in following[one])
        for one, other in combinations(denied, 2)
    )
