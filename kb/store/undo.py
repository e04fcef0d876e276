"""Applies the rows of an earlier revision backwards, as part of a new one.

Any revision can be undone, not only the latest. That is refused where a later one builds on it: where a row is
neither as the revision left it nor as it found it, or where a reference would be left dangling.
"""

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import sqlalchemy as sa

from kb.errors import BuiltOn
from kb.language import builtins
from kb.language.vocabulary import Vocabulary
from kb.store import bulk, dependents, log, references, rows, tables, terms, vectors
from kb.store.bulk import Row
from kb.store.dependents import Obstacle
from kb.store.rows import DocumentRow, Fact, NameRow, RegionRow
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

    def __init__(self, table: sa.Table | None = None, keys: Iterable[Row] = (), ids: Iterable[int] = ()) -> None:
        named_keys = frozenset((table.name, key) for key in keys) if table is not None else frozenset()
        self.obstacle = Obstacle(named_keys, frozenset(ids))


def revert(writer: Writer, vocabulary: Vocabulary, entry: log.Entry) -> None:
    try:
        swaps = _read_swaps(writer, entry.revision)
        # Names go last, since one may be removed only when no other row refers to it any more.
        names = swaps.pop(tables.names, {})
        for table, some in swaps.items():
            _swap_back(writer, table, some)
        _check_nothing_is_emptied(writer, vocabulary, names, swaps)
        _swap_names_back(writer, vocabulary, names)
        _check_references(writer, swaps)
    except _ConflictError as conflict:
        raise _refusal(writer, entry, conflict.obstacle) from None
    log.mark_undone(writer.connection, entry.revision)
    writer.changed = True


def _refusal(writer: Writer, entry: log.Entry, obstacle: Obstacle) -> BuiltOn:
    later = dependents.building_on(writer.connection, entry.revision, obstacle)
    said = [f"{one.revision} ({one.summary}{f', by {one.author}' if one.author else ''})" for one in later]
    advice = "the history gives their numbers"
    if later:
        more = f" and {len(later) - _REVISIONS_NAMED:,} more" if len(later) > _REVISIONS_NAMED else ""
        advice = f"first undo, by number, {', '.join(said[:_REVISIONS_NAMED])}{more}, or undo them all together"
    message = f"change {entry.revision} ({entry.summary}) cannot be undone, since later ones build on it; {advice}"
    return BuiltOn(message, {one.revision: one.summary for one in later})


def _check_nothing_is_emptied(
    writer: Writer, vocabulary: Vocabulary, names: Swaps, swaps: dict[sa.Table, Swaps]
) -> None:
    """A name that the revision made may stay for later changes, but not without what the revision said of it.

    Otherwise a box would be left around something of no class, and tags would lose the parents of theirs.
    """

    def removed(table: sa.Table) -> list[Row]:
        return [swap.after for swap in swaps.get(table, {}).values() if swap.after and not swap.before]

    connection = writer.connection
    facts = list(map(Fact._make, removed(tables.facts)))
    # A record that loses some facts is still that record, but a tag that loses its class is "something".
    tags = {fact.object for fact in facts if fact.kind == rows.LINK and fact.predicate == builtins.DEPICTS}
    described = {fact.subject for fact in facts} & tags
    described |= dependents.ids_in(connection, tables.facts, [fact for fact in facts if fact.kind == rows.AXIOM])
    described |= {id for table in (tables.synonyms, tables.documents) for id, *_ in removed(table)}
    made = {id for (id,), swap in names.items() if swap.after and not swap.before}
    # An imported picture that has been indexed since is the indexer's.
    emptied = (made & described) - references.found_in(connection, tables.documents.c.id, made & described)
    used = dependents.relied_on(connection, vocabulary, emptied)
    # A thing that shows somebody is nothing without its region.
    undrawn = [region.id for region in map(RegionRow._make, removed(tables.regions))]
    used |= references.found_in(connection, tables.facts.c.subject, undrawn, tables.facts.c.predicate == builtins.SHOWS)
    if used:
        raise _ConflictError(ids=used)


def _read_swaps(writer: Writer, revision: int) -> dict[sa.Table, Swaps]:
    """The net effect of the revision on each row. Vectors are too large to collect, so they are restored at once."""
    swaps: dict[sa.Table, Swaps] = defaultdict(dict)
    for table, added, changed in log.steps_backwards(writer.connection, revision):
        if table is tables.vectors:
            if not vectors.restore(writer, changed):
                raise _ConflictError(table, [row[: len(table.primary_key)] for row in changed])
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
    if changed := [key for key, swap in swaps.items() if stored.get(key) not in swap]:
        raise _ConflictError(table, changed)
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
    if rivals := {id for (id,) in holders} - {row.id for row in restored}:
        raise _ConflictError(ids=rivals)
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
    named = set[int]().union(*(dependents.ids_in(writer.connection, table, restored(table)) for table in swaps))
    needed = [
        (tables.names.c.id, named - builtins.NAMES.keys() - {terms.HOLE.id}),
        (tables.documents.c.id, {row.document for row in regions}),
        (tables.roots.c.id, {row.root for row in documents if row.root is not None}),
    ]
    for column, ids in needed:
        if gone := ids - present(column, ids):
            raise _ConflictError(column.table, [(id,) for id in gone])
    if drawn_in := present(tables.regions.c.document, removed(tables.documents)):
        raise _ConflictError(ids=drawn_in)
    if roots := present(tables.documents.c.root, removed(tables.roots)):
        inside = bulk.among(writer.connection, sa.select(tables.documents.c.id), tables.documents.c.root, roots)
        raise _ConflictError(tables.documents, inside)
