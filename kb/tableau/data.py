"""The concrete domain of values: whether one thing's features can have values that meet some comparisons.

It is the theory solver of a lazy SMT scheme. A conflict is made minimal by leaving out one comparison after another.
"""

from collections.abc import Collection, Sequence
from datetime import date, datetime
from decimal import Context, Decimal
from fractions import Fraction

from kb.budget import Budget
from kb.language.spans import Span
from kb.language.tokens import MAX_DIGITS
from kb.language.values import Datatype, Value, from_instant, instants
from kb.logic.concepts import Compared, Related
from kb.logic.schema import Schema
from kb.tableau import ordering
from kb.tableau.ordering import Apart, Below, Point
from kb.tableau.substrings import Holds, Substrings

_OPPOSITE = {"<": ">=", "<=": ">", "=": "!=", "!=": "=", ">=": "<", ">": "<="}
_LAST = {Datatype.BOOLEAN: 1, Datatype.DATE: instants(datetime.max)[0]}


class Data:
    def __init__(self, schema: Schema, budget: Budget) -> None:
        self._schema = schema
        self._budget = budget
        self._solved: dict[frozenset[int], dict[int, Point] | None] = {}

    def features(self, comparison: int) -> tuple[int, ...]:
        form = self._schema.concepts[comparison]
        return form.features if isinstance(form, Compared | Related) else ()

    def conflict(self, comparisons: Sequence[int]) -> list[int] | None:
        """A minimal part of them that no values meet. Every feature in them has a value."""
        if self._solution(comparisons) is not None:
            return None
        kept = list(comparisons)
        for comparison in comparisons:
            rest = [other for other in kept if other != comparison]
            if self._solution(rest) is None:
                kept = rest
        return kept

    def example(self, comparisons: Sequence[int], feature: int) -> Value | int | None:
        """The feature's value in one solution, unless that is plainly not its only one."""
        point = (self._solution(comparisons) or {}).get(feature)
        if point is None or point[1]:
            return None
        value, datatype = point[0], self._schema.vocabulary.datatype(feature)
        if datatype is Datatype.NUMBER:
            return Context(prec=2 * MAX_DIGITS).divide(Decimal(value.numerator), Decimal(value.denominator))
        if datatype is Datatype.DATE:
            return from_instant(int(value))
        return {Datatype.STRING: str, Datatype.BOOLEAN: bool, Datatype.PICTURE: int}[datatype](value)  # type: ignore[no-any-return]

    def _solution(self, comparisons: Collection[int]) -> dict[int, Point] | None:
        key = frozenset(comparisons)
        if key not in self._solved:
            self._solved[key] = self._solve(sorted(key))
        return self._solved[key]

    def _solve(self, comparisons: Sequence[int]) -> dict[int, Point] | None:
        scales = {feature: self._scale(feature) for c in comparisons for feature in self.features(c)}
        constraints = [c for feature in scales for c in self._range(feature)]
        constraints += [c for comparison in comparisons for c in self._constraints(comparison)]
        order = [c for c in constraints if isinstance(c, Below)]
        apart = [c for c in constraints if isinstance(c, Apart)]
        holds = [c for c in constraints if isinstance(c, Holds)]

        def ordered(more: Sequence[Below]) -> dict[int, Point] | None:
            return ordering.solve(scales, [*order, *more], apart, self._budget)

        solution = ordered([])
        if solution is None or not holds:
            return solution
        return Substrings(holds, [*order, *apart], ordered, self._budget).solve()

    def _scale(self, feature: int) -> str:
        datatype = self._schema.vocabulary.datatype(feature)
        if datatype is Datatype.NUMBER and feature not in self._schema.integers:
            return ordering.DECIMAL
        return ordering.STRING if datatype is Datatype.STRING else ordering.INTEGER

    def _range(self, feature: int) -> list[Below | Apart | Holds]:
        last = _LAST.get(self._schema.vocabulary.datatype(feature))
        return [] if last is None else [Below((Fraction(0), 0), feature), Below(feature, (Fraction(last), 0))]

    def _constraints(self, comparison: int) -> list[Below | Apart | Holds]:
        form = self._schema.concepts[comparison]
        assert isinstance(form, Compared | Related)
        feature = form.feature
        if form.sign == "contains":
            return [Holds(feature, form.other if isinstance(form, Related) else str(form.value), comparison > 0)]
        first, last = (form.other, form.other) if isinstance(form, Related) else _ends(form.value)
        by_sign: dict[str, list[Below | Apart | Holds]] = {
            "<": [Below(feature, first, True)],
            "<=": [Below(feature, last)],
            "=": [Below(first, feature), Below(feature, last)],
            "!=": [Apart(feature, first, last)],
            ">=": [Below(first, feature)],
            ">": [Below(last, feature, True)],
        }
        return by_sign[form.sign if comparison > 0 else _OPPOSITE[form.sign]]


def _ends(value: Value | int) -> tuple[int | Point, int | Point]:
    if isinstance(value, str):
        return (value, 0), (value, 0)
    first, last = instants(value) if isinstance(value, date | Span) else (value, value)
    return (Fraction(first), 0), (Fraction(last), 0)
