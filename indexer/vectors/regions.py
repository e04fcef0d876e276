"""Computes the measured vectors that regions lack."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from contentlayer.regions import box_of, polygons_of
from featurelayer.descriptors.registry import stored_versions
from indexer.locations import to_path
from indexer.media.tasks import RegionShape, RegionTask, Vectors, read_regions
from indexer.report import Progress
from indexer.store import vectors
from indexer.store.documents import read_roots
from indexer.workers.dispatching import Dispatcher, Failure
from kb.base import KnowledgeBase
from kb.batching import batches
from kb.editing import history
from kb.editing.change import Change
from kb.store import queries
from kb.store.rows import RegionRow

_BATCH = 100


def describe(kb: KnowledgeBase, dispatcher: Dispatcher, documents: Sequence[int], progress: Progress | None) -> int:
    """Returns the number of regions described. Those whose file cannot be read wait for the next time."""
    count = 0
    batch: list[tuple[RegionTask, dict[int, Vectors]]] = []
    with contextlib.closing(dispatcher.run(read_regions, _tasks(kb, dispatcher, documents))) as outcomes:
        for done, (task, outcome) in enumerate(outcomes, 1):
            if not isinstance(outcome, Failure):
                batch.append((task, outcome))
            if len(batch) >= _BATCH:
                count += _write(kb, batch)
                batch = []
            if progress:
                progress(done, len(documents))
    return count + _write(kb, batch)


def put_measured(change: Change, by_id: Mapping[int, Vectors]) -> None:
    """Stores the vectors of all measured descriptors for these documents or regions."""
    if by_id:
        for name, version in stored_versions().items():
            matrix = np.stack([own[name] for own in by_id.values()])
            change.put_vectors(name, version, list(by_id), matrix)


def _shape_of(region: RegionRow) -> RegionShape:
    return RegionShape(box_of(region), polygons_of(region))


def _tasks(kb: KnowledgeBase, dispatcher: Dispatcher, documents: Sequence[int]) -> Iterator[RegionTask]:
    for some in batches(documents, _BATCH):
        tasks = {}
        with kb.database.reading() as connection:
            roots = read_roots(connection)
            for id, row in queries.documents(connection, some).items():
                if row.root and row.location and row.content:
                    path = to_path(roots[row.root].location, row.location)
                    tasks[id] = RegionTask(path, dispatcher.limits, row.content, {})
            for region in vectors.undescribed_regions(connection, tasks):
                tasks[region.document].regions[region.id] = _shape_of(region)
        yield from tasks.values()


def _write(kb: KnowledgeBase, batch: Sequence[tuple[RegionTask, dict[int, Vectors]]]) -> int:
    """Leaves out a region that was redrawn, or whose picture changed, while it was being described."""
    measured = {id: own for _, outcome in batch for id, own in outcome.items()}
    if not measured:
        return 0
    task_of = {id: task for task, _ in batch for id in task.regions}
    with kb.change("describe regions", history.INDEX) as change:
        regions = queries.regions(change.connection, measured)
        documents = queries.documents(change.connection, {region.document for region in regions.values()})
        contents = {id: row.content for id, row in documents.items()}
        valid = {
            id: measured[id]
            for id, region in regions.items()
            if contents.get(region.document) == task_of[id].content and _shape_of(region) == task_of[id].regions[id]
        }
        put_measured(change, valid)
    return len(valid)
