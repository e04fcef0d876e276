"""Indexed folders and their documents. The indexer is imported late, since it brings the picture libraries."""

import contextlib
import os
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path

from closeup.core import runs
from closeup.store import documents
from indexer.locations import to_path
from indexer.report import IndexReport, Progress, SidecarReport
from kb.base import KnowledgeBase
from kb.budget import Budget
from kb.errors import Error, Undecided
from kb.language import builtins
from kb.language.printer import quote
from kb.store.database import Connection, Database
from kb.store.names import Names, storable
from kb.store.rows import RootRow

MAX_PIXELS = 500_000_000


@dataclass(frozen=True)
class Root:
    """A folder that has been indexed."""

    name: str
    """The first part of its documents' names."""
    folder: Path
    documents: int
    missing: int


@dataclass(frozen=True)
class Resources:
    """What an index run may use, as `Collection.index` describes it."""

    max_pixels: int
    workers: int | None
    memory: int | None
    executor: Executor | None
    scheduler: str | None


def index(
    kb: KnowledgeBase,
    derived: Path,
    folders: Sequence[str | os.PathLike[str]],
    resources: Resources,
    progress: Progress | None,
) -> IndexReport:
    from indexer.run import Run
    from indexer.workers.cluster import Cluster
    from indexer.workers.dispatching import Dispatcher

    with contextlib.ExitStack() as stack:
        if resources.scheduler is None:
            dispatcher = Dispatcher(resources.max_pixels, resources.workers, resources.memory, resources.executor)
        else:
            cluster = stack.enter_context(Cluster(resources.scheduler, folders))
            dispatcher = Dispatcher(resources.max_pixels, cluster.threads, resources.memory or cluster.memory, cluster)
        return runs.recorded(derived, folders, lambda told: Run(kb, derived, dispatcher, told).index(folders), progress)


def roots(database: Database) -> list[Root]:
    with database.reading() as connection:
        found = documents.roots_with_sizes(connection)
    return [Root(root.name, to_path(root.location), root.documents, root.missing) for root in found]


def missing(database: Database) -> list[str]:
    with database.reading() as connection:
        return sorted(Names(connection).of(documents.missing(connection)).values())


def files(database: Database, names: list[str]) -> dict[str, Path]:
    """In the order of the names."""
    with database.reading() as connection:
        locations = documents.file_locations(connection, filter(storable, names))
    found = {one.name: to_path(one.root, one.within) for one in locations}
    return {name: found[name] for name in names if name in found}


def forget(kb: KnowledgeBase, names: list[str], with_missing: bool) -> int:
    from indexer import forgetting

    with kb.change("") as change:
        empty = _empty_roots(change.connection, names)
        ids = _documents_meant(change.connection, [name for name in names if name not in empty])
        if with_missing:
            ids.update(documents.missing(change.connection))
        is_one = len(names) == 1 and len(ids) <= 1
        change.summary = f"forget {names[0]}" if is_one else f"forget {len(ids):,} documents"
        forgetting.forget(change, ids)
        change.delete_roots(list(empty.values()))
    return len(ids)


def relink(kb: KnowledgeBase, missing: str, found: str, discard: bool) -> int:
    """Gives the id of the document that has got a file."""
    from indexer import relinking

    with kb.change(f"Relink {missing} to {found}") as change:
        id = change.names.id(missing)
        relinking.relink(change, id, change.names.id(found), discard)
    return id


def export_sidecars(
    kb: KnowledgeBase, derived: Path, query: str, dry_run: bool, progress: Progress | None
) -> SidecarReport:
    from indexer.sidecars import SidecarExport

    with kb.snapshot() as snapshot:
        answer = kb.answer(snapshot, snapshot.query(query), Budget())
        ids = answer.yes & snapshot.facts.members_of(builtins.DOCUMENT)
    if answer.undecided:
        raise Undecided("no sidecar was written, since the query was not settled for every picture in time")
    return SidecarExport(kb, derived, dry_run).write(list(ids), progress)


def _empty_roots(connection: Connection, names: list[str]) -> dict[str, RootRow]:
    """The indexed folders among the names that have no documents."""
    from indexer.store.documents import has_documents, read_roots

    roots = {f"{root.name}/": root for root in read_roots(connection).values()}
    return {name: roots[name] for name in names if name in roots and not has_documents(connection, roots[name].id)}


def _documents_meant(connection: Connection, names: list[str]) -> set[int]:
    """Each name is a document's, or a folder's with a final slash."""
    found = documents.named(connection, filter(storable, names))
    ids = set(found.values())
    for name in names:
        if name not in found:
            ids.update(_documents_in_folder(connection, name))
    return ids


def _documents_in_folder(connection: Connection, name: str) -> list[int]:
    start = name.encode(errors="replace").decode().removesuffix("/") + "/"
    inside = documents.starting_with(connection, start)
    if not inside:
        Names(connection).id(name)  # This raises with suggestions, if nobody has the name.
        raise Error(f"{quote(name)} is not a document; retract the statements about it instead")
    if not name.endswith("/"):
        raise Error(f"{quote(name)} is a folder; write {quote(start)} to forget all {len(inside):,} in it")
    return inside
