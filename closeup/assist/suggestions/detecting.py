"""Runs the detector over the pictures that it has not seen. Each batch commits, so that a run resumes."""

import json
import time
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor

from closeup.store import proposals
from closeup.store.proposals import ACCEPTED, OPEN, REJECTED, SEEN, WITHDRAWN, Proposal
from contentlayer.counting.rules import SAME_OBJECT
from featurelayer.boxes import overlap
from featurelayer.models import detection
from featurelayer.models.detection import Detection
from indexer.report import Progress
from indexer.vectors import model_tasks
from indexer.vectors.model_tasks import DetectionTask, File
from kb.base import KnowledgeBase
from kb.batching import batches
from kb.editing.history import INDEX

_SECONDS_A_CHANGE = 10


def detect(
    kb: KnowledgeBase, documents: Iterable[int], model: str, progress: Progress | None, executor: Executor | None
) -> list[tuple[str, str]]:
    """Gives the path of each file that could not be read, and the reason."""
    tasks = [DetectionTask(model, file) for file in _unseen(kb, documents, model)]
    if tasks and not executor:
        with model_tasks.explained():
            detection.detector(model)
    waiting: dict[File, list[Detection]] = {}
    skipped, due = [], time.monotonic() + _SECONDS_A_CHANGE
    try:
        for done, (task, found) in enumerate(model_tasks.run(model_tasks.read_detections, tasks, executor), 1):
            if isinstance(found, str):
                skipped.append((str(task.file.path), found))
            else:
                waiting[task.file] = found
            if time.monotonic() > due:
                _write(kb, model, waiting)
                waiting, due = {}, time.monotonic() + _SECONDS_A_CHANGE
            if progress:
                progress(done, len(tasks))
    finally:
        _write(kb, model, waiting)
    return sorted(skipped)


def _unseen(kb: KnowledgeBase, documents: Iterable[int], model: str) -> Iterator[File]:
    for some in batches(documents, 5000):
        with kb.database.reading() as connection:
            files, earlier = model_tasks.files_of(connection, some), proposals.of_documents(connection, some)
        yield from (file for file in files if _mark(file, model) not in earlier[file.document])


def _mark(file: File, model: str) -> Proposal:
    return Proposal(file.document, 0, model, "", 0.0, SEEN, json.dumps({"content": file.content}))


def _write(kb: KnowledgeBase, model: str, found: Mapping[File, list[Detection]]) -> None:
    if not found:
        return
    with kb.change(f"suggest tags: {len(found):,} pictures", INDEX) as change:
        ids = [file.document for file in found]
        earlier = proposals.of_documents(change.connection, ids)
        current = {(file.document, file.content) for file in model_tasks.files_of(change.connection, ids)}
        new = (
            row
            for file, detections in found.items()
            if (file.document, file.content) in current and _mark(file, model) not in earlier[file.document]
            for row in _rows(file, model, detections, earlier[file.document])
        )
        change.put_suggestions(new)


def _rows(file: File, model: str, detections: list[Detection], earlier: list[Proposal]) -> Iterator[Proposal]:
    """What a person has accepted or rejected is not proposed again, whichever detector finds it."""
    mark = _mark(file, model)
    yield mark
    yield from (one._replace(state=WITHDRAWN) for one in earlier if one.state == OPEN and one.box)
    decided = [(one.label, one.box) for one in earlier if one.state in (ACCEPTED, REJECTED)]
    for number, (label, score, box) in enumerate(detections, proposals.next_number(earlier)):
        if not any(label == old and where and overlap(box, where) >= SAME_OBJECT for old, where in decided):
            yield mark._replace(number=number, label=label, score=score, state=OPEN).with_detail(box=box)
