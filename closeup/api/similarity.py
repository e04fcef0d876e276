"""Ranking by similarity, and the user's own descriptors."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyroaring import BitMap

from closeup.api.core import Core, text
from closeup.vectors import Space
from featurelayer import catalogue
from indexer.meaning_model import MeaningModel
from indexer.user_vectors import put, register, unit_rows
from kb.budget import Budget
from kb.errors import Error, Undecided
from kb.facts.sets import NOBODY, ids_of
from kb.language.printer import quote
from kb.language.resolve import find_descriptor, no_descriptor
from kb.query.conditions import Carriers
from kb.state import Reading
from kb.store.names import normal

Example: TypeAlias = str | os.PathLike[str] | bytes
"""An individual's name, or a picture from outside the collection: its path or its content."""


class Similarity(Core):
    def similar(
        self,
        example: Example,
        by: str = "look",
        among: str = "Document",
        limit: int = 20,
        *,
        timeout: float | None = None,
    ) -> list[tuple[str, float]]:
        """Names and distances, nearest first, among the yes of `among` and without the example itself.

        A string that names no individual is taken for a file only if it is an absolute path.
        """
        if not isinstance(limit, int) or limit < 0:
            raise Error(f"the limit must be a whole number, 0 or more, not {limit!r}")
        with self._kb.reading() as reading:
            descriptor = named_descriptor(reading, by)
            verdicts = self._kb.answer(reading, reading.query(text(among, "a query")), Budget(timeout))
            if verdicts.undecided:
                raise Undecided(f"who is among '{among[:200]}' is not settled: {verdicts.reason}")
            space = self._vectors.space(reading.connection, descriptor)
            vector, own = example_vector(reading, space, descriptor, example)
            ids, distances = nearest(reading, space, vector, verdicts.yes - own, limit)
            names = reading.names.of(ids)
            return [(names[id], distance) for id, distance in zip(ids, distances, strict=True)]

    def descriptors(self) -> dict[str, float]:
        """Every descriptor, with its default radius."""
        with self._database.reading() as connection:
            return dict(self._vectors.radii(connection))

    def add_vectors(
        self, descriptor: str, names: Iterable[str], matrix: ArrayLike, *, radius: float | None = None
    ) -> None:
        """Gives each individual its row, scaled to unit length. `radius` is the default for `like`."""
        descriptor, names = (
            normal(text(descriptor, "a descriptor's name")),
            [normal(text(name, "a name")) for name in names],
        )
        rows = unit_rows(matrix, names)
        if radius is not None and not 0 <= radius <= 1:
            raise Error(f"a radius lies between 0 and 1, unlike {radius}")
        with self._kb.change(f"Add {len(names):,} vectors of {descriptor}") as change:
            ids = change.names.ids(names)
            for name in (name for name in names if name not in ids):
                change.names.id(name)
            is_new = register(change, descriptor, rows.shape[1], radius)
            put(change, descriptor, [ids[name] for name in names], rows, is_new)


def named_descriptor(reading: Reading, name: str) -> str:
    descriptor = find_descriptor(normal(text(name, "a descriptor")), reading.radii)
    if descriptor is None:
        raise Error(no_descriptor(name, reading.radii))
    return descriptor


def example_vector(
    reading: Reading, space: Space, descriptor: str, example: Example
) -> tuple[NDArray[np.float32], BitMap]:
    """Its vector, and the example itself if it is in the collection."""
    if isinstance(example, str) and not (os.path.isabs(example) and not reading.names.ids([normal(example)])):
        own = BitMap([reading.names.id(example)])
        carriers = Carriers(reading, space.owners)
        if not own <= carriers.present:
            remedy = "run `closeup describe`" if space.model else "index its file"
            raise Error(f"{quote(example)} has no vector for {descriptor}; give it an image, or {remedy}")
        return space.index.vectors(carriers.of(ids_of(own)))[0], own
    if descriptor not in catalogue.PARTS and not space.model:
        raise Error(f"{descriptor} cannot be measured on a file; name an individual that has such a vector")
    return _describe(example if isinstance(example, bytes) else Path(example), descriptor, space.model), NOBODY


def nearest(
    reading: Reading, space: Space, vector: NDArray[np.float32], among: BitMap, limit: int
) -> tuple[list[int], list[float]]:
    """Those without a vector are left out."""
    ids, distances = space.index.nearest(vector, ids_of(among & space.owners), limit)
    carriers = Carriers(reading, space.owners)
    borrowers = ids_of((among & carriers.present) - space.owners)
    ids = np.concatenate([ids, borrowers])
    distances = np.concatenate([distances, space.index.distances(vector, carriers.of(borrowers))])
    order = np.lexsort((ids, distances))[:limit]
    return ids[order].tolist(), distances[order].tolist()


def _describe(source: Path | bytes, descriptor: str, model: MeaningModel | None) -> NDArray[np.float32]:
    from featurelayer.decoding import decode
    from featurelayer.describing import describe
    from featurelayer.errors import UnreadablePicture

    try:
        picture = decode(source)
    except UnreadablePicture as error:
        raise Error(f"{'the example' if isinstance(source, bytes) else source} cannot be read: {error}") from None
    if model:
        from featurelayer.models.embedding import embedder
        from indexer.model_tasks import explained

        with explained():
            return np.asarray(embedder(model.name, model.fingerprint).embed([picture.image])[0])
    parts = describe(picture)
    vector: NDArray[np.float32] = catalogue.combine(
        descriptor, [parts[part][None] for part in catalogue.PARTS[descriptor]]
    )[0]
    return vector
