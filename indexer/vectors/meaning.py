"""Computes the vectors of `meaning` and `words` that are lacking. Each batch commits, so that a run resumes."""

import time
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from contentlayer.regions import box_of
from featurelayer.boxes import Box
from featurelayer.descriptors.registry import MEANING, SHORT_NAMES, WORDS
from featurelayer.models.embedding import BATCH
from featurelayer.vectors import Vector
from indexer.report import DescribeReport, Progress
from indexer.store.models import MeaningModel, chosen_model
from indexer.store.vectors import lacking_vector
from indexer.vectors import model_tasks
from indexer.vectors.model_tasks import File, MeaningTask
from kb.base import KnowledgeBase
from kb.batching import batches
from kb.editing import history
from kb.errors import Error
from kb.store import queries
from kb.store.database import Connection

_SECONDS_A_CHANGE = 5


class _Measured(NamedTuple):
    """A vector, with the file and the box that it was computed from."""

    file: File
    box: Box | None
    vector: Vector


def describe(
    kb: KnowledgeBase,
    descriptor: str,
    model: MeaningModel,
    among: Iterable[int] | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> DescribeReport:
    """Describes all that lacks a vector of this model, or with `among` only the regions of those documents."""
    with kb.database.reading() as connection:
        wanted = lacking_vector(connection, descriptor, model.version, among)
    if descriptor == WORDS:
        # A search ranks whole documents, so their regions are spared.
        wanted = {document: [document] for document, ids in wanted.items() if document in ids}
    report = DescribeReport(model.name)
    done, total = 0, sum(map(len, wanted.values()))
    waiting: dict[int, _Measured] = {}
    due = time.monotonic() + _SECONDS_A_CHANGE
    try:
        tasks = _tasks(kb, descriptor, model, wanted)
        for task, (found, skipped) in model_tasks.run(model_tasks.read_meanings, tasks, executor):
            for file, boxes in task.wanted:
                waiting |= {id: _Measured(file, box, found[id]) for id, box in boxes.items() if id in found}
            report.skipped += skipped
            if time.monotonic() > due:
                report.described += _write(kb, descriptor, model, waiting)
                waiting, due = {}, time.monotonic() + _SECONDS_A_CHANGE
            done += sum(len(boxes) for _, boxes in task.wanted)
            if progress:
                progress(done, total)
    finally:
        report.described += _write(kb, descriptor, model, waiting)
    report.skipped.sort()
    return report


def keep_current(
    kb: KnowledgeBase,
    among: Iterable[int] | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> list[tuple[str, str]]:
    """Calls `describe` for each descriptor that is switched on.

    A model that cannot be had must not stop other work, so failures are returned as warnings.
    """
    warnings = []
    for descriptor in (MEANING, WORDS):
        with kb.database.reading() as connection:
            model = chosen_model(connection, descriptor)
        name = SHORT_NAMES.get(descriptor, descriptor)
        try:
            skipped = describe(kb, descriptor, model, among, progress, executor).skipped if model else []
        except Error as error:
            where = " on the workers" if executor else ""
            warnings.append((name, f"some pictures are not described by it{where}, since {error}"))
        else:
            warnings += [(path, f"it is not described by {name}: {reason}") for path, reason in skipped]
    return warnings


def _tasks(
    kb: KnowledgeBase, descriptor: str, model: MeaningModel, wanted: Mapping[int, list[int]]
) -> Iterator[MeaningTask]:
    batch: list[tuple[File, dict[int, Box | None]]] = []
    for some in batches(wanted, 500):
        with kb.database.reading() as connection:
            files = model_tasks.files_of(connection, some)
            boxes = _boxes(connection, [id for document in some for id in wanted[document]])
        known = {*some, *boxes}
        for file in files:
            batch.append((file, {id: boxes.get(id) for id in wanted[file.document] if id in known}))
            if sum(len(own) for _, own in batch) >= BATCH:
                yield MeaningTask(descriptor, model.name, model.fingerprint, batch)
                batch = []
    if batch:
        yield MeaningTask(descriptor, model.name, model.fingerprint, batch)


def _boxes(connection: Connection, ids: Iterable[int]) -> dict[int, Box]:
    return {id: box_of(one) for id, one in queries.regions(connection, ids).items()}


def _write(kb: KnowledgeBase, descriptor: str, model: MeaningModel, measured: Mapping[int, _Measured]) -> int:
    """Leaves out what was redrawn, edited or forgotten while it was being described."""
    if not measured:
        return 0
    with kb.change(f"describe by {SHORT_NAMES.get(descriptor, descriptor)}", history.INDEX) as change:
        connection = change.connection
        current = chosen_model(connection, descriptor)
        if current is None or current.fingerprint != model.fingerprint:
            raise Error("the collection was given another model meanwhile; describe it again")
        owners = {one.file.document for one in measured.values()}
        contents = {id: row.content for id, row in queries.documents(connection, owners).items()}
        boxes = _boxes(connection, measured)
        valid = {
            id: vector
            for id, (file, box, vector) in measured.items()
            if contents.get(file.document) == file.content and boxes.get(id) == box
        }
        change.put_vectors(descriptor, model.version, list(valid), np.array(list(valid.values()), np.float32))
    return len(valid)
