"""Answers a query: bounds for whole sets, then one model for everybody, then the tableau for the rest."""

from collections.abc import Callable, Collection, Mapping
from functools import reduce

from pyroaring import BitMap

from kb.budget import Budget
from kb.errors import Undecided
from kb.facts.sets import NOBODY, set_of
from kb.language import builtins
from kb.language import syntax as s
from kb.language.likes import own_likes, top_level_only
from kb.query.distances import MAX_KEPT, Measured
from kb.query.likeness import Likeness
from kb.query.verdicts import Stage, Verdicts
from kb.reasoner.bounds import Bounds, Sparest
from kb.reasoner.focus import focused
from kb.reasoner.gap import Gap, sparest
from kb.snapshot import Snapshot

Recall = Callable[[s.Expr], Verdicts | None]
"""The current and complete answer to a sub-expression, if a view has it."""

_WORTH_DEFERRING = 100_000


class Evaluation:
    def __init__(self, snapshot: Snapshot, budget: Budget, recall: Recall = lambda expression: None) -> None:
        self.snapshot = snapshot
        self.budget = budget
        self.likes: dict[s.Like, Verdicts] = {}
        """The outcomes of those that were worked out for everybody."""
        self.lent: list[Measured] = []
        """What views have measured."""
        self._measured: dict[s.Like, Measured] = {}
        self._compared = 0
        self._recall = recall
        self._schema = snapshot.schema
        self._served: list[str] = []
        self._witnesses_of: dict[s.Like, Verdicts] = {}

    def answer(self, expression: s.Expr, among: BitMap | None = None) -> Verdicts:
        return self.complete(expression, Verdicts(self.snapshot.facts.individuals if among is None else among))

    def complete(
        self, expression: s.Expr, verdicts: Verdicts, stand_ins: Mapping[s.Expr, Verdicts] | None = None
    ) -> Verdicts:
        """Settles the rest. `stand_ins` hold the answers to some of the expression's parts."""
        try:
            if isinstance(expression, s.Like):
                self._complete_like(expression, verdicts)
            elif verdicts.unsettled:
                self._complete(expression, verdicts, stand_ins or {})
        except Undecided as reason:
            verdicts.undecided, verdicts.reason = verdicts.unsettled, str(reason)
        verdicts.views += [name for name in dict.fromkeys(self._served) if name not in verdicts.views]
        return verdicts

    def yes_first(self, expression: s.Expr, verdicts: Verdicts) -> Callable[[], None] | None:
        """Settles just the yes, if that spares `like` most of its work, and gives what settles the rest.

        That needs the store no more, so it may be called after the reading has ended.
        """
        likes, unsettled = own_likes(expression), verdicts.unsettled
        if len(unsettled) < _WORTH_DEFERRING or not likes or set(likes) != top_level_only(expression):
            return None
        try:
            obligations = self.snapshot.reasoner(self.budget).obligations
        except Undecided:
            return None
        bounds, concept = Bounds(obligations.world), self.concept(expression)
        chosen = obligations.chosen | {self.atom(like): unsettled for like in likes}
        hopeful = unsettled - Sparest(bounds, chosen, obligations.loose).sure(-concept)
        if obligations.far_reaching or 2 * len(hopeful) > len(unsettled):
            return None
        self._read_ahead(expression, likes)
        outcomes = {like: self._like(like, hopeful) for like in likes}
        bounds = bounds.learning(self.given(outcomes))
        verdicts.settle("like, for the yes", hopeful & bounds.sure(concept), detail=self._effort())
        # What `like` has left open for somebody may still make that one a yes by cases.
        if not any(outcome.undecided for outcome in outcomes.values()):
            hopeful -= sparest(obligations, bounds).sure(-concept)
        doubted = hopeful - verdicts.yes
        verdicts.include(self.answer(expression, doubted))

        def finish() -> None:
            self.budget, self._recall = self.budget.renewed(), lambda expression: None
            verdicts.include(self.answer(expression, unsettled - verdicts.yes - doubted))

        return finish

    def _read_ahead(self, expression: s.Expr, likes: list[s.Like]) -> None:
        for like in likes:
            self.witnesses(like)
        for part in s.walk(expression):
            if isinstance(part, s.Near) and part.descriptor in self.snapshot.radii:
                self.snapshot.space(part.descriptor)
        mentioned = self.snapshot.facts.mentioned | s.ids_in(expression)
        for feature in builtins.SHARES.keys() & mentioned:
            self.snapshot.state.shares(feature)

    def concept(self, expression: s.Expr) -> int:
        """Each `like` is an atom, whose members `given` supplies."""
        return self._schema.concept(expression, self.atom)

    def atom(self, like: s.Like) -> int:
        return self._schema.concepts.atom(("like", like.digest))

    def given(self, outcomes: Mapping[s.Like, Verdicts]) -> dict[int, BitMap]:
        given = {}
        for like, outcome in outcomes.items():
            given[self.atom(like)], given[-self.atom(like)] = outcome.yes, outcome.no
        return given

    def outcomes(self, expression: s.Expr, skipping: Collection[s.Like] = ()) -> dict[s.Like, Verdicts]:
        """For the expression's own `like`s. Those inside their witnesses go first, so nothing recurses deeply."""
        own = own_likes(expression)
        if any(like not in self.likes for like in own):
            wanted = (like for like in own if like not in skipping or like not in self._witnesses_of)
            for like in reversed([part for one in wanted for part in s.walk(one) if isinstance(part, s.Like)]):
                if like not in self.likes and like not in skipping:
                    self.likes[like] = self._like(like, self.snapshot.facts.individuals)
        return {like: self.likes[like] for like in own if like in self.likes}

    def distances(self, expression: s.Expr) -> list[Measured]:
        """Those that are worth keeping with its answer."""
        known = (self._known_distances(like) for like in own_likes(expression))
        return [one for one in known if one and len(one.yes) <= MAX_KEPT]

    def _complete_like(self, like: s.Like, verdicts: Verdicts) -> None:
        """On its own, its outcome is the answer."""
        if rest := verdicts.unsettled:
            outcome = self.outcomes(like, [like]).get(like) or self._like(like, rest)
            verdicts.settle("like", outcome.yes, outcome.no, detail=self._effort())
            if outcome.undecided:
                raise Undecided(outcome.reason)
            verdicts.plan[-1] = verdicts.plan[-1]._replace(unknown=verdicts.counts["unknown"])

    def _complete(self, expression: s.Expr, verdicts: Verdicts, stand_ins: Mapping[s.Expr, Verdicts]) -> None:
        obligations, concept = self.snapshot.reasoner(self.budget).obligations, self.concept(expression)
        late = top_level_only(expression) - self.likes.keys()
        outcomes = self.outcomes(expression, late)
        if stand_ins:
            parts = {
                sign * self.concept(part): members
                for part, view in stand_ins.items()
                for sign, members in ((1, view.yes), (-1, view.no))
            }
            self._bound(Bounds(obligations.world, self.given(outcomes) | parts), concept, verdicts, "views of parts")
        bounds = focused(obligations, self.given(outcomes), concept, verdicts.unsettled)
        self._bound(bounds, concept, verdicts, "bounds")
        # Filter first: each `like` sees only those whom the cheaper conditions leave open.
        for like in sorted(late, key=lambda like: (not isinstance(like.witnesses, s.OneOf), like.digest)):
            if rest := verdicts.unsettled:
                outcomes[like] = self._like(like, rest)
                bounds = bounds.learning(self.given(outcomes))
                self._bound(bounds, concept, verdicts, "like", self._effort())
        self._close_gap(bounds, concept, verdicts)
        for outcome in outcomes.values():
            if outcome.undecided:
                raise Undecided(outcome.reason)

    def _like(self, like: s.Like, among: BitMap) -> Verdicts:
        recalled, known = self._recall(like), self._known_distances(like)
        if recalled:
            self._served += recalled.views
            return recalled
        verdicts = Verdicts(among, among & set_of(known.yes), among & known.no) if known else Verdicts(among)
        if rest := verdicts.unsettled:
            likeness = Likeness(self.snapshot, like, self.budget)
            fresh = likeness.verdicts(rest, self.witnesses(like))
            verdicts.include(fresh)
            self._compared += likeness.compared
            # An equal `like` may have its conditions in another order, so the columns are matched by name.
            if known and (blank := Measured.blank(like, self.snapshot.radii)):
                ids, _, distances = likeness.matches or (blank.yes, None, blank.distances)
                self._measured[like] = known.taking(blank.adding(ids, distances, fresh.no))
        return verdicts

    def _known_distances(self, like: s.Like) -> Measured | None:
        if like not in self._measured and (blank := Measured.blank(like, self.snapshot.radii)):
            self._measured[like] = reduce(Measured.taking, self.lent, blank)
        return self._measured.get(like)

    def _effort(self) -> str:
        compared, self._compared = self._compared, 0
        return f"compared {compared:,}"

    def witnesses(self, like: s.Like) -> Verdicts:
        if like not in self._witnesses_of and isinstance(like.witnesses, s.OneOf):
            everybody, named = self.snapshot.facts.individuals, BitMap(one.id for one in like.witnesses.members)
            self._witnesses_of[like] = Verdicts(everybody, named & everybody, everybody - named)
        elif like not in self._witnesses_of:
            self._witnesses_of[like] = self._recall(like.witnesses) or self.answer(like.witnesses)
            self._served += self._witnesses_of[like].views
        return self._witnesses_of[like]

    @staticmethod
    def _bound(bounds: Bounds, concept: int, verdicts: Verdicts, stage: str, detail: str = "") -> None:
        if verdicts.unsettled:
            verdicts.settle(stage, bounds.sure(concept), bounds.sure(-concept), detail=detail)

    def _close_gap(self, bounds: Bounds, concept: int, verdicts: Verdicts) -> None:
        if not (gap := verdicts.unsettled):
            return
        obligations = self.snapshot.reasoner(self.budget).obligations
        model = sparest(obligations, bounds)
        not_yes, not_no = gap & model.sure(-concept), gap & model.sure(concept)
        detail = f"{len(not_yes):,} are not yes and {len(not_no):,} are not no, as one model shows"
        verdicts.plan.append(Stage("sparest model", detail=detail))
        # The yes goes first: it must not wait for the split between no and unknown.
        doubted = gap - not_yes
        yes = Gap(obligations, bounds, -concept, self.budget).settle(doubted) if doubted else None
        doubted = gap - not_no - (yes.impossible if yes else NOBODY)
        no = Gap(obligations, bounds, concept, self.budget).settle(doubted) if doubted else None
        outcomes = [outcome for outcome in (yes, no) if outcome]
        settled = (yes.impossible if yes else NOBODY, no.impossible if no else NOBODY)
        verdicts.undecided = (
            BitMap.union(NOBODY, *(outcome.undecided for outcome in outcomes)) - settled[0] - settled[1]
        )
        verdicts.reason = next(
            (str(outcome.reason) for outcome in outcomes if outcome.reason and verdicts.undecided), ""
        )
        unknown = len(gap) - sum(map(len, settled)) - len(verdicts.undecided)
        runs = sum(outcome.runs for outcome in outcomes)
        verdicts.settle("tableau", *settled, unknown, "1 run" if runs == 1 else f"{runs:,} runs")
