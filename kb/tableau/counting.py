"""Unnamed neighbours by the number: `min 1000` is one kind of neighbour taken a thousand times.

This is the algebraic method for number restrictions, which turns them into linear inequalities over kinds of
neighbour. A kind is a set of commitments: the `min`s that it serves and the `max`es that it stays out of. We do not
list every kind, but start with the one that makes all commitments and split it only when the tableau refutes it.
"""

import math
from collections.abc import Sequence

from kb.budget import Budget
from kb.errors import Undecided

Kind = frozenset[int]
_FEW = 16
_FIRST_TURN_SECONDS = 0.25
# Statuses that `milp` gives.
_OUT_OF_TIME, _INFEASIBLE = 1, 2


class Allocation:
    """Commitment i serves `needs[i]`; commitment len(needs) + j stays out of `rooms[j]`."""

    def __init__(self, needs: Sequence[int], rooms: Sequence[int], budget: Budget) -> None:
        self._needs = needs
        self._rooms = rooms
        self._budget = budget
        # The largest kinds not yet known to be impossible.
        self._kinds: list[Kind] = [frozenset(range(len(needs) + len(rooms)))]

    def rule_out(self, impossible: Kind) -> None:
        """No neighbour makes all these commitments, so each kind that has them gives way to those with one fewer."""
        kept = [kind for kind in self._kinds if not impossible <= kind]
        reduced = {kind - {one} for kind in self._kinds if impossible <= kind for one in impossible}
        for kind in sorted(reduced, key=lambda kind: (-len(kind), sorted(kind))):
            self._budget.check()
            serves_a_need = any(commitment < len(self._needs) for commitment in kind)
            if serves_a_need and not any(kind <= other for other in kept):
                kept.append(kind)
        self._kinds = kept

    def propose(self) -> list[Kind] | None:
        """Kinds that meet all the numbers with no more neighbours than needs, or None if none do."""
        serving = [[i in kind for kind in self._kinds] for i in range(len(self._needs))]
        using = [[len(self._needs) + j not in kind for kind in self._kinds] for j in range(len(self._rooms))]
        if not all(map(any, serving)):
            return None
        for position, kind in enumerate(self._kinds):
            alone = [max(self._needs) * (other == position) for other in range(len(self._kinds))]
            if self._meets(serving, using, alone):
                return [kind]
        if len(self._kinds) == 1:
            return None
        numbers = self._search(serving, using) if sum(self._needs) <= _FEW else self._solve(serving, using)
        return None if numbers is None else [kind for kind, number in zip(self._kinds, numbers, strict=True) if number]

    def _search(self, serving: list[list[bool]], using: list[list[bool]]) -> list[int] | None:
        """For small numbers, trying one neighbour after another is far quicker than an integer program."""
        dead_ends = set()

        def extend(needs: tuple[int, ...], rooms: tuple[int, ...]) -> list[int] | None:
            if min(rooms) < 0 or (needs, rooms) in dead_ends:
                return None
            if not any(needs):
                return [0] * len(self._kinds)
            self._budget.check()
            scarcest = min((row for row, need in zip(serving, needs, strict=True) if need), key=sum)
            for kind in (kind for kind, serves in enumerate(scarcest) if serves):
                fewer = tuple(max(0, need - row[kind]) for need, row in zip(needs, serving, strict=True))
                if numbers := extend(fewer, tuple(room - row[kind] for room, row in zip(rooms, using, strict=True))):
                    numbers[kind] += 1
                    return numbers
            dead_ends.add((needs, rooms))
            return None

        return extend(tuple(self._needs), tuple(self._rooms))

    def _meets(self, serving: list[list[bool]], using: list[list[bool]], numbers: list[int]) -> bool:
        def total(row: list[bool]) -> int:
            return sum(number for number, counts in zip(numbers, row, strict=True) if counts)

        served = all(total(row) >= need for row, need in zip(serving, self._needs, strict=True))
        return served and all(total(row) <= room for row, room in zip(using, self._rooms, strict=True))

    def _solve(self, serving: list[list[bool]], using: list[list[bool]]) -> list[int] | None:
        from scipy.optimize import LinearConstraint, milp

        ones = [1] * len(self._kinds)
        constraints = [LinearConstraint(serving, lb=self._needs), LinearConstraint(using, ub=self._rooms)]
        # Restrictions with room for every need are left out, so there may be no more neighbours than needs.
        constraints.append(LinearConstraint([ones], ub=sum(self._needs)))
        # The solver cannot be interrupted, so where it may have to be, it gets ever longer turns instead.
        turn = _FIRST_TURN_SECONDS if self._budget.can_be_cancelled else math.inf
        while True:
            options = {"time_limit": max(min(turn, self._budget.left), 0.001)}
            result = milp(ones, constraints=constraints, integrality=ones, options=options)
            if result.status != _OUT_OF_TIME or result.x is not None or not self._budget.left:
                break
            turn *= 2
        if result.status == _INFEASIBLE:
            return None
        numbers = [] if result.x is None else [round(number) for number in result.x]
        if not numbers or not self._meets(serving, using, numbers):
            self._budget.check()
            raise Undecided("the counts in this question are too intricate to settle")
        return numbers
