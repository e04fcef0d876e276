"""Strings under `contains` as well as comparisons.

The search is our own, and is not complete: the few cases that it can neither solve nor refute are undecided.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from kb.algorithms import reachable
from kb.budget import Budget
from kb.errors import Undecided
from kb.tableau.ordering import Apart, Below, Point

Side = int | str
Solver = Callable[[Sequence[Below]], dict[int, Point] | None]
_LONGEST_ENUMERATED = 60


class Holds(NamedTuple):
    """Whether the feature contains the part, which is a feature or a string."""

    feature: int
    part: Side
    wanted: bool


class Substrings:
    def __init__(
        self, holds: Sequence[Holds], constants: Sequence[Below | Apart], ordered: Solver, budget: Budget
    ) -> None:
        """`ordered` solves the comparisons together with some more."""
        self._holds = holds
        self._ordered = ordered
        self._budget = budget
        self._features = sorted({side for hold in holds for side in hold[:2] if isinstance(side, int)})
        points = {end[0] for pair in constants for end in pair if isinstance(end, tuple) and isinstance(end[0], str)}
        self._texts = sorted(points | {hold.part for hold in holds if isinstance(hold.part, str)})
        self._exhaustive = True

    def solve(self) -> dict[int, Point] | None:
        found = None if self._refuted() else self._extend({})
        if found is None and not self._exhaustive:
            raise Undecided("these conditions on text are too intricate to settle")
        return found

    def _fixing(self, chosen: dict[int, str]) -> list[Below]:
        return [below for f, text in chosen.items() for below in (Below(f, (text, 0)), Below((text, 0), f))]

    def _pinned(self, feature: int, chosen: dict[int, str]) -> str | None:
        fixed = self._fixing(chosen)
        solution = self._ordered(fixed)
        assert solution is not None
        return None if self._can_differ(feature, solution[feature], fixed) else solution[feature][0]

    def _can_differ(self, feature: int, other: int | Point, fixed: Sequence[Below] = ()) -> bool:
        ways = (Below(feature, other, True), Below(other, feature, True))
        return any(self._ordered([*fixed, way]) for way in ways)

    def _parts(self, feature: int) -> set[Side]:
        """All that it must contain, itself included."""

        def step(side: Side) -> Iterator[Side]:
            if isinstance(side, int):
                yield from (hold.part for hold in self._holds if hold.wanted and hold.feature == side)
                yield from (other for other in self._features if not self._can_differ(side, other))
                yield self._pinned(side, {}) or ""

        return reachable([feature], step)

    def _refuted(self) -> bool:
        for feature, part, wanted in self._holds:
            parts = set() if wanted else self._parts(feature)
            text = self._pinned(part, {}) if isinstance(part, int) else part
            if part in parts or (text is not None and any(isinstance(p, str) and text in p for p in parts)):
                return True
        return False

    def _extend(self, chosen: dict[int, str]) -> dict[int, Point] | None:
        self._budget.check()
        solution = self._ordered(self._fixing(chosen))
        if solution is None or not all(self._allows(hold, chosen) for hold in self._holds):
            return None
        free = [feature for feature in self._features if feature not in chosen]
        if not free:
            return solution
        pinned = {feature: text for feature in free if (text := self._pinned(feature, chosen)) is not None}
        if pinned:
            return self._extend(chosen | pinned)
        feature = min(free, key=lambda feature: len(self._parts(feature)))
        for text in self._candidates(feature, solution[feature][0], chosen):
            if found := self._extend(chosen | {feature: text}):
                return found
        return None

    @staticmethod
    def _allows(hold: Holds, chosen: dict[int, str]) -> bool:
        part = chosen.get(hold.part) if isinstance(hold.part, int) else hold.part
        return hold.feature not in chosen or part is None or (part in chosen[hold.feature]) == hold.wanted

    def _candidates(self, feature: int, least: str, chosen: dict[int, str]) -> list[str]:
        for whole, text in chosen.items():
            if feature in self._parts(whole) and len(text) <= _LONGEST_ENUMERATED:
                return sorted({text[i:j] for i in range(len(text) + 1) for j in range(i, len(text) + 1)})
        self._exhaustive = False
        known = [*self._texts, *chosen.values()]
        gap = next(chr(code) for code in count(2) if not any(chr(code) in text for text in known))
        parts = [chosen.get(part, "") if isinstance(part, int) else part for part in self._parts(feature)]
        tail = gap.join(["", *sorted(parts)])
        raised = [text[:i] + chr(min(ord(text[i]) + 1, 0x10FFFF)) for text in [least] for i in range(len(text))]
        return [start + end for start in dict.fromkeys([least, "", *known, *raised]) for end in (tail, "")]
