"""The pixels of documents and regions."""

import contextlib
import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import sqlalchemy as sa

from closeup.api.core import Core, text
from indexer.locations import to_path
from kb.errors import Error, NotFound
from kb.language import builtins
from kb.language.printer import quote
from kb.store import bulk, rows
from kb.store.names import Names, normal, storable
from kb.store.rows import DocumentRow
from kb.store.tables import documents, facts, names, regions, roots


class _Source(NamedTuple):
    row: DocumentRow
    file: Path
    box: tuple[float, float, float, float] | None

    @property
    def key(self) -> str:
        cut = hashlib.blake2b(repr(self.box).encode(), digest_size=6).hexdigest()
        return f"{self.row.content}-{cut}" if self.box else str(self.row.content)

    def is_as_indexed(self) -> bool:
        with contextlib.suppress(OSError):
            status = self.file.stat()
            return (status.st_size, status.st_mtime_ns) == (self.row.size, self.row.modified)
        return False


class Pictures(Core):
    def files(self, documents_: Iterable[str], /) -> dict[str, Path]:
        """Where the files of these documents are, or last were. Other names are left out."""
        query = sa.select(names.c.name, roots.c.location, documents.c.location)
        query = query.join(documents, documents.c.id == names.c.id).join(roots, roots.c.id == documents.c.root)
        wanted = [normal(name) for name in documents_ if storable(name)]
        with self._database.reading() as connection:
            found = {name: to_path(*where) for name, *where in bulk.among(connection, query, names.c.name, wanted)}
        return {name: found[name] for name in wanted if name in found}

    def thumbnail(self, name: str) -> bytes:
        """A small JPEG of a document, a region or anything with an `image`. It outlasts a missing file."""
        from featurelayer.rendering import THUMBNAIL_SIZE, render
        from indexer.derived import Thumbnails

        source, thumbnails = self._source(name), Thumbnails(self._derived)
        if jpeg := thumbnails.get(source.key):
            return jpeg
        try:
            jpeg = _render(name, source, THUMBNAIL_SIZE)
        except Error:
            if whole := thumbnails.get(str(source.row.content)):
                return render(whole, THUMBNAIL_SIZE, source.box)
            raise
        if source.is_as_indexed():
            with contextlib.suppress(OSError):
                thumbnails.put(source.key, jpeg)
        return jpeg

    def render(self, name: str, longest: int) -> bytes:
        """An upright sRGB JPEG from the file, at most `longest` pixels a side and never enlarged."""
        if not isinstance(longest, int) or longest < 1:
            raise Error(f"the longest side is a whole number of pixels, 1 or more, unlike {longest!r:.40}")
        return _render(name, self._source(name), longest)

    def _source(self, name: str) -> _Source:
        with self._database.reading() as connection:
            id = Names(connection).id(text(name, "a name"))
            image = sa.select(facts.c.object).filter_by(subject=id, kind=rows.LINK, predicate=builtins.IMAGE)
            id = connection.scalar(image) or id
            region = connection.execute(sa.select(regions).filter_by(id=id)).first()
            query = sa.select(documents, roots.c.location).outerjoin(roots, roots.c.id == documents.c.root)
            found = connection.execute(query.where(documents.c.id == (region.document if region else id))).first()
        if found is None:
            raise NotFound(f"{quote(name)} has no picture")
        row = DocumentRow(*found[:-1])
        if row.root is None or row.location is None:
            raise NotFound(f"{quote(name)} has no file yet; index the folder that holds it")
        return _Source(row, to_path(found[-1], row.location), tuple(region[2:6]) if region else None)


def _render(name: str, source: _Source, longest: int) -> bytes:
    from featurelayer.errors import UnreadablePicture
    from featurelayer.rendering import render

    try:
        # Another picture may have taken a missing one's place.
        if not (source.is_as_indexed() if source.row.missing else source.file.exists()):
            raise NotFound(f"the file of {quote(name)} is missing; it was last at {source.file}")
        return render(source.file, longest, source.box)
    except (UnreadablePicture, OSError) as error:
        raise Error(f"{source.file}: {error}") from None
