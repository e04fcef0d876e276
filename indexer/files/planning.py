"""Compares folders with the store: which files must be read, which have moved, and which are gone."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

from indexer.files.naming import shared_ending
from indexer.files.roots import Scope, holds
from indexer.files.scanning import ScannedFile, Scanner
from indexer.locations import to_path
from indexer.media.tasks import content_of
from indexer.metadata.file_names import date_in_name
from indexer.metadata.notes import READING
from indexer.store import documents
from indexer.store.documents import FileState
from indexer.workers.pool import completed, cores
from kb.store.database import Connection
from kb.store.rows import DocumentRow, RootRow

# Files with one content are paired by the likeness of their paths, unless that would take long.
_MAX_PAIRS = 250_000
_UNREADABLE = ""
"""Stands for the content of a file that could not be hashed."""


@dataclass
class Plan:
    to_read: dict[ScannedFile, int | None] = field(default_factory=dict)
    """Each file that has to be read, with the id of its document, or None if it is new."""
    moves: dict[int, ScannedFile] = field(default_factory=dict)
    """Each document that has moved, with the file that it is now."""
    displaced: set[int] = field(default_factory=set)
    """The documents whose file was overwritten with another document's."""
    absent: dict[int, bool] = field(default_factory=dict)
    """The documents without their file, and whether the store has them as missing already."""
    unchanged: int = 0


def path_of(file: ScannedFile, roots: Mapping[int, RootRow]) -> Path:
    return to_path(roots[file.root].location, file.location)


def compare(connection: Connection, scopes: Iterable[Scope], scanner: Scanner) -> Plan:
    """Makes a first plan from paths, sizes and times alone. No file is opened."""
    plan = Plan()
    for scope in scopes:
        unseen = _stored_by_location(connection, scope, plan)
        for file in scanner.walk(scope.root, scope.folder, scope.prefix):
            stored = unseen.pop(file.location, None)
            if stored and _is_up_to_date(stored, file):
                plan.unchanged += 1
            else:
                plan.to_read[file] = stored.id if stored else None
        # Nothing is known of what lies in a folder that could not be read, so that does not count as missing.
        unreadable = tuple(location for root, location in scanner.unreadable if root == scope.root)
        for location, stored in unseen.items():
            if not location.startswith(unreadable):
                plan.absent[stored.id] = stored.missing
    return plan


def _is_up_to_date(stored: FileState, file: ScannedFile) -> bool:
    is_same = stored.size == file.size and stored.modified == file.modified and stored.stamp == file.stamp
    return is_same and stored.described and stored.reading >= READING and not stored.missing


def _stored_by_location(connection: Connection, scope: Scope, plan: Plan) -> dict[str, FileState]:
    by_location: dict[str, FileState] = {}
    for stored in documents.file_states_in(connection, scope.root, scope.prefix):
        if stored.modified is None or stored.location in by_location:
            # It was displaced, so its location is another's, and only its content can bring it back.
            plan.absent[stored.id] = stored.missing
        else:
            by_location[stored.location] = stored
    return by_location


def find_moves(connection: Connection, plan: Plan, roots: Mapping[int, RootRow]) -> None:
    """Adds the moves to the plan. A file with the content of a document that has left its place is that document."""
    files_by_content = _hash_candidates(connection, plan, roots)
    # A file that cannot be hashed counts as unedited, until reading it reports the failure.
    unreadable = {plan.to_read[file] for file in files_by_content.get(_UNREADABLE, ())}
    changed_or_absent = {*plan.to_read.values(), *plan.absent} - unreadable
    for content, rows in documents.by_content(connection, files_by_content).items():
        files = files_by_content[content]
        # A document whose place still holds its content has not moved, and that file is not a new arrival.
        ids = {row.id for row in rows}
        in_place = {plan.to_read[file] for file in files}
        arrivals = [file for file in files if plan.to_read[file] not in ids]
        if not arrivals:
            continue
        departed = [
            row
            for row in rows
            if row.root and row.id not in in_place and (row.id in changed_or_absent or _has_left(row, arrivals, roots))
        ]
        plan.moves.update(_pair_by_path(departed, arrivals))
    _apply_moves(connection, plan)


def _hash_candidates(connection: Connection, plan: Plan, roots: Mapping[int, RootRow]) -> dict[str, list[ScannedFile]]:
    """Returns, by content, the files that may be a known document in a new place.

    Hashing is slow, so a file is hashed only if some document has its size. If the only such document is the file's
    own, and no other file to be read has that size, nothing can have moved there or from there.
    """
    files_of_size = Counter(file.size for file in plan.to_read)
    ids_of_size = documents.ids_by_size(connection, files_of_size) if files_of_size else {}

    def may_have_moved(file: ScannedFile, id: int | None) -> bool:
        if file.size not in ids_of_size:
            return False
        return files_of_size[file.size] > 1 or ids_of_size[file.size] != {id}

    candidates = (file for file, id in plan.to_read.items() if may_have_moved(file, id))
    found = defaultdict(list)
    with ThreadPoolExecutor(cores()) as threads:
        for file, future in completed(threads, lambda file: content_of(path_of(file, roots)), candidates, 4 * cores()):
            content = _UNREADABLE if future.exception() else future.result()
            found[content].append(file)
    return {content: sorted(files) for content, files in found.items()}


def _has_left(row: DocumentRow, arrivals: list[ScannedFile], roots: Mapping[int, RootRow]) -> bool:
    """Looks at the place of a document that this run did not look for, or found unchanged."""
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
    return real != path and any(path_of(file, roots) == real for file in arrivals)


def _pair_by_path(rows: list[DocumentRow], files: list[ScannedFile]) -> Iterator[tuple[int, ScannedFile]]:
    """Pairs documents and files that all have one content. The most alike paths are paired first."""
    rows = sorted(rows, key=lambda row: (row.missing, row.location))
    if len(rows) * len(files) > _MAX_PAIRS:
        yield from zip((row.id for row in rows), files, strict=False)
        return
    pairs = [(row, file) for row in rows for file in files]
    pairs.sort(key=lambda pair: _likeness(*pair), reverse=True)
    paired: set[int | ScannedFile] = set()
    for row, file in pairs:
        if row.id not in paired and file not in paired:
            paired |= {row.id, file}
            yield row.id, file


def _likeness(row: DocumentRow, file: ScannedFile) -> tuple[int, bool, int]:
    """A shared end of the paths counts most, then an equal time, and then a shared beginning."""
    old, new = (row.location or "").split("/"), file.location.split("/")
    return shared_ending(old, new), row.modified == file.modified, shared_ending(old[::-1], new[::-1])


def _apply_moves(connection: Connection, plan: Plan) -> None:
    """Brings the rest of the plan in line with its moves."""
    overwritten = (plan.to_read[file] for file in plan.moves.values())
    plan.displaced = {id for id in overwritten if id and id not in plan.moves}
    # Whatever lies in the place that a document has left is a new file.
    plan.to_read |= {file: None for file, id in plan.to_read.items() if id in plan.moves}
    for stored in documents.file_states(connection, plan.moves):
        file = plan.moves[stored.id]
        plan.absent.pop(stored.id, None)
        # A file that has only moved need not be read, unless it has another sidecar, or another date in its name.
        old_date, new_date = (date_in_name(path.rpartition("/")[2]) for path in (stored.location, file.location))
        is_current = stored.described and stored.reading >= READING and old_date == new_date
        if is_current and file.stamp in ("", stored.stamp):
            del plan.to_read[file]
        else:
            plan.to_read[file] = stored.id
    plan.absent |= dict.fromkeys(plan.displaced, True)
