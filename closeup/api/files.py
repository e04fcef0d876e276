"""Folders, files and their pixels."""

import os
from collections.abc import Iterable
from concurrent.futures import Executor
from pathlib import Path

from closeup.api.arguments import check_at_least, check_scheduler, stored_name, stored_names, text
from closeup.api.base import Base
from closeup.core import describing, folders, pictures, runs
from closeup.core.folders import MAX_PIXELS, Resources, Root
from closeup.core.runs import IndexRun
from indexer.report import IndexReport, Progress
from kb.errors import Error


class Files(Base):
    def index(
        self,
        folder: str | os.PathLike[str],
        *more: str | os.PathLike[str],
        progress: Progress | None = None,
        max_pixels: int = MAX_PIXELS,
        workers: int | None = None,
        memory: int | None = None,
        executor: Executor | None = None,
        scheduler: str | None = None,
    ) -> IndexReport:
        """Brings the collection up to date with the pictures in some folders. It never deletes a document.

        The work is committed in batches. A run that fails or is stopped keeps what it has done, and the next resumes.

        Args:
            folder: A folder, which is read with all that is below it.
            *more: Further folders.
            progress: Is called with how many files are done, and how many there are.
            max_pixels: Larger pictures are skipped.
            workers: The number of processes: one for each core by default, and none with 0.
            memory: The bytes that their decoders share, by default half of the machine's.
            executor: Runs the work in place of those processes.
            scheduler: The address of a Dask cluster that runs it instead.

        Returns:
            The counts, and each file that was skipped with the reason.

        Raises:
            Error: If a folder cannot be read, or the workers cannot be reached.

        Example:
            >>> report = c.index("Pictures")
            >>> report.added, report.skipped
            (0, [])
        """
        check_at_least(1, max_pixels=max_pixels, memory=memory)
        check_at_least(0, workers=workers)
        check_scheduler(scheduler, has_own_workers=bool(executor) or workers is not None)
        resources = Resources(max_pixels or MAX_PIXELS, workers, memory, executor, scheduler)
        return folders.index(self._kb, self._derived, [folder, *more], resources, progress)

    def index_runs(self, limit: int | None = None) -> list[IndexRun]:
        """Lists the latest runs of `index` on this computer, newest first. Five are kept for each folder.

        Args:
            limit: The most to give.

        Example:
            >>> report = c.index("Pictures")
            >>> c.index_runs()[0].report == report
            True
        """
        check_at_least(0, limit=limit)
        return runs.kept(self._derived, limit)

    def roots(self) -> list[Root]:
        """Lists the folders that have been indexed, by name.

        Example:
            >>> [(root.name, root.documents) for root in c.roots()]
            [('Pictures', 3)]
        """
        return folders.roots(self._database)

    def files(self, documents_: Iterable[str], /) -> dict[str, Path]:
        """Says where the files of some documents are, or last were.

        Args:
            documents_: Names. Those that are not of a document with a file are left out.

        Example:
            >>> c.files(["Pictures/park.jpg"])["Pictures/park.jpg"].name
            'park.jpg'
        """
        return folders.files(self._database, [stored_name(name) for name in documents_])

    def missing(self) -> list[str]:
        """Lists the documents whose files were not there when their folders were last indexed.

        Example:
            >>> Path("Pictures/beach.jpg").unlink()
            >>> report = c.index("Pictures")
            >>> c.missing()
            ['Pictures/beach.jpg']
        """
        return folders.missing(self._database)

    def forget(self, names: str | Iterable[str] = (), *, missing: bool = False) -> int:
        """Removes documents, with their things and regions. Their files and named people stay, and `undo` works.

        Args:
            names: The documents. A folder's name with a final slash stands for all that are in it.
            missing: Whether to remove every missing document too.

        Returns:
            How many documents were removed.

        Raises:
            NotFound: If there is no such document.
            Error: If a statement or a view names one of them inside an expression.

        Example:
            >>> c.forget("Pictures/park copy.jpg")
            1
        """
        return folders.forget(self._kb, stored_names(names), missing)

    def relink(self, missing: str, found: str, *, discard: bool = False) -> None:
        """Says that a document without a file is a picture that has been indexed under another name.

        The document takes that picture's file and name, and keeps its own annotations.

        Args:
            missing: A missing document, or an imported one that has no file.
            found: The document that has the file.
            discard: Whether the annotations of `found` may be dropped.

        Raises:
            NotFound: If either does not exist.
            Error: If `found` has annotations that may not be dropped.

        Example:
            >>> thing = c.tag("Pictures/park.jpg", "Dog")
            >>> Path("Pictures/park.jpg").unlink()
            >>> report = c.index("Pictures")
            >>> c.relink("Pictures/park.jpg", "Pictures/park copy.jpg")
            >>> list(c.query("depicts some Dog").yes)
            ['Pictures/park copy.jpg']
        """
        document = folders.relink(self._kb, stored_name(missing), stored_name(found), discard)
        describing.describe_regions(self._kb, [document])

    def describe_regions(self, documents: Iterable[str] | None = None, progress: Progress | None = None) -> int:
        """Computes the vectors that regions lack.

        Args:
            documents: The pictures whose regions are meant. By default, all are.
            progress: Is called with how many pictures are done, and how many there are.

        Returns:
            How many regions got their vectors.

        Example:
            >>> thing = c.tag("Pictures/park.jpg", "Dog", (0.1, 0.2, 0.3, 0.4), describe=False)
            >>> c.describe_regions()
            1
        """
        if documents is None:
            return describing.describe_regions(self._kb, None, progress)
        return describing.describe_regions_of(self._kb, stored_names(documents), progress)

    def thumbnail(self, name: str) -> bytes:
        """Gives a small JPEG, even if the file has gone missing since it was indexed.

        Args:
            name: A document, a region, or anything with an `image`.

        Raises:
            NotFound: If it has no picture.

        Example:
            >>> c.thumbnail("Pictures/park.jpg")[:2]
            b'\\xff\\xd8'
        """
        return pictures.thumbnail(self._database, self._derived, text(name, "a name"))

    def render(self, name: str, longest: int) -> bytes:
        """Gives an upright sRGB JPEG from the file. It is never enlarged.

        Args:
            name: A document, a region, or anything with an `image`.
            longest: The most pixels on either side.

        Raises:
            NotFound: If it has no picture, or the file is missing.
            Error: If the file cannot be decoded.

        Example:
            >>> size = Path("small.jpg").write_bytes(c.render("Pictures/park.jpg", 100))
        """
        if not isinstance(longest, int) or longest < 1:
            raise Error(f"the longest side is a whole number of pixels, 1 or more, unlike {longest!r:.40}")
        return pictures.render(self._database, text(name, "a name"), longest)
