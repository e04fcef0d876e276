"""The full-text index, which is derived from the columns of strings as they are from the database.

Each column has postings as of some revision, kept in a file if they took long to make. The change log says whose values
have been written since, and only those are indexed again. So writers pay nothing for the index, it is right whichever
process wrote, and it is the same on every kind of database.
"""

import shutil
import threading
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pyroaring import BitMap

from kb.budget import Budget
from kb.facts import blobs
from kb.facts.columns import Facts
from kb.facts.postings import Postings
from kb.facts.sets import NOBODY
from kb.language import builtins
from kb.language.values import Datatype
from kb.store import log, rows
from kb.store.database import Connection, Head

# Raise the number with any change to the layout, or to what `kb.language.words` takes for a word.
_EDITION = [1, unicodedata.unidata_version]
_WORTH_SAVING = 2000
# With more than this many values written since the postings were made, they are made afresh.
_MOST_STALE = 20_000


def text_features(facts: Facts) -> list[int]:
    """The features whose values are somebody's text. A folder's name is part of the path already."""
    strings = (id for id in sorted(facts.features) if facts.vocabulary[id].datatype is Datatype.STRING)
    return [id for id in strings if id != builtins.FOLDER]


class ColumnIndex(NamedTuple):
    base: Postings
    stale: BitMap = NOBODY
    """Those of whom `base` may be wrong."""
    recent: Postings | None = None
    """Of the stale ones."""

    def having(self, key: str) -> BitMap:
        found = self.base.having(key)
        return (found - self.stale) | self.recent.having(key) if self.recent else found

    def commonest(self, start: str, limit: int) -> Iterator[str]:
        """Some of them may be words that nobody has any more."""
        for postings in filter(None, (self.base, self.recent)):
            yield from postings.commonest(start, limit)


class _Stamped(NamedTuple):
    postings: Postings
    revision: int
    token: str


class _Kept(NamedTuple):
    column: object
    """Columns are immutable, so the index holds for as long as the facts have this very one."""
    current: ColumnIndex
    base: _Stamped


class TextIndex:
    """One for a collection. Any thread may use it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._kept: dict[int, _Kept] = {}
        self._making = threading.Lock()

    def of(self, feature: int, facts: Facts, head: Head, connection: Connection, budget: Budget) -> ColumnIndex:
        """The facts are those of the head, which is the revision that the connection sees."""
        column = facts.features[feature]
        kept = self._kept.get(feature)
        if kept and kept.column is column:
            return kept.current
        # Like the loading of facts, this is done once for all queries, and is no part of the reasoning of one.
        with budget.paused(), self._making:
            kept = self._kept.get(feature)
            if not kept or kept.column is not column:
                base = kept.base if kept else self._load(feature)
                kept = self._caught_up(feature, facts, connection, base) or self._afresh(feature, facts, head)
                self._kept[feature] = kept
        return kept.current

    def clear(self) -> None:
        with self._making:
            self._kept.clear()
            shutil.rmtree(self._folder, ignore_errors=True)

    def _caught_up(self, feature: int, facts: Facts, connection: Connection, base: _Stamped | None) -> _Kept | None:
        if base is None or not log.is_ancestor(connection, base.revision, base.token):
            return None
        # A path is no fact of its own, but the name of a document.
        columns = {(rows.VALUE, feature), *([log.DOCUMENTS] if feature == builtins.PATH else [])}
        stale = log.subjects_since(connection, base.revision, columns)
        if not stale:
            return _Kept(facts.features[feature], ColumnIndex(base.postings), base)
        column = facts.values(feature)
        written = column.among(stale)
        if len(written.ids) > min(_MOST_STALE, len(column.ids) // 2):
            return None
        return _Kept(facts.features[feature], ColumnIndex(base.postings, stale, Postings.of(written)), base)

    def _afresh(self, feature: int, facts: Facts, head: Head) -> _Kept:
        column = facts.values(feature)
        base = _Stamped(Postings.of(column), head.revision, head.token)
        if len(column.ids) >= _WORTH_SAVING:
            blobs.write(self._folder / str(feature), [_EDITION, head.revision, head.token], base.postings.blobs())
        return _Kept(facts.features[feature], ColumnIndex(base.postings), base)

    def _load(self, feature: int) -> _Stamped | None:
        found = blobs.read(self._folder / str(feature))
        if found is None or found[0][0] != _EDITION:
            return None
        (_, revision, token), parts = found
        return _Stamped(Postings.from_blobs(parts), revision, token)
