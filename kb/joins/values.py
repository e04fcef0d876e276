"""Known values, numbered so that a feature joins like a role."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np
from pyroaring import BitMap

from kb.budget import Budget
from kb.facts.edges import Edges
from kb.facts.sets import Ids, Mask
from kb.language.spans import Span
from kb.language.values import Value, instants
from kb.logic.concepts import Compared, Related
from kb.reasoner.known import forced_value
from kb.reasoner.modules import Module

_SIGNS = {
    "<": operator.lt,
    "<=": operator.le,
    "!=": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
    "contains": operator.contains,
}


@dataclass(frozen=True)
class _OwnSpan(Span):
    """One thing's date known in part. It equals no other, since two dates in one span need not be the same."""

    owner: int
    feature: int


class KnownValues:
    def __init__(self, module: Module, budget: Budget) -> None:
        self._module = module
        self._budget = budget
        self.values: list[Value | int] = []
        self._numbers: dict[tuple[type, Value | int], int] = {}
        forms = map(module.abox.schema.concepts.__getitem__, module.reach.concepts)
        self.constrained = {
            feature for form in forms if isinstance(form, Compared | Related) for feature in form.features
        }
        """The features of which statements say something without telling a value."""

    def edges(self, feature: int, subjects: BitMap) -> Edges:
        told = self._module.abox.values(feature).among(subjects)
        found = dict(zip(told.ids.tolist(), told.as_values(), strict=True))
        spans = {id: one for id, one in found.items() if isinstance(one, Span)} if told.high is not told.low else {}
        found |= {id: _OwnSpan(one.first, one.last, one.text, id, feature) for id, one in spans.items()}
        obligations = self._module.obligations
        untold = subjects if obligations.non_local else subjects & obligations.involved
        for id in untold - (told.owners - BitMap(spans)) if feature in self.constrained else ():
            if (value := forced_value(obligations, self._module.bounds, id, feature, self._budget)) is not None:
                found[id] = value
        return Edges.of(np.array(list(found)), np.array([self.number(value) for value in found.values()]))

    def of(self, feature: int, subject: int) -> Value | int | None:
        numbers = self.edges(feature, BitMap([subject])).targets
        return self.values[numbers[0]] if len(numbers) else None

    def comparison(self, sign: str) -> Callable[[Ids, Ids], Mask]:
        def passes(left: Ids, right: Ids) -> Mask:
            pairs = zip(left.tolist(), right.tolist(), strict=True)
            return np.fromiter(
                (surely(self.values[one], sign, self.values[other]) for one, other in pairs), bool, len(left)
            )

        return passes

    def number(self, value: Value | int) -> int:
        number = self._numbers.setdefault((type(value), value), len(self.values))
        if number == len(self.values):
            self.values.append(value)
        return number


def surely(one: Value | int, sign: str, other: Value | int) -> bool:
    if isinstance(one, _OwnSpan) and one == other:
        return sign in ("<=", ">=")
    if not isinstance(one, date | Span) or not isinstance(other, date | Span):
        return bool(_SIGNS[sign](one, other))  # type: ignore[operator]
    (first, last), (other_first, other_last) = instants(one), instants(other)
    if sign == "!=":
        return last < other_first or first > other_last
    return bool(_SIGNS[sign](*((last, other_first) if sign[0] == "<" else (first, other_last))))  # type: ignore[operator]
