"""Writes annotations into XMP sidecars. A picture's own file is only ever read."""

import os
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path

from featurelayer.errors import UnreadablePicture
from indexer.derived import one_at_a_time, write_whole
from indexer.errors import BadMetadata, cause
from indexer.files.scanning import modified, stamp_of
from indexer.locations import to_path
from indexer.media.registry import reader_for
from indexer.metadata.collecting import Collector, Edits
from indexer.metadata.notes import Notes
from indexer.metadata.packets import Packet
from indexer.metadata.pairing import SIDECAR_SUFFIXES, Pairing
from indexer.metadata.reading import read_sidecar
from indexer.metadata.writing import edit
from indexer.metadata.xmp import is_for
from indexer.reading_back import Journal, pixels_of
from indexer.report import Progress, SidecarReport
from indexer.store.documents import memo_of, read_roots
from kb.base import KnowledgeBase
from kb.batching import batches
from kb.store import queries
from kb.store.rows import DocumentRow

_BATCH = 200


class _Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        names = os.listdir(path)
        self.pairing = Pairing(name for name in names if name.lower().endswith(SIDECAR_SUFFIXES))
        self._stems = Counter(name.rpartition(".")[0] for name in names)

    def target(self, picture: Path, sidecars: Sequence[str]) -> str:
        """Returns the name of the sidecar to write. An existing `a.xmp` is used unless it is also, say, a RAW's."""
        existing = [name for name in sidecars if name.lower().endswith(".xmp")]
        if existing:
            is_by_stem = existing[-1].rpartition(".")[0] == picture.stem
            is_shared = is_by_stem and self._stems[picture.stem] > 2  # Two are the picture and the sidecar.
            if not is_shared and not (is_by_stem and _names_another(picture, existing[-1])):
                return existing[-1]
        return f"{picture.name}.xmp"


def _names_another(picture: Path, sidecar: str) -> bool:
    try:
        return not is_for(Packet(read_sidecar(picture.with_name(sidecar))), picture)
    except BadMetadata:  # Writing to it reports that.
        return False


class SidecarExport:
    def __init__(self, kb: KnowledgeBase, derived: Path, dry_run: bool) -> None:
        self._kb = kb
        self._derived = derived
        self._dry_run = dry_run
        self._report = SidecarReport()
        self._journal = Journal(kb, derived)
        self._folder: _Folder | None = None

    def write(self, ids: Collection[int], progress: Progress | None) -> SidecarReport:
        done = 0
        with one_at_a_time(self._derived), self._kb.database.indexing():
            with self._kb.database.reading() as connection:
                roots = read_roots(connection)
            self._journal.read_back()
            for some in batches(ids, _BATCH):
                for row, edits in self._collect(some):
                    if row.root and row.location and (edits.withdrawn or edits.wanted != Notes()):
                        self._export(row, to_path(roots[row.root].location, row.location), edits)
                # At once, so that a tag which is removed later is known to be in the sidecar.
                self._journal.read_back()
                done += len(some)
                if progress:
                    progress(done, len(ids))
        return self._report

    def _collect(self, ids: list[int]) -> list[tuple[DocumentRow, Edits]]:
        with self._kb.snapshot() as snapshot:
            connection, collector = snapshot.connection, Collector(snapshot.connection, snapshot.facts)
            names = snapshot.names.of(ids)
            found = sorted((names[id], row) for id, row in queries.documents(connection, ids).items())
            return [(row, collector.edits(connection, row.id, memo_of(row.extra))) for _, row in found]

    def _export(self, row: DocumentRow, path: Path, edits: Edits) -> None:
        try:
            if row.missing or not path.exists():
                raise BadMetadata("the picture is missing")
            if not self._folder or self._folder.path != path.parent:
                self._folder = _Folder(path.parent)
            sidecars = self._folder.pairing.of(path.name)
            target = path.with_name(self._folder.target(path, sidecars))
            self._write(row, path, sidecars, target, edits)
        except (BadMetadata, UnreadablePicture) as error:
            self._report.skipped.append((str(path), str(error)))
        except OSError as error:
            self._report.skipped.append((str(path), f"its sidecar cannot be written: {cause(error)}"))

    def _write(self, row: DocumentRow, path: Path, sidecars: Sequence[str], target: Path, edits: Edits) -> None:
        try:
            packet = Packet(read_sidecar(target) if target.exists() else b"")
        except BadMetadata as error:
            raise BadMetadata(f"its sidecar {target.name} was left alone: {error}") from None
        status = path.stat()
        now = (status.st_size, modified(status), stamp_of(path.with_name(name) for name in sidecars))
        when_indexed = (row.size, row.modified, memo_of(row.extra).get("stamp", ""))
        if now != when_indexed:
            raise BadMetadata("it or its sidecar has changed since it was read in full; index it first")
        before = packet.to_bytes()
        edit(packet, edits, reader_for(path).frame(path, pixels_of(row)))
        content = packet.to_bytes()
        if content == before:
            self._report.unchanged += 1
            return
        if not self._dry_run:
            self._journal.note(row, tuple(dict.fromkeys([*sidecars, target.name])), target, content, edits.wanted)
            _replace(target.resolve(), content)
        self._report.written.append(str(target))


def _replace(file: Path, content: bytes) -> None:
    if file.exists() and not os.access(file, os.W_OK):
        raise PermissionError("it is read-only")
    write_whole(file, content, precious=True)
