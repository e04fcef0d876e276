"""The values of one feature.

Each individual has a closed interval, since a day or a span stands for some moment in it. For
other values the two ends are equal. An interval that is empty means that the told values clash.
"""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from kb.caching import lazy_property
from kb.facts.sets import Ids, Mask, firsts, is_in, set_of
from kb.language.spans import Span
from kb.language.values import Datatype, Value, from_instants, instants

Array = NDArray[Any]
STRINGS = np.dtypes.StringDType()


def decimal_of(number: float | Decimal) -> Decimal:
    """A float in a column stands for its shortest decimal spelling."""
    return number if isinstance(number, Decimal) else Decimal(repr(float(number)))


class Values:
    def __init__(self, datatype: Datatype, ids: Ids, low: Array, high: Array | None = None) -> None:
        self.datatype = datatype
        self.ids = ids
        self.low = low
        self.high = low if high is None else high

    @classmethod
    def of(cls, datatype: Datatype, ids: Sequence[int], values: Sequence[Any]) -> "Values":
        """From values of the language, or ids for pictures. Ids may repeat."""
        owners = np.array(ids, np.uint32)
        if datatype is Datatype.DATE:
            ends = np.array([instants(value) for value in values], np.int64).reshape(-1, 2)
            return cls.merged(datatype, owners, ends[:, 0], ends[:, 1])
        if datatype is Datatype.STRING:
            return cls.merged(datatype, owners, np.array(values, STRINGS))
        if datatype is not Datatype.NUMBER:
            return cls.merged(datatype, owners, np.array(values, np.int64))
        exact = all(decimal_of(float(value)) == value for value in values)
        return cls.merged(datatype, owners, np.array(values, np.float64 if exact else object))

    @classmethod
    def merged(cls, datatype: Datatype, ids: Ids, low: Array, high: Array | None = None) -> "Values":
        """Sorts by id. Where an id repeats, its intervals are intersected."""
        if (ids[1:] > ids[:-1]).all():
            return cls(datatype, ids, low, high)
        order = np.argsort(ids, kind="stable")
        ids, low, high = ids[order], low[order], None if high is None else high[order]
        first = firsts(ids)
        if first.all():
            return cls(datatype, ids, low, high)
        high = low if high is None else high
        lowest, highest, places = low[first], high[first], np.cumsum(first) - 1
        for position in np.flatnonzero(~first):
            place = places[position]
            lowest[place], highest[place] = (max(lowest[place], low[position]), min(highest[place], high[position]))
        return cls(datatype, ids[first], lowest, highest)

    @classmethod
    def joined(cls, parts: Sequence["Values"]) -> "Values":
        present = [part for part in parts if len(part.ids)] or parts[:1]
        if len(present) == 1:
            return present[0]
        present = aligned(*present)
        high = None
        if any(part.high is not part.low for part in present):
            high = np.concatenate([part.high for part in present])
        ids, low = (np.concatenate([part.ids for part in present]), np.concatenate([part.low for part in present]))
        return cls.merged(present[0].datatype, ids, low, high)

    @lazy_property
    def owners(self) -> BitMap:
        return set_of(self.ids)

    @lazy_property
    def clashing(self) -> BitMap:
        return BitMap() if self.high is self.low else set_of(self.ids[self.low > self.high])

    @lazy_property
    def fractional(self) -> BitMap:
        """Those whose number is not whole."""
        whole = np.frompyfunc(int, 1, 1)(self.low) if self.low.dtype == object else np.trunc(self.low)
        return set_of(self.ids[self.low != whole])

    @lazy_property
    def borrowed(self) -> "Values":
        """For pictures: those whose image is another individual's."""
        return self.select(self.low != self.ids)

    def select(self, rows: Array) -> "Values":
        return Values(self.datatype, self.ids[rows], self.low[rows], None if self.high is self.low else self.high[rows])

    def among(self, members: BitMap) -> "Values":
        wanted = np.array(members & self.owners, np.uint32) if len(members) < 64 else None
        return self.select(is_in(self.ids, members) if wanted is None else self.ids.searchsorted(wanted))

    def replacing(self, owners: BitMap, new: "Values") -> "Values":
        kept = self.select(~is_in(self.ids, owners)) if owners.intersect(self.owners) else self
        return Values.joined([kept, new])

    def get(self, owner: int) -> Value | int | None:
        if owner not in self.owners:
            return None
        return self.select(self.ids.searchsorted(np.array([owner], np.uint32))).as_values()[0]

    def as_values(self) -> list[Value | int]:
        """Pictures are ids."""
        lows = self.low.tolist()
        if self.datatype is Datatype.DATE:
            return list(map(from_instants, lows, self.high.tolist()))
        if self.datatype is Datatype.NUMBER:
            return list(map(decimal_of, lows))
        return list(map(bool, lows)) if self.datatype is Datatype.BOOLEAN else list(lows)

    def ends(self, owner: int) -> list[Value]:
        """Its value, if it has one that can be written; or two of those that clash."""
        if owner in self.clashing and self.datatype is not Datatype.DATE:
            sides = [Values(self.datatype, self.ids, side) for side in (self.low, self.high)]
            return [value for side in sides for value in side.ends(owner)]
        value = self.get(owner)
        return [value] if isinstance(value, Value) else []

    def compare(self, sign: str, value: Value | int) -> tuple[BitMap, BitMap]:
        """Those whose value surely compares so, and those whose value surely does not."""
        if sign == "contains":
            holds = np.strings.find(self.low, np.array(value, STRINGS)) >= 0
            return set_of(self.ids[holds]), set_of(self.ids[~holds])
        first, last = instants(value) if isinstance(value, date | Span) else (value, value)
        before, after = _less(self.high, first), _greater(self.low, last)
        if self.high is self.low:
            return self._outcome(sign, before, after, ~before, ~after)
        return self._outcome(sign, before, after, ~_less(self.low, first), ~_greater(self.high, last))

    def compare_with(self, sign: str, other: "Values") -> tuple[BitMap, BitMap]:
        both = self.owners & other.owners
        left, right = aligned(self.among(both), other.among(both))
        holds, fails = pairwise(sign, left.low, left.high, right.low, right.high)
        return set_of(left.ids[holds]), set_of(left.ids[fails])

    def _outcome(self, sign: str, *relations: Mask) -> tuple[BitMap, BitMap]:
        holds, fails = _verdicts(sign, *relations)
        return set_of(self.ids[holds]), set_of(self.ids[fails])


def aligned(*columns: Values) -> list[Values]:
    """With arrays that can be compared: floats become decimals if any column needs them."""
    if all(column.low.dtype != object for column in columns):
        return list(columns)
    exact = np.vectorize(decimal_of, [object])
    return [Values(c.datatype, c.ids, exact(c.low), None if c.high is c.low else exact(c.high)) for c in columns]


def pairwise(sign: str, low: Array, high: Array, other_low: Array, other_high: Array) -> tuple[Mask, Mask]:
    """Where values in the first intervals surely compare so with those in the others, and surely do not."""
    if sign == "contains":
        holds = np.strings.find(low, other_low) >= 0
        return holds, ~holds
    return _verdicts(sign, high < other_low, low > other_high, low >= other_high, high <= other_low)


def _verdicts(sign: str, before: Mask, after: Mask, not_before: Mask, not_after: Mask) -> tuple[Mask, Mask]:
    if sign in ("=", "!="):
        holds, fails = not_before & not_after, before | after
    else:
        holds, fails = (before, not_before) if sign in ("<", ">=") else (after, not_after)
    return (holds, fails) if sign in ("=", "<", ">") else (fails, holds)


def _less(column: Array, value: Any) -> Mask:
    """Exact, even where the value is a decimal that no float spells."""
    if column.dtype == np.float64:
        nearest = float(value)
        return np.asarray(column <= nearest if decimal_of(nearest) < value else column < nearest)
    return np.asarray(column < value, bool)


def _greater(column: Array, value: Any) -> Mask:
    if column.dtype == np.float64:
        nearest = float(value)
        return np.asarray(column >= nearest if decimal_of(nearest) > value else column > nearest)
    return np.asarray(column > value, bool)
