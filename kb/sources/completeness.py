"""When the plans are known to give every answer, so that a source which is in none of them can stay unread.

That is so where all that bears on the query is in AL+: classes, their complements, `and` and `all`, under
inclusions and disjointness between classes. The query may also use `some`, names and values.
"""

from collections.abc import Sequence

from kb.joins.patterns import Pattern
from kb.language import syntax as s
from kb.logic.concepts import TOP, AtLeast, Atom, Compared, Concepts, Has, OneOf, Related
from kb.logic.roles import closure
from kb.sources.premises import Premises
from kb.sources.relevance import Relevance


def plans_suffice(premises: Premises, relevance: Relevance, patterns: Sequence[Pattern]) -> bool:
    schema, concepts = premises.schema, premises.schema.concepts
    if relevance.is_tangled or relevance.needs_every_name or relevance.leans_on_closures or schema.relations:
        return False
    roles = (role for role in schema.vocabulary.of_kind(s.Kind.ROLE) if relevance.helps(premises.linked(role)))
    rules = (rule for rule in premises.rules if any(map(relevance.helps, rule)))
    told = [*premises.own, *(premises.says(one) for one in premises.sources if isinstance(one.definition, s.Expr))]
    return (
        all(schema.roles.relatives(role) == {role} and role not in schema.roles.transitive for role in roles)
        and all(_is_between_classes(concepts, rule) for rule in rules)
        and all(_is_plain_fact(concepts, concept) for concept in told if relevance.helps(concept))
        and all(_is_plain_query(concepts, pattern) for pattern in patterns)
        and not _may_hold_by_cases(premises, patterns)
    )


def _is_class(concepts: Concepts, concept: int) -> bool:
    form = concepts[concept]
    return isinstance(form, Atom) and isinstance(form.key, int)


def _is_between_classes(concepts: Concepts, rule: Sequence[int]) -> bool:
    is_disjointness = all(part < 0 for part in rule)
    return all(_is_class(concepts, part) for part in rule) and (is_disjointness or (len(rule) == 2 and rule[0] < 0))


def _is_plain_fact(concepts: Concepts, concept: int) -> bool:
    parts = concepts.conjuncts(concept)
    return all(_is_class(concepts, part) or _is_half_of_all(concepts, part, parts) for part in parts)


def _is_half_of_all(concepts: Concepts, part: int, among: Sequence[int]) -> bool:
    """`r all C` is `r some C and r only C`."""
    form = concepts[part]
    if not isinstance(form, AtLeast) or form.number > 1 or form.role < 0:
        return False
    filler = form.filler if part > 0 else -form.filler
    halves = {concepts.at_least(1, form.role, filler), concepts.only(form.role, filler)} - {TOP}
    return halves <= set(among) and _is_plain_fact(concepts, filler)


def _is_plain_query(concepts: Concepts, pattern: Pattern) -> bool:
    def is_plain(concept: int) -> bool:
        parts = concepts.conjuncts(concept)
        return all(is_plain_part(part) or _is_half_of_all(concepts, part, parts) for part in parts)

    def is_plain_part(part: int) -> bool:
        form = concepts[part]
        if isinstance(form, AtLeast):
            return part > 0 and form.number == 1 and is_plain(form.filler)
        return _is_class(concepts, part) or (part > 0 and isinstance(form, OneOf | Has | Compared | Related))

    return all(isinstance(link.step, s.Role) for link in pattern.links) and all(map(is_plain, pattern.types.values()))


def _may_hold_by_cases(premises: Premises, patterns: Sequence[Pattern]) -> bool:
    """A query that asks for a class in one place and for its complement in another needs neither to be known."""
    asked = closure((c for one in patterns for c in one.types.values()), lambda concept: premises.parts(concept)[0])
    denied = (-concept for concept in asked if concept < 0 and _is_class(premises.schema.concepts, concept))
    return any(asked & premises.schema.ancestors(concept) for concept in denied)
