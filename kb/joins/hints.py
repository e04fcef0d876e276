"""What the rows of wider and narrower selects say of those of another."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from pyroaring import BitMap

from kb.language.values import Value

Row = tuple[Value | int, ...]
"""Individuals are their ids."""


@dataclass
class Hints:
    wider: list[Sequence[Row]] = field(default_factory=list)
    narrower: list[Sequence[Row]] = field(default_factory=list)

    def candidates(self, column: int) -> BitMap | None:
        """The only individuals that can be in a column of things, if that is known."""
        found = [_individuals(rows, column) for rows in self.wider]
        return BitMap.intersection(found[0], *found) if found else None

    def members(self) -> BitMap:
        """The known answers of a select of one thing."""
        return BitMap.union(BitMap(), BitMap(), *(_individuals(rows, 0) for rows in self.narrower))

    def sifted(self, doubted: list[Row]) -> tuple[list[Row], list[Row]]:
        """Those of the rows that hold, and those that still may."""
        for rows in self.wider if doubted else ():
            doubted = list(filter(set(rows).__contains__, doubted))
        known = set[Row]().union(*self.narrower) if doubted else set()
        return [row for row in doubted if row in known], [row for row in doubted if row not in known]


def _individuals(rows: Sequence[Row], column: int) -> BitMap:
    return BitMap([id for row in rows if isinstance(id := row[column], int)])
