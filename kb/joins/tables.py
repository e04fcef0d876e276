"""Joins over named individuals, a column at a time.

Semi-joins first shrink each variable's set, as in Yannakakis's algorithm. Variables are then bound in a greedy order.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from kb.budget import Budget
from kb.errors import Undecided
from kb.facts.edges import Edges
from kb.facts.sets import Ids, Mask, firsts, ids_of, is_in

MAX_ROWS = 20_000_000
Rows = NDArray[np.uint32]


class Join(NamedTuple):
    subject: str
    edges: Edges
    target: str


class Filter(NamedTuple):
    left: str
    passes: Callable[[Ids, Ids], Mask]
    right: str


def distinct(rows: Rows) -> Rows:
    if rows.shape[1] == 0 or len(rows) < 2:
        return rows[:1]
    ordered = rows[np.lexsort(rows.T[::-1])]
    return ordered[np.any([firsts(column) for column in ordered.T], axis=0)]


def narrow(sets: dict[str, BitMap], joins: Sequence[Join]) -> None:
    """Semi-joins: drops from each variable's set those with no partner. Smaller sets go first."""
    for _ in range(2):
        for subject, edges, target in sorted(
            joins, key=lambda join: min(len(sets[join.subject]), len(sets[join.target]))
        ):
            sets[subject] = sets[subject] & edges.with_at_least(1, sets[target])
            sets[target] = sets[target] & edges.image(sets[subject])


class Table:
    def __init__(
        self, sets: Mapping[str, BitMap], joins: Sequence[Join], filters: Sequence[Filter], budget: Budget, most: int
    ) -> None:
        """It gives up before it holds more than `most` rows."""
        self._most = most
        self._sets = sets
        self._joins = list(joins)
        self._filters = list(filters)
        self._budget = budget
        self._columns: dict[str, Ids] = {}
        self._size = 1

    def rows(self, head: Sequence[str], unique: bool = False) -> Rows:
        """`unique` promises that dropping the other variables cannot make two rows equal."""
        unbound = set(self._sets)
        while unbound and self._size:
            self._budget.check()
            unbound.remove(self._extend(unbound))
            self._check()
            needed = {*head, *(side for one in [*self._joins, *self._filters] for side in (one[0], one[2]))}
            if not needed.issuperset(self._columns):
                self._project([variable for variable in self._columns if variable in needed], unique)
        if not self._size or not head:
            return np.empty((min(self._size, 1), len(head)), np.uint32)
        return np.column_stack([self._columns[variable] for variable in head])

    def _extend(self, unbound: set[str]) -> str:
        """Binds one more variable: over the link that gives the fewest rows, or else to all of the smallest set."""
        ways = [(join, join) for join in self._joins if join.subject in self._columns]
        ways += [
            (join, Join(join.target, join.edges.inverse, join.subject))
            for join in self._joins
            if join.target in self._columns
        ]
        if not ways:
            variable = min(sorted(unbound), key=lambda variable: len(self._sets[variable]))
            members = ids_of(self._sets[variable])
            self._guard(self._size * len(members))
            self._grow(np.repeat(np.arange(self._size), len(members)), variable, np.tile(members, self._size))
            return variable
        sizes = [int(way.edges.degrees(self._columns[way.subject]).sum()) for _, way in ways]
        join, way = ways[int(np.argmin(sizes))]
        self._guard(min(sizes))
        self._joins = [other for other in self._joins if other is not join]
        origins, targets = way.edges.then(np.arange(self._size, dtype=np.uint32), self._columns[way.subject])
        kept = is_in(targets, self._sets[way.target])
        self._grow(origins[kept], way.target, targets[kept])
        return way.target

    def _grow(self, origins: NDArray[np.integer], variable: str, column: Ids) -> None:
        self._columns = {name: old[origins] for name, old in self._columns.items()} | {variable: column}
        self._size = len(column)

    def _check(self) -> None:
        """Applies all whose variables are bound."""
        pending = [*(Filter(subject, edges.holds, target) for subject, edges, target in self._joins), *self._filters]
        for left, passes, right in pending:
            if left in self._columns and right in self._columns:
                kept = passes(self._columns[left], self._columns[right])
                self._columns, self._size = {name: old[kept] for name, old in self._columns.items()}, int(kept.sum())
        self._joins = [join for join in self._joins if not {join.subject, join.target} <= self._columns.keys()]
        self._filters = [one for one in self._filters if not {one.left, one.right} <= self._columns.keys()]

    def _project(self, variables: list[str], unique: bool) -> None:
        columns = np.array([self._columns[variable] for variable in variables], np.uint32)
        rows = columns.reshape(len(variables), self._size).T
        rows = rows if unique and variables else distinct(rows)
        self._columns, self._size = dict(zip(variables, rows.T, strict=True)), len(rows)

    def _guard(self, rows: int) -> None:
        if rows > self._most:
            raise Undecided(f"this select would pass through more than {self._most:,} rows; narrow it down")
