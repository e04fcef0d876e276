"""The feature layer as the reasoner's concrete domain: vector indexes that follow the store."""

import contextlib
import copy
import hashlib
import threading
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import sqlalchemy as sa
from numpy.typing import NDArray
from pyroaring import BitMap

from featurelayer import catalogue
from featurelayer.index import VectorIndex
from indexer.meaning_model import MeaningModel, chosen_model
from kb.domain import Distances, Positions
from kb.facts.sets import Ids, set_of
from kb.store import bulk, log, tables
from kb.store.database import read_head

_SHARES = "shares"
_WORTH_SAVING = 1000


class Space:
    def __init__(
        self, index: VectorIndex, revision: int = 0, token: str = "", model: MeaningModel | None = None
    ) -> None:
        self.index = index
        self.model = model
        """For `meaning`, the one whose vectors these are."""
        self.owners: BitMap = set_of(index.ids)
        self.revision = revision
        self.token = token
        self.unsaved = 0

    def successor(self) -> "Space":
        """A copy that can be brought up to date while others still read this one. No vector is copied."""
        later = copy.copy(self)
        later.index = copy.copy(self.index)
        return later

    def within(self, candidates: Ids, witnesses: Ids, radius: float) -> tuple[Positions, Positions, Distances]:
        return self.index.within(candidates, witnesses, radius)

    def between(self, some: Ids, others: Ids) -> Distances:
        return self.index.between(some, others)


class Vectors:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._spaces: dict[str, Space] = {}
        self._lock = threading.RLock()

    def radii(self, connection: sa.Connection) -> Mapping[str, float]:
        own = connection.execute(sa.select(tables.descriptors.c.name, tables.descriptors.c.radius)).all()
        model = chosen_model(connection)
        built_in = {name: info.radius for name, info in catalogue.DESCRIPTORS.items()}
        return built_in | ({catalogue.MEANING: model.radius} if model else {}) | dict(map(tuple, own))

    def needs_image(self, descriptor: str) -> bool:
        return descriptor in catalogue.DESCRIPTORS or descriptor == catalogue.MEANING

    def space(self, connection: sa.Connection, descriptor: str) -> Space:
        head = read_head(connection)
        model = chosen_model(connection) if descriptor == catalogue.MEANING else None
        with self._lock:
            space = self._spaces.pop(descriptor, None)
            if space is None or space.model != model:
                space = self._load(descriptor, model)
            if space is None or space.token != head.token:
                dimensions = model.dimensions if model else _dimensions(connection, descriptor)
                usable = (
                    space
                    and space.index.dimensions == dimensions
                    and log.is_ancestor(connection, space.revision, space.token)
                )
                space = space.successor() if space and usable else Space(VectorIndex(dimensions), model=model)
            # What a change that may still be refused has written must not outlive it.
            if self._catch_up(connection, descriptor, space) <= head.revision:
                space.revision, space.token = head.revision, head.token
                self._spaces[descriptor] = space
            return space

    def shares(self, connection: sa.Connection, colour: str) -> tuple[Ids, NDArray[np.float64]]:
        index = self.space(connection, _SHARES).index
        column = index.vectors(index.ids)[:, catalogue.BASIC_COLOURS.index(colour)]
        return index.ids, column.astype(np.float64).round(4)

    def save(self) -> None:
        with self._lock, contextlib.suppress(OSError):
            for descriptor, space in self._spaces.items():
                if space.unsaved >= max(_WORTH_SAVING, len(space.index) // 200):
                    space.index.save(self._file(descriptor, space.model), f"{space.revision} {space.token}")
                    space.unsaved = 0

    def discard(self) -> None:
        with self._lock, contextlib.suppress(OSError):
            self._spaces.clear()
            for file in self._folder.iterdir():
                file.unlink()

    def _file(self, descriptor: str, model: MeaningModel | None) -> Path:
        versions = [(part, _version(part, model)) for part in catalogue.PARTS.get(descriptor, [descriptor])]
        return self._folder / hashlib.blake2b(repr([descriptor, versions]).encode(), digest_size=12).hexdigest()

    def _load(self, descriptor: str, model: MeaningModel | None) -> Space | None:
        found = VectorIndex.load(self._file(descriptor, model))
        if found is None:
            return None
        revision, _, token = found[1].partition(" ")
        return Space(found[0], int(revision), token, model)

    @staticmethod
    def _catch_up(connection: sa.Connection, descriptor: str, space: Space) -> int:
        """Gives the latest revision that it met."""
        parts, vectors = catalogue.PARTS.get(descriptor, (descriptor,)), tables.vectors.c
        newer = sa.select(vectors.individual, vectors.revision).where(
            vectors.descriptor.in_(parts), vectors.revision > space.revision
        )
        changed, latest = BitMap(), 0
        for batch in bulk.scan(connection, newer):
            changed.update(row[0] for row in batch)
            latest = max(latest, *(row[1] for row in batch))
        for ids in bulk.batches(changed, 5000):
            present, matrix = _read(connection, descriptor, ids, space.model)
            space.index.remove(sorted(set(ids) - set(present)))
            space.index.put(present, matrix)
        if changed:
            space.owners, space.unsaved = set_of(space.index.ids), space.unsaved + len(changed)
        return latest


def _dimensions(connection: sa.Connection, descriptor: str) -> int:
    if descriptor in catalogue.DESCRIPTORS:
        return catalogue.DESCRIPTORS[descriptor].dimensions
    own = sa.select(tables.descriptors.c.dimensions).where(tables.descriptors.c.name == descriptor)
    return len(catalogue.BASIC_COLOURS) if descriptor == _SHARES else connection.execute(own).scalar_one()


def _version(part: str, model: MeaningModel | None) -> int | None:
    """None for the user's own vectors."""
    return model.version if model else catalogue.STORED.get(part)


def _read(
    connection: sa.Connection, descriptor: str, ids: list[int], model: MeaningModel | None
) -> tuple[list[int], NDArray[np.float32]]:
    """Those of the ids that have all the descriptor's parts in their current versions, and their vectors."""
    vectors = tables.vectors.c
    parts: list[dict[int, bytes]] = []
    for part in catalogue.PARTS.get(descriptor, (descriptor,)):
        query = sa.select(vectors.individual, vectors.data).where(vectors.descriptor == part, vectors.data.is_not(None))
        version = _version(part, model)
        query = query if version is None else query.where(vectors.version == version)
        parts.append(dict(bulk.among(connection, query, vectors.individual, ids)))
    present = [id for id in ids if all(id in part for part in parts)]
    if not present:
        return [], np.empty((0, 0), np.float32)
    matrices = [np.frombuffer(b"".join(part[id] for id in present), "<f4").reshape(len(present), -1) for part in parts]
    return present, catalogue.combine(descriptor, matrices) if descriptor in catalogue.PARTS else matrices[0]
