"""Reads back the sidecars that Closeup has written, so that they do not count as changed by somebody else.

Each is noted in a journal before it is written. After a run that was killed, the next finds there which files are ours.
"""

import contextlib
import hashlib
import json
from pathlib import Path
from typing import Any

from featurelayer.errors import UnreadablePicture
from indexer.derived import Thumbnails, unwritable
from indexer.errors import BadMetadata
from indexer.files.scanning import ScannedFile, modified, stamp_of
from indexer.locations import to_path
from indexer.media.registry import reader_for
from indexer.media.tasks import FileResult
from indexer.metadata.claims import tags_in
from indexer.metadata.collecting import Collector
from indexer.metadata.notes import Notes
from indexer.recording import Item, Recorder
from indexer.report import IndexReport
from indexer.store.documents import memo_of, read_roots
from kb.base import KnowledgeBase
from kb.store import queries
from kb.store.rows import DocumentRow


class Journal:
    """It holds one batch at most. Only the process that has the lock for indexing uses it."""

    def __init__(self, kb: KnowledgeBase, derived: Path) -> None:
        self._kb = kb
        self._derived = derived
        self._file = derived / "sidecars-under-way"

    def note(self, row: DocumentRow, sidecars: tuple[str, ...], target: Path, content: bytes, wanted: Notes) -> None:
        entry = [row.id, sidecars, target.name, _digest(content), wanted.to_json()]
        try:
            with self._file.open("a", encoding="ascii") as stream:
                stream.write(json.dumps(entry) + "\n")
        except OSError as error:
            raise unwritable(self._derived, error) from None

    def read_back(self) -> None:
        """Records each noted sidecar that is still as it was written, and empties the journal."""
        entries = self._entries()
        if not entries:
            return
        items = []
        with self._kb.snapshot() as snapshot:
            connection, collector = snapshot.connection, Collector(snapshot.connection, snapshot.facts)
            roots, names = read_roots(connection), snapshot.names.of(entries)
            for id, row in queries.documents(connection, entries).items():
                sidecars, target, digest, stored = entries[id]
                if not (row.root and row.location and row.content):
                    continue
                path, written = to_path(roots[row.root].location, row.location), Notes.from_json(stored)
                # Whatever cannot be read now is left to indexing, which reports it.
                with contextlib.suppress(OSError, BadMetadata, UnreadablePicture):
                    status = path.stat()
                    file = ScannedFile(
                        row.root,
                        row.location,
                        status.st_size,
                        modified(status),
                        tuple(sidecars),
                        _stamp(path, sidecars),
                    )
                    is_ours = _digest(path.with_name(target).read_bytes()) == digest
                    if is_ours and (file.size, file.modified) == (row.size, row.modified):
                        notes = reader_for(path).read_notes(path, file.sidecars, None, pixels_of(row), [])
                        result = FileResult(row.content, None, notes.embedded, notes.sidecar, [])
                        wanted = collector.edits(connection, id, memo_of(row.extra)).wanted
                        outdated = tags_in(Notes(), written).keys() - tags_in(Notes(), wanted).keys()
                        items.append(Item(file, str(path), names[id], id, result, written.values, tuple(outdated)))
        Recorder(self._kb, Thumbnails(self._derived), roots, IndexReport()).record(items)
        self._file.unlink()

    def _entries(self) -> dict[int, list[Any]]:
        entries = {}
        with contextlib.suppress(OSError):
            for line in self._file.read_bytes().splitlines():
                with contextlib.suppress(ValueError):  # The last line may have been cut short.
                    id, *rest = json.loads(line)
                    entries[id] = rest
        return entries


def pixels_of(row: DocumentRow) -> int:
    return (row.width or 1) * (row.height or 1)


def _stamp(picture: Path, sidecars: list[str]) -> str:
    return stamp_of(map(picture.with_name, sidecars))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
