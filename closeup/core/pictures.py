"""The pixels of documents and regions."""

import contextlib
import hashlib
from pathlib import Path
from typing import NamedTuple

from closeup.store import documents
from contentlayer.regions import box_of
from featurelayer.boxes import Box
from indexer.locations import to_path
from kb.errors import Error, NotFound
from kb.language.printer import quote
from kb.store import queries
from kb.store.database import Database
from kb.store.names import Names
from kb.store.rows import DocumentRow


class _Cutout(NamedTuple):
    """Where the pixels of an individual are: a file, and for a region a box in it."""

    document: DocumentRow
    file: Path
    box: Box | None

    @property
    def thumbnail_key(self) -> str:
        if self.box is None:
            return str(self.document.content)
        return f"{self.document.content}-{hashlib.blake2b(repr(self.box).encode(), digest_size=6).hexdigest()}"

    def is_as_indexed(self) -> bool:
        with contextlib.suppress(OSError):
            status = self.file.stat()
            return (status.st_size, status.st_mtime_ns) == (self.document.size, self.document.modified)
        return False


def thumbnail(database: Database, derived: Path, name: str) -> bytes:
    from featurelayer import rendering
    from indexer.derived import Thumbnails

    cutout, thumbnails = _locate(database, name), Thumbnails(derived)
    if jpeg := thumbnails.get(cutout.thumbnail_key):
        return jpeg
    try:
        jpeg = _render(name, cutout, rendering.THUMBNAIL_SIZE)
    except Error:
        # Without the file, a region can still be cut from its document's thumbnail.
        if whole := thumbnails.get(str(cutout.document.content)):
            return rendering.render(whole, rendering.THUMBNAIL_SIZE, cutout.box)
        raise
    # The key stands for the content that was indexed, so an edited file's pixels must not be kept under it.
    if cutout.is_as_indexed():
        with contextlib.suppress(OSError):
            thumbnails.put(cutout.thumbnail_key, jpeg)
    return jpeg


def render(database: Database, name: str, longest: int) -> bytes:
    return _render(name, _locate(database, name), longest)


def _locate(database: Database, name: str) -> _Cutout:
    with database.reading() as connection:
        id = Names(connection).id(name)
        id = documents.image_of(connection, id) or id
        region = queries.regions(connection, [id]).get(id)
        document_id = region.document if region else id
        document = queries.documents(connection, [document_id]).get(document_id)
        if document is None:
            raise NotFound(f"{quote(name)} has no picture")
        if document.root is None or document.location is None:
            raise NotFound(f"{quote(name)} has no file yet; index the folder that holds it")
        file = to_path(documents.root_location(connection, document.root), document.location)
    return _Cutout(document, file, box_of(region) if region else None)


def _render(name: str, cutout: _Cutout, longest: int) -> bytes:
    from featurelayer.errors import UnreadablePicture
    from indexer.media.registry import reader_for

    try:
        # Another picture may have taken a missing one's place.
        is_there = cutout.is_as_indexed() if cutout.document.missing else cutout.file.exists()
        if not is_there:
            raise NotFound(f"the file of {quote(name)} is missing; it was last at {cutout.file}")
        return reader_for(cutout.file).render(cutout.file, longest, cutout.box)
    except (UnreadablePicture, OSError) as error:
        raise Error(f"{cutout.file}: {error}") from None
