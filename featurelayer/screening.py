"""Fast searches in float32 through FAISS. They may let too much through, but never lose a match.

Distances here are FAISS's: squared Euclidean, between vectors no longer than 1.
"""

from collections.abc import Iterator

import numpy as np

from featurelayer.rows import Positions, Rows, blocks
from featurelayer.vectors import Vector

_FEW = 6
"""Up to this many vectors are each scanned against the rows in place. For more, copying for BLAS pays."""
_BLOCK = 4096


def slack(dimensions: int) -> float:
    """A bound on the rounding error of |x|² + |y|² − 2 x·y, in any order of summation."""
    return 4 * (dimensions + 4) * float(np.finfo(np.float32).eps)


def scan(rows: Rows, numbers: Positions, vector: Vector) -> Vector:
    """From `vector` to each numbered row. No row is copied, and no other row is read."""
    import faiss

    # What `IndexFlat.compute_distance_subset` calls; used directly, it works on a memory map too.
    by_index = faiss.fvec_L2sqr_by_idx  # type: ignore[attr-defined]
    result = np.empty(len(numbers), np.float32)
    for matrix, where, local in rows.split(numbers):
        if len(local):
            part = np.empty(len(local), np.float32)
            arrays = (part, np.ascontiguousarray(vector), matrix, np.ascontiguousarray(local))
            by_index(*(faiss.swig_ptr(array) for array in arrays), len(vector), 1, len(local))
            result[where] = part
    return result


def pairs(rows: Rows, left: Positions, right: Positions, radius: float) -> Iterator[tuple[Positions, Positions]]:
    """Batches of positions in `left` and `right` that include every pair of rows within `radius`."""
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
