"""Values that exist but are not told, and what statements and the query can force upon them.

The method is our own. It rests on this: a value that nothing pins down can be moved a little in any model.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import combinations

from kb.errors import Undecided
from kb.joins.patterns import Pattern, Test, Valued
from kb.language.values import Datatype, Value
from kb.logic.concepts import Compared, Related
from kb.logic.constants import around
from kb.reasoner.modules import Module

_MAX_DOUBTED = 6
_MAX_WHOLE_NUMBERS = 50
_DENIED = {"<": ">=", "<=": ">", "=": "!=", "!=": "=", ">=": "<", ">": "<="}


class UntoldValues:
    def __init__(self, module: Module, patterns: Sequence[Pattern]) -> None:
        self._schema = schema = module.abox.schema
        self._alone = len(patterns) == 1
        self._bounds: list[Compared] = []
        self.related: set[int] = set()
        """The features that are compared with others."""
        denials = [-concept for one in patterns for concept in [*one.types.values(), *one.somewhere]]
        for concept in module.obligations.reach(denials).concepts if any(one.values for one in patterns) else ():
            form = schema.concepts[concept]
            if isinstance(form, Compared):
                self._bounds.append(form if concept > 0 else replace(form, sign=_DENIED.get(form.sign, form.sign)))
            elif isinstance(form, Related) and form.feature != form.other:
                self.related.update(form.features)

    def doubted(self, pattern: Pattern, constrained: set[int]) -> list[Valued]:
        """The conditions that a value which is not told could meet in every model.

        `constrained` are the features of which statements say something.
        """
        found = [one for one in sorted(pattern.values) if self._may_meet(pattern, one, constrained)]
        if len(found) > _MAX_DOUBTED:
            raise Undecided(f"more than {_MAX_DOUBTED} joined values may be ones that are not told")
        return found

    def pinned(self, feature: int) -> list[Value | int]:
        """The values that it could be forced to have. Any other can be changed a little, so that it equals none."""
        datatype, bounds = self._schema.vocabulary.datatype(feature), self._of(feature)
        if datatype is Datatype.BOOLEAN:
            return [False, True]
        found = [one.value for one in bounds if one.sign == "="]
        upper, lower = ([one for one in bounds if one.sign[0] == way] for way in "<>")
        if not (upper and lower):
            return list(dict.fromkeys(found))
        if datatype is Datatype.DATE or feature in self._schema.integers:
            return self._whole_numbers(feature) or around((one.value for one in bounds), 1)
        meeting = (a.value for a in upper for b in lower if (a.value, a.sign, b.sign) == (b.value, "<=", ">="))
        return list(dict.fromkeys([*found, *meeting]))

    def is_listed(self, feature: int) -> bool:
        """Whether things can be forced to share a value only by being forced to have one of `pinned`."""
        signs = {one.sign[0] for one in self._of(feature)}
        crowded = feature in self._schema.integers and signs >= {"<", ">"} and not self._whole_numbers(feature)
        return not crowded and feature not in self.related

    def thresholds(self, features: Iterable[int]) -> list[Value | int]:
        return around((one.value for feature in features for one in self._of(feature)), 1)

    def _of(self, feature: int) -> list[Compared]:
        return [one for one in self._bounds if one.feature == feature]

    def _whole_numbers(self, feature: int) -> list[Value | int]:
        """All between its bounds, if they are few."""
        numbers = [int(one.value) for one in self._of(feature) if isinstance(one.value, Decimal)]
        few = numbers and max(numbers) - min(numbers) <= _MAX_WHOLE_NUMBERS
        return list(map(Decimal, range(min(numbers) - 1, max(numbers) + 2))) if few else []

    def _may_meet(self, pattern: Pattern, one: Valued, constrained: set[int]) -> bool:
        if self._alone and {one.subject, one.value} <= set(pattern.head):
            # A condition of its own, so it holds only if the value is known.
            return False
        tests = [test for test in pattern.tests if one.value in (test.left, test.right)]
        if one.feature in self.related or self.pinned(one.feature):
            return True
        if not tests:
            return False
        # Where nothing bounds it, a number or a date can be made too large or too small for its test.
        endless = self._schema.vocabulary.datatype(one.feature) in (Datatype.NUMBER, Datatype.DATE)
        free = self._alone and endless and one.feature not in constrained
        return not (free and all(self._is_apart(pattern, test) for test in tests))

    def _is_apart(self, pattern: Pattern, test: Test) -> bool:
        """Whether one choice of values fails the test in all matches of a row."""
        sides = [[one for one in pattern.values if one.value == side] for side in (test.left, test.right)]
        fixed = [all(one.subject in pattern.head for one in side) for side in sides]
        only = [other for other in pattern.tests if other.left not in pattern.types] == [test]
        bounded = any(self._of(one.feature) for side in sides for one in side)
        return all(fixed) or (any(fixed) and only and test.sign != "!=" and not bounded)


def openings(pattern: Pattern, doubted: Sequence[Valued]) -> Iterator[tuple[Pattern, Sequence[Valued]]]:
    """The pattern without each choice of these conditions, and without the tests that need them."""
    for size in range(len(doubted)):
        for dropped in combinations(doubted, size + 1):
            yield replace(pattern, values=pattern.values.difference(dropped)).without([]), dropped
