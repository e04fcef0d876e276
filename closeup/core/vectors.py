"""The feature layer as the reasoner's concrete domain: vector indexes that follow the store."""

import contextlib
import copy
import hashlib
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from closeup.store import vectors as store
from featurelayer.descriptors import registry
from featurelayer.descriptors.registry import BASIC_COLOURS, DESCRIPTORS, MEANING, SHORT_NAMES, WORDS
from featurelayer.index import VectorIndex
from indexer.store.models import MeaningModel, chosen_model
from indexer.store.vectors import user_descriptors
from kb.batching import batches
from kb.domain import Distances, Positions
from kb.facts.sets import Ids, set_of
from kb.store import log
from kb.store.database import Connection, Head, read_head

_SHARES = "shares"
_WORTH_SAVING = 1000
_BY_MODEL = (MEANING, WORDS)
_STORED_NAMES = {short: stored for stored, short in SHORT_NAMES.items()}


class Space:
    """The vectors of one descriptor at one revision. It never changes once a query has been given it."""

    def __init__(
        self, index: VectorIndex, revision: int = 0, token: str = "", model: MeaningModel | None = None
    ) -> None:
        self.index = index
        self.model = model
        """For `meaning` and `words`, the model whose vectors these are."""
        self.owners: BitMap = set_of(index.ids)
        self.revision = revision
        self.token = token
        self.unsaved = 0
        """How many vectors have changed since the index was written to its file."""
        self._growth = _Growth()

    def at(self, head: Head) -> "Space":
        """The same vectors, as those of a later revision."""
        later = copy.copy(self)
        later.revision, later.token = head.revision, head.token
        return later

    def make_writable(self) -> None:
        """Gives this copy an index of its own, while others go on reading the shared one."""
        if self._growth.is_taken:
            shared, self.index = self.index, VectorIndex(self.index.dimensions)
            self.index.put(shared.ids, shared.vectors(shared.ids))
        else:
            # No vector is copied. New rows go into spare room behind the shared ones, which only one copy may use.
            self._growth.is_taken = True
            self.index = copy.copy(self.index)
        self._growth = _Growth()

    def within(self, candidates: Ids, witnesses: Ids, radius: float) -> tuple[Positions, Positions, Distances]:
        return self.index.within(candidates, witnesses, radius)

    def between(self, some: Ids, others: Ids) -> Distances:
        return self.index.between(some, others)


@dataclass
class _Growth:
    """Shared by the spaces that share an index."""

    is_taken: bool = False


@dataclass
class _Kept:
    """One descriptor's last two spaces, the newer first. A query that began before a change asks for the older."""

    spaces: list[Space] = field(default_factory=list)
    lock: threading.Lock = field(default_factory=threading.Lock)


def stored_name(connection: Connection, descriptor: str) -> str:
    """A user's own `sketch` or `words` keeps its name."""
    if descriptor in _STORED_NAMES and descriptor not in user_descriptors(connection):
        return _STORED_NAMES[descriptor]
    return descriptor


class Vectors:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._kept: dict[str, _Kept] = {}
        self._users_names: set[str] = set()

    def radii(self, connection: Connection) -> Mapping[str, float]:
        own = {name: one.radius for name, one in user_descriptors(connection).items()}
        self._users_names |= own.keys()
        radii = registry.radii() | {name: one.radius for name in _BY_MODEL if (one := chosen_model(connection, name))}
        taken = {name.casefold() for name in own}
        short = {stored: name for stored, name in SHORT_NAMES.items() if name not in taken}
        return {short.get(name, name): radius for name, radius in radii.items()} | own

    def needs_image(self, descriptor: str) -> bool:
        if descriptor not in self._users_names:
            descriptor = _STORED_NAMES.get(descriptor, descriptor)
        return descriptor in _BY_MODEL or descriptor in registry.radii()

    def space(self, connection: Connection, descriptor: str) -> Space:
        """At the revision that the connection sees."""
        head = read_head(connection)
        descriptor = stored_name(connection, descriptor)
        model = chosen_model(connection, descriptor) if descriptor in _BY_MODEL else None
        kept = self._kept.setdefault(descriptor, _Kept())
        with kept.lock:
            # Spaces of another model, or of another history such as a restored backup's, are of no use.
            kept.spaces = [one for one in kept.spaces if one.model == model and not _is_foreign(connection, one, head)]
            start = self._start(connection, descriptor, model, head, kept.spaces)
            changed = store.changed_since(connection, _parts(descriptor), start.revision)
            if start in kept.spaces and start.token == head.token and not changed.individuals:
                return start
            space = start.at(head)
            _catch_up(connection, descriptor, space, changed.individuals)
            # What a change that may still be refused has written must not outlive it.
            if changed.latest <= head.revision:
                kept.spaces = sorted([space, *kept.spaces[:1]], key=lambda one: -one.revision)
            return space

    def shares(self, connection: Connection, colour: str) -> tuple[Ids, NDArray[np.float64]]:
        index = self.space(connection, _SHARES).index
        column = index.vectors(index.ids)[:, BASIC_COLOURS.index(colour)]
        return index.ids, column.astype(np.float64).round(4)

    def save(self) -> None:
        """Writes the indexes that have changed enough to make that worth while."""
        for descriptor, kept in list(self._kept.items()):
            with kept.lock, contextlib.suppress(OSError):
                for space in kept.spaces[:1]:
                    if space.unsaved >= max(_WORTH_SAVING, len(space.index) // 200):
                        space.index.save(self._file(descriptor, space.model), f"{space.revision} {space.token}")
                        space.unsaved = 0

    def discard(self) -> None:
        self._kept.clear()
        with contextlib.suppress(OSError):
            for file in self._folder.iterdir():
                file.unlink()

    def _start(
        self, connection: Connection, descriptor: str, model: MeaningModel | None, head: Head, kept: list[Space]
    ) -> Space:
        """The latest space that can catch up with the head: one in memory, the one in the file, or an empty one."""
        for space in kept:
            if space.token == head.token:
                return space
        dimensions = model.dimensions if model else _dimensions(connection, descriptor)
        for space in kept:
            if space.revision < head.revision and space.index.dimensions == dimensions:
                return space
        saved = self._load(descriptor, model)
        if saved and saved.index.dimensions == dimensions and log.is_ancestor(connection, saved.revision, saved.token):
            return saved
        return Space(VectorIndex(dimensions), model=model)

    def _file(self, descriptor: str, model: MeaningModel | None) -> Path:
        versions = [(part, _version(part, model)) for part in _parts(descriptor)]
        return self._folder / hashlib.blake2b(repr([descriptor, versions]).encode(), digest_size=12).hexdigest()

    def _load(self, descriptor: str, model: MeaningModel | None) -> Space | None:
        found = VectorIndex.load(self._file(descriptor, model))
        if found is None:
            return None
        index, stamp = found
        revision, _, token = stamp.partition(" ")
        return Space(index, int(revision), token, model)


def _is_foreign(connection: Connection, space: Space, head: Head) -> bool:
    """A space from a later revision cannot be told from here, and is left to those who can see that far."""
    if space.token == head.token or space.revision > head.revision:
        return False
    return not log.is_ancestor(connection, space.revision, space.token)


def _catch_up(connection: Connection, descriptor: str, space: Space, changed: BitMap) -> None:
    if not changed:
        return
    space.make_writable()
    for ids in batches(changed, 5000):
        present, matrix = _read(connection, descriptor, ids, space.model)
        space.index.remove(sorted(set(ids) - set(present)))
        space.index.put(present, matrix)
    space.owners = set_of(space.index.ids)
    space.unsaved += len(changed)


def _parts(descriptor: str) -> tuple[str, ...]:
    return DESCRIPTORS[descriptor].parts if descriptor in DESCRIPTORS else (descriptor,)


def _dimensions(connection: Connection, descriptor: str) -> int:
    if descriptor in DESCRIPTORS:
        return DESCRIPTORS[descriptor].dimensions
    return user_descriptors(connection)[descriptor].dimensions


def _version(part: str, model: MeaningModel | None) -> int | None:
    """None for the user's own vectors."""
    return model.version if model else registry.stored_versions().get(part)


def _read(
    connection: Connection, descriptor: str, ids: list[int], model: MeaningModel | None
) -> tuple[list[int], NDArray[np.float32]]:
    """Those of the ids that have all the descriptor's parts in their current versions, and their vectors."""
    parts = [store.packed(connection, part, _version(part, model), ids) for part in _parts(descriptor)]
    present = [id for id in ids if all(id in part for part in parts)]
    if not present:
        return [], np.empty((0, 0), np.float32)
    matrices = [np.frombuffer(b"".join(part[id] for id in present), "<f4").reshape(len(present), -1) for part in parts]
    return present, DESCRIPTORS[descriptor].combine(matrices) if descriptor in DESCRIPTORS else matrices[0]
