"""Names new things as `kb.editing.pictures.new_things` does, for many pictures at once."""

from itertools import repeat

import numpy as np
import sqlalchemy as sa
from numpy.typing import NDArray

from kb.editing.change import Change
from kb.errors import Error
from kb.language.printer import quote
from kb.language.scope import MAX_NAME_LENGTH
from kb.store import bulk, tables


class Numbers:
    def __init__(self, change: Change) -> None:
        self._change = change
        self._last: dict[str, int] = {}
        column = tables.names.c.name
        for batch in bulk.scan(change.connection, sa.select(column).where(column.contains("#"))):
            for (name,) in batch:
                owner, _, number = name.rpartition("#")
                if number.isascii() and number.isdigit() and int(number) > self._last.get(owner, 0):
                    self._last[owner] = int(number)

    def things(self, owners: NDArray[np.int64]) -> range:
        """A new thing for each of these, which are in ascending order."""
        unique, counts = (part.tolist() for part in np.unique(owners, return_counts=True))
        spelled, names = self._change.names.of(unique), []
        for owner, count in zip(unique, counts, strict=True):
            stem = spelled[owner]
            last = self._last.get(stem, 0)
            names += [f"{stem}#{number}" for number in range(last + 1, last + count + 1)]
            self._last[stem] = last + count
            if len(names[-1]) > MAX_NAME_LENGTH:
                raise Error(f"{quote(stem[:80])}… is too long a name to number its things after it")
        ids = self._change.rows.new_ids(len(names))
        self._change.rows.insert(tables.names, zip(ids, names, repeat("individual"), repeat(None)))
        return ids
