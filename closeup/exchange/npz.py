"""NumPy archives of the user's own vectors: an array of names, and a matrix with a row for each."""

import math
import zipfile
import zlib
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from closeup.exchange.jobs import Export
from closeup.exchange.source import MEGABYTES, Source
from indexer.vectors import user_vectors
from kb.errors import Error
from kb.store import bulk, tables

_MAX_ARRAYS = 100
_SHAPE = "save it as numpy.savez(file, names=numpy.array(names, dtype=str), vectors=matrix)"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, RuntimeError, SyntaxError)


class Vectors(NamedTuple):
    descriptor: str
    names: list[str]
    matrix: NDArray[Any]
    radius: float | None
    unused: list[str]


def load(source: Source) -> Vectors:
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
    if len(members) > _MAX_ARRAYS or sum(member.file_size for member in members) > MEGABYTES["npz"] * 1_000_000:
        raise Error(f".npz may hold {_MAX_ARRAYS} arrays and {MEGABYTES['npz']:,} MB when unpacked; split it")
    return {member.filename.removesuffix(".npy"): _array(archive, member) for member in members}


def _array(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> NDArray[Any]:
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
    if usual not in fitting and len(fitting) != 1:
        raise Error(f"it is not clear which array holds the {usual}; {_SHAPE}")
    return arrays.pop(usual if usual in fitting else fitting[0])


def _single(arrays: dict[str, NDArray[Any]], key: str, kinds: str) -> Any:
    fits = key in arrays and arrays[key].size == 1 and arrays[key].dtype.kind in kinds
    return arrays.pop(key).item() if fits else None


def write(export: Export) -> None:
    connection = export.reading.connection
    own = {name: rest for name, *rest in connection.execute(tables.descriptors.select())}
    descriptor = export.descriptor or (next(iter(own)) if len(own) == 1 else "")
    if descriptor not in own:
        raise Error(f"name one of your own descriptors with --descriptor; there are {', '.join(own) or 'none'}")
    query = user_vectors.stored(descriptor)
    wanted = export.among(export.reading.facts.individuals)
    found = {id: data for batch in bulk.scan(connection, query) for id, data in batch if id in wanted}
    names, (dimensions, radius) = export.reading.names.of(found), own[descriptor]
    matrix = np.frombuffer(b"".join(found.values()), "<f4").reshape(len(found), dimensions)
    spelled = np.array([names[id] for id in found], str)
    np.savez(export.target, names=spelled, vectors=matrix, descriptor=descriptor, radius=radius)
    export.outcome.counts["vectors"] += len(found)
