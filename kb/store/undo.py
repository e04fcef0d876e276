"""Applies the rows of an earlier revision backwards, as part of a new one.

Any revision can be undone, not only the latest. That is refused where a later one builds on it: where a row is
neither as the revision left it nor as it found it, or where a reference would be left dangling.
"""

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import sqlalchemy as sa

from kb.errors import Error
from kb.language import builtins
from kb.language.vocabulary import Vocabulary
from kb.store import bulk, log, references, rows, tables, terms, vectors
from kb.store.bulk import Row
from kb.store.rows import DocumentRow, Fact, NameRow, RegionRow, SourceRow, ViewRow
from kb.store.writer import Writer

_REVISIONS_NAMED = 5


class Swap(NamedTuple):
    """One row before a revision and after it. None means that there was no row with that key."""

    before: Row | None
    after: Row | None


Swaps = dict[Row, Swap]
"""By primary key."""


class _ConflictError(Exception):
    """A later revision builds on the one that is being undone."""


def revert(writer: Writer, vocabulary: Vocabulary, entry: log.Entry) -> None:
    try:
        swaps = _read_swaps(writer, entry.revision)
        # Names go last, since one may be removed only when no other row refers to it any more.
        names = swaps.pop(tables.names, {})
        for table, some in swaps.items():
            _swap_back(writer, table, some)
        _swap_names_back(writer, vocabulary, names)
        _check_references(writer, swaps)
    except _ConflictError:
        raise _refusal(writer, entry) from None
    log.mark_undone(writer.connection, entry.revision)
    writer.changed = True


def _refusal(writer: Writer, entry: log.Entry) -> Error:
    later = log.overlapping_later(writer.connection, entry.revision)[:_REVISIONS_NAMED]
    advice = f"first undo, by number, {', '.join(map(str, later))}" if later else "the history gives their numbers"
    return Error(f"change {entry.revision} ({entry.summary}) cannot be undone, since later ones build on it; {advice}")


def _read_swaps(writer: Writer, revision: int) -> dict[sa.Table, Swaps]:
    """The net effect of the revision on each row. Vectors are too large to collect, so they are restored at once."""
    swaps: dict[sa.Table, Swaps] = defaultdict(dict)
    for table, added, changed in log.steps_backwards(writer.connection, revision):
        if table is tables.vectors:
            if not vectors.restore(writer, changed):
                raise _ConflictError
            continue
        own, width = swaps[table], len(table.primary_key)
        for row in changed:
            key = row[:width]
            # Going backwards, the first step met says what the row became, and the last what it had been.
            before, after = (None, row) if added else (row, None)
            own[key] = Swap(before, own[key].after if key in own else after)
    return swaps


def _swap_back(writer: Writer, table: sa.Table, swaps: Swaps) -> None:
    stored = writer.stored(table, swaps)
    if table is tables.documents:
        _allow_for_indexing(swaps, stored)
    if any(stored.get(key) not in swap for key, swap in swaps.items()):
        raise _ConflictError
    writer.delete(table, [stored[key] for key, swap in swaps.items() if swap.before is None and key in stored])
    writer.put(table, [swap.before for swap in swaps.values() if swap.before])


def _allow_for_indexing(swaps: Swaps, stored: dict[Row, Row]) -> None:
    """The indexer rewrites documents' rows at any time, and that must not stand in the way of an undo."""
    for key in swaps.keys() & stored.keys():
        before, after = (DocumentRow(*row) if row else None for row in swaps[key])
        now = DocumentRow(*stored[key])
        if not before and after and after.root is None and now.root is not None:
            # An imported document that has joined its file since then belongs to the indexer, and stays.
            del swaps[key]
        elif before and after:
            swaps[key] = _rebased(before, after, now)


def _rebased(before: DocumentRow, after: DocumentRow, now: DocumentRow) -> Swap:
    """Each key of a document's `extra` has an owner of its own, so a change to some can be undone among the rest."""
    if now in (before, after) or before._replace(extra=after.extra) != after:
        return Swap(before, after)
    old, new, present = (json.loads(row.extra or "{}") for row in (before, after, now))
    changed = {key for key in old.keys() | new.keys() if old.get(key) != new.get(key)}
    if any(present.get(key) != new.get(key) for key in changed):
        return Swap(before, after)
    merged = {key: (old if key in changed else present).get(key) for key in sorted(present.keys() | changed)}
    kept = {key: value for key, value in merged.items() if value is not None}
    extra = json.dumps(kept, separators=(",", ":")) if kept else None
    return Swap(now._replace(extra=extra), now)


def _swap_names_back(writer: Writer, vocabulary: Vocabulary, swaps: Swaps) -> None:
    """A name that later changes use stays, and so does a datatype that they rely on."""
    used = references.in_use(writer.connection, vocabulary, [id for (id,), swap in swaps.items() if swap.after])
    references.delete_names(writer, [id for (id,), swap in swaps.items() if swap.before is None and id not in used])
    stored = writer.stored(tables.names, swaps)
    restored = []
    for key, swap in swaps.items():
        if swap.before:
            before = NameRow(*swap.before)
            now = NameRow(*stored.get(key, before))
            was_renamed = swap.after is None or NameRow(*swap.after).name != before.name
            name = before.name if was_renamed else now.name
            datatype = now.datatype if before.id in used else before.datatype
            restored.append(NameRow(before.id, name, before.kind, datatype))
    names = tables.names.c
    holders = bulk.among(writer.connection, sa.select(names.id), names.name, [row.name for row in restored])
    if {id for (id,) in holders} - {row.id for row in restored}:
        raise _ConflictError
    writer.put(tables.names, restored)
    if any(swap.before and swap.after for swap in swaps.values()):
        # A document's path is its name.
        writer.touched.columns.add(log.DOCUMENTS)


def _check_references(writer: Writer, swaps: dict[sa.Table, Swaps]) -> None:
    """What the restored rows refer to must still be there, and nothing may refer to the removed ones."""

    def restored(table: sa.Table) -> list[Row]:
        return [swap.before for swap in swaps.get(table, {}).values() if swap.before]

    def removed(table: sa.Table) -> list[int]:
        return [id for (id,), swap in swaps.get(table, {}).items() if swap.before is None]

    def present(column: sa.Column[int], ids: Iterable[int]) -> set[int]:
        return references.found_in(writer.connection, column, ids)

    documents = list(map(DocumentRow._make, restored(tables.documents)))
    regions = list(map(RegionRow._make, restored(tables.regions)))
    used_terms = {ViewRow(*row).term for row in restored(tables.views)}
    used_terms |= {SourceRow(*row).term for row in restored(tables.sources)}
    named = {row.id for row in documents} | {row.id for row in regions} | {id for id, _ in restored(tables.synonyms)}
    for fact in map(Fact._make, restored(tables.facts)):
        named.add(fact.subject)
        (used_terms if fact.kind in rows.WITH_TERM else named).add(fact.predicate)
        if fact.kind == rows.LINK:
            named.add(fact.object)
    for text in terms.read(writer.connection, used_terms).values():
        named |= terms.mentioned(text)
    needed = [
        (tables.names.c.id, named - builtins.NAMES.keys() - {terms.HOLE.id}),
        (tables.documents.c.id, {row.document for row in regions}),
        (tables.roots.c.id, {row.root for row in documents if row.root is not None}),
    ]
    if any(ids - present(column, ids) for column, ids in needed):
        raise _ConflictError
    if present(tables.regions.c.document, removed(tables.documents)):
        raise _ConflictError
    if present(tables.documents.c.root, removed(tables.roots)):
        raise _ConflictError
