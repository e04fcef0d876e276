"""What is known of each individual's value of a feature, as an interval, for `like` to compare."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from kb.budget import Budget
from kb.facts.sets import Mask, ids_of, is_in
from kb.facts.values import Values, aligned
from kb.language import syntax as s
from kb.language.values import Datatype, Value, from_instant, instants
from kb.logic.concepts import Compared
from kb.reasoner.bounds import Bounds
from kb.reasoner.gap import entailed
from kb.reasoner.obligations import Obligations

Ranks = NDArray[np.int64]
# Ranks of values are multiples of 3, which leaves two for the open stretch between neighbours.
_SPACING = 3


class Ranges(NamedTuple):
    """For the members of a set, in order."""

    low: Ranks
    high: Ranks
    present: Mask
    """Known to have a value."""
    absent: Mask
    """Known to have none."""

    @property
    def sharp(self) -> Mask:
        return np.asarray(self.present & (self.low == self.high))


class Scale:
    """Puts the values of two features in one order."""

    def __init__(self, obligations: Obligations, features: tuple[int, int], budget: Budget) -> None:
        self._obligations = obligations
        self._bounds = Bounds(obligations.abox)
        self._budget = budget
        abox = obligations.abox
        self._datatype = abox.schema.vocabulary.datatype(features[0])
        self._thresholds = self._find_thresholds(features)
        marks = Values.of(self._datatype, range(len(self._thresholds)), self._thresholds)
        *columns, marks = aligned(*map(abox.values, features), marks)
        self._columns = dict(zip(features, columns, strict=True))
        self.values = np.unique(np.concatenate([ends for one in (*columns, marks) for ends in (one.low, one.high)]))
        self._marks = self._rank(marks.low).tolist()

    def ranges(self, feature: int, members: BitMap) -> Ranges:
        ids, told = ids_of(members), self._columns[feature].among(members)
        low, high = np.full(len(ids), -_SPACING), np.full(len(ids), _SPACING * len(self.values))
        places = ids.searchsorted(told.ids)
        low[places], high[places] = self._rank(told.low), self._rank(told.high)
        concepts, untold = self._obligations.abox.schema.concepts, members - told.owners
        absent = self._entailed(-concepts.has(feature), untold)
        untold -= absent
        for threshold, rank in zip(self._thresholds, self._marks, strict=True) if untold else ():
            for sign, ends, bound in (
                ("<", low, rank),
                ("<=", low, rank + 1),
                (">", high, rank),
                (">=", high, rank - 1),
            ):
                never = is_in(ids, self._entailed(-concepts.of(Compared(feature, sign, threshold)), untold))
                ends[never] = (np.maximum if ends is low else np.minimum)(ends[never], bound)
        present = told.owners | self._entailed(concepts.has(feature), untold)
        return Ranges(low, high, is_in(ids, present), is_in(ids, absent))

    def text(self, ranks: Ranks) -> NDArray[Any]:
        return self.values.take(ranks // _SPACING, mode="clip")

    def _rank(self, values: NDArray[Any]) -> Ranks:
        return _SPACING * np.searchsorted(self.values, values).astype(np.int64)

    def _entailed(self, concept: int, among: BitMap) -> BitMap:
        return entailed(self._obligations, self._bounds, concept, among, self._budget) if among else among

    def _find_thresholds(self, features: Sequence[int]) -> list[Any]:
        """The constants that statements compare these features with: all that an untold value can be pinned by."""
        facts = self._obligations.abox.facts
        parts = (part for term in facts.terms.values() for part in s.walk(term))
        found: set[Any] = set()
        for part in parts:
            if isinstance(part, s.Compare) and part.feature.id in features and not isinstance(part.other, s.Name):
                found.update(self._around(part.other))
        return [] if self._datatype is Datatype.PICTURE else sorted(found)

    def _around(self, value: Value) -> Iterator[Any]:
        if isinstance(value, bool):
            yield from (False, True)
        elif isinstance(value, date):
            yield from map(from_instant, instants(value))
        elif isinstance(value, Decimal):
            # Between whole numbers an integer has no room.
            yield from (value, Decimal(int(value) - 1), Decimal(int(value)), Decimal(int(value) + 1))
        else:
            yield value
