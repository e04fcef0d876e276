"""A page of a large set, in the order of names or dates, without sorting the set for each page."""

from collections.abc import Callable

import numpy as np
from pyroaring import BitMap

from closeup.core.answers import window
from closeup.store import documents
from kb.facts.sets import Ids, ids_of, set_of
from kb.language import builtins
from kb.snapshot import Snapshot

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
        # With many members, the first few lie near the start of the order. Ever longer stretches are searched.
        ordered = self._ordered[::step]
        found = [np.empty(0, np.uint32)]
        start, size = 0, max(1024, 2 * count)
        while sum(map(len, found)) < count and start < len(ordered):
            part = ordered[start : start + size]
            found.append(part[np.isin(part, ids_of(set_of(part) & members))])
            start, size = start + size, size * 4
        return np.concatenate(found)[:count]


class Orders:
    """Each is kept for as long as the column that it came from. Columns are immutable, and tagging spares these."""

    def __init__(self) -> None:
        self._kept: dict[str, tuple[object, _Order]] = {}

    def page(self, snapshot: Snapshot, members: BitMap, sort: str, start: int, stop: int) -> list[int]:
        """`sort` is name, newest or oldest. Those without a date come last, by name."""
        order = self._by_name(snapshot) if sort == "name" else self._by_date(snapshot)
        placed = members & order.members
        page: list[int] = order.first(placed, stop, sort == "newest")[start:].tolist() if start < len(placed) else []
        if stop <= len(placed):
            return page
        rest, start, stop = members - placed, max(0, start - len(placed)), stop - len(placed)
        if sort != "name":
            return page + self.page(snapshot, rest, "name", start, stop)
        if len(rest) > _SORTED_ON_THE_SPOT:
            return page + window(rest, start, stop)
        names = snapshot.names.of(rest)
        return page + sorted(names, key=names.__getitem__)[start:stop]

    def _by_name(self, snapshot: Snapshot) -> _Order:
        # Renaming a document makes this set anew too.
        column = snapshot.facts.members_of(builtins.DOCUMENT)
        return self._order("name", column, lambda: documents.in_order_of_name(snapshot.connection))

    def _by_date(self, snapshot: Snapshot) -> _Order:
        column = snapshot.facts.values(builtins.TAKEN)

        def in_order() -> Ids:
            # A span stands at its first day. One that has none, such as "before 1900", stands at its last.
            return column.ids[np.argsort(np.where(column.low > 0, column.low, column.high), kind="stable")]

        return self._order("date", column, in_order)

    def _order(self, key: str, column: object, make: Callable[[], Ids]) -> _Order:
        # It is read once, since a thread with another revision may replace it at any time.
        made_for, order = self._kept.get(key, (None, None))
        if order is None or made_for is not column:
            order = _Order(make())
            self._kept[key] = column, order
        return order
