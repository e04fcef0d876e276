"""The ways in which a pattern's hidden variables can fall on unnamed things.

Unnamed things hang in trees from named ones. So whoever is linked to one connected part of them is the same
named individual, and the part becomes a concept of that one.
"""

from collections.abc import Collection, Iterator
from itertools import combinations

from kb.errors import Undecided
from kb.joins.patterns import Link, Pattern
from kb.language import syntax as s
from kb.logic.reach import Reach
from kb.logic.roles import Roles, signed

_MAX_CAPABLE = 10


def may_be_unnamed(pattern: Pattern, variable: str, reach: Reach, roles: Roles) -> bool:
    """Not if it has a link or a value of a kind that no unnamed thing is ever asked to have."""
    steps = (signed(link.step) for link in pattern.links_of(variable) if isinstance(link.step, s.Role))
    linkable = all(not reach.wanted.keys().isdisjoint({roles.family(role), roles.family(-role)}) for role in steps)
    return bool(reach.wanted) and linkable


def is_direct(link: Link, roles: Roles) -> bool:
    """Whether it links only a parent and its child."""
    return isinstance(link.step, s.Role) and not roles.transitive_below(signed(link.step))


def placings(
    pattern: Pattern, capable: Collection[str], roles: Roles, far_reaching: bool
) -> Iterator[tuple[Pattern, bool]]:
    """Patterns over named individuals that together have every row, and whether each has only right ones."""
    if len(capable) > _MAX_CAPABLE:
        raise Undecided(f"more than {_MAX_CAPABLE} joined variables may stand for unnamed things")
    for size in range(1, len(capable) + 1):
        for unnamed in combinations(capable, size):
            placed, faithful = pattern, True
            for part in pattern.parts(unnamed):
                placed, kept = _placed(placed, part, roles, far_reaching)
                faithful &= kept
            yield placed, faithful


def _placed(pattern: Pattern, part: set[str], roles: Roles, far_reaching: bool) -> tuple[Pattern, bool]:
    anchors = set().union(*map(pattern.neighbours, part)) - part
    in_one_tree = not far_reaching and all(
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
