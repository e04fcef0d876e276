"""Exact search among the vectors of one descriptor.

FAISS screens in float32 with some slack, and what passes is measured again in float64 by `_distance`. Every
distance that leaves this module comes from that one function, so no verdict depends on the path or the batch.
"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from featurelayer import index_file, screening
from featurelayer.rows import Positions, Rows, blocks
from featurelayer.vectors import Matrix, Vector

Ids = NDArray[np.uint32]
Distances = NDArray[np.float64]

_MEASURED_AT_ONCE = 512  # Small enough to stay in the processor's cache.
_SAVED_AT_ONCE = 16384
_TOLERATED_WASTE = 1024
_WORTH_A_TABLE = 2000


@dataclass(frozen=True)
class _Table:
    ids: Ids
    numbers: Positions
    """The row of each id. Rows that were replaced or removed stay in `rows` until they outnumber the rest."""
    rows: Rows

    def find(self, ids: Ids) -> tuple[Positions, NDArray[np.bool_]]:
        """Where each id is or would be inserted, and whether it is there."""
        places = np.searchsorted(self.ids, ids)
        if not len(self.ids):
            return places, np.zeros(len(ids), bool)
        return places, self.ids.take(places, mode="clip") == ids

    @cached_property
    def _by_id(self) -> NDArray[np.int32]:
        """The row of each id, or -1. Searching for many ids would miss the processor's cache at each step."""
        rows = np.full(int(self.ids.max(initial=0)) + 2, -1, np.int32)
        rows[self.ids] = self.numbers
        return rows

    def numbers_of(self, ids: ArrayLike) -> Positions:
        wanted = _as_ids(ids)
        if np.array_equal(wanted, self.ids):
            return self.numbers
        if len(wanted) >= _WORTH_A_TABLE and (numbers := self._by_id.take(wanted, mode="clip")).min() >= 0:
            return numbers.astype(np.int64)
        places, present = self.find(wanted)
        if not present.all():
            raise KeyError(f"The index has no vector for id {wanted[~present][0]}.")
        return self.numbers[places]


class VectorIndex:
    """Vectors no longer than 1, by id. Distance is half the Euclidean one.

    Any number of threads may search while one changes the index: a search sees it before or after a change.
    """

    def __init__(self, dimensions: int) -> None:
        self.dimensions = dimensions
        self._adopt(np.empty(0, np.uint32), np.empty((0, dimensions), np.float32))

    def __len__(self) -> int:
        return len(self._table.ids)

    @property
    def ids(self) -> Ids:
        """The ids that have a vector, as a sorted, read-only array."""
        view = self._table.ids.view()
        view.flags.writeable = False
        return view

    def put(self, ids: ArrayLike, matrix: ArrayLike) -> None:
        """Add or replace vectors, one row for each id. Of a repeated id the last row counts."""
        given, table = _as_ids(ids), self._table
        if not len(given):
            return
        rows = table.rows.extended(self._checked(matrix, (len(given), self.dimensions)))
        # `unique` finds the first of each id, so it is run backwards to find the last.
        distinct, from_end = np.unique(given[::-1], return_index=True)
        added = len(rows) - 1 - from_end
        places, present = table.find(distinct)
        numbers = table.numbers.copy()
        numbers[places[present]] = added[present]
        new = ~present
        self._commit(
            np.insert(table.ids, places[new], distinct[new]),
            np.insert(numbers, places[new], added[new]),
            rows,
        )

    def remove(self, ids: ArrayLike) -> None:
        """Ids that are not in the index are ignored."""
        table = self._table
        places, present = table.find(_as_ids(ids))
        if present.any():
            gone = places[present]
            self._commit(np.delete(table.ids, gone), np.delete(table.numbers, gone), table.rows)

    def vectors(self, ids: ArrayLike) -> Matrix:
        table = self._table
        return table.rows.take(table.numbers_of(ids))

    def distances(self, vector: ArrayLike, ids: ArrayLike) -> Distances:
        table = self._table
        return _measure(table.rows, table.numbers_of(ids), self._checked(vector, (self.dimensions,)))

    def between(self, ids: ArrayLike, others: ArrayLike) -> Distances:
        """Returns the distance between each of `ids` and the one of `others` in the same position."""
        table = self._table
        return _measure_pairs(table.rows, table.numbers_of(ids), table.numbers_of(others))

    def weighted_distances(self, vector: Vector, weights: Vector, ids: ArrayLike) -> Distances:
        """Each number's squared difference counts by its weight."""
        table, roots = self._table, np.sqrt(weights)
        numbers = table.numbers_of(ids)
        result = np.empty(len(numbers))
        for block in blocks(len(numbers), _MEASURED_AT_ONCE):
            result[block] = _distance(table.rows.take(numbers[block]) * roots, vector * roots)
        return result

    def products(self, probes: Matrix, ids: ArrayLike) -> Matrix:
        """Returns a row for each probe, of its dot product with each id's vector. It is in float32, for ranking."""
        table = self._table
        return screening.products(table.rows, table.numbers_of(ids), probes)

    def nearest(self, vector: ArrayLike, ids: ArrayLike, limit: int) -> tuple[Ids, Distances]:
        """Returns the `limit` ids that are nearest to `vector`, the nearest first. Ties go to the lower id."""
        table, among = self._table, _as_ids(ids)
        example, numbers = self._checked(vector, (self.dimensions,)), table.numbers_of(among)
        if limit <= 0:
            return among[:0], np.empty(0)
        if limit < len(among):
            rough = screening.scan(table.rows, numbers, example)
            last_place = np.partition(rough, limit - 1)[limit - 1]
            # Both this distance and a rival's may be off by the slack, so twice the slack loses nobody.
            kept = rough <= last_place + 2 * screening.slack(self.dimensions)
            among, numbers = among[kept], numbers[kept]
        distances = _measure(table.rows, numbers, example)
        order = np.lexsort((among, distances))[:limit]
        return among[order], distances[order]

    def within(
        self, candidates: ArrayLike, witnesses: ArrayLike, radius: float
    ) -> tuple[Positions, Positions, Distances]:
        """Finds every pair at most `radius` apart. Returns its positions in the two arrays, and its distance.

        The pairs are sorted by their positions.
        """
        table = self._table
        left, right = table.numbers_of(candidates), table.numbers_of(witnesses)
        found = [(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))]
        for here, there in screening.pairs(table.rows, left, right, radius):
            distances = _measure_pairs(table.rows, left[here], right[there])
            close = distances <= radius
            found.append((here[close], there[close], distances[close]))
        here, there, distances = (np.concatenate(column) for column in zip(*found, strict=True))
        order = np.argsort(here * len(right) + there, kind="stable")
        return here[order], there[order], distances[order]

    def save(self, path: Path, stamp: str) -> None:
        """Write atomically. The stamp says what the index was built from, and `load` hands it back."""
        table = self._table
        rows = (table.rows.take(table.numbers[block]) for block in blocks(len(table.ids), _SAVED_AT_ONCE))
        index_file.write(path, stamp, table.ids, self.dimensions, rows)

    @classmethod
    def load(cls, path: Path) -> "tuple[VectorIndex, str] | None":
        """Returns the memory-mapped index and its stamp, or None if the file is missing or damaged."""
        content = index_file.read(path)
        if content is None:
            return None
        stamp, ids, matrix = content
        index = cls(matrix.shape[1])
        index._adopt(ids, matrix)
        return index, stamp

    def _adopt(self, ids: Ids, matrix: Matrix) -> None:
        self._table = _Table(ids, np.arange(len(ids)), Rows.of(matrix))

    def _commit(self, ids: Ids, numbers: Positions, rows: Rows) -> None:
        if len(rows) > 2 * len(ids) + _TOLERATED_WASTE:
            self._adopt(ids, rows.take(numbers))
        else:
            self._table = _Table(ids, numbers, rows)

    def _checked(self, values: ArrayLike, shape: tuple[int, ...]) -> Matrix:
        array = np.ascontiguousarray(values, np.float32)
        if array.shape != shape:
            raise ValueError(f"Expected vectors of shape {shape}, not {array.shape}.")
        # The bound on FAISS's rounding error depends on this. NaN fails the comparison too.
        if not (np.einsum("...i,...i->...", array, array) <= 1.01).all():
            raise ValueError("Vectors must be finite and no longer than 1: scale them to unit length.")
        return array


def _as_ids(ids: ArrayLike) -> Ids:
    return np.asarray(ids, np.uint32).reshape(-1)


def _distance(rows: Matrix, others: Matrix) -> Distances:
    difference = np.subtract(rows, others, dtype=np.float64)
    # NumPy sums each row on its own and in a fixed order; a matrix product would not.
    squared = np.square(difference, out=difference).sum(axis=1)
    return np.asarray(np.minimum(np.sqrt(squared) / 2, 1))


def _measure(rows: Rows, numbers: Positions, vector: Vector) -> Distances:
    result = np.empty(len(numbers))
    for block in blocks(len(numbers), _MEASURED_AT_ONCE):
        result[block] = _distance(rows.take(numbers[block]), vector)
    return result


def _measure_pairs(rows: Rows, left: Positions, right: Positions) -> Distances:
    result = np.empty(len(left))
    for block in blocks(len(left), _MEASURED_AT_ONCE):
        result[block] = _distance(rows.take(left[block]), rows.take(right[block]))
    return result
