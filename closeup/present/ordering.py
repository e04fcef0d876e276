"""A page of a large set, in the order of names or dates, without sorting the set for each page."""

from collections.abc import Callable

import numpy as np
import sqlalchemy as sa
from pyroaring import BitMap

from kb.errors import Error
from kb.facts.sets import Ids, ids_of, set_of
from kb.language import builtins
from kb.state import Reading
from kb.store import bulk, tables

# Up to so many members are looked up in an order; more are found by walking it.
_FEW = 20_000
# Beyond so many, individuals that are no pictures stay in the order in which they were added.
_SORTED_ON_THE_SPOT = 5000


class _Order:
    def __init__(self, ordered: Ids) -> None:
        self._ordered = ordered
        self._ranks = np.argsort(ordered).astype(np.uint32)
        self._by_id = ordered[self._ranks]
        self.members = set_of(self._by_id)

    def first(self, members: BitMap, count: int, backwards: bool) -> Ids:
        """Of some of its members."""
        step = -1 if backwards else 1
        if len(members) <= _FEW:
            ranks = np.sort(self._ranks[self._by_id.searchsorted(ids_of(members))])
            return self._ordered[ranks[::step][:count]]
        ordered, found, start, size = self._ordered[::step], [np.empty(0, np.uint32)], 0, max(1024, 2 * count)
        while sum(map(len, found)) < count and start < len(ordered):
            part = ordered[start : start + size]
            found.append(part[np.isin(part, ids_of(set_of(part) & members))])
            start, size = start + size, size * 4
        return np.concatenate(found)[:count]


class Orders:
    """Each is kept for as long as the column that it came from. Columns are immutable, and tagging spares these."""

    def __init__(self) -> None:
        self._kept: dict[str, tuple[object, _Order]] = {}

    def page(self, reading: Reading, members: BitMap, sort: str, start: int, stop: int) -> list[int]:
        """`sort` is name, newest or oldest. Those without a date come last, by name."""
        order = self._by_name(reading) if sort == "name" else self._by_date(reading)
        placed = members & order.members
        page: list[int] = order.first(placed, stop, sort == "newest")[start:].tolist() if start < len(placed) else []
        if stop <= len(placed):
            return page
        rest, start, stop = members - placed, max(0, start - len(placed)), stop - len(placed)
        if sort != "name":
            return page + self.page(reading, rest, "name", start, stop)
        if len(rest) > _SORTED_ON_THE_SPOT:
            return page + window(rest, start, stop)
        names = reading.names.of(rest)
        return page + sorted(names, key=names.__getitem__)[start:stop]

    def _by_name(self, reading: Reading) -> _Order:
        def read() -> Ids:
            names, documents = tables.names.c, tables.documents.c
            query = sa.select(documents.id).join(tables.names, names.id == documents.id).order_by(names.name)
            batches = (np.array(batch, np.uint32)[:, 0] for batch in bulk.scan(reading.connection, query))
            return np.concatenate([np.empty(0, np.uint32), *batches])

        # Renaming a document makes this set anew too.
        return self._order("name", reading.facts.members_of(builtins.DOCUMENT), read)

    def _by_date(self, reading: Reading) -> _Order:
        column = reading.facts.values(builtins.TAKEN)
        return self._order("date", column, lambda: column.ids[np.argsort(column.low, kind="stable")])

    def _order(self, key: str, column: object, make: Callable[[], Ids]) -> _Order:
        if key not in self._kept or self._kept[key][0] is not column:
            self._kept[key] = column, _Order(make())
        return self._kept[key][1]


def check_window(offset: int, limit: int) -> None:
    if not all(isinstance(number, int) and 0 <= number < 1 << 31 for number in (offset, limit)):
        raise Error("an offset and a limit are whole numbers, 0 or more")


def window(members: BitMap, start: int, stop: int) -> list[int]:
    return list(members[start : min(stop, len(members))]) if start < min(stop, len(members)) else []
