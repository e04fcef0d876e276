"""Folders of pictures."""

import contextlib
import os
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path

import sqlalchemy as sa

from closeup.api.core import text
from closeup.api.pictures import Pictures
from closeup.api.sidecars import Sidecars
from indexer.locations import to_path
from indexer.report import IndexReport, Progress
from kb.errors import Error
from kb.language.printer import quote
from kb.store import bulk, tables
from kb.store.names import Names, normal

MAX_PIXELS = 500_000_000
# Starting workers takes as long as describing the regions of so many pictures.
_WORTH_WORKERS = 12
_DOCUMENTS = tables.documents.c


@dataclass(frozen=True)
class Root:
    name: str
    """The first part of its documents' names."""
    folder: Path
    documents: int
    missing: int


class Indexing(Pictures, Sidecars):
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
        """Brings the collection up to date with the pictures in these folders. It never deletes a document.

        `workers` is the number of processes: one a core by default, and none with 0. Their decoders share
        `memory` bytes, by default half the machine's. An `executor` runs the work in their place, and so does
        the Dask cluster whose `scheduler` has that address.
        """
        from indexer.cluster import Cluster
        from indexer.crew import Crew
        from indexer.run import Run

        for name, given, least in (("max_pixels", max_pixels, 1), ("workers", workers, 0), ("memory", memory, 1)):
            if given is not None and not (isinstance(given, int | float) and given >= least):
                raise Error(f"{name} must be a number, {least} or more, unlike {given!r:.40}")
        if scheduler is not None and (executor or workers is not None):
            raise Error("a scheduler brings its own workers; name one or the other")
        with contextlib.nullcontext() if scheduler is None else Cluster(scheduler, [folder, *more]) as cluster:
            if cluster:
                workers, memory, executor = cluster.threads, memory or cluster.memory, cluster
            crew = Crew(max_pixels or MAX_PIXELS, workers, memory, executor)
            return Run(self._kb, self._derived, crew, progress).index([folder, *more])

    def roots(self) -> list[Root]:
        """The folders that have been indexed, by name."""
        counts = (sa.func.count(_DOCUMENTS.id), sa.func.count(_DOCUMENTS.id).filter(_DOCUMENTS.missing))
        with self._database.reading() as connection:
            query = sa.select(_DOCUMENTS.root, *counts).group_by(_DOCUMENTS.root)
            sizes = {root: rest for root, *rest in connection.execute(query)}
            found = connection.execute(sa.select(tables.roots).order_by(tables.roots.c.name)).all()
        return [Root(name, to_path(location), *sizes.get(id, (0, 0))) for id, name, location in found]

    def missing(self) -> list[str]:
        """The documents whose files were not there when their folders were last indexed."""
        with self._database.reading() as connection:
            return sorted(Names(connection).of(_missing(connection)).values())

    def forget(self, names: str | Iterable[str] = (), *, missing: bool = False) -> int:
        """Removes these documents, or the missing ones, with their things and regions. Gives their number.

        A folder's name with a final slash stands for all in it. Files and named people stay, and `undo` works.
        """
        from indexer.forgetting import forget

        wanted = _listed(names)
        with self._kb.change("") as change:
            ids = _documents(change.connection, wanted) | set(_missing(change.connection) if missing else ())
            change.summary = f"forget {wanted[0] if len(ids) == len(wanted) == 1 else f'{len(ids):,} documents'}"
            forget(change, ids)
        return len(ids)

    def relink(self, missing: str, found: str, *, discard: bool = False) -> None:
        """Says that a missing document, or an imported one without a file, is the picture that was indexed as `found`.

        It takes that one's file and name, and keeps its annotations. If `found` has any of its own, this is refused,
        unless they may be discarded.
        """
        from indexer.relinking import relink

        missing, found = _listed([missing, found])
        with self._kb.change(f"Relink {missing} to {found}") as change:
            id = change.names.id(missing)
            relink(change, id, change.names.id(found), discard)
        self._describe_regions([id])

    def describe_regions(self, documents: Iterable[str] | None = None, progress: Progress | None = None) -> int:
        """Computes the vectors that the regions of these documents, or of all, lack. Gives how many got theirs."""
        if documents is None:
            return self._describe_regions(None, progress)
        with self._database.reading() as connection:
            ids = Names(connection).ids(_listed(documents)).values()
        return self._describe_regions(ids, progress)

    def _describe_regions(self, among: Iterable[int] | None, progress: Progress | None = None) -> int:
        from indexer import regions
        from indexer.crew import Crew

        with self._database.reading() as connection:
            ids = regions.lacking(connection, among)
        if not ids:
            return 0
        crew = Crew(MAX_PIXELS, None if len(ids) > _WORTH_WORKERS else 0, None, None)
        return regions.describe(self._kb, crew, ids, progress)


def _listed(names: str | Iterable[str]) -> list[str]:
    return [
        normal(text(name, "a name"))
        for name in (names if isinstance(names, Iterable) and not isinstance(names, str) else [names])
    ]


def _missing(connection: sa.Connection) -> list[int]:
    return list(connection.scalars(sa.select(_DOCUMENTS.id).where(_DOCUMENTS.missing)))


def _documents(connection: sa.Connection, wanted: list[str]) -> set[int]:
    names = tables.names.c
    query = sa.select(names.name, names.id).join(tables.documents, _DOCUMENTS.id == names.id)
    found: dict[str, int] = dict(bulk.among(connection, query, names.name, Names(connection).ids(wanted)))
    ids = set(found.values())
    for name in (name for name in wanted if name not in found):
        start = name.encode(errors="replace").decode().removesuffix("/") + "/"
        inside = connection.execute(query.where(sa.func.substr(names.name, 1, len(start)) == start)).all()
        if not inside:
            Names(connection).id(name)
            raise Error(f"{quote(name)} is not a document; retract the statements about it instead")
        if not name.endswith("/"):
            raise Error(f"{quote(name)} is a folder; write {quote(start)} to forget all {len(inside):,} in it")
        ids.update(id for _, id in inside)
    return ids
