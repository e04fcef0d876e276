"""A pattern as facts. Names are unique and variables are not, so it takes several sets of them to cover all cases."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import product

import numpy as np
from pyroaring import BitMap

from kb.facts.columns import Facts
from kb.facts.edges import Edges
from kb.facts.values import Values
from kb.joins.patterns import Pattern
from kb.joins.values import surely
from kb.language import syntax as s
from kb.language.values import Datatype, Value
from kb.logic.concepts import Compared, Form, Related
from kb.logic.constants import constants, samples
from kb.logic.relations import TUPLE
from kb.logic.roles import signed
from kb.logic.schema import Schema

Assignment = dict[str, Value | int]
_SAMPLES_BETWEEN = 3
_FRESH_VALUES: dict[Datatype, Callable[[int], Value | int]] = {
    Datatype.NUMBER: Decimal,
    Datatype.STRING: str,
    Datatype.PICTURE: int,
    Datatype.DATE: lambda number: datetime.min + timedelta(number),
}


class Assignments:
    """Values for a pattern's variables: one of each kind that the comparisons can tell apart."""

    def __init__(self, patterns: Collection[Pattern], forms: Collection[Form], schema: Schema) -> None:
        self._schema = schema
        self._forms = [form for form in forms if isinstance(form, Compared | Related)]
        self._joined = {one.feature for pattern in patterns for one in pattern.values}
        self._spread = sum(len(pattern.values) for pattern in patterns)
        self._signs = [
            (one.feature, test.sign)
            for pattern in patterns
            for test, one in product(pattern.tests, pattern.values)
            if one.value in (test.left, test.right)
        ] + [(feature, form.sign) for form in self._forms for feature in form.features]

    def of(self, pattern: Pattern) -> Iterator[Assignment]:
        datatypes = self._datatypes(pattern)
        choices = [self._choices(datatype, number) for number, datatype in enumerate(datatypes.values())]
        for chosen in product(*choices):
            values = dict(zip(datatypes, chosen, strict=True))
            if all(surely(values[left], sign, values[right]) for left, sign, right in pattern.tests if left in values):
                yield values

    def suffice(self, pattern: Pattern) -> bool:
        """Whether they stand for all values."""
        datatypes = list(self._datatypes(pattern).values())
        return all(self._suffice(one, datatypes.count(one)) for one in datatypes if self._is_compared(one))

    def _suffice(self, datatype: Datatype, variables: int) -> bool:
        signs = {sign for feature, sign in self._signs if self._has(feature, datatype)}
        related = {f for form in self._forms if isinstance(form, Related) for f in form.features}
        features = {feature for feature in self._joined | related if self._has(feature, datatype)}
        if datatype is Datatype.NUMBER and features.isdisjoint(self._schema.integers):
            return variables <= _SAMPLES_BETWEEN
        if datatype is Datatype.NUMBER:
            # Between two whole numbers there is room for only so many others.
            return features <= self._schema.integers and features.isdisjoint(related)
        return signs <= {"=", "!="} or (datatype is Datatype.DATE and features.isdisjoint(related))

    def _datatypes(self, pattern: Pattern) -> dict[str, Datatype]:
        return {one.value: self._schema.vocabulary.datatype(one.feature) for one in sorted(pattern.values)}

    def _has(self, feature: int, datatype: Datatype) -> bool:
        return self._schema.vocabulary.datatype(feature) is datatype

    def _is_compared(self, datatype: Datatype) -> bool:
        compared = (feature for feature, _ in self._signs if feature in self._joined)
        return datatype is Datatype.BOOLEAN or any(self._has(feature, datatype) for feature in compared)

    def _choices(self, datatype: Datatype, number: int) -> list[Value | int]:
        if not self._is_compared(datatype):
            return [_FRESH_VALUES[datatype](number)]
        features = sorted({feature for feature, _ in self._signs if self._has(feature, datatype)})
        known = [value for feature in features for value in constants(feature, self._forms)]
        return list(dict.fromkeys(samples(known, datatype, self._spread)))


def frozen(pattern: Pattern, ids: Mapping[str, int], values: Assignment, everybody: BitMap, schema: Schema) -> Facts:
    """Its links by roles, and its values."""
    pairs, told, vocabulary = defaultdict(list), defaultdict(list), schema.vocabulary
    for subject, step, target in pattern.links:
        if isinstance(step, s.Role):
            pairs[abs(signed(step))].append((ids[subject], ids[target])[:: -1 if step.inverse else 1])
    for subject, feature, value in pattern.values:
        told[feature].append((ids[subject], values[value]))
    to_tuples = (some for role, some in pairs.items() if s.as_position(vocabulary[role].name))
    return replace(
        Facts(vocabulary, everybody),
        members={TUPLE: BitMap(target for some in to_tuples for _, target in some)},
        links={role: Edges.of(*np.array(some).T) for role, some in pairs.items()},
        features={f: Values.of(vocabulary.datatype(f), *zip(*some, strict=True)) for f, some in told.items()},
    )
