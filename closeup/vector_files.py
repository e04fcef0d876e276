"""Imports .npz as `add_vectors` would take it."""

from functools import partial

import numpy as np
import sqlalchemy as sa
from numpy.typing import NDArray

from closeup.similarity import _register, _unit_rows
from indexer.formats.jobs import Options, Outcome, Store
from indexer.formats.matching import clean_path, match_documents
from indexer.formats.npz import Vectors, load
from indexer.formats.source import Source
from kb.editing.change import USER_VECTORS, Change
from kb.errors import Error
from kb.store import bulk, tables
from kb.store.names import normal

_SAME = 1e-6


def read_vectors(source: Source, options: Options) -> Store:
    found = load(source)
    names = [normal(name) for name in found.names]
    if found.radius is not None and not 0 <= found.radius <= 1:
        raise Error(f"a radius lies between 0 and 1, unlike {found.radius}")
    descriptor, matrix = normal(options.descriptor or found.descriptor), _unit_rows(found.matrix, names)
    return partial(_store, found._replace(descriptor=descriptor, names=names, matrix=matrix), options)


def _store(found: Vectors, options: Options, change: Change, outcome: Outcome) -> None:
    descriptor, matrix = found.descriptor, found.matrix
    outcome.reading.append(f"{len(matrix):,} vectors of {matrix.shape[1]:,} numbers, for the descriptor {descriptor}")
    outcome.skipped += [(f"the array {name}", "it is neither the names nor the vectors") for name in found.unused]
    ids = _owners(found.names, options.folder, change)
    is_new = not change.rows.stored(tables.descriptors, [(descriptor,)])
    _register(change, descriptor, matrix.shape[1], found.radius)
    old = _stored(change, descriptor, ids)
    differing = [row for row, id in enumerate(ids) if id not in old or np.abs(old[id] - matrix[row]).max() > _SAME]
    if not options.replace and (replaced := sum(ids[row] in old for row in differing)):
        remedy = "--replace overwrites them for good, and --descriptor gives these another name"
        raise Error(f"{replaced:,} individuals have other vectors of {descriptor} already; {remedy}")
    change.put_vectors(descriptor, USER_VECTORS, [ids[row] for row in differing], matrix[differing])
    outcome.counts["vectors"] += len(differing)
    if differing and not is_new:
        outcome.notes.append(f"undo takes back a new descriptor, but not vectors added to {descriptor} later")


def _owners(names: list[str], folder: str | None, change: Change) -> list[int]:
    known = {} if folder else change.names.ids(names)
    paths = {name: clean_path(name, folder) for name in names if name not in known}
    matched = match_documents(change, set(paths.values())) if paths else {}
    ids = [known.get(name) or matched.get(paths[name]) or change.names.id(paths[name]) for name in names]
    if len(set(ids)) < len(ids):
        raise Error("two of the names mean the same document; give each individual one vector")
    return ids


def _stored(change: Change, descriptor: str, ids: list[int]) -> dict[int, NDArray[np.float32]]:
    vectors = tables.vectors.c
    query = sa.select(vectors.individual, vectors.data).where(vectors.descriptor == descriptor)
    found = bulk.among(change.connection, query.where(vectors.data.is_not(None)), vectors.individual, ids)
    return {id: np.frombuffer(data, "<f4") for id, data in found}
