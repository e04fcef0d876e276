"""Switching on the descriptor `meaning`, which a pretrained model computes."""

import contextlib
import os
from collections.abc import Iterable
from concurrent.futures import Executor

from closeup.api.core import text
from closeup.api.indexing import Indexing
from featurelayer.catalogue import MEANING
from indexer.meaning_model import MeaningModel, choose_model, chosen_model
from indexer.report import DescribeReport, Progress
from kb.editing.history import INDEX
from kb.errors import Error
from kb.language.printer import quote
from kb.store import tables
from kb.store.names import storable

Model = str | os.PathLike[str]


class Describing(Indexing):
    def describe(
        self,
        descriptor: str = MEANING,
        model: Model | None = None,
        progress: Progress | None = None,
        *,
        radius: float | None = None,
        executor: Executor | None = None,
        scheduler: str | None = None,
    ) -> DescribeReport:
        """Computes `meaning` wherever it is missing. From then on, indexing keeps it current.

        `model` is a name on the Hugging Face hub or a folder: by default the one in use, or facebook/dinov2-small.
        With another, everything is described afresh. `radius` becomes the default for `like`.
        An `executor` runs the work in place of this process, and so does the Dask cluster at `scheduler`.
        """
        from indexer import meaning
        from indexer.cluster import Cluster

        if text(descriptor, "a descriptor").casefold() != MEANING:
            raise Error(f"the one optional descriptor is {MEANING}, not {quote(descriptor[:200])}")
        if scheduler is not None and executor:
            raise Error("a scheduler brings its own workers; name one or the other")
        folders = (root.folder for root in self.roots() if root.documents > root.missing)
        with contextlib.nullcontext(executor) if scheduler is None else Cluster(scheduler, folders) as workers:
            chosen = self._switch_on(None if model is None else model_name(model), radius)
            return meaning.describe(self._kb, chosen, None, progress, workers)

    def _describe_regions(self, among: Iterable[int] | None, progress: Progress | None = None) -> int:
        from indexer import meaning

        among = None if among is None else list(among)
        count = super()._describe_regions(among, progress)
        meaning.keep_current(self._kb, among, progress)
        return count

    def _switch_on(self, name: str | None, radius: float | None) -> MeaningModel:
        """The model is loaded first, so that a failure leaves the collection as it was."""
        from featurelayer.models import embedding
        from indexer.model_tasks import explained

        radius = None if radius is None else fraction(radius, "a radius")
        with self._database.reading() as connection:
            old = chosen_model(connection)
        name, expected = (old.name, old.fingerprint) if old and not name else (name or embedding.DEFAULT_MODEL, None)
        with explained():
            loaded = embedding.embedder(name, expected)
        usual = old.radius if old and old.fingerprint == loaded.fingerprint else embedding.DEFAULT_RADIUS
        new = MeaningModel(name, loaded.fingerprint, loaded.dimensions, usual if radius is None else radius)
        with self._kb.change(f"take {MEANING} from {name}", INDEX) as change:
            if change.rows.stored(tables.descriptors, [(MEANING,)]):
                raise Error(f"the collection has vectors of your own under the name {MEANING}")
            choose_model(change, new)
        return new


def model_name(given: Model) -> str:
    from featurelayer.models.loading import canonical

    name = os.path.abspath(os.path.expanduser(given)) if isinstance(given, os.PathLike) else text(given, "a model")
    if not name.strip() or not storable(name):
        raise Error("a model is given by its name on the hub, or by a folder")
    return canonical(name)


def fraction(given: object, what: str) -> float:
    if not isinstance(given, int | float) or not 0 <= given <= 1:
        raise Error(f"{what} lies between 0 and 1, unlike {given!r:.40}")
    return float(given)
