"""NumPy archives of the user's own vectors: an array of names, and a matrix with a row for each."""

import math
import zipfile
import zlib
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from closeup.exchange.jobs import Export, Options, Outcome, Store
from closeup.exchange.matching import clean_path, match_documents
from closeup.exchange.registry import FORMATS
from closeup.exchange.source import Source
from indexer.store.vectors import all_user_vectors, user_descriptors
from indexer.vectors import user_vectors
from kb.editing.change import Change
from kb.errors import Error
from kb.store.names import normal

_MAX_ARRAYS = 100
_SHAPE = "save it as numpy.savez(file, names=numpy.array(names, dtype=str), vectors=matrix)"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, RuntimeError, SyntaxError)


class Vectors(NamedTuple):
    descriptor: str
    names: list[str]
    matrix: NDArray[Any]
    radius: float | None
    unused: list[str]


def read(source: Source, options: Options) -> Store:
    """Takes the vectors as `add_vectors` would."""
    found = _load(source)
    names = [normal(name) for name in found.names]
    if found.radius is not None and not 0 <= found.radius <= 1:
        raise Error(f"a radius lies between 0 and 1, unlike {found.radius}")
    descriptor = normal(options.descriptor or found.descriptor)
    matrix = user_vectors.unit_rows(found.matrix, names)
    return partial(_store, found._replace(descriptor=descriptor, names=names, matrix=matrix), options)


def _store(found: Vectors, options: Options, change: Change, outcome: Outcome) -> None:
    descriptor, matrix = found.descriptor, found.matrix
    outcome.reading.append(f"{len(matrix):,} vectors of {matrix.shape[1]:,} numbers, for the descriptor {descriptor}")
    outcome.skipped += [(f"the array {name}", "it is neither the names nor the vectors") for name in found.unused]
    ids = _owners(found.names, options.folder, change)
    is_new = user_vectors.register(change, descriptor, matrix.shape[1], found.radius)
    new_rows, conflicting_rows = user_vectors.compare(change, descriptor, ids, matrix)
    if conflicting_rows and not options.replace:
        remedy = "--replace overwrites them, and --descriptor gives these another name"
        raise Error(f"{len(conflicting_rows):,} individuals have other vectors of {descriptor} already; {remedy}")
    rows = new_rows + conflicting_rows
    user_vectors.put(change, descriptor, [ids[row] for row in rows], matrix[rows], is_new)
    outcome.counts["vectors"] += len(rows)


def _owners(names: list[str], folder: str | None, change: Change) -> list[int]:
    """A name is an individual's, or else the path of a document's file. One that is neither is an error."""
    known = {} if folder else change.names.ids(names)
    paths = {name: clean_path(name, folder) for name in names if name not in known}
    matched = match_documents(change, set(paths.values())) if paths else {}
    ids = [known.get(name) or matched.get(paths[name]) or change.names.id(paths[name]) for name in names]
    if len(set(ids)) < len(ids):
        raise Error("two of the names mean the same document; give each individual one vector")
    return ids


def _load(source: Source) -> Vectors:
    try:
        with zipfile.ZipFile(source.path) as archive:
            arrays = _arrays(archive)
    except _DAMAGE as error:
        raise Error(f"this is no sound .npz ({error!s:.100}); {_SHAPE}") from None
    names = _pick(arrays, "names", [key for key, one in arrays.items() if one.ndim == 1 and one.dtype.kind in "US"])
    matrix = _pick(arrays, "vectors", [key for key, one in arrays.items() if one.ndim == 2])
    descriptor, radius = _single(arrays, "descriptor", "U"), _single(arrays, "radius", "fiu")
    spelled = [name.decode(errors="replace") if isinstance(name, bytes) else name for name in names.tolist()]
    return Vectors(descriptor or source.path.stem, spelled, matrix, radius, list(arrays))


def _arrays(archive: zipfile.ZipFile) -> dict[str, NDArray[Any]]:
    members = archive.infolist()
    if not all(member.filename.endswith(".npy") for member in members):
        raise Error("this is a zip archive or a workbook, not .npz; unpack it, or save the sheet as CSV")
    megabytes = FORMATS["npz"].megabytes
    if len(members) > _MAX_ARRAYS or sum(member.file_size for member in members) > megabytes * 1_000_000:
        raise Error(f".npz may hold {_MAX_ARRAYS} arrays and {megabytes:,} MB when unpacked; split it")
    return {member.filename.removesuffix(".npy"): _array(archive, member) for member in members}


def _array(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> NDArray[Any]:
    """Checks the header first, since NumPy would allocate whatever size it claims."""
    npy = np.lib.format
    with archive.open(member) as file:
        read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
        shape, _, dtype = read_header(file)
        if dtype.hasobject:
            raise Error(f"{member.filename} is pickled, and reading it could run code; {_SHAPE}")
        if math.prod(shape) * max(dtype.itemsize, 1) > member.file_size:
            raise ValueError("an array is shorter than it claims")
        file.seek(0)
        return npy.read_array(file, allow_pickle=False)


def _pick(arrays: dict[str, NDArray[Any]], usual: str, fitting: list[str]) -> NDArray[Any]:
    """Takes out the array with the usual name, or else the only one of a fitting shape."""
    if usual not in fitting and len(fitting) != 1:
        raise Error(f"it is not clear which array holds the {usual}; {_SHAPE}")
    return arrays.pop(usual if usual in fitting else fitting[0])


def _single(arrays: dict[str, NDArray[Any]], key: str, kinds: str) -> Any:
    fits = key in arrays and arrays[key].size == 1 and arrays[key].dtype.kind in kinds
    return arrays.pop(key).item() if fits else None


def write(export: Export) -> None:
    connection = export.snapshot.connection
    own = user_descriptors(connection)
    descriptor = export.descriptor or (next(iter(own)) if len(own) == 1 else "")
    if descriptor not in own:
        raise Error(f"name one of your own descriptors with --descriptor; there are {', '.join(own) or 'none'}")
    wanted = export.among(export.snapshot.facts.individuals)
    found = all_user_vectors(connection, descriptor, wanted)
    names = export.snapshot.names.of(found)
    matrix = np.frombuffer(b"".join(found.values()), "<f4").reshape(len(found), own[descriptor].dimensions)
    spelled = np.array([names[id] for id in found], str)
    np.savez(export.target, names=spelled, vectors=matrix, descriptor=descriptor, radius=own[descriptor].radius)
    export.outcome.counts["vectors"] += len(found)
