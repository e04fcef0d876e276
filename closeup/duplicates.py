"""Groups of pictures that are copies of one another."""

import time

import numpy as np
from pyroaring import BitMap

from closeup import items
from closeup.core import Core
from closeup.items import Item
from closeup.vectors import Space
from kb.facts.sets import Ids, ids_of, set_of
from kb.language import builtins

_PAIRS_AT_ONCE = 50_000_000
_SECONDS = 2.0


class Duplicates(Core):
    def duplicate_groups(self, after: int = 0, limit: int = 50) -> tuple[list[list[Item]], int | None]:
        """Pictures joined by `like … by copy`, and the `after` with which to go on; None at the end.

        Each picture is compared with every other, so a call stops at about `limit` groups or two seconds.
        """
        with self._kb.reading() as reading:
            space, radius = self._vectors.space(reading.connection, "copy"), reading.radii["copy"]
            everybody = ids_of(reading.facts.members_of(builtins.DOCUMENT) & space.owners)
        rest, groups, seen = everybody[everybody > min(max(after, 0), 1 << 31)], [], BitMap()
        size, deadline = min(256, 1 + _PAIRS_AT_ONCE // max(1, len(everybody))), time.monotonic() + _SECONDS
        while len(rest):
            block, rest = rest[:size], rest[size:]
            here, there, _ = space.within(block, everybody, radius)
            for id in np.unique(block[here][block[here] != everybody[there]]).tolist():
                if id not in seen:
                    seen |= (group := _component(space, id, everybody, radius))
                    # A group belongs to the call that meets its first member.
                    groups += [list(group)] * (group.min() == id)
            after = int(block[-1])
            if len(groups) >= limit or time.monotonic() > deadline:
                break
        with self._database.reading() as connection:
            return [items.items(connection, group) for group in groups], after if len(rest) else None


def _component(space: Space, first: int, everybody: Ids, radius: float) -> BitMap:
    group, newest = BitMap([first]), BitMap([first])
    while newest:
        everybody = everybody[~np.isin(everybody, ids_of(newest))]
        newest = set_of(everybody[space.within(ids_of(newest), everybody, radius)[1]])
        group |= newest
    return group
