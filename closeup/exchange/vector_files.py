"""Imports .npz as `add_vectors` would take it."""

from functools import partial

from closeup.exchange.jobs import Options, Outcome, Store
from closeup.exchange.matching import clean_path, match_documents
from closeup.exchange.npz import Vectors, load
from closeup.exchange.source import Source
from indexer.vectors.user_vectors import compare, put, register, unit_rows
from kb.editing.change import Change
from kb.errors import Error
from kb.store.names import normal


def read_vectors(source: Source, options: Options) -> Store:
    found = load(source)
    names = [normal(name) for name in found.names]
    if found.radius is not None and not 0 <= found.radius <= 1:
        raise Error(f"a radius lies between 0 and 1, unlike {found.radius}")
    descriptor, matrix = normal(options.descriptor or found.descriptor), unit_rows(found.matrix, names)
    return partial(_store, found._replace(descriptor=descriptor, names=names, matrix=matrix), options)


def _store(found: Vectors, options: Options, change: Change, outcome: Outcome) -> None:
    descriptor, matrix = found.descriptor, found.matrix
    outcome.reading.append(f"{len(matrix):,} vectors of {matrix.shape[1]:,} numbers, for the descriptor {descriptor}")
    outcome.skipped += [(f"the array {name}", "it is neither the names nor the vectors") for name in found.unused]
    ids = _owners(found.names, options.folder, change)
    is_new = register(change, descriptor, matrix.shape[1], found.radius)
    new, other = compare(change, descriptor, ids, matrix)
    differing = new + other
    if other and not options.replace:
        remedy = "--replace overwrites them, and --descriptor gives these another name"
        raise Error(f"{len(other):,} individuals have other vectors of {descriptor} already; {remedy}")
    put(change, descriptor, [ids[row] for row in differing], matrix[differing], is_new)
    outcome.counts["vectors"] += len(differing)


def _owners(names: list[str], folder: str | None, change: Change) -> list[int]:
    known = {} if folder else change.names.ids(names)
    paths = {name: clean_path(name, folder) for name in names if name not in known}
    matched = match_documents(change, set(paths.values())) if paths else {}
    ids = [known.get(name) or matched.get(paths[name]) or change.names.id(paths[name]) for name in names]
    if len(set(ids)) < len(ids):
        raise Error("two of the names mean the same document; give each individual one vector")
    return ids
