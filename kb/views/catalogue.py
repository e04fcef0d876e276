"""Every view's query and its place in the taxonomy, kept in one derived file.

It only says where to look: a view serves a query after a test of its own.
"""

import contextlib
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from pyroaring import BitMap

from kb.errors import LanguageError
from kb.facts import blobs
from kb.language import syntax as s
from kb.language.parse_selects import is_select
from kb.logic.schema import Schema
from kb.snapshot import Snapshot
from kb.store import queries, terms
from kb.views.cache import ViewCache
from kb.views.signature import MarkIndex, Signature
from kb.views.taxonomy import Place, Taxonomy
from kb.views.view import LONGEST_KEPT

NOWHERE = Place(BitMap(), BitMap(), False)
_TIDY_AFTER = 200
_LAYOUT = 1
_A_MOMENT = 0.005


@dataclass
class Entry:
    key: str
    text: str
    parsed: s.Expr | None = None
    signature: Signature | None = None

    @property
    def expression(self) -> s.Expr:
        if self.parsed is None:
            try:
                self.parsed = terms.query_from(self.text)
            except LanguageError:
                # A query that was put together from views may be nested too deeply to read back.
                self.parsed = s.NOTHING
        return self.parsed


class NamedViews(NamedTuple):
    """The saved class expressions of one revision, by key."""

    token: str | None
    names: dict[str, list[str]]
    texts: dict[str, str]


class Catalogue:
    """One thread at a time holds `lock` and may use it. `named_views`, `save` and `clear` are for any thread."""

    def __init__(self, file: Path, edition: str) -> None:
        self._file = file
        self._edition = [_LAYOUT, edition]
        self.lock = threading.Lock()
        self.names: dict[str, list[str]] = {}
        """By key, the names of the named views, as of the last `gather`."""
        self._last_read = NamedViews(None, {}, {})
        self._start()

    def _start(self) -> None:
        self.entries: dict[int, Entry] = {}
        self.numbers: dict[str, int] = {}
        self.taxonomy = Taxonomy()
        self.marks = MarkIndex()
        self.everything = BitMap()
        self.outdated = False
        """Whether the taxonomy has links from before a change to the schema. They still guide a search well."""
        self._last = 0
        self._basis: list[object] | None = None
        self._removed = 0
        self._unsaved = False

    @contextlib.contextmanager
    def if_free(self) -> Iterator[bool]:
        """Holds the lock and gives True, unless another thread keeps it for more than a moment."""
        is_free = self.lock.acquire(timeout=_A_MOMENT)
        try:
            yield is_free
        finally:
            if is_free:
                self.lock.release()

    def named_views(self, snapshot: Snapshot) -> NamedViews:
        """This is all that an equal view needs."""
        named = self._last_read
        if named.token != snapshot.head.token:
            named = NamedViews(snapshot.head.token, {}, {})
            for view in sorted(queries.saved_views(snapshot.connection)):
                if not is_select(view.text):
                    named.names.setdefault(view.digest, []).append(view.name)
                    named.texts[view.digest] = view.text
            self._last_read = named
        return named

    def gather(self, snapshot: Snapshot, cache: ViewCache) -> None:
        """Takes in what has changed in the schema and among the views, also through other processes."""
        schema, basis = snapshot.schema, _basis(snapshot)
        named = self.named_views(snapshot)
        self.names = named.names
        if self._basis is None:
            self._load()
        present = self.names.keys() | cache.keys()
        for key in self.numbers.keys() - present:
            self._remove(key)
        if basis != self._basis:
            self._basis, self.marks, self.taxonomy.placed = basis, MarkIndex(), BitMap()
            self.outdated, self._unsaved = bool(self.entries), True
            for number in self.entries:
                self.marks.add(number, self.signature(number, schema).marks)
        for key in sorted(present - self.numbers.keys()):
            if key in self.names:
                self.add(Entry(key, named.texts[key]), schema)
            elif view := cache.by_key(key):
                self.add(Entry(key, terms.text_of(view.expression), view.expression), schema)

    def add(self, entry: Entry, schema: Schema, place: Place = NOWHERE) -> None:
        if entry.key not in self.numbers:
            # No number is used twice while this runs, so none that is left in `marks` misleads.
            self._last = number = self._last + 1
            self.entries[number], self.numbers[entry.key] = entry, number
            self.everything.add(number)
            self.marks.add(number, self.signature(number, schema).marks)
        self._move(self.numbers[entry.key], place)

    def _move(self, number: int, place: Place) -> None:
        self.taxonomy.add(number, place._replace(whole=place.whole and not self.outdated))
        self._unsaved = True

    def forget_order(self) -> None:
        self.taxonomy, self.outdated = Taxonomy(), False
        for number in self.entries:
            self._move(number, NOWHERE)

    def signature(self, number: int, schema: Schema) -> Signature:
        entry = self.entries[number]
        if entry.signature is None or entry.signature.schema is not schema:
            entry.signature = Signature(schema, entry.expression)
        return entry.signature

    def named(self, among: BitMap) -> BitMap:
        return BitMap(number for number in among if self.entries[number].key in self.names)

    def save(self) -> None:
        with self.lock:
            if not self._unsaved:
                return
            for key in [entry.key for entry in self.entries.values() if len(entry.text) > LONGEST_KEPT]:
                self._remove(key)
            marks, order = self.marks.keep(self.everything), self.taxonomy
            entries = [(number, entry.key, entry.text) for number, entry in self.entries.items()]
            header = [self._edition, self._basis, self.outdated, entries, list(marks.needing), list(marks.bringing)]
            links = (side[number] for number in self.entries for side in (order.above, order.below))
            sets = [order.placed, *links, *marks.needing.values(), *marks.bringing.values()]
            blobs.write(self._file, header, [one.serialize() for one in sets])
            self._unsaved = False

    def clear(self) -> None:
        with self.lock:
            self._file.unlink(missing_ok=True)
            self._start()

    def _remove(self, key: str) -> None:
        number = self.numbers.pop(key)
        del self.entries[number]
        self.everything.discard(number)
        self.taxonomy.remove(number)
        self._removed, self._unsaved = self._removed + 1, True
        if self._removed % _TIDY_AFTER == 0:
            self.marks = self.marks.keep(self.everything)

    def _load(self) -> None:
        found = blobs.read(self._file)
        if found and found[0][0] == self._edition:
            _, self._basis, self.outdated, entries, needs, brings = found[0]
            sets = (BitMap.deserialize(bytes(part)) for part in found[1])
            self.taxonomy.placed = next(sets)
            for number, key, text in entries:
                self.entries[number], self.numbers[key] = Entry(key, text), number
                self.taxonomy.above[number], self.taxonomy.below[number] = next(sets), next(sets)
            self.marks = MarkIndex([(mark, next(sets)) for mark in needs], [(mark, next(sets)) for mark in brings])
            self.everything, self._last = BitMap(self.entries), max(self.entries, default=0)


def _basis(snapshot: Snapshot) -> list[object]:
    """All that containment depends on."""
    return [snapshot.state.schema_stamp, dict(snapshot.radii)]
