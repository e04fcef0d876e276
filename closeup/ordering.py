"""A page of a large set, in the order of names or dates, without sorting the set for each page."""

from weakref import WeakKeyDictionary

import numpy as np
from pyroaring import BitMap

from kb.facts.sets import Ids, ids_of, set_of
from kb.facts.values import Values
from kb.language import builtins
from kb.state import Reading

_FEW = 20_000


class _Order:
    """A column's owners, sorted once. Columns are immutable, so an edit to another one keeps it."""

    def __init__(self, column: Values) -> None:
        positions = np.argsort(column.low, kind="stable")
        self._owners, self._sorted = column.ids, column.ids[positions]
        self._ranks = np.empty(len(positions), np.uint32)
        self._ranks[positions] = np.arange(len(positions))

    def first(self, members: BitMap, count: int, backwards: bool) -> Ids:
        """All members have a value."""
        step = -1 if backwards else 1
        if len(members) <= _FEW:
            ranks = np.sort(self._ranks[self._owners.searchsorted(ids_of(members))])
            return self._sorted[ranks[::step][:count]]
        ordered, found, start, size = self._sorted[::step], [np.empty(0, np.uint32)], 0, max(1024, 2 * count)
        while sum(map(len, found)) < count and start < len(ordered):
            part = ordered[start : start + size]
            found.append(part[np.isin(part, ids_of(set_of(part) & members))])
            start, size = start + size, size * 4
        return np.concatenate(found)[:count]


_ORDERS: WeakKeyDictionary[Values, _Order] = WeakKeyDictionary()


def ordered(reading: Reading, members: BitMap, sort: str, start: int, stop: int) -> list[int]:
    """`sort` is name, newest or oldest. Those without a path or a date come last."""
    column = reading.facts.values(builtins.PATH if sort == "name" else builtins.TAKEN)
    valued = members & column.owners
    page: list[int] = []
    if start < len(valued):
        if column not in _ORDERS:
            _ORDERS[column] = _Order(column)
        page = _ORDERS[column].first(valued, stop, sort == "newest")[start:].tolist()
    if stop <= len(valued):
        return page
    rest, start, stop = members - valued, max(0, start - len(valued)), stop - len(valued)
    if sort != "name":
        return page + ordered(reading, rest, "name", start, stop)
    if len(rest) > _FEW:
        return page + window(rest, start, stop)
    names = reading.names.of(rest)
    return page + sorted(names, key=names.__getitem__)[start:stop]


def window(members: BitMap, start: int, stop: int) -> list[int]:
    return list(members[start : min(stop, len(members))]) if start < min(stop, len(members)) else []
