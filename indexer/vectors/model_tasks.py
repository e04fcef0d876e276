"""The work that models do on files. These are plain functions of plain values, and write nothing."""

import contextlib
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple, TypeVar

from featurelayer.boxes import Box
from featurelayer.decoding import WORKING_SIZE, Picture
from featurelayer.descriptors.registry import WORDS
from featurelayer.errors import UnreadablePicture
from featurelayer.models import detection, embedding, matching
from featurelayer.models.loading import ModelUnavailable
from featurelayer.regions import cut_out
from featurelayer.vectors import Vector
from indexer.errors import WorkerCrashed, cause
from indexer.locations import to_path
from indexer.media.registry import reader_for
from indexer.media.tasks import SIZE_FOR_REGIONS, content_of
from indexer.store.documents import read_roots
from indexer.workers.pool import completed
from kb.errors import Error
from kb.store import queries
from kb.store.database import Connection

T = TypeVar("T")
R = TypeVar("R")

_TASKS_UNDER_WAY = 64


class File(NamedTuple):
    document: int
    path: Path
    content: str


class MeaningTask(NamedTuple):
    descriptor: str
    model: str
    fingerprint: str
    wanted: list[tuple[File, dict[int, Box | None]]]
    """Each file with what to describe in it, by id: the box of a region, or None for the whole document."""


class DetectionTask(NamedTuple):
    model: str
    file: File


def files_of(connection: Connection, ids: Iterable[int]) -> list[File]:
    """Returns the files of those of these documents that have one, in the order of their ids."""
    roots = read_roots(connection)
    return [
        File(id, to_path(roots[row.root].location, row.location), row.content)
        for id, row in sorted(queries.documents(connection, ids).items())
        if row.root and row.location and row.content and not row.missing
    ]


def load(descriptor: str, model: str, fingerprint: str | None) -> embedding.Embedder:
    return (matching.matcher if descriptor == WORDS else embedding.embedder)(model, fingerprint)


def read_meanings(task: MeaningTask) -> tuple[dict[int, Vector], list[tuple[str, str]]]:
    """Returns the vectors by id, and the path of each file that cannot be read with the reason."""
    model = load(task.descriptor, task.model, task.fingerprint)
    images = {}
    skipped = []
    for file, boxes in task.wanted:
        try:
            _check_unchanged(file)
            if file.document in boxes:
                images[file.document] = model.fit(_decode(file, WORKING_SIZE).image)
            if regions := {id: box for id, box in boxes.items() if box}:
                picture = _decode(file, SIZE_FOR_REGIONS)
                images |= {id: model.fit(cut_out(picture, box).image) for id, box in regions.items()}
        except UnreadablePicture as error:
            skipped.append((str(file.path), str(error)))
    rows = model.embed(list(images.values())) if images else ()
    return dict(zip(images, rows, strict=True)), skipped


def read_detections(task: DetectionTask) -> list[detection.Detection] | str:
    """Returns what the detector finds, or the reason why the file cannot be read."""
    try:
        _check_unchanged(task.file)
        picture = _decode(task.file, detection.LONGEST)
    except UnreadablePicture as error:
        return str(error)
    return detection.detector(task.model).detect(picture.image)


def run(function: Callable[[T], R], tasks: Iterable[T], executor: Executor | None) -> Iterator[tuple[T, R]]:
    """Yields results as they finish. Without an executor, one thread decodes while another is in the model."""
    pool = contextlib.nullcontext(executor) if executor else ThreadPoolExecutor(2)
    with pool as workers, explained():
        outcomes = completed(workers, function, tasks, _TASKS_UNDER_WAY if executor else 2)
        for task, future in outcomes:
            if isinstance(error := future.exception(), BrokenExecutor | WorkerCrashed | MemoryError | RuntimeError):
                raise Error(f"the model's work failed ({error!r:.200}); run it again to resume")
            yield task, future.result()


@contextlib.contextmanager
def explained() -> Iterator[None]:
    """Turns the feature layer's error about a model into one for the user."""
    try:
        yield
    except ModelUnavailable as error:
        raise Error(str(error)) from None


def _decode(file: File, longest: int) -> Picture:
    return reader_for(file.path).decode(file.path, longest)


def _check_unchanged(file: File) -> None:
    try:
        if content_of(file.path) != file.content:
            raise UnreadablePicture("the file has changed; index its folder again")
    except OSError as error:
        raise UnreadablePicture(f"the file cannot be read: {cause(error)}") from None
