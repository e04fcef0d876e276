"""One query on its way through the stages. `kb.query.stages` has their order, and says why each is right."""

from collections.abc import Mapping
from typing import Protocol

from pyroaring import BitMap

from kb.caching import lazy_property
from kb.errors import Undecided
from kb.facts.sets import NOBODY, union
from kb.language import syntax as s
from kb.language.computed import own_computed, top_level_only
from kb.query.kinds import kind_of
from kb.query.outcomes import Outcomes
from kb.query.verdicts import Stage, Verdicts
from kb.reasoner.bounds import Bounds
from kb.reasoner.focus import focused
from kb.reasoner.gap import Gap, Outcome
from kb.reasoner.models import MinimalModel, minimal_model
from kb.reasoner.obligations import Obligations

_WORTH_DEFERRING = 100_000


class Views(Protocol):
    """What cached answers can do for a query. The first two return True if no further stage is needed."""

    def serve_equal(self, expression: s.Expr, verdicts: Verdicts) -> bool: ...

    def serve_related(self, expression: s.Expr, verdicts: Verdicts) -> bool: ...

    def of_parts(self, expression: s.Expr, verdicts: Verdicts) -> Mapping[s.Expr, Verdicts]: ...


class Run:
    _bounds: Bounds

    def __init__(
        self, outcomes: Outcomes, expression: s.Expr, verdicts: Verdicts, views: Views | None, lazy: bool
    ) -> None:
        self.verdicts = verdicts
        self.is_over = False
        self._outcomes = outcomes
        self._expression = expression
        self._views = views
        self._lazy = lazy
        self._known: dict[s.Computed, Verdicts] = {}
        """The outcomes of the query's own computed classes, as far as they have been worked out."""
        self._not_yes = self._not_no = NOBODY

    def equal_view(self) -> None:
        if self._views:
            self.is_over = self._views.serve_equal(self._expression, self.verdicts)

    def related_views(self) -> None:
        if self._views:
            self.is_over = self._views.serve_related(self._expression, self.verdicts)

    def yes_first(self) -> None:
        outcomes, expression, verdicts = self._outcomes, self._expression, self.verdicts
        if not self._lazy or not self._can_defer():
            return
        unsettled, own = verdicts.unsettled, own_computed(expression)
        obligations = self._obligations
        bounds = Bounds(obligations.abox)
        # Whoever fails in the minimal model, even where every computed class may go either way, is no yes.
        chosen = obligations.chosen | {outcomes.concept(part): unsettled for part in own}
        hopeful = unsettled - MinimalModel(bounds, chosen, obligations.extensible).sure(-self._concept)
        if obligations.non_local or 2 * len(hopeful) > len(unsettled):
            return
        outcomes.read_ahead(expression)
        known = {part: outcomes.compute(part, hopeful) for part in own}
        bounds = bounds.learning(outcomes.given(known))
        name = " and ".join(dict.fromkeys(part.keyword for part in own))
        verdicts.settle(f"{name}, for the yes", hopeful & bounds.sure(self._concept), detail=outcomes.effort())
        # What a computed class has left open for somebody may still make that one a yes by cases.
        if not any(outcome.undecided for outcome in known.values()):
            hopeful -= minimal_model(obligations, bounds).sure(-self._concept)
        doubted = hopeful - verdicts.yes
        verdicts.include(outcomes.answer(expression, doubted))

        def finish() -> None:
            outcomes.resume()
            verdicts.include(outcomes.answer(expression, unsettled - verdicts.yes - doubted))

        verdicts.finish = finish
        self.is_over = True

    def views_of_parts(self) -> None:
        parts = self._views.of_parts(self._expression, self.verdicts) if self._views else {}
        if parts and self._needs_logic():
            given = self._early_outcomes() | self._outcomes.given(parts)
            self._settle(Bounds(self._obligations.abox, given), "views of parts")

    def bounds(self) -> None:
        if self._needs_logic():
            given = self._early_outcomes()
            self._bounds = focused(self._obligations, given, self._concept, self.verdicts.unsettled)
            self._settle(self._bounds, "bounds")

    def computed_classes(self) -> None:
        outcomes = self._outcomes
        if isinstance(self._expression, s.Computed):
            self._computed_alone(self._expression)
            return
        for part in sorted(self._late, key=lambda part: (kind_of(part).cost(part), part.digest)):
            if rest := self.verdicts.unsettled:
                self._known[part] = outcomes.compute(part, rest)
                self._bounds = self._bounds.learning(outcomes.given(self._known))
                self._settle(self._bounds, part.keyword, outcomes.effort())

    def minimal_model(self) -> None:
        if self._needs_logic():
            gap, model = self.verdicts.unsettled, minimal_model(self._obligations, self._bounds)
            self._not_yes = gap & model.sure(-self._concept)
            self._not_no = gap & model.sure(self._concept)
            detail = f"{len(self._not_yes):,} are not yes and {len(self._not_no):,} are not no, as one model shows"
            # Programs read the names of a plan's stages, so this one keeps the name that it was released with.
            self.verdicts.plan.append(Stage("sparest model", detail=detail))

    def tableau(self) -> None:
        if not self._needs_logic():
            return
        verdicts, gap = self.verdicts, self.verdicts.unsettled
        # The yes goes first, since it must not wait for the split between no and unknown.
        outside = self._ask_tableau(-self._concept, gap - self._not_yes)
        inside = self._ask_tableau(self._concept, gap - self._not_no - outside.impossible)
        yes, no = outside.impossible, inside.impossible
        verdicts.undecided = union([outside.undecided, inside.undecided]) - yes - no
        verdicts.reason = str(outside.reason or inside.reason or "") if verdicts.undecided else ""
        unknown = len(gap) - len(yes) - len(no) - len(verdicts.undecided)
        runs = outside.runs + inside.runs
        verdicts.settle("tableau", yes, no, unknown, "1 run" if runs == 1 else f"{runs:,} runs")

    def unfinished_computed_classes(self) -> None:
        for outcome in self._known.values():
            if outcome.undecided:
                raise Undecided(outcome.reason)

    @property
    def _obligations(self) -> Obligations:
        return self._outcomes.snapshot.reasoner(self._outcomes.budget).obligations

    @lazy_property
    def _concept(self) -> int:
        return self._outcomes.concept(self._expression)

    @lazy_property
    def _late(self) -> set[s.Computed]:
        """The computed classes that can wait for the bounds, because no neighbour's outcome is needed."""
        return top_level_only(self._expression) - self._outcomes.of_everybody.keys()

    def _early_outcomes(self) -> dict[int, BitMap]:
        self._known = self._outcomes.of(self._expression, skipping=self._late)
        return self._outcomes.given(self._known)

    def _needs_logic(self) -> bool:
        return not isinstance(self._expression, s.Computed) and bool(self.verdicts.unsettled)

    def _can_defer(self) -> bool:
        own = own_computed(self._expression)
        if not own or len(self.verdicts.unsettled) < _WORTH_DEFERRING:
            return False
        return set(own) == top_level_only(self._expression) and all(kind_of(one).can_defer for one in own)

    def _computed_alone(self, computed: s.Computed) -> None:
        """Where the query is nothing but a computed class, its outcome is the answer."""
        outcomes, verdicts = self._outcomes, self.verdicts
        if rest := verdicts.unsettled:
            outcome = outcomes.of(computed, skipping=[computed]).get(computed) or outcomes.compute(computed, rest)
            verdicts.settle(computed.keyword, outcome.yes, outcome.no, detail=outcomes.effort())
            if outcome.undecided:
                raise Undecided(outcome.reason)
            verdicts.plan[-1] = verdicts.plan[-1]._replace(unknown=verdicts.counts["unknown"])

    def _settle(self, bounds: Bounds, stage: str, detail: str = "") -> None:
        self.verdicts.settle(stage, bounds.sure(self._concept), bounds.sure(-self._concept), detail=detail)

    def _ask_tableau(self, concept: int, candidates: BitMap) -> Outcome:
        """Which of the candidates cannot be in the concept."""
        if not candidates:
            return Outcome()
        return Gap(self._obligations, self._bounds, concept, self._outcomes.budget).settle(candidates)
