"""Sets of individuals are Roaring bitmaps. Once shared, none is changed in place."""

import array
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

Ids = NDArray[np.uint32]
Mask = NDArray[np.bool_]

NOBODY = BitMap()


def ids_of(members: BitMap) -> Ids:
    return np.frombuffer(members.to_array(), np.uint32) if members else np.empty(0, np.uint32)


def set_of(ids: NDArray[Any]) -> BitMap:
    packed = array.array("I")
    packed.frombytes(np.ascontiguousarray(ids, np.uint32).view(np.uint8).data)
    return BitMap(packed)


def union(sets: Iterable[BitMap]) -> BitMap:
    present = [members for members in sets if members]
    if len(present) < 2:
        return present[0] if present else NOBODY
    return BitMap.union(*present)


def is_in(ids: NDArray[Any], members: BitMap) -> Mask:
    if not members or not len(ids):
        return np.zeros(len(ids), bool)
    if len(ids) < 64 + len(members) // 64:
        return np.fromiter((id in members for id in ids.tolist()), bool, len(ids))
    table = np.zeros(members.max() + 2, bool)
    table[ids_of(members)] = True
    return table.take(ids, mode="clip")


def spans(starts: NDArray[np.intp], stops: NDArray[np.intp]) -> NDArray[np.intp]:
    """All positions from each start up to its stop."""
    lengths = stops - starts
    if not len(lengths) or lengths.max() <= 1:
        return starts if lengths.all() else starts[lengths > 0]
    ends = np.cumsum(lengths)
    return np.asarray(np.repeat(starts - ends + lengths, lengths) + np.arange(ends[-1] if len(ends) else 0))


def firsts(ordered: NDArray[Any]) -> Mask:
    """Marks the first of each run of equal items."""
    marks = np.ones(len(ordered), bool)
    marks[1:] = ordered[1:] != ordered[:-1]
    return marks
