"""Finds the files of documents that an import made without one."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import sqlalchemy as sa

from indexer.files.naming import readable, shared_ending
from indexer.files.planning import Plan
from indexer.files.scanning import Found
from kb.store import bulk
from kb.store.rows import RootRow
from kb.store.tables import documents, names

Parts = tuple[str, ...]
Waiting = dict[str, list[tuple[int, str]]]
"""Ids and names of documents without a file, by the last part of the name."""


def join(connection: sa.Connection, plan: Plan, roots: Mapping[int, RootRow]) -> dict[Found, str]:
    """A new file and a document are paired when one's path ends in the other's, and neither has an equal rival.

    Gives the files that were left unpaired for a rival, each with the name of a document that it might be.
    """
    new = [file for file, id in plan.to_read.items() if id is None]
    waiting = _waiting(connection) if new else {}
    if not waiting:
        return {}
    matches = {file: sorted(_matches(waiting, roots[file.root], file.location), reverse=True) for file in new}
    lengths: dict[int, list[int]] = defaultdict(list)
    for length, id, _ in (
        *(match for some in matches.values() for match in some),
        *_rivals(connection, waiting, roots),
    ):
        lengths[id].append(length)
    for file, some in matches.items():
        if some:
            length, id, _ = some[0]
            as_good = sum(other >= length for other in lengths[id]) + sum(other[0] == length for other in some[1:])
            plan.to_read[file] = id if as_good == 1 else None
    joined = set(plan.to_read.values())
    unpaired = {file: some for file, some in matches.items() if plan.to_read[file] is None}
    return {file: name for file, some in unpaired.items() for _, id, name in some if id not in joined}


def _matches(waiting: Waiting, root: RootRow, location: str) -> Iterator[tuple[int, int, str]]:
    """The longer path may be either, but `train/a.jpg` is not the `a.jpg` of a root called `val`."""
    parts = _parts(f"{readable(root.location)}/{readable(location)}")
    for id, name in waiting.get(parts[-1], ()):
        wanted = _parts(name)
        length = max(shared_ending(parts, wanted), shared_ending(_parts(f"{root.name}/{readable(location)}"), wanted))
        if length >= min(len(wanted), location.count("/") + 2):
            yield length, id, name


def _rivals(
    connection: sa.Connection, waiting: Waiting, roots: Mapping[int, RootRow]
) -> Iterator[tuple[int, int, str]]:
    """The matches of files that are indexed already."""
    query = sa.select(documents.c.root, documents.c.location).where(documents.c.root.is_not(None))
    for batch in bulk.scan(connection, query, 5000):
        for root, location in batch:
            yield from _matches(waiting, roots[root], location)


def _waiting(connection: sa.Connection) -> Waiting:
    query = sa.select(names.c.id, names.c.name).join(documents, documents.c.id == names.c.id)
    found = defaultdict(list)
    for batch in bulk.scan(connection, query.where(documents.c.root.is_(None))):
        for id, name in batch:
            found[_parts(name)[-1]].append((id, name))
    return found


def _parts(path: str) -> Parts:
    return tuple(part for part in path.replace("\\", "/").split("/") if part not in ("", ".", "..")) or (path,)
