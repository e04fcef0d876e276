"""Computes the vectors that are missing: those of new regions, and those that come from a model."""

import contextlib
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path

from closeup.core import folders
from featurelayer.descriptors.registry import SHORT_NAMES, SKETCH, WORDS
from indexer.report import DescribeReport, Progress
from indexer.store.models import MeaningModel, choose_model, chosen_model
from indexer.store.vectors import count_described, user_descriptors, with_undescribed_regions
from kb.base import KnowledgeBase
from kb.editing.history import INDEX
from kb.errors import Error
from kb.store.names import Names

# Starting workers takes as long as describing the regions of so many pictures.
_WORTH_WORKERS = 12


@dataclass(frozen=True)
class WordsStatus:
    """How far the descriptor `words` has come."""

    installed: bool
    """Whether the extra `models` is installed."""
    switched_on: bool
    model: str
    download_bytes: int
    """The size of the model that is still to be switched on, or 0."""
    downloaded_bytes: int
    described: int
    documents: int


class Sketches:
    """A collection that was indexed before there was `sketch` gets it when it is first asked for."""

    def __init__(self, kb: KnowledgeBase, derived: Path) -> None:
        self._kb = kb
        self._derived = derived
        self._is_complete = False

    def prepare_for(self, descriptor: str | None) -> None:
        if not self._is_complete and (descriptor or "").casefold() in (SKETCH, SHORT_NAMES[SKETCH]):
            self.complete(None)

    def complete(self, progress: Progress | None) -> int:
        from indexer.vectors import sketches

        count = sketches.complete(self._kb, self._derived, progress)
        self._is_complete = True
        return count


def words_status(kb: KnowledgeBase) -> WordsStatus:
    from featurelayer.models import loading, matching

    installed = loading.is_installed()
    with kb.database.reading() as connection:
        model = chosen_model(connection, WORDS)
        counts = count_described(connection, WORDS, model.version if model else -1)
    if model:
        return WordsStatus(installed, True, model.name, 0, 0, *counts)
    name, size = matching.DEFAULT_MODEL, matching.DEFAULT_MODEL_BYTES
    return WordsStatus(
        installed, False, name, size, min(size, loading.downloaded_bytes(name)) if installed else 0, *counts
    )


def describe_regions(kb: KnowledgeBase, among: Iterable[int] | None, progress: Progress | None = None) -> int:
    """For the regions of these documents, or of all. Gives how many got their vectors."""
    from indexer.vectors import meaning, regions
    from indexer.workers.dispatching import Dispatcher

    among = None if among is None else list(among)
    with kb.database.reading() as connection:
        lacking = with_undescribed_regions(connection, among)
    count = 0
    if lacking:
        workers = None if len(lacking) > _WORTH_WORKERS else 0
        count = regions.describe(kb, Dispatcher(folders.MAX_PIXELS, workers, None, None), lacking, progress)
    meaning.keep_current(kb, among, progress)
    return count


def describe_regions_of(kb: KnowledgeBase, documents: list[str], progress: Progress | None) -> int:
    with kb.database.reading() as connection:
        ids = Names(connection).ids(documents).values()
    return describe_regions(kb, ids, progress)


def describe_by_model(
    kb: KnowledgeBase,
    descriptor: str,
    model: str | None,
    radius: float | None,
    progress: Progress | None,
    executor: Executor | None,
    scheduler: str | None,
) -> DescribeReport:
    from indexer.vectors import meaning
    from indexer.workers.cluster import Cluster

    with contextlib.ExitStack() as stack:
        if scheduler is not None:
            in_use = [root.folder for root in folders.roots(kb.database) if root.documents > root.missing]
            executor = stack.enter_context(Cluster(scheduler, in_use))
        return meaning.describe(kb, descriptor, _switch_on(kb, descriptor, model, radius), None, progress, executor)


def _switch_on(kb: KnowledgeBase, descriptor: str, name: str | None, radius: float | None) -> MeaningModel:
    """The model is loaded first, so that a failure leaves the collection as it was."""
    from featurelayer.models import embedding, matching
    from indexer.vectors.model_tasks import explained, load

    task = matching if descriptor == WORDS else embedding
    with kb.database.reading() as connection:
        old = chosen_model(connection, descriptor)
    fingerprint = None
    if not name:
        name, fingerprint = (old.name, old.fingerprint) if old else (str(task.DEFAULT_MODEL), None)
    with explained():
        loaded = load(descriptor, name, fingerprint)

    if radius is None:
        radius = old.radius if old and old.fingerprint == loaded.fingerprint else float(task.DEFAULT_RADIUS)
    new = MeaningModel(name, loaded.fingerprint, loaded.dimensions, radius)
    with kb.change(f"take {SHORT_NAMES.get(descriptor, descriptor)} from {name}", INDEX) as change:
        if descriptor in user_descriptors(change.connection):
            raise Error(f"the collection has vectors of your own under the name {descriptor}")
        choose_model(change, new, descriptor)
    return new
