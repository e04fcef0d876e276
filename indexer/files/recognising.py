"""Finds files that were both moved and rewritten, as by a tool that writes keywords and then renames.

Their bytes are new, but their pixels are not. Those are known only once a file is decoded, so a file that may be
another document is held back until all have been seen, and then read again as what it turned out to be.
"""

import hashlib
import os
from collections import defaultdict
from collections.abc import Mapping

from indexer.files.planning import Plan
from indexer.files.scanning import ScannedFile
from indexer.locations import to_path
from indexer.media.tasks import Pixels
from indexer.store import documents, vectors
from kb.store.database import Connection
from kb.store.rows import RootRow


class Recogniser:
    def __init__(self, connection: Connection, plan: Plan, roots: Mapping[int, RootRow]) -> None:
        self._plan = plan
        self._fingerprints = _stored_fingerprints(connection, plan, roots) if plan.to_read else {}
        self._may_have_left: dict[bytes, set[int]] = defaultdict(set)
        """By fingerprint, the documents whose pixels have not been found in their place so far."""
        for id, fingerprint in self._fingerprints.items():
            self._may_have_left[fingerprint].add(id)
        self._unconfirmed = {id for id in plan.to_read.values() if id}
        """The documents that have a file in their place, which is not yet known to show the same picture."""
        self.held: dict[ScannedFile, bytes] = {}
        """The files that were held back, with their fingerprints."""
        self.ambiguous: dict[ScannedFile, int] = {}
        """The files that have the pixels of a document that has left its place, but that have a rival."""

    def holds(self, file: ScannedFile, pixels: Pixels | None) -> bool:
        """Says whether the file has to wait. `pixels` is None for a file whose content has not changed."""
        id = self._plan.to_read[file] or 0
        fingerprint = pixels and _fingerprint_of(pixels)
        if not fingerprint or fingerprint == self._fingerprints.get(id) or id in self._plan.moves:
            self._may_have_left[self._fingerprints.get(id, b"")].discard(id)
            self._unconfirmed.discard(id)
            return False
        may_be_another = bool(self._may_have_left.get(fingerprint))
        # A file that looks different from its document waits too, since that document may turn up elsewhere.
        own_may_turn_up = id in self._fingerprints and len(self._plan.to_read) > 1
        if may_be_another or own_may_turn_up:
            self.held[file] = fingerprint
        return may_be_another or own_may_turn_up

    def moves(self) -> dict[int, ScannedFile]:
        """Returns the cases in which exactly one file has the pixels of exactly one document that has left."""
        # A document whose file could not be read is not known to have left.
        unread = self._unconfirmed - {self._plan.to_read.get(file) for file in self.held}
        arrivals = defaultdict(list)
        for file, fingerprint in self.held.items():
            arrivals[fingerprint].append(file)
        moves = {}
        for fingerprint, files in arrivals.items():
            ids = self._may_have_left[fingerprint] - unread
            if len(ids) == len(files) == 1:
                moves[min(ids)] = files[0]
            elif ids:
                self.ambiguous |= dict.fromkeys(files, min(ids))
        return moves


def _fingerprint(width: int, height: int, copy_vector: bytes) -> bytes:
    """The vector is compared bit for bit. Recompressing changes it, and so does the next shot of a burst."""
    return hashlib.blake2b(f"{width} {height} ".encode() + copy_vector, digest_size=12).digest()


def _fingerprint_of(pixels: Pixels) -> bytes:
    return _fingerprint(pixels.width, pixels.height, pixels.vectors["copy"].astype("<f4").tobytes())


def _stored_fingerprints(connection: Connection, plan: Plan, roots: Mapping[int, RootRow]) -> dict[int, bytes]:
    """Returns the fingerprints of the documents whose files are gone or have changed."""
    absent_roots = [id for id, root in roots.items() if not os.path.isdir(to_path(root.location))]
    ids = {*documents.missing_or_in(connection, absent_roots), *filter(None, plan.to_read.values())}
    stored = vectors.sized_vectors(connection, sorted(ids), "copy")
    return {one.id: _fingerprint(one.width, one.height, one.data) for one in stored}
