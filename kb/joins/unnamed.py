"""The ways in which a pattern's hidden variables can fall on unnamed things.

Unnamed things hang in trees from named ones. So whoever is linked to one connected part of them is the same
named individual, and the part becomes a concept of that one.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import combinations, product

from kb.algorithms import reachable
from kb.errors import Undecided
from kb.joins.patterns import Link, Pattern
from kb.language import syntax as s
from kb.logic.automata import Automaton
from kb.logic.reach import Reach
from kb.logic.roles import Roles, signed
from kb.reasoner.modules import Module

_MAX_CAPABLE = 10


def may_be_unnamed(pattern: Pattern, variable: str, reach: Reach, roles: Roles) -> bool:
    """Not if it is an individual, or has a link of a kind that no unnamed thing is ever asked to have."""
    steps = (signed(link.step) for link in pattern.links_of(variable) if isinstance(link.step, s.Role))
    linkable = all(
        not reach.some_fillers.keys().isdisjoint({roles.family(role), roles.family(-role)}) for role in steps
    )
    return bool(reach.some_fillers) and linkable and not pattern.individual(variable)


def asked_of_unnamed(module: Module) -> set[int]:
    """The concepts that an unnamed thing may come to be in, and perhaps more."""
    schema, reach = module.abox.schema, module.reach
    starts = [
        concept for fillers in (reach.some_fillers, reach.only_fillers) for some in fillers.values() for concept in some
    ]
    starts += [-closure.filler for family in reach.families for closure in module.abox.cbox.on_family(family)]
    return Reach(schema, [*starts, *map(schema.domain, reach.roles)]).concepts if reach.some_fillers else set()


def is_direct(link: Link, roles: Roles) -> bool:
    """Whether it links only a parent and its child."""
    return isinstance(link.step, s.Role) and not roles.transitive_below(signed(link.step))


def roles_along(link: Link, way: int) -> set[int]:
    """Those that it may step along, forwards (1) or backwards (-1)."""
    if isinstance(link.step, s.Role):
        return {way * signed(link.step)}
    return {way * role for moves in Automaton.of((link.step,)).moves for role, _ in moves}


def may_stay(link: Link) -> bool:
    """Whether it can do with no step at all."""
    return isinstance(link.step, s.Repeat) and 0 in Automaton.of((link.step,)).final


def one_way(links: Collection[Link], roles: Roles) -> Link | None:
    """A link that can take no step in a tree: it lies on a round trip of which no step could retrace one of its own."""
    for link in sorted(links, key=str):
        back = {roles.family(role) for role in roles_along(link, -1)}
        onward = defaultdict(list)
        for other, way in product(links, (1, -1)):
            if other != link and back.isdisjoint(map(roles.family, roles_along(other, way))):
                start, end = (other.subject, other.target)[::way]
                onward[start].append(end)
        reached = reachable([link.target], onward.__getitem__)
        if link.subject in reached and back.isdisjoint(map(roles.family, roles_along(link, 1))):
            return link
    return None


def placings(
    pattern: Pattern, capable: Collection[str], roles: Roles, non_local: bool
) -> Iterator[tuple[Pattern, bool]]:
    """Patterns over named individuals that together have every row, and whether each has only right ones."""
    if len(capable) > _MAX_CAPABLE:
        raise Undecided(f"more than {_MAX_CAPABLE} joined variables may stand for unnamed things")
    for size in range(1, len(capable) + 1):
        for unnamed in combinations(capable, size):
            placed, faithful = pattern, True
            for part in pattern.parts(unnamed):
                placed, kept = _placed(placed, part, roles, non_local)
                faithful &= kept
            yield placed, faithful


def _placed(pattern: Pattern, part: set[str], roles: Roles, non_local: bool) -> tuple[Pattern, bool]:
    anchors = set().union(*map(pattern.neighbours, part)) - part
    in_one_tree = not non_local and all(
        is_direct(link, roles) for variable in part for link in pattern.links_of(variable)
    )
    if in_one_tree and anchors:
        pattern = pattern.merged(anchors)
        anchors &= pattern.types.keys()
    placed, used = pattern.without(part), 0
    for anchor in anchors:
        concept, used = pattern.spanning(anchor, part)
        placed = placed.typed(anchor, concept)
    links = {link for variable in part for link in pattern.links_of(variable)}
    return placed, len(anchors) == 1 and used == len(links) and not any(map(pattern.is_compared, part))
