"""Answers a query with the help of views, and keeps the answer as one."""

import contextlib
import time
from collections.abc import Callable
from functools import partial

from pyroaring import BitMap

from kb.budget import Budget
from kb.errors import Undecided
from kb.facts.sets import NOBODY
from kb.language import syntax as s
from kb.query.evaluation import Evaluation
from kb.query.verdicts import Stage, Verdicts
from kb.snapshot import Snapshot
from kb.store.terms import key_of
from kb.views.cache import ViewCache
from kb.views.catalogue import Catalogue
from kb.views.relatives import Relatives, is_valid
from kb.views.taxonomy import Place
from kb.views.upkeep import affected, footing
from kb.views.view import View

_VIEWS_EACH_WAY = 5
_SECONDS_FOR_TESTS = 0.5
# A stale automatic view that has to be worked out afresh serves another query only if that is this quick.
_CHEAP_SECONDS = 0.02


class Planner:
    def __init__(
        self, snapshot: Snapshot, cache: ViewCache, catalogue: Catalogue, budget: Budget, counted: bool
    ) -> None:
        catalogue.follow(snapshot)
        self._counted = counted
        self._snapshot = snapshot
        self._cache = cache
        self._catalogue = catalogue
        self._budget = budget
        self._evaluation = Evaluation(snapshot, budget, self._recall)

    def answer(self, expression: s.Expr, lazy: bool) -> Verdicts:
        verdicts, started = self._blank(), time.perf_counter()
        if key_of(expression) in self._catalogue.names and not self._cache.get(expression):
            self._place(expression)
        if equal := self._current(expression, verdicts, eagerly=True):
            return self._serve(equal, verdicts, "equal view")
        if verdicts.undecided:
            return verdicts
        relatives, place = self._place(expression)
        same = place.wider & place.narrower
        alike = self._nearest(relatives, same, True)
        for view in self._nearest(relatives, same, False):
            if view in alike:
                return self._serve(view, verdicts, "equivalent view")
        wider, narrower = self._nearest(relatives, place.wider, True), self._nearest(relatives, place.narrower, False)
        for view in wider:
            self._serve(view, verdicts, "containing view", yes=False)
        for view in narrower:
            self._serve(view, verdicts, "contained view", no=False)
        used = {view.expression for view in [*wider, *narrower]}
        if lazy and (finish := self._evaluation.yes_first(expression, verdicts)):
            verdicts.finish = partial(self._finish, finish, expression, verdicts, time.perf_counter() - started)
            return verdicts
        self._evaluation.complete(expression, verdicts, self._stand_ins(expression, used, verdicts))
        self._keep(self._evaluation, expression, verdicts, time.perf_counter() - started)
        return verdicts

    def _finish(self, finish: Callable[[], None], expression: s.Expr, verdicts: Verdicts, seconds: float) -> None:
        started = time.perf_counter()
        finish()
        self._keep(self._evaluation, expression, verdicts, seconds + time.perf_counter() - started)

    def _serve(self, view: View, verdicts: Verdicts, stage: str, yes: bool = True, no: bool = True) -> Verdicts:
        names = self._catalogue.names.get(view.key) or self._snapshot.names.write([view.expression])
        if yes and no:
            verdicts.yes, verdicts.no = view.yes, view.no
            verdicts.plan.append(Stage(stage, len(view.yes), len(view.no), verdicts.counts["unknown"], names[0]))
        else:
            verdicts.settle(stage, view.yes if yes else NOBODY, view.no if no else NOBODY, detail=names[0])
        verdicts.views += [name for name in names if name not in verdicts.views]
        self._evaluation.lent += view.measured
        view.hits += self._counted
        self._cache.note(view)
        return verdicts

    def _recall(self, expression: s.Expr) -> Verdicts | None:
        view = self._cache.get(expression)
        if view is None or view.content != self._snapshot.head.content:
            return None
        return self._serve(view, self._blank(), "equal view")

    def _current(self, expression: s.Expr, verdicts: Verdicts, eagerly: bool = False) -> View | None:
        """The view of exactly this, brought up to date if that is worth it. The work is noted in `verdicts`."""
        view, named = self._cache.get(expression), key_of(expression) in self._catalogue.names
        if view and view.content == self._snapshot.head.content:
            return view
        if not (view or named) or not is_valid(self._snapshot, expression):
            self._cache.drop([view.key] if view else [])
            return None
        try:
            doubted = affected(self._evaluation, view) if view else None
        except Undecided:
            return None
        if view and doubted is None and not (eagerly or named or view.seconds < _CHEAP_SECONDS):
            return None
        started, everybody = time.perf_counter(), verdicts.asked
        # Another query's view must leave time for the query itself.
        evaluation = self._evaluation if eagerly else Evaluation(self._snapshot, self._budget.share(0.25))
        if view and doubted is not None:
            evaluation.lent += [one.without(doubted) for one in view.measured]
        fresh = evaluation.answer(expression, everybody if doubted is None else doubted & everybody)
        verdicts.plan += [stage._replace(name=f"upkeep: {stage.name}") for stage in fresh.plan]
        if view and doubted is not None:
            fresh.yes, fresh.no = (view.yes - doubted) | fresh.yes, (view.no - doubted) | fresh.no
        if fresh.undecided:
            verdicts.yes, verdicts.no, verdicts.undecided, verdicts.reason = (
                fresh.yes,
                fresh.no,
                fresh.undecided,
                fresh.reason,
            )
        seconds = view.seconds if view else time.perf_counter() - started
        return self._keep(evaluation, expression, fresh, seconds)

    def _keep(self, evaluation: Evaluation, expression: s.Expr, verdicts: Verdicts, seconds: float) -> View | None:
        if verdicts.undecided:
            return None
        head, earlier = self._snapshot.head, self._cache.get(expression)
        view = View(expression, verdicts.yes, verdicts.no, head.revision, head.token, head.content, None, seconds)
        view.hits, view.measured = earlier.hits if earlier else 0, evaluation.distances(expression)
        with contextlib.suppress(Undecided):
            view.footing = footing(evaluation, expression)
        self._cache.put(view, self._catalogue.names.keys())
        return view

    def _place(self, expression: s.Expr) -> tuple[Relatives, Place]:
        self._catalogue.gather(self._snapshot, self._cache)
        relatives = Relatives(self._snapshot, self._catalogue, expression)
        return relatives, relatives.place(self._catalogue.everything, self._budget.share(0.1, _SECONDS_FOR_TESTS))

    def _nearest(self, relatives: Relatives, found: BitMap, wider: bool) -> list[View]:
        """The nearest of the named ones, and those next to the query. One that is too stale makes way for others."""
        catalogue, found, chosen = self._catalogue, found.copy(), dict[int, View]()
        nearest = catalogue.taxonomy.narrowest if wider else catalogue.taxonomy.widest
        with contextlib.suppress(Undecided):
            for _ in range(_VIEWS_EACH_WAY):
                wanted = (one for one in [*nearest(catalogue.named(found)), *nearest(found)] if one not in chosen)
                if (number := next(wanted, None)) is None:
                    break
                related = relatives.holds(number, wider, self._budget.share(0.02, _SECONDS_FOR_TESTS / _VIEWS_EACH_WAY))
                if related and (view := self._current(catalogue.entries[number].expression, self._blank())):
                    chosen[number] = view
                else:
                    found.discard(number)
        return list(chosen.values())

    def _blank(self) -> Verdicts:
        return Verdicts(self._snapshot.facts.individuals)

    def _stand_ins(self, expression: s.Expr, used: set[s.Expr], verdicts: Verdicts) -> dict[s.Expr, Verdicts]:
        """A `like` is recalled by the evaluation itself, and a plain class needs no view."""
        found = {}
        for part in s.walk(expression):
            worthwhile = isinstance(part, s.And | s.Or | s.Restriction | s.Count | s.Compare)
            if (
                worthwhile
                and isinstance(part, s.Expr)
                and part not in used
                and part not in found
                and part != expression
            ):
                view = self._cache.get(part)
                if view and (view := self._current(part, self._blank())):
                    found[part] = self._serve(view, self._blank(), "")
                    verdicts.views += [name for name in found[part].views if name not in verdicts.views]
        return found
