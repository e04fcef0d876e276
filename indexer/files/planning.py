"""Compares folders with the store: which files must be read, which have moved, and which are gone."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import sqlalchemy as sa

from indexer.files.naming import shared_ending
from indexer.files.roots import Scope, holds
from indexer.files.scanning import Found, Scanner
from indexer.locations import to_path
from indexer.media.tasks import content_of
from indexer.store.documents import is_described, memo_of
from indexer.workers.pool import completed, cores
from kb.store import bulk
from kb.store.rows import DocumentRow, RootRow
from kb.store.tables import documents

_DOCUMENTS = documents.c
# Files with one content are paired by the likeness of their paths, unless that would take long.
_MAX_PAIRS = 250_000
_UNREADABLE = ""


class Known(NamedTuple):
    id: int
    size: int
    modified: int
    stamp: str
    missing: bool
    described: bool


@dataclass
class Plan:
    to_read: dict[Found, int | None] = field(default_factory=dict)
    """Each file, and the document that it is if it is not new."""
    moves: dict[int, Found] = field(default_factory=dict)
    ousted: set[int] = field(default_factory=set)
    """Documents whose file was overwritten with another document's."""
    absent: dict[int, bool] = field(default_factory=dict)
    """Documents without their file, and whether the store has them as missing already."""
    unchanged: int = 0


def compare(connection: sa.Connection, scopes: Iterable[Scope], scanner: Scanner) -> Plan:
    """By path, size and time. No file is opened."""
    plan = Plan()
    for scope in scopes:
        known = _known(connection, scope, plan)
        for file in scanner.walk(*scope):
            old = known.pop(file.location, None)
            if old and not old.missing and old.described and old[1:4] == (file.size, file.modified, file.stamp):
                plan.unchanged += 1
            else:
                plan.to_read[file] = old.id if old else None
        unseen = tuple(location for root, location in scanner.unreadable if root == scope.root)
        plan.absent |= {old.id: old.missing for where, old in known.items() if not where.startswith(unseen)}
    return plan


def _known(connection: sa.Connection, scope: Scope, plan: Plan) -> dict[str, Known]:
    columns = (_DOCUMENTS[name] for name in ("location", "id", "size", "modified", "extra", "missing"))
    query = sa.select(*columns, is_described(_DOCUMENTS.id)).where(_DOCUMENTS.root == scope.root)
    if scope.prefix:
        query = query.where(sa.func.substr(_DOCUMENTS.location, 1, len(scope.prefix)) == scope.prefix)
    known: dict[str, Known] = {}
    for batch in bulk.scan(connection, query, 5000):
        for location, id, size, modified, extra, missing, described in batch:
            if modified is None or location in known:  # It was ousted, and only its content can bring it back.
                plan.absent[id] = bool(missing)
            else:
                known[location] = Known(id, size, modified, memo_of(extra).get("stamp", ""), bool(missing), described)
    return known


def find_moves(connection: sa.Connection, plan: Plan, roots: Mapping[int, RootRow]) -> None:
    """A file with the content of a document that has left its place is that document."""
    arrivals = _with_known_content(connection, plan, roots)
    leavers = defaultdict(list)
    for stored in bulk.among(connection, sa.select(documents), _DOCUMENTS.content, arrivals):
        leavers[stored[5]].append(DocumentRow(*stored))
    in_doubt = {*plan.to_read.values(), *plan.absent} - {plan.to_read[file] for file in arrivals.get(_UNREADABLE, ())}
    for content, rows in leavers.items():
        own = {row.id for row in rows}
        stayed = {plan.to_read[file] for file in arrivals[content]}
        files = [file for file in arrivals[content] if plan.to_read[file] not in own]
        gone = [row for row in rows if files and row.id not in stayed and row.root]
        gone = [row for row in gone if row.id in in_doubt or _has_left(row, files, roots)]
        plan.moves.update(_paired(gone, files))
    _settle(connection, plan)


def _with_known_content(connection: sa.Connection, plan: Plan, roots: Mapping[int, RootRow]) -> dict[str, list[Found]]:
    """A file is hashed only if some document has its size, other than its own when no other file could be that."""
    wanted, sizes = Counter(file.size for file in plan.to_read), defaultdict(set)
    for batch in bulk.scan(connection, sa.select(_DOCUMENTS.size, _DOCUMENTS.id), 5000) if wanted else ():
        for size, id in batch:
            if size in wanted:
                sizes[size].add(id)
    alone = {size: ids for size, ids in sizes.items() if wanted[size] == 1}
    files = (file for file, id in plan.to_read.items() if file.size in sizes and alone.get(file.size) != {id})
    found = defaultdict(list)
    with ThreadPoolExecutor(cores()) as threads:
        for file, future in completed(threads, lambda file: content_of(path_of(file, roots)), files, 4 * cores()):
            # Reading it will report the failure. Until then it counts as unedited.
            found[_UNREADABLE if future.exception() else future.result()].append(file)
    return {content: sorted(files) for content, files in found.items()}


def _has_left(row: DocumentRow, files: list[Found], roots: Mapping[int, RootRow]) -> bool:
    """For a document that this run did not look for, or found unchanged."""
    assert row.root and row.location
    path = to_path(roots[row.root].location, row.location)
    try:
        status = path.stat()
    except OSError as error:
        return isinstance(error, FileNotFoundError | NotADirectoryError)
    if (status.st_size, status.st_mtime_ns) != (row.size, row.modified):
        return row.missing and not holds(path, row.size, row.content)
    # It was reached through a link, and is now found under its own name.
    real = Path(os.path.realpath(path))
    return real != path and any(path_of(file, roots) == real for file in files)


def _paired(rows: list[DocumentRow], files: list[Found]) -> Iterator[tuple[int, Found]]:
    rows = sorted(rows, key=lambda row: (row.missing, row.location))
    if len(rows) * len(files) > _MAX_PAIRS:
        yield from zip((row.id for row in rows), files, strict=False)
        return
    pairs = sorted(((row, file) for row in rows for file in files), key=lambda pair: _likeness(*pair), reverse=True)
    used: set[int | Found] = set()
    for row, file in pairs:
        if not {row.id, file} & used:
            used |= {row.id, file}
            yield row.id, file


def _likeness(row: DocumentRow, file: Found) -> tuple[int, bool, int]:
    old, new = (row.location or "").split("/"), file.location.split("/")
    return shared_ending(old, new), row.modified == file.modified, shared_ending(old[::-1], new[::-1])


def _settle(connection: sa.Connection, plan: Plan) -> None:
    """Brings the rest of the plan in line with its moves."""
    plan.ousted = {id for file in plan.moves.values() if (id := plan.to_read[file]) and id not in plan.moves}
    plan.to_read |= {file: None for file, id in plan.to_read.items() if id in plan.moves}
    query = sa.select(_DOCUMENTS.id, _DOCUMENTS.extra, is_described(_DOCUMENTS.id))
    for id, extra, described in bulk.among(connection, query, _DOCUMENTS.id, plan.moves):
        file = plan.moves[id]
        plan.to_read[file] = id
        plan.absent.pop(id, None)
        if described and file.stamp in ("", memo_of(extra).get("stamp")):
            del plan.to_read[file]
    plan.absent |= dict.fromkeys(plan.ousted, True)


def path_of(file: Found, roots: Mapping[int, RootRow]) -> Path:
    return to_path(roots[file.root].location, file.location)
