"""The rows of a union of patterns that hold in every model."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from pyroaring import BitMap

from kb.budget import Budget
from kb.errors import Undecided
from kb.facts.sets import ids_of
from kb.joins.cases import Cases
from kb.joins.comparing import Comparing
from kb.joins.grounding import Alternative, Grounding
from kb.joins.hints import Hints, Row
from kb.joins.matching import Matcher
from kb.joins.normalising import with_shared_subjects
from kb.joins.patterns import Pattern, Valued, fixed_steps
from kb.joins.simplifying import simplified
from kb.joins.tables import MAX_ROWS, Rows, distinct
from kb.joins.unnamed import asked_of_unnamed, may_be_unnamed, placings
from kb.joins.untold import UntoldValues, openings
from kb.language import syntax as s
from kb.language.spans import Span
from kb.language.values import Datatype
from kb.logic.relations import TUPLE
from kb.logic.roles import is_feature, signed
from kb.reasoner.bounds import Bounds
from kb.reasoner.gap import entailed
from kb.reasoner.known import Known
from kb.reasoner.modules import Module


class Answers:
    def __init__(
        self,
        module: Module,
        patterns: Sequence[Pattern],
        given: Mapping[int, BitMap],
        budget: Budget,
        hints: Hints | None = None,
        most: int = MAX_ROWS,
    ) -> None:
        """It gives up on a join of more than `most` rows."""
        self._hints = hints or Hints()
        self._module = module
        self._schema = module.abox.schema
        self._budget = budget
        self._matcher = Matcher(module, Bounds(module.abox, given), budget, most)
        self._cases = Cases(module, given, budget)
        self._patterns = [simplified(one, self._schema) for some in patterns for one in with_shared_subjects(some)]
        self._untold = UntoldValues(module, [simplified(one, self._schema) for one in patterns])
        self._is_value = [variable not in patterns[0].types for variable in patterns[0].head]
        things = (column for column, is_value in enumerate(self._is_value) if not is_value)
        self._candidates = {n: some for n in things if (some := self._hints.candidates(n)) is not None}
        self.plan: list[str] = []

    def rows(self, unique: bool = False) -> list[Row]:
        """`unique` promises that the one pattern's matches differ in their selected variables."""
        sure, doubted = self._bounds(unique)
        self.plan.append(f"joins: {len(sure):,} rows are sure, and {len(doubted):,} more could hold by cases")
        supplied, rest = self._hints.sifted(self._decoded(doubted))
        if len(rest) < len(doubted):
            self.plan.append(f"views: {len(supplied):,} of those hold, and {len(rest):,} are left")
        confirmed = [row for row in rest if self.holds(row)]
        if rest:
            self.plan.append(f"tableau: {len(confirmed):,} of those hold")
        return self._decoded(sure) + supplied + confirmed

    def plain_pattern(self) -> Pattern | None:
        """The first pattern, if each row comes from a match of it among known members, links and values.

        Any others must be those in which the owners of its values are one thing.
        """
        pattern = self._patterns[0]
        capable = self._capable(pattern)
        if any(one.subject in capable and self._is_wanted(one) for one in self._doubted([pattern])):
            return None
        # An unnamed thing has no known value, but it does have the same as itself.
        owners = {one.subject for one in pattern.values} if len(self._patterns) == 1 else set()
        known = Known(self._module, self._budget)
        told = all(isinstance(step, s.Role) and not known.may_be_linked(signed(step)) for _, step, _ in pattern.links)
        plain = told and owners.issuperset(capable) and not (pattern.somewhere or self._compares_days(pattern))
        return pattern if plain and all(self._is_settled(pattern, variable) for variable in pattern.types) else None

    def narrow_to(self, pattern: Pattern) -> None:
        """Answers by this pattern alone, which must have the same rows."""
        self._patterns = [pattern]

    def includes(self, row: Row) -> bool:
        sure, doubted = map(self._decoded, self._bounds(False))
        return row in sure or (row in doubted and self.holds(row))

    def holds(self, row: Row) -> bool:
        """Asks the tableau whether every model has a match that gives the row."""
        doubted = {one.feature for one in self._doubted(self._patterns)}
        comparing = Comparing(self._matcher.values, self._untold, doubted, self._schema.vocabulary)
        grounding = Grounding(self._matcher, self._patterns, comparing, self._budget)
        alternatives: set[Alternative] = set()
        for pattern in self._patterns:
            binding = dict(zip(pattern.head, row, strict=True))
            # A variable that is selected twice fits only a row with the same item in both places.
            if tuple(binding[variable] for variable in pattern.head) == row:
                alternatives.update(grounding.alternatives(pattern, binding))
        if self._cases.inevitable(alternatives):
            return True
        if grounding.doubt:
            raise Undecided(grounding.doubt)
        return False

    def _doubted(self, patterns: Sequence[Pattern]) -> list[Valued]:
        return [one for pattern in patterns for one in self._untold.doubted(pattern, self._matcher.values.constrained)]

    def _bounds(self, unique: bool) -> tuple[Rows, Rows]:
        """The sure rows, and the others that one model has."""
        if self._is_one_concept():
            concept = self._schema.concepts.either(one.types[one.head[0]] for one in self._patterns)
            named = self._module.abox.everybody - self._module.abox.facts.members_of(TUPLE)
            named, supplied = self._candidates.get(0, named), self._hints.members()
            shown = entailed(self._module.obligations, self._matcher.bounds, concept, named - supplied, self._budget)
            rows = ids_of(shown | supplied)[:, None]
            return rows, rows[:0]
        alone, nothing = len(self._patterns) == 1, np.empty((0, len(self._is_value)), np.uint32)
        found = list(self._matches(alone, unique))
        if len(found) == 1 and found[0][0] is found[0][1]:
            return found[0][0], nothing
        sure, may = (distinct(np.concatenate([nothing, *(pair[side] for pair in found)])) for side in (0, 1))
        if len(sure) == len(may):
            return sure, nothing
        known = set(map(tuple, sure.tolist()))
        return sure, may[np.array([tuple(row) not in known for row in may.tolist()], bool)]

    def _compares_days(self, pattern: Pattern) -> bool:
        """The moment within a day is unknown even when the day is told, so that needs the other patterns."""
        datatype = self._schema.vocabulary.datatype
        dates = {one.feature for one in pattern.values if datatype(one.feature) is Datatype.DATE}
        tested = any(test.left not in pattern.types for test in pattern.tests)
        return len(self._patterns) > 1 and len(dates) > (0 if tested else 1)

    def _is_settled(self, pattern: Pattern, variable: str) -> bool:
        """Whether all who match the variable in one model surely do, with values and links that are told."""
        abox, concept = self._module.abox, pattern.types[variable]
        needs = [self._matcher.bounds.sure(concept)]
        needs += [abox.values(one.feature).owners for one in pattern.values if one.subject == variable]
        for step, constant in fixed_steps(concept, self._schema.concepts):
            if is_feature(step, self._schema.vocabulary):
                needs.append(abox.values(step).owners)
            elif isinstance(constant, int):
                needs.append(abox.links[step].with_at_least(1, BitMap([constant])))
        return all(map((abox.everybody - self._matcher.model.sure(-concept)).issubset, needs))

    def _is_one_concept(self) -> bool:
        bare = (
            len(one.types) == len(one.head) == 1 and not (one.links or one.values or one.tests or one.somewhere)
            for one in self._patterns
        )
        return all(bare)

    def _matches(self, alone: bool, unique: bool) -> Iterator[tuple[Rows, Rows]]:
        for pattern in self._patterns:
            inhabited = all(map(self._cases.has_member, pattern.somewhere))
            if inhabited or not alone:
                yield self._matcher.match(pattern, self._confined(pattern), inhabited, alone, unique)
                for placed, faithful in self._placings(pattern):
                    yield self._matcher.match(placed, self._confined(placed), faithful and inhabited, False)
                yield from self._untold_matches(pattern)

    def _placings(self, pattern: Pattern) -> Iterator[tuple[Pattern, bool]]:
        capable = [v for v in self._capable(pattern) if not any(one.subject == v for one in pattern.values)]
        return placings(pattern, capable, self._schema.roles, bool(self._module.obligations.non_local))

    def _untold_matches(self, pattern: Pattern) -> Iterator[tuple[Rows, Rows]]:
        """Those in which some values are not told. Such a value may be whatever suits, so none of them is sure."""
        abox, values, capable = self._module.abox, self._matcher.values, self._capable(pattern)
        owners = {
            one: abox.everybody
            - abox.values(one.feature).owners
            - self._matcher.model.sure(-self._schema.concepts.has(one.feature))
            for one in self._doubted([pattern])
        }
        doubted = [one for one, some in owners.items() if some or (one.subject in capable and self._is_wanted(one))]
        for opened, dropped in openings(pattern, doubted):
            given = {one.value for one in opened.values}
            selected = [one for one in dropped if one.value in pattern.head and one.value not in given]
            if any(one.feature in self._untold.related for one in selected):
                raise Undecided("a selected value is not told, and statements compare it with another")
            within = {one.subject: owners[one] for one in dropped}
            within |= {one.value: BitMap() for one in selected}
            for one in selected:
                within[one.value].update(map(values.number, self._untold.pinned(one.feature)))
            for placed in [opened, *(placed for placed, _ in self._placings(opened))]:
                yield self._matcher.match(placed, within | self._confined(placed), False, False)

    def _is_wanted(self, one: Valued) -> bool:
        """Whether an unnamed thing may be asked to have the feature."""
        return self._schema.concepts.has(one.feature) in asked_of_unnamed(self._module)

    def _capable(self, pattern: Pattern) -> list[str]:
        return [v for v in pattern.hidden if may_be_unnamed(pattern, v, self._module.reach, self._schema.roles)]

    def _confined(self, pattern: Pattern) -> dict[str, BitMap]:
        return {pattern.head[column]: some for column, some in self._candidates.items()}

    def _decoded(self, rows: Rows) -> list[Row]:
        values = self._matcher.values.values
        columns = [
            [values[n] for n in column] if is_value else column
            for is_value, column in zip(self._is_value, rows.T.tolist(), strict=True)
        ]
        found: list[Row] = list(zip(*columns, strict=True)) if columns else [()] * len(rows)
        if any(self._is_value) and any(isinstance(value, Span) for value in values):
            # A date known in part has no value that holds in every model.
            return [row for row in found if not any(isinstance(item, Span) for item in row)]
        return found
