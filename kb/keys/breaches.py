"""Finds two records that provably break a key, by sorting all records on its paths."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kb.budget import Budget
from kb.facts.sets import Ids, Mask, firsts, ids_of, is_in, set_of
from kb.keys.columns import UNKNOWN, Codes, Columns
from kb.keys.rules import keys_of
from kb.language import statements as st
from kb.logic.relations import TUPLE
from kb.reasoner.models import minimal_model
from kb.reasoner.modules import Module

_HIGHEST = np.iinfo(np.int64).max


class Breach(NamedTuple):
    key: st.Key
    one: int
    """In the key's first class. `other` is in its second."""
    other: int


def first_breach(module: Module, budget: Budget) -> Breach | None:
    keys = keys_of(module.abox.schema)
    return next(filter(None, (_breach(key, module, Columns(module, budget)) for key in keys)), None)


def _breach(key: st.Key, module: Module, columns: Columns) -> Breach | None:
    """Membership may need the tableau, so it is asked last, and only of those who agree with somebody."""
    records, groups = _agreeing(key.paths, _candidates(key, module), columns)
    if not len(records):
        return None
    low, high = columns.column(key.determines, records).spans()
    known = set_of(records[low != UNKNOWN])
    sides = {side: is_in(records, columns.members(side, known)) for side in {key.of, key.against}}
    if pair := _apart(groups, low, high, sides[key.of], sides[key.against]):
        return Breach(key, int(records[pair[0]]), int(records[pair[1]]))
    if key.of != key.against and (pair := _apart(groups, low, high, sides[key.against], sides[key.of])):
        return Breach(key, int(records[pair[1]]), int(records[pair[0]]))
    return None


def _candidates(key: st.Key, module: Module) -> Ids:
    """All but those whom one model has in neither class."""
    abox, model = module.abox, minimal_model(module.obligations, module.bounds)
    outside = model.sure(-abox.schema.concept(key.of)) & model.sure(-abox.schema.concept(key.against))
    return ids_of(abox.everybody - outside - abox.facts.members_of(TUPLE))


def _agreeing(paths: Sequence[st.KeyPath], records: Ids, columns: Columns) -> tuple[Ids, NDArray[np.intp]]:
    """Those who agree with another on all paths, and the number of each one's group."""
    groups = np.zeros(len(records), np.intp)
    for path in sorted(paths, key=len):
        if len(records) < 2:
            return records[:0], groups[:0]
        codes = columns.agreement(columns.column(path, records))
        order = np.lexsort((codes, groups))
        groups[order] = np.cumsum(firsts(groups[order]) | firsts(codes[order]))
        kept = (codes != UNKNOWN) & (np.bincount(groups)[groups] > 1)
        records, groups = records[kept], groups[kept]
    return records, groups


def _apart(groups: NDArray[np.intp], low: Codes, high: Codes, lower: Mask, upper: Mask) -> tuple[int, int] | None:
    """The places of one of `lower` and one of `upper` in the same group, the first wholly below the second."""
    least = np.full(groups.max() + 1, _HIGHEST)
    np.minimum.at(least, groups[lower], high[lower])
    above = np.flatnonzero(upper & (low > least[groups]))
    if not len(above):
        return None
    group = groups[above[0]]
    return int(np.argmax(lower & (groups == group) & (high == least[group]))), int(above[0])
