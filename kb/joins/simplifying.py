"""Rewritings that keep a pattern's meaning under the schema, and leave fewer cycles and tests to reason about."""

from dataclasses import replace
from itertools import combinations, product

from kb.algorithms import reachable
from kb.joins.patterns import Link, Pattern
from kb.joins.unnamed import is_direct, may_stay, roles_along
from kb.language import syntax as s
from kb.logic.concepts import BOTTOM
from kb.logic.roles import Roles, signed
from kb.logic.schema import Schema

_MAX_COUNTED = 6


def simplified(pattern: Pattern, schema: Schema) -> Pattern:
    while True:
        shorter = _without_implied_links(pattern, schema.roles).rolled_up()
        shorter = _counted(_without_idle_tests(shorter, schema), schema.roles)
        if shorter == pattern:
            return pattern
        pattern = shorter


def _without_implied_links(pattern: Pattern, roles: Roles) -> Pattern:
    """A link that stands for a chain says nothing new where the others form such a chain."""
    for link in sorted((link for link in pattern.links if not is_direct(link, roles)), key=str):
        others = pattern.links - {link}
        if any(_is_chained(link, others, steps) for steps in _repeated(link.step, roles)):
            pattern = replace(pattern, links=others)
    return pattern


def _repeated(step: s.Role | s.Repeat, roles: Roles) -> list[frozenset[int]]:
    """Sets of roles of which any chain, in any order, gives the step."""
    if isinstance(step, s.Role):
        return [roles.below(role) for role in roles.transitive_below(signed(step))]
    choice = step.path[0]
    ways = choice.paths if isinstance(choice, s.Choice) and len(step.path) == 1 else [step.path]
    return [frozenset(below for one in map(s.single_role, ways) if one for below in roles.below(signed(one)))]


def _is_chained(link: Link, others: frozenset[Link], steps: frozenset[int]) -> bool:
    def following(stop: tuple[str, bool]) -> list[tuple[str, bool]]:
        """A stop is a variable, and whether a step has surely been taken."""
        ends = ((other, way) for other in others for way in (1, -1) if other[1 - way] == stop[0])
        return [
            (other.target if way > 0 else other.subject, stop[1] or not may_stay(other))
            for other, way in ends
            if roles_along(other, way) <= steps
        ]

    return (link.target, True) in reachable([(link.subject, may_stay(link))], following)


def _without_idle_tests(pattern: Pattern, schema: Schema) -> Pattern:
    """Members of disjoint classes are different anyway."""

    def are_apart(one: int, other: int) -> bool:
        pairs = product(schema.concepts.conjuncts(one), schema.concepts.conjuncts(other))
        return schema.concepts.both([one, other]) == BOTTOM or any(schema.plainly_disjoint(*pair) for pair in pairs)

    about_things = (test for test in pattern.tests if test.left in pattern.types and test.left != test.right)
    idle = {test for test in about_things if are_apart(pattern.types[test.left], pattern.types[test.right])}
    return replace(pattern, tests=pattern.tests - idle)


def _counted(pattern: Pattern, roles: Roles) -> Pattern:
    """Leaves of one stem that all differ become counts. By Hall's theorem, any k of their concepts need k members."""
    unequal = {frozenset([test.left, test.right]) for test in pattern.tests}
    for variable in pattern.hidden:
        group = reachable([variable], lambda one: (other for pair in unequal if one in pair for other in pair))
        pairs = set(map(frozenset, combinations(group, 2)))
        if not 1 < len(group) <= _MAX_COUNTED or pairs != {pair for pair in unequal if pair & group}:
            continue
        stems = {_stem(pattern, one, roles) for one in group}
        if len(stems) == 1 and (found := stems.pop()) and found[0] not in group:
            concepts, (stem, role) = pattern.concepts, found
            some = (part for size in range(len(group)) for part in combinations(sorted(group), size + 1))
            counts = [
                concepts.at_least(len(part), role, concepts.either(map(pattern.types.__getitem__, part)))
                for part in some
            ]
            return pattern.without(group).typed(stem, *counts)
    return pattern


def _stem(pattern: Pattern, leaf: str, roles: Roles) -> tuple[str, int] | None:
    """The one variable that a hidden one hangs from, and the role from there."""
    links = pattern.links_of(leaf)
    if leaf in pattern.head or len(links) != 1 or any(one.subject == leaf for one in pattern.values):
        return None
    stem, (role, *_) = links[0].seen_from(leaf)[1], roles_along(links[0], 1 if links[0].target == leaf else -1)
    return (stem, role) if is_direct(links[0], roles) else None
