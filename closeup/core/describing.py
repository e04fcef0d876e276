"""Computes the vectors that are missing: those of new regions, and those of `meaning`."""

import contextlib
from collections.abc import Iterable
from concurrent.futures import Executor

from closeup.core import folders
from featurelayer.descriptors.registry import MEANING
from indexer.report import DescribeReport, Progress
from indexer.store.models import MeaningModel, choose_model, chosen_model
from indexer.store.vectors import user_descriptors, with_undescribed_regions
from kb.base import KnowledgeBase
from kb.editing.history import INDEX
from kb.errors import Error
from kb.store.names import Names

# Starting workers takes as long as describing the regions of so many pictures.
_WORTH_WORKERS = 12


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


def describe_meaning(
    kb: KnowledgeBase,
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
        return meaning.describe(kb, _switch_on(kb, model, radius), None, progress, executor)


def _switch_on(kb: KnowledgeBase, name: str | None, radius: float | None) -> MeaningModel:
    """The model is loaded first, so that a failure leaves the collection as it was."""
    from featurelayer.models import embedding
    from indexer.vectors.model_tasks import explained

    with kb.database.reading() as connection:
        old = chosen_model(connection)
    fingerprint = None
    if not name:
        name, fingerprint = (old.name, old.fingerprint) if old else (embedding.DEFAULT_MODEL, None)
    with explained():
        loaded = embedding.embedder(name, fingerprint)

    if radius is None:
        radius = old.radius if old and old.fingerprint == loaded.fingerprint else embedding.DEFAULT_RADIUS
    new = MeaningModel(name, loaded.fingerprint, loaded.dimensions, radius)
    with kb.change(f"take {MEANING} from {name}", INDEX) as change:
        if MEANING in user_descriptors(change.connection):
            raise Error(f"the collection has vectors of your own under the name {MEANING}")
        choose_model(change, new)
    return new
