"""Ranking by distance from an example, and the user's own descriptors."""

import os
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyroaring import BitMap

from closeup.core.vectors import Space, Vectors, stored_name
from featurelayer.descriptors import registry
from indexer.store.models import MeaningModel
from indexer.vectors import user_vectors
from kb.base import KnowledgeBase
from kb.budget import Budget
from kb.errors import Error, Undecided
from kb.facts.sets import NOBODY, Ids, ids_of
from kb.language.printer import quote
from kb.language.resolve import find_descriptor, no_descriptor
from kb.query.like.conditions import Carriers
from kb.snapshot import Snapshot
from kb.store.names import normal

Example: TypeAlias = str | os.PathLike[str] | bytes
"""An individual's name, or a picture from outside the collection: its path or its content."""
Vector: TypeAlias = NDArray[np.float32]


class Target(NamedTuple):
    """What distances are measured from."""

    vector: Vector
    weights: Vector | None = None
    """How much each number counts. A drawing has them, since what is left unpainted does not count."""

    def distances(self, space: Space, ids: Ids) -> NDArray[np.float64]:
        if self.weights is None:
            return space.index.distances(self.vector, ids)
        return space.index.weighted_distances(self.vector, self.weights, ids)


def similar(
    kb: KnowledgeBase, vectors: Vectors, example: Example, by: str, among: str, limit: int, budget: Budget
) -> list[tuple[str, float]]:
    with kb.snapshot() as snapshot:
        descriptor = named_descriptor(snapshot, by)
        verdicts = kb.answer(snapshot, snapshot.query(among), budget)
        if verdicts.undecided:
            raise Undecided(f"who is among '{among[:200]}' is not settled: {verdicts.reason}")
        space = vectors.space(snapshot.connection, descriptor)
        target, itself = example_target(snapshot, space, descriptor, example)
        ids, distances = nearest(snapshot, space, target, verdicts.yes - itself, limit)
        names = snapshot.names.of(ids)
    return [(names[id], distance) for id, distance in zip(ids, distances, strict=True)]


def add_vectors(kb: KnowledgeBase, descriptor: str, names: list[str], matrix: ArrayLike, radius: float | None) -> None:
    rows = user_vectors.unit_rows(matrix, names)
    with kb.change(f"Add {len(names):,} vectors of {descriptor}") as change:
        found = change.names.ids(names)
        # Asking for the one name raises with suggestions, if nobody has it.
        ids = [found.get(name) or change.names.id(name) for name in names]
        is_new = user_vectors.register(change, descriptor, rows.shape[1], radius)
        user_vectors.put(change, descriptor, ids, rows, is_new)


def named_descriptor(snapshot: Snapshot, name: str) -> str:
    descriptor = find_descriptor(normal(name), snapshot.radii)
    if descriptor is None:
        raise Error(no_descriptor(name, snapshot.radii))
    return descriptor


def measures_files(snapshot: Snapshot, space: Space, descriptor: str) -> bool:
    """The user's own descriptors cannot be computed here."""
    return stored_name(snapshot.connection, descriptor) in registry.radii() or space.model is not None


def example_target(snapshot: Snapshot, space: Space, descriptor: str, example: Example) -> tuple[Target, BitMap]:
    """Its vector, and the example itself if it is in the collection."""
    if isinstance(example, str) and not _is_file(snapshot, example):
        itself = BitMap([snapshot.names.id(example)])
        carriers = Carriers(snapshot, space.owners)
        if not itself <= carriers.present:
            command = "describe" if descriptor == registry.MEANING else "describe words"
            remedy = f"run `closeup {command}`" if space.model else "index its file"
            raise Error(f"{quote(example)} has no vector for {descriptor}; give it an image, or {remedy}")
        return Target(space.index.vectors(carriers.of(ids_of(itself)))[0]), itself
    if not measures_files(snapshot, space, descriptor):
        raise Error(f"{descriptor} cannot be measured on a file; name an individual that has such a vector")
    source = example if isinstance(example, bytes) else Path(example)
    return _describe(source, stored_name(snapshot.connection, descriptor), space.model), NOBODY


def nearest(
    snapshot: Snapshot, space: Space, target: Target, among: BitMap, limit: int
) -> tuple[list[int], list[float]]:
    """Ids and their distances. Those without a vector are left out."""
    ids = ids_of(among & space.owners)
    if target.weights is None:
        ids, distances = space.index.nearest(target.vector, ids, limit)
    else:
        distances = target.distances(space, ids)
    # Others have a vector only by way of their `image`, and are not in the index under their own ids.
    carriers = Carriers(snapshot, space.owners)
    borrowers = ids_of((among & carriers.present) - space.owners)
    ids = np.concatenate([ids, borrowers])
    distances = np.concatenate([distances, target.distances(space, carriers.of(borrowers))])
    order = np.lexsort((ids, distances))[:limit]
    return ids[order].tolist(), distances[order].tolist()


def _is_file(snapshot: Snapshot, example: str) -> bool:
    return os.path.isabs(example) and not snapshot.names.ids([normal(example)])


def _describe(source: Path | bytes, descriptor: str, model: MeaningModel | None) -> Target:
    from featurelayer.decoding import WORKING_SIZE, decode
    from featurelayer.describing import describe_by
    from featurelayer.descriptors.sample import sample_of
    from featurelayer.descriptors.sketch import describe_drawing
    from featurelayer.errors import UnreadablePicture
    from indexer.media.registry import reader_for

    try:
        picture = decode(source) if isinstance(source, bytes) else reader_for(source).decode(source, WORKING_SIZE)
    except UnreadablePicture as error:
        raise Error(f"{'the example' if isinstance(source, bytes) else source} cannot be read: {error}") from None
    if descriptor == registry.SKETCH:
        return Target(*describe_drawing(sample_of(picture)))
    if model is None:
        return Target(describe_by(picture, descriptor))

    from indexer.vectors.model_tasks import explained, load

    with explained():
        return Target(load(descriptor, model.name, model.fingerprint).embed([picture.image])[0])
