"""Finds the files of documents that an import made without one."""

from collections import defaultdict
from collections.abc import Mapping

import sqlalchemy as sa

from indexer.naming import readable
from indexer.planning import Plan
from indexer.scanning import Found
from kb.store import bulk
from kb.store.rows import RootRow
from kb.store.tables import documents, names

Parts = tuple[str, ...]


def join(connection: sa.Connection, plan: Plan, roots: Mapping[int, RootRow]) -> dict[Found, str]:
    """A new file and a document are paired when one's path ends in the other's, and neither has an equal rival.

    Gives the files that were left unpaired for a rival, each with the name of a document that it might be.
    """
    new = [file for file, id in plan.to_read.items() if id is None]
    waiting = _waiting(connection) if new else {}
    if not waiting:
        return {}
    of_file: dict[Found, list[tuple[int, int]]] = defaultdict(list)
    of_document: dict[int, list[tuple[int, Found]]] = defaultdict(list)
    called = {}
    for file in new:
        parts = _parts(f"{readable(roots[file.root].location)}/{readable(file.location)}")
        least = file.location.count("/") + 1
        for id, name in waiting.get(parts[-1], ()):
            wanted = _parts(name)
            shared = _shared_ending(parts, wanted)
            if shared >= min(len(wanted), least):
                of_file[file].append((shared, id))
                of_document[id].append((shared, file))
                called[file] = name
    for file, candidates in of_file.items():
        (shared, id), *others = sorted(candidates, reverse=True)
        rivals = [length for length, _ in others] + [length for length, other in of_document[id] if other != file]
        if shared > max(rivals, default=0):
            plan.to_read[file] = id
    joined = set(plan.to_read.values())
    return {
        file: called[file]
        for file, candidates in of_file.items()
        if plan.to_read[file] is None and any(id not in joined for _, id in candidates)
    }


def _waiting(connection: sa.Connection) -> dict[str, list[tuple[int, str]]]:
    """By the last part of their names."""
    query = sa.select(names.c.id, names.c.name).join(documents, documents.c.id == names.c.id)
    found = defaultdict(list)
    for batch in bulk.scan(connection, query.where(documents.c.root.is_(None))):
        for id, name in batch:
            found[_parts(name)[-1]].append((id, name))
    return found


def _parts(path: str) -> Parts:
    return tuple(part for part in path.replace("\\", "/").split("/") if part not in ("", ".", "..")) or (path,)


def _shared_ending(one: Parts, other: Parts) -> int:
    pairs = list(zip(reversed(one), reversed(other), strict=False))
    return next((count for count, (left, right) in enumerate(pairs) if left != right), len(pairs))
