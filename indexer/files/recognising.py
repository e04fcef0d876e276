"""Finds files that were both moved and rewritten, as by a tool that writes keywords and then renames.

Their bytes are new, but their pixels are not. Those are known only once a file is decoded, so a file that may be
another document is held back until all have been seen, and then read again as what it turned out to be.
"""

import hashlib
import os
from collections import defaultdict
from collections.abc import Iterator, Mapping

import sqlalchemy as sa

from featurelayer.descriptors.registry import stored_versions
from indexer.files.planning import Plan
from indexer.files.scanning import Found
from indexer.locations import to_path
from indexer.media.tasks import Pixels
from kb.store import bulk
from kb.store.rows import RootRow
from kb.store.tables import documents, vectors

_DOCUMENTS = documents.c


def _fingerprint(width: int, height: int, copy: bytes) -> bytes:
    """The vector is compared bit for bit. Recompressing changes it, and so does the next shot of a burst."""
    return hashlib.blake2b(f"{width} {height} ".encode() + copy, digest_size=12).digest()


class Recogniser:
    def __init__(self, connection: sa.Connection, plan: Plan, roots: Mapping[int, RootRow]) -> None:
        self._plan = plan
        self._own = dict(_in_doubt(connection, plan, roots)) if plan.to_read else {}
        self._leavers: dict[bytes, set[int]] = defaultdict(set)
        for id, mark in self._own.items():
            self._leavers[mark].add(id)
        self._in_place = {id for id in plan.to_read.values() if id}
        self.held: dict[Found, bytes] = {}
        self.ambiguous: dict[Found, int] = {}
        """Files with the pixels of a document that has left its place, but with a rival."""

    def holds(self, file: Found, pixels: Pixels | None) -> bool:
        """Whether the file has to wait. One that looks different waits too, since its document may have moved on."""
        id = self._plan.to_read[file] or 0
        mark = pixels and _fingerprint(pixels.width, pixels.height, pixels.vectors["copy"].astype("<f4").tobytes())
        if not mark or mark == self._own.get(id) or id in self._plan.moves:
            self._leavers[self._own.get(id, b"")].discard(id)
            self._in_place.discard(id)
            return False
        if waits := bool(self._leavers.get(mark)) or (id in self._own and len(self._plan.to_read) > 1):
            self.held[file] = mark
        return waits

    def moves(self) -> dict[int, Found]:
        """Where one file has the pixels of one document. A document whose file could not be read has not left."""
        unread = self._in_place - set(map(self._plan.to_read.get, self.held))
        arrivals, moves = defaultdict(list), {}
        for file, mark in self.held.items():
            arrivals[mark].append(file)
        for mark, files in arrivals.items():
            ids = self._leavers[mark] - unread
            if len(ids) == len(files) == 1:
                moves[min(ids)] = files[0]
            elif ids:
                self.ambiguous |= dict.fromkeys(files, min(ids))
        return moves


def _in_doubt(connection: sa.Connection, plan: Plan, roots: Mapping[int, RootRow]) -> Iterator[tuple[int, bytes]]:
    """The documents whose files are gone or have changed, with their fingerprints."""
    copy = sa.and_(
        vectors.c.descriptor == "copy", vectors.c.version == stored_versions()["copy"], vectors.c.data.is_not(None)
    )
    query = sa.select(_DOCUMENTS.id, _DOCUMENTS.width, _DOCUMENTS.height, vectors.c.data)
    query = query.join(vectors, sa.and_(vectors.c.individual == _DOCUMENTS.id, copy))
    gone = [id for id, root in roots.items() if not os.path.isdir(to_path(root.location))]
    absent = connection.scalars(sa.select(_DOCUMENTS.id).where(_DOCUMENTS.missing | _DOCUMENTS.root.in_(gone)))
    ids = {*absent, *filter(None, plan.to_read.values())}
    for some in bulk.batches(sorted(ids), 5000):
        yield from ((id, _fingerprint(*rest)) for id, *rest in bulk.among(connection, query, _DOCUMENTS.id, some))
