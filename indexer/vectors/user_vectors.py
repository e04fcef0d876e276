"""Descriptors that the user brings: checking their vectors, and making room for them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from featurelayer.descriptors.registry import DESCRIPTORS, MEANING, WORDS
from indexer.store import vectors as store
from kb.editing.change import Change
from kb.errors import Error
from kb.language.printer import quote
from kb.language.resolve import find_descriptor
from kb.language.scope import MAX_NAME_LENGTH
from kb.store.names import storable
from kb.store.vectors import USER_VECTORS

MAX_DIMENSIONS = 16_384
_DEFAULT_RADIUS = 0.25
_SAME = 1e-6
_LOGGED_AT_ONCE = 5000


def unit_rows(matrix: ArrayLike, names: Sequence[str]) -> NDArray[np.float32]:
    """Checks that the matrix has a usable row for each name, and scales the rows to length 1."""
    try:
        given = np.asarray(matrix)
    except ValueError:
        raise Error("the vectors must all have the same length") from None
    if given.dtype.kind not in "fiub" or given.ndim != 2 or len(given) != len(names):
        raise Error(
            f"the vectors must be a matrix of numbers with {len(names):,} rows, one for each name, not {given.shape}"
        )
    if not 0 < given.shape[1] <= MAX_DIMENSIONS:
        raise Error(f"a vector has 1 to {MAX_DIMENSIONS:,} numbers, not {given.shape[1]:,}")
    if len(set(names)) < len(names):
        raise Error("a name occurs twice; give each individual one vector")
    rows = np.empty(given.shape, np.float32)
    for start in range(0, len(given), 10_000):
        part = given[start : start + 10_000].astype(np.float64)
        largest = np.abs(part).max(axis=1, keepdims=True)
        for position in np.flatnonzero(~np.isfinite(largest) | (largest == 0)).tolist():
            raise Error(
                f"the vector of {quote(names[start + position])} is all zeros or not finite, so it has no direction"
            )
        part /= largest  # Otherwise squaring could overflow or underflow.
        rows[start : start + len(part)] = part / np.linalg.norm(part, axis=1, keepdims=True)
    return rows


def register(change: Change, descriptor: str, dimensions: int, radius: float | None) -> bool:
    """Adds one of the user's descriptors, or checks it against the stored one. Returns whether it is new."""
    if find_descriptor(descriptor, dict.fromkeys([*DESCRIPTORS, MEANING, WORDS], 0.0)):
        raise Error(f"{descriptor} is a built-in descriptor; give yours another name")
    if not 0 < len(descriptor) <= MAX_NAME_LENGTH or not storable(descriptor):
        raise Error(f"a descriptor's name is text of 1 to {MAX_NAME_LENGTH:,} valid characters")
    stored = store.user_descriptors(change.connection).get(descriptor)
    if stored and stored.dimensions != dimensions:
        raise Error(f"the vectors of {descriptor} have {stored.dimensions:,} numbers, not {dimensions:,}")
    if not stored:
        # Vectors outlive the undoing of their descriptor, so that it can be redone. A new one must not inherit them.
        store.erase_vectors(change, descriptor)
    if radius is None:
        radius = stored.radius if stored else _DEFAULT_RADIUS
    change.put_descriptor(descriptor, dimensions, float(radius))
    return not stored


def put(change: Change, descriptor: str, ids: Sequence[int], matrix: NDArray[np.float32], is_new: bool) -> None:
    """Undoing a new descriptor hides its vectors, so they need no place in the log."""
    for start in range(0, len(ids), _LOGGED_AT_ONCE):
        some = ids[start : start + _LOGGED_AT_ONCE]
        with change.undoable_vectors([] if is_new else some, descriptor):
            change.put_vectors(descriptor, USER_VECTORS, some, matrix[start : start + len(some)])


def compare(
    change: Change, descriptor: str, ids: Sequence[int], matrix: NDArray[np.float32]
) -> tuple[list[int], list[int]]:
    """Returns the rows whose individuals have no such vector, and the rows whose individuals have another."""
    stored = store.vectors_of(change.connection, descriptor, ids)
    new, conflicting = [], []
    for row, id in enumerate(ids):
        if id not in stored:
            new.append(row)
        elif np.abs(np.frombuffer(stored[id], "<f4") - matrix[row]).max() > _SAME:
            conflicting.append(row)
    return new, conflicting
