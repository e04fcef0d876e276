"""Computes the vectors of `meaning` that documents and regions lack. Each batch commits, so that a run resumes."""

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor

import numpy as np
import sqlalchemy as sa

from featurelayer.descriptors.registry import MEANING
from featurelayer.models.embedding import BATCH
from featurelayer.regions import Box
from featurelayer.vectors import Vector
from indexer.report import DescribeReport, Progress
from indexer.store.documents import read_documents
from indexer.store.models import MeaningModel, chosen_model
from indexer.vectors import model_tasks
from indexer.vectors.model_tasks import File, MeaningTask
from kb.base import KnowledgeBase
from kb.editing import history
from kb.errors import Error
from kb.store import bulk
from kb.store.tables import documents, regions, vectors

_SECONDS_A_CHANGE = 5
_HAS_FILE = (documents.c.root.is_not(None), ~documents.c.missing)
_BOX = (regions.c.x, regions.c.y, regions.c.width, regions.c.height)

Measured = dict[int, tuple[File, Box | None, Vector]]


def lacking(connection: sa.Connection, model: MeaningModel, among: Iterable[int] | None = None) -> dict[int, list[int]]:
    """By document, who has no vector of this model. With `among`, only the regions of those documents."""

    def lacks(id: sa.Column[int]) -> sa.ColumnElement[bool]:
        own = vectors.c
        current = (own.descriptor == MEANING, own.version == model.version, own.data.is_not(None))
        return ~sa.exists().where(own.individual == id, *current)

    drawn = sa.select(regions.c.document, regions.c.id).join(documents, documents.c.id == regions.c.document)
    drawn, found = drawn.where(*_HAS_FILE, lacks(regions.c.id)), defaultdict(list)
    if among is None:
        for id in connection.scalars(sa.select(documents.c.id).where(*_HAS_FILE, lacks(documents.c.id))):
            found[id].append(id)
    pairs = connection.execute(drawn) if among is None else bulk.among(connection, drawn, regions.c.document, among)
    for document, id in pairs:
        found[document].append(id)
    return found


def describe(
    kb: KnowledgeBase,
    model: MeaningModel,
    among: Iterable[int] | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> DescribeReport:
    with kb.database.reading() as connection:
        wanted = lacking(connection, model, among)
    report, done, total = DescribeReport(model.name), 0, sum(map(len, wanted.values()))
    waiting: Measured = {}
    due = time.monotonic() + _SECONDS_A_CHANGE
    try:
        for task, (found, skipped) in model_tasks.run(model_tasks.read_meanings, _tasks(kb, model, wanted), executor):
            waiting |= {id: (file, boxes[id], found[id]) for file, boxes in task.wanted for id in boxes if id in found}
            report.skipped += skipped
            if time.monotonic() > due:
                report.described += _write(kb, model, waiting)
                waiting, due = {}, time.monotonic() + _SECONDS_A_CHANGE
            done += sum(len(boxes) for _, boxes in task.wanted)
            if progress:
                progress(done, total)
    finally:
        report.described += _write(kb, model, waiting)
    report.skipped.sort()
    return report


def keep_current(
    kb: KnowledgeBase,
    among: Iterable[int] | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> list[tuple[str, str]]:
    """If it is switched on. A model that cannot be had must not stop other work, so failures come back as warnings."""
    with kb.database.reading() as connection:
        model = chosen_model(connection)
    try:
        skipped = describe(kb, model, among, progress, executor).skipped if model else []
    except Error as error:
        where = " on the workers" if executor else ""
        return [(MEANING, f"some pictures are not described by it{where}, since {error}")]
    return [(path, f"it is not described by {MEANING}: {reason}") for path, reason in skipped]


def _tasks(kb: KnowledgeBase, model: MeaningModel, wanted: Mapping[int, list[int]]) -> Iterator[MeaningTask]:
    batch: list[tuple[File, dict[int, Box | None]]] = []
    for some in bulk.batches(wanted, 500):
        with kb.database.reading() as connection:
            files = model_tasks.files_of(connection, some)
            boxes = _boxes(connection, [id for document in some for id in wanted[document]])
        known = {*some, *boxes}
        for file in files:
            batch.append((file, {id: boxes.get(id) for id in wanted[file.document] if id in known}))
            if sum(len(own) for _, own in batch) >= BATCH:
                yield MeaningTask(model.name, model.fingerprint, batch)
                batch = []
    if batch:
        yield MeaningTask(model.name, model.fingerprint, batch)


def _boxes(connection: sa.Connection, ids: Iterable[int]) -> dict[int, Box]:
    found = bulk.among(connection, sa.select(regions.c.id, *_BOX), regions.c.id, ids)
    return {id: (x, y, width, height) for id, x, y, width, height in found}


def _write(kb: KnowledgeBase, model: MeaningModel, measured: Measured) -> int:
    """Leaves out what was redrawn, edited or forgotten while it was being described."""
    if not measured:
        return 0
    with kb.change("describe by meaning", history.INDEX) as change:
        connection = change.connection
        if getattr(chosen_model(connection), "fingerprint", None) != model.fingerprint:
            raise Error("the collection was given another model meanwhile; describe it again")
        owners = {file.document for file, _, _ in measured.values()}
        contents = {id: row.content for id, row in read_documents(connection, owners).items()}
        boxes = _boxes(connection, measured)
        valid = {
            id: vector
            for id, (file, box, vector) in measured.items()
            if contents.get(file.document) == file.content and boxes.get(id) == box
        }
        change.put_vectors(MEANING, model.version, list(valid), np.array(list(valid.values()), np.float32))
    return len(valid)
