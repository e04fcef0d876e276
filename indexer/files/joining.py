"""Finds the files of documents that an import made without one."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from indexer.files.naming import readable, shared_ending
from indexer.files.planning import Plan
from indexer.files.scanning import ScannedFile
from indexer.store import documents
from kb.store.database import Connection
from kb.store.rows import RootRow

_Waiting = dict[str, dict[int, str]]
"""The names of the documents without a file, by the last part of the name and then by id."""


class _Match(NamedTuple):
    length: int
    """How many parts the file's path and the document's name share at their ends."""
    document: int
    name: str


def join(connection: Connection, plan: Plan, roots: Mapping[int, RootRow]) -> dict[ScannedFile, str]:
    """Pairs a new file and a document when one's path ends in the other's, and neither has an equally good rival.

    Returns the files that were left unpaired because of a rival, each with the name of a document that it might be.
    """
    new_files = [file for file, id in plan.to_read.items() if id is None]
    waiting = _waiting(connection) if new_files else {}
    if not waiting:
        return {}
    matches = {file: sorted(_matches(waiting, roots[file.root], file.location), reverse=True) for file in new_files}

    # Files that are indexed already are rivals too, or the outcome would depend on the order of indexing.
    all_matches = [match for some in matches.values() for match in some]
    for place in documents.places(connection):
        all_matches += _matches(waiting, roots[place.root], place.location)
    lengths = defaultdict(list)
    for match in all_matches:
        lengths[match.document].append(match.length)

    for file, some in matches.items():
        if some:
            best, *others = some
            is_best_for_document = sum(length >= best.length for length in lengths[best.document]) == 1
            is_best_for_file = all(other.length < best.length for other in others)
            if is_best_for_document and is_best_for_file:
                plan.to_read[file] = best.document

    joined = set(plan.to_read.values())
    unpaired = {file: some for file, some in matches.items() if plan.to_read[file] is None}
    return {file: match.name for file, some in unpaired.items() for match in some if match.document not in joined}


def _matches(waiting: _Waiting, root: RootRow, location: str) -> Iterator[_Match]:
    """Either path may be the longer one, but `train/a.jpg` is not the `a.jpg` of a root called `val`."""
    on_disk = _parts(f"{readable(root.location)}/{readable(location)}")
    for id, name in waiting.get(on_disk[-1], {}).items():
        wanted = _parts(name)
        as_named = _parts(f"{root.name}/{readable(location)}")
        length = max(shared_ending(on_disk, wanted), shared_ending(as_named, wanted))
        parts_with_root = location.count("/") + 2
        if length >= min(len(wanted), parts_with_root):
            yield _Match(length, id, name)


def _waiting(connection: Connection) -> _Waiting:
    found: _Waiting = defaultdict(dict)
    for id, name in documents.names_without_file(connection).items():
        found[_parts(name)[-1]][id] = name
    return found


def _parts(path: str) -> tuple[str, ...]:
    parts = path.replace("\\", "/").split("/")
    return tuple(part for part in parts if part not in ("", ".", "..")) or (path,)
