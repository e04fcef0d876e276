"""Writes what was read from files into the store, a batch to a change."""

import gc
import time
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from contentlayer.messages import and_more
from indexer.derived import Thumbnails, unwritable
from indexer.doubts import check_against
from indexer.files.naming import alternatives
from indexer.files.relocating import rename
from indexer.files.scanning import ScannedFile
from indexer.media.tasks import FileResult
from indexer.metadata.applying import store_documents
from indexer.metadata.claims import Reading, claims_in
from indexer.metadata.notes import READING
from indexer.report import IndexReport
from indexer.store.documents import by_content, memo_of, with_memo
from indexer.vectors.regions import put_measured
from kb.base import KnowledgeBase
from kb.editing import history
from kb.editing.change import Change
from kb.errors import Contradiction, LanguageError, Undecided
from kb.store import queries
from kb.store.rows import DocumentRow, RootRow

_REFUSED = (Contradiction, LanguageError, Undecided)
_BETWEEN_COLLECTIONS = 40
"""The pause between two garbage collections is this many times as long as the last one took."""
_UNFINISHED = "?"
"""A stamp that no sidecar has, so that the next run reads the file again."""


class Item(NamedTuple):
    """A file that has been read and waits to be stored."""

    file: ScannedFile
    path: str
    name: str
    document: int | None
    """None if the file is new."""
    result: FileResult
    written: dict[str, str] | None = None
    """If Closeup has just written its sidecar, the values that it wrote."""
    outdated: tuple[str, ...] = ()
    """The claims that Closeup wrote, whose tags have been removed since."""


class Recorder:
    def __init__(
        self, kb: KnowledgeBase, thumbnails: Thumbnails, roots: Mapping[int, RootRow], report: IndexReport
    ) -> None:
        self._kb = kb
        self._thumbnails = thumbnails
        self._roots = roots
        self._report = report
        self._next_collection = time.monotonic() + 2

    def record(self, items: Sequence[Item]) -> None:
        try:
            for item in items:
                if item.result.pixels:
                    self._thumbnails.put(item.result.content, item.result.pixels.thumbnail)
        except OSError as error:
            raise unwritable(self._thumbnails.folder, error) from None
        if items:
            self._record(items)
            self._collect_garbage()

    def _collect_garbage(self) -> None:
        """Each revision leaves its columns in a reference cycle, which Python would be slow to free."""
        if (start := time.monotonic()) > self._next_collection:
            gc.collect()
            self._next_collection = start + _BETWEEN_COLLECTIONS * (time.monotonic() - start)

    def _record(self, items: Sequence[Item]) -> None:
        """A batch that the reasoner refuses is halved until the cause is found."""
        try:
            before, _ = self._write(items)
            self._count(items, before)
        except _REFUSED:
            if len(items) == 1:
                self._record_piecemeal(items[0])
            else:
                self._record(items[: len(items) // 2])
                self._record(items[len(items) // 2 :])

    def _record_piecemeal(self, item: Item) -> None:
        """Stores the picture first, and then each claim of its metadata that the reasoner does not refuse."""
        with self._kb.database.reading() as connection:
            id = item.document or 0
            stored = queries.documents(connection, [id]).get(id, DocumentRow(0))
        claims = claims_in(memo_of(_updated(stored, item, finished=False).extra))
        withheld = set(claims)
        try:
            before, (row,) = self._write([item], withheld, finished=False)
        except _REFUSED as error:
            self._report.skipped.append((item.path, f"it does not go with what the collection says: {error}"))
            return
        self._count([item], before)
        item = item._replace(document=row.id, result=item.result._replace(pixels=None))
        for claim in claims:
            try:
                self._write([item], withheld - {claim}, finished=False)
                withheld.remove(claim)
            except _REFUSED as error:
                self._report.warnings.append((item.path, f"its {claim} was left out: {error}"))
        self._write([item], withheld)

    def _write(
        self, items: Sequence[Item], withheld: Collection[str] = (), finished: bool = True
    ) -> tuple[list[DocumentRow], list[DocumentRow]]:
        """Stores the items in one change, without the `withheld` claims. Returns their rows before and after."""
        summary = f"index {items[0].name}{and_more(len(items), 1)}"
        with self._kb.change(summary, history.INDEX) as change:
            # Forgetting its last document may have removed a root meanwhile.
            change.put_roots({self._roots[item.file.root] for item in items})
            before = _documents(change, items)
            after = [_updated(row, item, finished) for row, item in zip(before, items, strict=True)]
            readings = {row.id: _reading(row, item) for row, item in zip(before, items, strict=True)}
            warnings = store_documents(change, after, readings, withheld)
            edited = [old.id for old, new in zip(before, after, strict=True) if old.content not in (None, new.content)]
            drawn = [region.id for region in queries.regions_of(change.connection, edited)]
            # The doubts compare with the old vectors, so they come before those are dropped.
            doubts = [
                (item.path, doubt)
                for item, row in zip(items, before, strict=True)
                if (doubt := check_against(change, row, item.result))
            ]
            change.drop_vectors([*edited, *drawn])
            pixels = {row.id: item.result.pixels for row, item in zip(after, items, strict=True)}
            put_measured(change, {id: some.vectors for id, some in pixels.items() if some})
        self._report.warnings += doubts
        for item, row in zip(items, after, strict=True):
            self._report.warnings += [(item.path, warning) for warning in warnings[row.id]]
        self._discard_thumbnails({row.content for row in before if row.content and row.id in edited})
        return before, after

    def _discard_thumbnails(self, contents: set[str]) -> None:
        """Copies share their thumbnails, so those of a content go only when no document has it."""
        with self._kb.database.reading() as connection:
            in_use = by_content(connection, contents)
        for unused in contents.difference(in_use):
            self._thumbnails.discard(unused)

    def _count(self, items: Sequence[Item], before: Sequence[DocumentRow]) -> None:
        for item, old in zip(items, before, strict=True):
            self._report.warnings += [(item.path, warning) for warning in item.result.warnings]
            same_sidecars = item.result.sidecar is None or memo_of(old.extra).get("stamp", "") == item.file.stamp
            self._report.returned += bool(old.root and old.missing)
            if old.root is None:
                self._report.added += 1
            elif old.content != item.result.content or not same_sidecars:
                self._report.changed += 1
            elif not old.missing:
                self._report.unchanged += 1


def _documents(change: Change, items: Sequence[Item]) -> list[DocumentRow]:
    """Returns the row of each item's document, and names the document after its file. A new row has only its id."""
    stored = queries.documents(change.connection, [item.document for item in items if item.document])
    known = {item.document: item.name for item in items if item.document and item.document in stored}
    # A document that an import made gets its file here, and takes that file's name.
    if imported := {id: name for id, name in known.items() if stored[id].root is None}:
        rename(change, imported)
    new = [item for item in items if item.document not in stored]
    new_ids = change.individuals(_names(change, new))
    ids = {item.file: id for item, id in zip(new, new_ids, strict=True)}
    stored |= queries.documents(change.connection, ids.values())
    wanted = [ids.get(item.file) or item.document or 0 for item in items]
    return [stored.get(id, DocumentRow(id)) for id in wanted]


def _names(change: Change, items: Sequence[Item]) -> list[str]:
    """Names new files. If statements already use a file's name, they are about it, unless that is another picture."""
    holders = change.names.ids(item.name for item in items)
    given: dict[str, None] = {}

    def is_free(name: str, first_choice: bool) -> bool:
        if name in given or change.vocabulary.exact(name):
            return False
        if not first_choice:
            return not change.names.ids([name])
        if name not in holders:
            return True
        holder = holders[name]
        if document := queries.documents(change.connection, [holder]).get(holder):
            return document.root is None
        return not queries.regions(change.connection, [holder])

    for item in items:
        free = next(name for name in alternatives(item.name) if is_free(name, name == item.name))
        given[free] = None
    return list(given)


def _reading(row: DocumentRow, item: Item) -> Reading:
    memo = memo_of(row.extra)
    has_changed = (row.content, memo.get("stamp", "")) != (item.result.content, item.file.stamp)
    return Reading(memo, bool(row.root) and has_changed and item.written is None, item.written)


def _updated(row: DocumentRow, item: Item, finished: bool) -> DocumentRow:
    file, result = item.file, item.result
    row = row._replace(
        root=file.root,
        location=file.location,
        size=file.size,
        modified=file.modified,
        content=result.content,
        missing=False,
    )
    if result.pixels:
        row = row._replace(width=result.pixels.width, height=result.pixels.height)
    stamp = file.stamp if finished and result.sidecar is not None else _UNFINISHED
    memo: dict[str, Any] = {"stamp": stamp, "reading": READING, "embedded": result.embedded.to_json()}
    # With no sidecar now or last time, what is remembered came from one that a move left behind.
    if result.sidecar is not None and (file.stamp or memo_of(row.extra).get("stamp")):
        memo["sidecar"] = result.sidecar.to_json()
    if item.outdated:
        # They count as applied, like any keyword whose tag the user has removed.
        memo["tags"] = {claim: [0] for claim in item.outdated} | memo_of(row.extra).get("tags", {})
    return with_memo(row, **memo)
