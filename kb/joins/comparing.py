"""For one row: conditions on values, turned into concepts of their owners."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from datetime import date

from kb.joins.normalising import tidied
from kb.joins.patterns import Pattern, Test, Valued
from kb.joins.untold import UntoldValues
from kb.joins.values import KnownValues, surely
from kb.language.spans import Span
from kb.language.values import Datatype, Value
from kb.language.vocabulary import Vocabulary
from kb.logic.concepts import Compared

Binding = Mapping[str, Value | int]
_TURNED = {"<": ">", "<=": ">=", "!=": "!=", ">=": "<=", ">": "<"}


class Comparing:
    def __init__(
        self, known: KnownValues, untold_values: UntoldValues, doubted: set[int], vocabulary: Vocabulary
    ) -> None:
        """Only the values of `doubted` features can meet a condition without being known."""
        self._known = known
        self._untold = untold_values
        self._doubted = doubted
        self._datatype = vocabulary.datatype
        self._exact = True
        self._asked: set[Hashable] = set()
        self._by_thresholds = False

    @property
    def complete(self) -> bool:
        """Two values that no threshold parts can be given any order, provided that nothing else is asked of them."""
        return self._exact and not (self._by_thresholds and len(self._asked) > 1)

    def bound(self, pattern: Pattern, binding: Binding) -> Pattern | None:
        """With all that is known of values turned into concepts. None if that rules a match out."""
        binding, untold = dict(binding), set(pattern.values)
        for one in (one for one in sorted(pattern.values) if one.subject in binding):
            known = self._known.of(one.feature, int(binding[one.subject]))  # type: ignore[arg-type]
            if known is None:
                if one.feature not in self._doubted:
                    return None
            elif binding.setdefault(one.value, known) != known:
                return None
            else:
                untold.remove(one)
        for one in (one for one in pattern.values if one.value in binding):
            pattern = replace(pattern, values=pattern.values - {one})
            if one in untold and isinstance(binding[one.value], Span):
                # Only a statement that compares the two features could make a value equal to one that is not known.
                self._exact &= one.feature not in self._untold.related
                return None
            if one in untold:
                pattern = self._compared(pattern, one, "=", binding[one.value], binding)
        for test in (test for test in pattern.tests if test.left not in pattern.types):
            if test.left in binding and test.right in binding:
                if not surely(binding[test.left], test.sign, binding[test.right]):
                    return None
                pattern = replace(pattern, tests=pattern.tests - {test})
            elif test.right in binding or (test.left in binding and test.sign in _TURNED):
                pattern = self._against_known(pattern, test, binding)
        return tidied(replace(pattern, head=tuple(variable for variable in pattern.types if variable in binding)))

    def cases(self, pattern: Pattern, rest: Pattern, binding: Binding) -> Iterator[tuple[Pattern, Binding]]:
        """The ways in which values that nobody knows can meet one of the conditions that `bound` has left."""
        tests = sorted(test for test in rest.tests if test.left not in rest.types)
        if tests:
            yield from ((one, binding) for one in self._parted(pattern, tests[0], binding))
            return
        value = min(rest.values).value
        features = {one.feature for one in rest.values if one.value == value}
        self._exact &= all(map(self._untold.is_listed, features))
        for constant in dict.fromkeys(one for feature in sorted(features) for one in self._untold.pinned(feature)):
            yield pattern, {**binding, value: constant}

    def _against_known(self, pattern: Pattern, test: Test, binding: Binding) -> Pattern:
        value, sign, other = test if test.right in binding else (test.right, _TURNED[test.sign], test.left)
        # A day or a span stands for some moment in it, so only what lies outside surely compares.
        is_vague = type(binding[other]) is date or isinstance(binding[other], Span)
        sign = sign.rstrip("=") if is_vague and sign != "!=" else sign
        for one in (one for one in pattern.values if one.value == value):
            pattern = self._compared(pattern, one, sign, binding[other], binding)
        return replace(pattern, tests=pattern.tests - {test})

    def _compared(self, pattern: Pattern, one: Valued, sign: str, value: Value | int, binding: Binding) -> Pattern:
        if one.subject in binding:
            self._asked.add((binding[one.subject], one.feature, sign, value))
        return pattern.typed(one.subject, pattern.concepts.of(Compared(one.feature, sign, value)))

    def _parted(self, pattern: Pattern, test: Test, binding: Binding) -> Iterator[Pattern]:
        sides = [[one for one in sorted(pattern.values) if one.value == side] for side in (test.left, test.right)]
        owners = [frozenset((binding.get(one.subject), one.feature) for one in side) for side in sides]
        features = {one.feature for side in sides for one in side}
        named = all(one.subject in binding for side in sides for one in side)
        if named and owners[0] == owners[1]:
            # The pattern in which the two owners are one thing has this case.
            return
        self._by_thresholds = True
        self._asked.add((owners[0], test.sign, owners[1]))
        thresholds = self._untold.thresholds(features)
        texts = self._datatype(min(features)) is Datatype.STRING and (thresholds or test.sign != "!=")
        self._exact &= named and not texts and self._untold.related.isdisjoint(features) and sum(map(len, sides)) == 2
        if self._datatype(min(features)) is Datatype.BOOLEAN:
            thresholds = [False, True]
        for threshold in thresholds if test.sign in _TURNED else ():
            for signs in _partings(test.sign, threshold):
                case = replace(pattern, tests=pattern.tests - {test})
                for one, sign in ((one, sign) for side, sign in zip(sides, signs, strict=True) for one in side):
                    case = case.typed(one.subject, case.concepts.of(Compared(one.feature, sign, threshold)))
                yield case


def _partings(sign: str, threshold: Value | int) -> list[tuple[str, str]]:
    """How two values can lie on either side of a third so that they compare so."""
    if isinstance(threshold, int):
        return [("=", "!="), ("!=", "=")]
    rising = [("<", ">="), ("<=", ">")]
    # Both may equal the threshold, unless that is a day, within which they could lie either way round.
    if sign in ("<=", ">=") and type(threshold) is not date:
        rising.append(("<=", ">="))
    falling = [(high, low) for low, high in rising]
    return {"<": rising, ">": falling, "!": rising + falling}[sign[0]]
