"""Finds values that meet comparisons, by raising lower bounds until the least solution is reached.

This is the usual propagation for order constraints, with a branch for each `!=` that the least solution breaks.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from kb.algorithms import reachable
from kb.budget import Budget

Point = tuple[Any, int]
"""A number or a string, and for decimals how many infinitesimal steps above it."""


class Below(NamedTuple):
    """Each side is a feature or a point."""

    lower: int | Point
    upper: int | Point
    strict: bool = False


class Apart(NamedTuple):
    """The feature is below `first` or above `last`."""

    feature: int
    first: int | Point
    last: int | Point


INTEGER, DECIMAL, STRING = "integer", "decimal", "string"


def solve(
    scales: Mapping[int, str], order: Sequence[Below], apart: Sequence[Apart], budget: Budget
) -> dict[int, Point] | None:
    ends = [end for pair in [*order, *apart] for end in pair if isinstance(end, tuple)]
    # Low enough that starting here loses no solution.
    floor = math.floor(min((end[0] for end in ends if not isinstance(end[0], str)), default=0)) - len(scales) - 1
    start: dict[int, Point] = {f: ("" if scale == STRING else Fraction(floor), 0) for f, scale in scales.items()}
    branches = [(start, list(order))]
    while branches:
        budget.check()
        values, constraints = branches.pop()
        least = _least(scales, dict(values), constraints)
        if least is None:
            continue
        broken = next((a for a in apart if _at(a.first, least) <= least[a.feature] <= _at(a.last, least)), None)
        if broken is None:
            return least
        branches.append((least, [*constraints, Below(broken.last, broken.feature, True)]))
        branches.append((least, [*constraints, Below(broken.feature, broken.first, True)]))
    return None


def _at(side: int | Point, values: Mapping[int, Point]) -> Point:
    return values[side] if isinstance(side, int) else side


def _least(scales: Mapping[int, str], values: dict[int, Point], order: list[Below]) -> dict[int, Point] | None:
    """Raises the values until all constraints hold. None if a constant is in the way, or a cycle has a strict step."""
    between = [c for c in order if isinstance(c.lower, int) and isinstance(c.upper, int)]
    for lower, upper, strict in between:
        if strict and lower in reachable([upper], lambda f: [c.upper for c in between if c.lower == f]):
            return None
    raised = True
    while raised:
        raised = False
        for lower, upper, strict in order:
            low, high = _at(lower, values), _at(upper, values)
            if low > high or (strict and low == high):
                if not isinstance(upper, int):
                    return None
                values[upper], raised = _first_from(low, strict, scales[upper]), True
    return values


def _first_from(point: Point, strict: bool, scale: str) -> Point:
    value, steps = point
    if scale == STRING:
        # No string holds U+0000, so this is the very next one.
        return (value + "\x01" if strict else value), 0
    if scale == DECIMAL:
        return value, steps + strict
    return Fraction(math.floor(value) + 1 if strict or steps else math.ceil(value)), 0
