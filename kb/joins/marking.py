"""A pattern as one concept of its first selected variable, with a class that marks each selected one.

Each such class is taken to have one member. The marks occur only unnegated, so a model in which they have more
is as good a counter-example once they are cut down.
"""

from typing import NamedTuple

from kb.joins.patterns import Link, Pattern
from kb.logic.translation import along


class Marked(NamedTuple):
    concept: int
    is_whole: bool
    """Whether it says all that the pattern does."""
    is_tree: bool
    """Whether it does so with each mark in one place."""


def marked(pattern: Pattern) -> Marked:
    concepts, seen, used, cut = pattern.concepts, {pattern.head[0]}, set[Link](), set[str]()

    def marks(variable: str) -> int:
        return concepts.both(concepts.atom(("column", n)) for n, one in enumerate(pattern.head) if one == variable)

    def visit(variable: str) -> int:
        parts = [pattern.types[variable], marks(variable)]
        for link in (link for link in pattern.links_of(variable) if link not in used):
            used.add(link)
            path, other = link.seen_from(variable)
            is_new = other not in seen
            (seen if is_new else cut).add(other)
            parts.append(along(concepts, path, visit(other) if is_new else marks(other)))
        return concepts.both(parts)

    concept = visit(pattern.head[0])
    plain = not (pattern.values or pattern.tests or pattern.somewhere)
    is_whole = plain and seen == pattern.types.keys() and cut <= set(pattern.head)
    return Marked(concept, is_whole, is_whole and not cut)
