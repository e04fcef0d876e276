"""Fast searches in float32 through FAISS. They may let too much through, but never lose a match.

Distances here are FAISS's: squared Euclidean, between vectors no longer than 1.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from featurelayer.rows import Positions, Rows, blocks
from featurelayer.vectors import Matrix, Vector

_FEW = 6
"""Up to this many vectors are each scanned against the rows in place. For more, copying for BLAS pays."""
_BLOCK = 4096
_CACHED = 256
"""So many rows stay in the processor's cache from one probe to the next."""
_LONG_RUN = 500
"""Rows in runs of this length are scanned faster run by run than by their numbers."""


def slack(dimensions: int) -> float:
    """A bound on the rounding error of |x|² + |y|² − 2 x·y, in any order of summation."""
    return 4 * (dimensions + 4) * float(np.finfo(np.float32).eps)


def scan(rows: Rows, numbers: Positions, vector: Vector) -> Vector:
    """Returns the distance from `vector` to each numbered row. No row is copied, and no other row is read."""
    result = np.empty(len(numbers), np.float32)
    for matrix, where, local in rows.split(numbers):
        if len(local):
            result[where] = _scan(matrix, np.ascontiguousarray(local), np.ascontiguousarray(vector))
    return result


def _scan(matrix: Matrix, numbers: Positions, vector: Vector) -> Vector:
    """Calls the kernels behind `IndexFlat` directly, since that way they work on a memory map too."""
    import faiss

    at, by_index, in_a_row = faiss.swig_ptr, faiss.fvec_L2sqr_by_idx, faiss.fvec_L2sqr_ny  # type: ignore[attr-defined]
    result, breaks = np.empty(len(numbers), np.float32), np.diff(numbers) != 1
    if (np.count_nonzero(breaks) + 1) * _LONG_RUN > len(numbers):
        by_index(at(result), at(vector), at(matrix), at(numbers), len(vector), 1, len(numbers))
        return result
    for start, stop in pairwise([0, *(np.flatnonzero(breaks) + 1).tolist(), len(numbers)]):
        in_a_row(at(result[start:]), at(vector), at(matrix[numbers[start] :]), len(vector), stop - start)
    return result


def products(rows: Rows, numbers: Positions, probes: Matrix) -> Matrix:
    """Returns the dot products of each probe with the numbered rows, which are read from memory once."""
    result = np.empty((len(probes), len(numbers)), np.float32)
    for matrix, where, local in rows.split(numbers):
        # Copying a row costs more than multiplying several that are not wanted.
        is_sparse = 4 * len(local) < len(matrix)
        found = np.empty((len(probes), len(local) if is_sparse else len(matrix)), np.float32)
        for block in blocks(found.shape[1], _CACHED):
            some = matrix[local[block]] if is_sparse else matrix[block]
            for row, probe in zip(found, probes, strict=True):
                np.dot(some, probe, out=row[block])
        result[:, where] = found if is_sparse else found[:, local]
    return result


def pairs(rows: Rows, left: Positions, right: Positions, radius: float) -> Iterator[tuple[Positions, Positions]]:
    """Yields batches of positions in `left` and `right` that include every pair of rows within `radius`."""
    if len(left) < len(right):
        return ((near, far) for far, near in pairs(rows, right, left, radius))
    bound = (2 * min(radius, 1)) ** 2 + slack(rows.base.shape[1])
    search = _pairs_by_scanning if len(right) <= _FEW else _pairs_by_blocks
    return search(rows, left, right, bound)


def _pairs_by_scanning(
    rows: Rows, many: Positions, few: Positions, bound: float
) -> Iterator[tuple[Positions, Positions]]:
    for position, vector in enumerate(rows.take(few)):
        found = np.flatnonzero(scan(rows, many, vector) <= bound)
        yield found, np.full(len(found), position)


def _pairs_by_blocks(
    rows: Rows, left: Positions, right: Positions, bound: float
) -> Iterator[tuple[Positions, Positions]]:
    import faiss

    for targets in blocks(len(right), _BLOCK):
        flat = faiss.IndexFlatL2(rows.base.shape[1])
        flat.add(rows.take(right[targets]))
        for queries in blocks(len(left), _BLOCK):
            limits, _, found = flat.range_search(rows.take(left[queries]), bound)
            counts = np.diff(limits.astype(np.int64))
            yield np.repeat(np.arange(queries.start, queries.stop), counts), found + targets.start
