"""Undo and redo. Each is a new change that applies an earlier one's rows backwards."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import sqlalchemy as sa
from pyroaring import BitMap

from kb.editing import vectors
from kb.editing.change import Change
from kb.editing.removal import in_use, remove_names
from kb.errors import Error, NotFound
from kb.language import builtins
from kb.store import bulk, log, rows, tables, terms
from kb.store.bulk import Row
from kb.store.database import read_head
from kb.store.names import read_vocabulary

EDIT, INDEX, UNDO, REDO = "edit", "index", "undo", "redo"
"""The kinds of change. Undo passes over those that only bring the collection up to date with its files."""

_CHANGES = tables.changes.c
_MOST = (1 << 31) - 1
_SEARCHED_AT_ONCE = 1000
Swaps = dict[Row, tuple[Row | None, Row | None]]
"""By primary key, the row before a change and after it."""


class Entry(NamedTuple):
    revision: int
    time: str
    kind: str
    summary: str
    undone: bool
    author: str | None


_ENTRIES = sa.select(*(_CHANGES[name] for name in Entry._fields)).order_by(_CHANGES.revision.desc())


def entries(connection: sa.Connection, limit: int, about: BitMap | None = None) -> list[Entry]:
    """The latest ones, or the latest that touched any of these individuals."""
    limit = max(0, min(limit, _MOST))
    if about is None:
        return [Entry(*row) for row in connection.execute(_ENTRIES.limit(limit))]
    return list(islice(_touching(connection, about), limit))


def _touching(connection: sa.Connection, about: BitMap) -> Iterator[Entry]:
    query = _ENTRIES.add_columns(_CHANGES.subjects)
    for last in range(read_head(connection).revision, 0, -_SEARCHED_AT_ONCE):
        some = query.where(_CHANGES.revision.between(last - _SEARCHED_AT_ONCE + 1, last))
        for row in connection.execute(some).all():
            if about.intersect(BitMap.deserialize(row[-1])):
                yield Entry(*row[:-1])


def to_undo(connection: sa.Connection, revision: int | None = None, author: str | None = None) -> Entry:
    """Without a number, the latest edit: of this author, if one is named."""
    if revision is None:
        return _first(connection, _nothing("undo", author), _CHANGES.kind.in_([EDIT, REDO]), _by(author))
    wanted = _CHANGES.revision == max(0, min(revision, _MOST))
    return _first(connection, f"there is no change {revision}, or it is undone already", wanted)


def to_redo(connection: sa.Connection, author: str | None = None) -> Entry:
    edits = sa.select(_CHANGES.revision).where(_CHANGES.kind == EDIT, _by(author))
    since = _CHANGES.revision > (connection.scalar(edits.order_by(_CHANGES.revision.desc()).limit(1)) or 0)
    return _first(connection, _nothing("redo", author), _CHANGES.kind == UNDO, since, _by(author))


def _by(author: str | None) -> sa.ColumnElement[bool]:
    return sa.true() if author is None else _CHANGES.author == author


def _nothing(verb: str, author: str | None) -> str:
    whose = f" among the changes by {author}; undo takes the number of anybody's change" if author else ""
    return f"there is nothing to {verb}{whose}"


def _first(connection: sa.Connection, otherwise: str, *conditions: sa.ColumnElement[bool]) -> Entry:
    row = connection.execute(_ENTRIES.where(~_CHANGES.undone, *conditions).limit(1)).first()
    if row is None:
        raise NotFound(otherwise)
    return Entry(*row)


def revert(change: Change, entry: Entry) -> None:
    swaps: dict[sa.Table, Swaps] = defaultdict(dict)
    for table, added, changed in log.steps_backwards(change.connection, entry.revision):
        if table is tables.vectors:
            if not vectors.restore(change, changed):
                raise _conflict(change, entry)
            continue
        for row in changed:
            key = row[: len(table.primary_key)]
            after = swaps[table][key][1] if key in swaps[table] else row if added else None
            swaps[table][key] = (None if added else row, after)
    names = swaps.pop(tables.names, {})
    for table, some in swaps.items():
        _swap(change, table, some, entry)
    _swap_names(change, names, entry)
    _check_references(change, swaps, entry)
    change.connection.execute(tables.changes.update().where(_CHANGES.revision == entry.revision).values(undone=True))
    change.rows.changed = True


def _conflict(change: Change, entry: Entry) -> Error:
    since = _ENTRIES.add_columns(_CHANGES.subjects).where(_CHANGES.revision >= entry.revision, ~_CHANGES.undone)
    *later, own = ((row.revision, BitMap.deserialize(row.subjects)) for row in change.connection.execute(since).all())
    numbers = [str(revision) for revision, subjects in later if subjects.intersect(own[1])][:5]
    advice = f"first undo, by number, {', '.join(numbers)}" if numbers else "the history gives their numbers"
    return Error(f"change {entry.revision} ({entry.summary}) cannot be undone, since later ones build on it; {advice}")


def _swap(change: Change, table: sa.Table, swaps: Swaps, entry: Entry) -> None:
    stored = change.rows.stored(table, swaps)
    if table is tables.documents:
        # An imported document that has joined its file since is the indexer's now, and stays.
        joined = {key for key, (before, after) in swaps.items() if not before and after and after[1] is None}
        for key in [key for key in joined if key in stored and stored[key][1] is not None]:
            del swaps[key]
        swaps.update({key: _rebased(*swaps[key], row) for key, row in stored.items() if key in swaps})
    if any(stored.get(key) not in pair for key, pair in swaps.items()):
        raise _conflict(change, entry)
    change.rows.delete(table, [stored[key] for key, (before, _) in swaps.items() if before is None and key in stored])
    change.rows.put(table, [before for before, _ in swaps.values() if before])


def _rebased(before: Row | None, after: Row | None, now: Row) -> tuple[Row | None, Row | None]:
    """Each key of a document's `extra` has an owner of its own, so a change to some can be undone among the rest."""
    if not before or not after or now in (before, after) or before[:-1] != after[:-1]:
        return before, after
    old, new, extra = (json.loads(row[-1] or "{}") for row in (before, after, now))
    changed = {key for key in old.keys() | new.keys() if old.get(key) != new.get(key)}
    if any(extra.get(key) != new.get(key) for key in changed):
        return before, after
    extra = {key: (old if key in changed else extra).get(key) for key in sorted(extra.keys() | changed)}
    kept = {key: value for key, value in extra.items() if value is not None}
    return (*now[:-1], json.dumps(kept, separators=(",", ":")) if kept else None), now


def _swap_names(change: Change, swaps: Swaps, entry: Entry) -> None:
    """A name that later changes use stays, and so does a datatype that they rely on."""
    used = in_use(change, [id for (id,), (_, after) in swaps.items() if after])
    remove_names(change, [id for (id,), (before, _) in swaps.items() if before is None and id not in used])
    stored, restored = change.rows.stored(tables.names, swaps), []
    for key, (before, after) in swaps.items():
        if before:
            now = stored.get(key, before)
            name = before[1] if after is None or before[1] != after[1] else now[1]
            restored.append((before[0], name, before[2], now[3] if key[0] in used else before[3]))
    names = tables.names.c
    holders = bulk.among(change.connection, sa.select(names.id), names.name, [row[1] for row in restored])
    if {id for (id,) in holders} - {row[0] for row in restored}:
        raise _conflict(change, entry)
    change.rows.put(tables.names, restored)
    change.vocabulary = read_vocabulary(change.connection)
    change.rows.touched.columns.update([log.DOCUMENTS] if any(all(pair) for pair in swaps.values()) else [])


def _check_references(change: Change, swaps: dict[sa.Table, Swaps], entry: Entry) -> None:
    def restored(table: sa.Table) -> list[Row]:
        return [before for before, _ in swaps.get(table, {}).values() if before]

    def removed(table: sa.Table) -> list[int]:
        return [key[0] for key, (before, _) in swaps.get(table, {}).items() if before is None]

    def present(column: sa.Column[int], ids: Iterable[int]) -> set[int]:
        return {id for (id,) in bulk.among(change.connection, sa.select(column).distinct(), column, ids)}

    facts = restored(tables.facts)
    used_terms = {row[2] for row in facts if row[1] in (rows.TERM, rows.AXIOM)} | {
        row[1] for table in (tables.views, tables.sources) for row in restored(table)
    }
    named = {row[0] for row in facts} | {row[3] for row in facts if row[1] == rows.LINK} | {row[2] for row in facts}
    named |= {id for text in terms.read(change.connection, used_terms).values() for id in terms.mentioned(text)}
    named |= {row[0] for table in (tables.documents, tables.regions, tables.synonyms) for row in restored(table)}
    needed = [
        (tables.names.c.id, named - used_terms - builtins.NAMES.keys() - {0}),
        (tables.documents.c.id, {row[1] for row in restored(tables.regions)}),
        (tables.roots.c.id, {row[1] for row in restored(tables.documents)} - {None}),
    ]
    orphaned = [
        (tables.regions.c.document, removed(tables.documents)),
        (tables.documents.c.root, removed(tables.roots)),
    ]
    if any(ids - present(column, ids) for column, ids in needed) or any(present(*pair) for pair in orphaned):
        raise _conflict(change, entry)
