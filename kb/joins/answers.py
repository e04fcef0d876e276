"""The rows of a union of patterns that hold in every model."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from pyroaring import BitMap

from kb.budget import Budget
from kb.errors import Undecided
from kb.facts.sets import ids_of
from kb.joins.cases import Cases
from kb.joins.grounding import Alternative, Grounding
from kb.joins.matching import Matcher
from kb.joins.normalising import with_shared_subjects
from kb.joins.patterns import Pattern
from kb.joins.tables import Rows, distinct
from kb.joins.unnamed import may_be_unnamed, placings
from kb.keys.graph import fixed_steps
from kb.keys.rules import is_feature
from kb.language import syntax as s
from kb.language.values import Datatype, Value
from kb.logic.relations import TUPLE
from kb.logic.roles import signed
from kb.reasoner.bounds import Bounds
from kb.reasoner.flow import Flow
from kb.reasoner.gap import entailed
from kb.reasoner.known import Known

Row = tuple[Value | int, ...]
"""Individuals are their ids."""


class Answers:
    def __init__(self, flow: Flow, patterns: Sequence[Pattern], given: Mapping[int, BitMap], budget: Budget) -> None:
        self._flow = flow
        self._schema = flow.world.schema
        self._budget = budget
        self._matcher = Matcher(flow, Bounds(flow.world, given), budget)
        self._cases = Cases(flow, given, budget)
        self._patterns = [one.rolled_up() for pattern in patterns for one in with_shared_subjects(pattern)]
        self._is_value = [variable not in patterns[0].types for variable in patterns[0].head]
        self.plan: list[str] = []

    def rows(self, unique: bool = False) -> list[Row]:
        """`unique` promises that the one pattern's matches differ in their selected variables."""
        sure, doubted = self._bounds(unique)
        self.plan.append(f"joins: {len(sure):,} rows are sure, and {len(doubted):,} more could hold by cases")
        confirmed = [row for row in self._decoded(doubted) if self.holds(row)]
        self.plan += [f"tableau: {len(confirmed):,} of those hold"] * bool(len(doubted))
        return self._decoded(sure) + confirmed

    def plain_pattern(self) -> Pattern | None:
        """The first pattern, if each row comes from a match of it among known members, links and values.

        Any others must be those in which the owners of its values are one thing.
        """
        pattern, roles = self._patterns[0], self._schema.roles
        capable = [v for v in pattern.hidden if may_be_unnamed(pattern, v, self._flow.reach, roles)]
        self._check_values(pattern, capable)
        # An unnamed thing has no known value, but it does have the same as itself.
        owners = {one.subject for one in pattern.values} if len(self._patterns) == 1 else set()
        known = Known(self._flow, self._budget)
        told = all(isinstance(step, s.Role) and not known.tangled(signed(step)) for _, step, _ in pattern.links)
        plain = told and owners.issuperset(capable) and not (pattern.somewhere or self._compares_days(pattern))
        return pattern if plain and all(self._is_settled(pattern, variable) for variable in pattern.types) else None

    def narrow_to(self, pattern: Pattern) -> None:
        """Answers by this pattern alone, which must have the same rows."""
        self._patterns = [pattern]

    def includes(self, row: Row) -> bool:
        sure, doubted = map(self._decoded, self._bounds(False))
        return row in sure or (row in doubted and self.holds(row))

    def holds(self, row: Row) -> bool:
        grounding = Grounding(self._matcher, self._patterns, self._budget)
        alternatives: set[Alternative] = set()
        for pattern in self._patterns:
            binding = dict(zip(pattern.head, row, strict=True))
            if tuple(binding[variable] for variable in pattern.head) == row:
                alternatives.update(grounding.alternatives(pattern, binding))
        if self._cases.inevitable(alternatives):
            return True
        if not grounding.complete:
            raise Undecided(
                "a row depends on unnamed things in a way that cannot be decided: in a cycle with a transitive "
                "role or a path, or compared with each other; selecting those variables settles it"
            )
        return False

    def _bounds(self, unique: bool) -> tuple[Rows, Rows]:
        """The sure rows, and the others that one model has."""
        if self._is_one_concept():
            concept = self._schema.concepts.either(one.types[one.head[0]] for one in self._patterns)
            named = self._flow.world.everybody - self._flow.world.facts.members_of(TUPLE)
            rows = ids_of(entailed(self._flow.obligations, self._matcher.bounds, concept, named, self._budget))[:, None]
            return rows, rows[:0]
        alone, nothing = len(self._patterns) == 1, np.empty((0, len(self._is_value)), np.uint32)
        found = [
            self._matcher.match(one, faithful, alone and one is pattern, unique)
            for pattern, one, faithful in self._placings(alone)
        ]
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
        world, concept = self._flow.world, pattern.types[variable]
        needs = [self._matcher.bounds.sure(concept)]
        needs += [world.values(one.feature).owners for one in pattern.values if one.subject == variable]
        for step, constant in fixed_steps(concept, self._schema.concepts):
            if is_feature(step, self._schema.vocabulary):
                needs.append(world.values(step).owners)
            elif isinstance(constant, int):
                needs.append(world.links[step].with_at_least(1, BitMap([constant])))
        return all(map((world.everybody - self._matcher.model.sure(-concept)).issubset, needs))

    def _is_one_concept(self) -> bool:
        bare = (
            len(one.types) == len(one.head) == 1 and not (one.links or one.values or one.tests or one.somewhere)
            for one in self._patterns
        )
        return all(bare)

    def _placings(self, alone: bool) -> Iterator[tuple[Pattern, Pattern, bool]]:
        roles, far_reaching = self._schema.roles, bool(self._flow.obligations.far_reaching)
        for pattern in self._patterns:
            inhabited = all(map(self._cases.has_member, pattern.somewhere))
            if inhabited or not alone:
                capable = [v for v in pattern.hidden if may_be_unnamed(pattern, v, self._flow.reach, roles)]
                self._check_values(pattern, capable)
                capable = [v for v in capable if not any(one.subject == v for one in pattern.values)]
                yield pattern, pattern, inhabited
                for placed, faithful in placings(pattern, capable, roles, far_reaching):
                    yield pattern, placed, faithful and inhabited

    def _check_values(self, pattern: Pattern, capable: list[str]) -> None:
        """Values that statements narrow down without fixing them are beyond joins."""
        for subject, feature, value in pattern.values:
            compared = value not in pattern.head or any(value in (test.left, test.right) for test in pattern.tests)
            if feature in self._matcher.values.constrained and (compared or subject in capable):
                name = self._schema.vocabulary[feature].name
                raise Undecided(
                    f"statements narrow down values of {name} without telling them, so they cannot be joined"
                )

    def _decoded(self, rows: Rows) -> list[Row]:
        values = self._matcher.values.values
        columns = [
            [values[n] for n in column] if is_value else column
            for is_value, column in zip(self._is_value, rows.T.tolist(), strict=True)
        ]
        return list(zip(*columns, strict=True)) if columns else [()] * len(rows)
