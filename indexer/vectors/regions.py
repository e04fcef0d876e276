"""Computes the vectors that regions lack."""

import contextlib
import json
from collections.abc import Iterable, Iterator, Sequence

import sqlalchemy as sa

from indexer.files.roots import read_roots
from indexer.locations import to_path
from indexer.media.tasks import RegionTask, Vectors, read_regions
from indexer.recording import put_vectors
from indexer.report import Progress
from indexer.store.documents import is_described, read_documents
from indexer.workers.dispatching import Dispatcher, Failure
from kb.base import KnowledgeBase
from kb.editing import history
from kb.store import bulk
from kb.store.rows import RegionRow
from kb.store.tables import documents, regions

_BATCH = 100


def lacking(connection: sa.Connection, among: Iterable[int] | None = None) -> list[int]:
    """The documents that have their file, and a region without current vectors."""
    query = sa.select(regions.c.document).join(documents, documents.c.id == regions.c.document)
    query = query.where(documents.c.root.is_not(None), ~documents.c.missing, ~is_described(regions.c.id)).distinct()
    if among is None:
        return list(connection.scalars(query))
    return [id for (id,) in bulk.among(connection, query, regions.c.document, among)]


def describe(kb: KnowledgeBase, dispatcher: Dispatcher, ids: Sequence[int], progress: Progress | None) -> int:
    """Gives the number of regions described. Those whose file cannot be read wait for the next time."""
    count, batch = 0, []
    with contextlib.closing(dispatcher.run(read_regions, _tasks(kb, dispatcher, ids))) as outcomes:
        for done, (task, outcome) in enumerate(outcomes, 1):
            if not isinstance(outcome, Failure):
                batch.append((task, outcome))
            if len(batch) >= _BATCH:
                count, batch = count + _write(kb, batch), []
            if progress:
                progress(done, len(ids))
    return count + _write(kb, batch)


def _tasks(kb: KnowledgeBase, dispatcher: Dispatcher, ids: Sequence[int]) -> Iterator[RegionTask]:
    for some in bulk.batches(ids, _BATCH):
        with kb.database.reading() as connection:
            roots, tasks = read_roots(connection), {}
            for id, row in read_documents(connection, some).items():
                if row.root and row.location and row.content:
                    tasks[id] = RegionTask(
                        to_path(roots[row.root].location, row.location), dispatcher.limits, row.content, []
                    )
            query = sa.select(regions).where(~is_described(regions.c.id))
            for stored in bulk.among(connection, query, regions.c.document, tasks):
                region = RegionRow(*stored)
                tasks[region.document].regions.append((region.id, region[2:6], json.loads(region.polygons or "[]")))
        yield from tasks.values()


def _write(kb: KnowledgeBase, batch: Sequence[tuple[RegionTask, dict[int, Vectors]]]) -> int:
    """Leaves out a region that was redrawn, or whose picture changed, while it was being described."""
    vectors = {id: own for _, outcome in batch for id, own in outcome.items()}
    if not vectors:
        return 0
    described = {id: (task.content, box, polygons) for task, _ in batch for id, box, polygons in task.regions}
    with kb.change("describe regions", history.INDEX) as change:
        query = sa.select(regions, documents.c.content).join(documents, documents.c.id == regions.c.document)
        rows = bulk.among(change.connection, query, regions.c.id, vectors)
        valid = [row[0] for row in rows if described[row[0]] == (row[-1], row[2:6], json.loads(row[7] or "[]"))]
        put_vectors(change, {id: vectors[id] for id in valid})
    return len(valid)
