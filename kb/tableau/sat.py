"""A SAT solver that keeps to a time budget, and counters over its literals."""

import threading
from collections.abc import Iterable, Sequence

from pysat.solvers import Minisat22

from kb.budget import Budget

TRUE, FALSE = 1, -1
_CONFLICTS_BETWEEN_CHECKS = 5000
_CONFLICTS_OF_AN_EASY_PROBLEM = 100
_CLAUSES_BETWEEN_CHECKS = 2048


class Sat:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._solver = Minisat22()
        self._variables = TRUE
        self._clauses = 0
        self._solver.add_clause([TRUE])

    def variable(self) -> int:
        self._variables += 1
        return self._variables

    def add(self, *clause: int) -> None:
        if TRUE not in clause:
            self._solver.add_clause(clause or (FALSE,))
            self._clauses += 1
            if not self._clauses % _CLAUSES_BETWEEN_CHECKS:
                self._budget.check()

    def both(self, one: int, other: int) -> int:
        if one == TRUE or other == FALSE:
            return other
        if other == TRUE or one == FALSE:
            return one
        result = self.variable()
        self.add(-result, one)
        self.add(-result, other)
        self.add(result, -one, -other)
        return result

    def solve(self, assumptions: Sequence[int]) -> set[int] | None:
        """The true literals of a model."""
        # An interruptible call releases the interpreter's lock, and leaves Ctrl-C to Python. The main thread always
        # needs the latter. Other threads first try briefly without, since getting the lock back can take longer
        # than an easy problem does.
        interruptible = threading.current_thread() is threading.main_thread()
        while True:
            self._budget.check()
            self._solver.conf_budget(_CONFLICTS_BETWEEN_CHECKS if interruptible else _CONFLICTS_OF_AN_EASY_PROBLEM)
            outcome = self._solver.solve_limited(assumptions, interruptible)
            interruptible = True
            if outcome is False:
                return None
            if outcome:
                model = self._solver.get_model()
                # The solver does not know of variables that are in no clause yet.
                return {*model, *range(-self._variables, -len(model))}

    def core(self) -> list[int]:
        """After a failure: assumptions that fail together."""
        return list(self._solver.get_core() or ())


class Counter:
    """Sinz's sequential counter, built as far as it is asked, with a decision diagram for the weighted inputs."""

    def __init__(self, sat: Sat, inputs: Iterable[tuple[int, int]]) -> None:
        """Each input is a literal with what it adds to the count. Few may add more than one."""
        self._sat = sat
        by_weight = sorted(inputs, key=lambda one: -one[1])
        self._heavy = [(literal, weight) for literal, weight in by_weight if weight > 1]
        self._inputs = [literal for literal, weight in by_weight if weight == 1]
        self._totals = [len(self._inputs) + sum(w for _, w in self._heavy[at:]) for at in range(len(self._heavy))]
        self._sums: dict[tuple[int, int], int] = {}
        # Column k, row i: at least k of the first i inputs are true.
        self._columns = [[TRUE] * (len(self._inputs) + 1)]

    def at_least(self, number: int, start: int = 0) -> int:
        """Leaving out the heavy inputs before `start`."""
        if number <= 0 or start == len(self._heavy):
            return self._light(number)
        if number > self._totals[start]:
            return FALSE
        if (number, start) not in self._sums:
            (literal, weight), both = self._heavy[start], self._sat.both
            with_it = both(literal, self.at_least(number - weight, start + 1))
            self._sums[number, start] = -both(-self.at_least(number, start + 1), -with_it)
        return self._sums[number, start]

    def _light(self, number: int) -> int:
        if number > len(self._inputs):
            return FALSE
        both = self._sat.both
        while len(self._columns) <= number:
            column = [FALSE]
            for fewer, literal in zip(self._columns[-1], self._inputs, strict=False):
                column.append(-both(-column[-1], -both(fewer, literal)))
            self._columns.append(column)
        return self._columns[max(number, 0)][-1]
