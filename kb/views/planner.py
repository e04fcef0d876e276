"""Answers a query with the help of views, and keeps the answer as one.

Hacid and Rigotti filter a query's candidates through a view that contains it. With three outcomes containment works
both ways: a wider view settles a no, and a narrower one a yes.
"""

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
from kb.views import upkeep
from kb.views.cache import ViewCache
from kb.views.catalogue import Catalogue
from kb.views.relatives import Relatives, is_valid
from kb.views.taxonomy import Place
from kb.views.view import View

_VIEWS_EACH_WAY = 5
_SECONDS_FOR_TESTS = 0.5
# A stale automatic view that has to be worked out afresh serves another query only if that is this quick.
_CHEAP_SECONDS = 0.02
# A computed class is recalled by the evaluation itself, and a plain class needs no view.
_WORTH_A_VIEW = s.And | s.Or | s.Restriction | s.Count | s.Compare


class Planner:
    """Serves one query, as the `Views` of its run. Unless `counted`, the views that serve it get no hit."""

    def __init__(
        self, snapshot: Snapshot, cache: ViewCache, catalogue: Catalogue, budget: Budget, counted: bool
    ) -> None:
        self._snapshot = snapshot
        self._cache = cache
        self._catalogue = catalogue
        self._budget = budget
        self._counted = counted
        self._names = catalogue.named_views(snapshot).names
        self._evaluation = Evaluation(snapshot, budget, self._recall)
        self._used: set[s.Expr] = set()
        self._is_served_whole = False

    def answer(self, expression: s.Expr, lazy: bool) -> Verdicts:
        started = time.perf_counter()
        verdicts = self._evaluation.answer(expression, views=self, lazy=lazy)
        seconds = time.perf_counter() - started
        if verdicts.finish:
            verdicts.finish = partial(self._finish, verdicts.finish, expression, verdicts, seconds)
        elif not self._is_served_whole:
            self._keep(self._evaluation, expression, verdicts, seconds)
        return verdicts

    def serve_equal(self, expression: s.Expr, verdicts: Verdicts) -> bool:
        if key_of(expression) in self._names and not self._cache.get(expression):
            # A view that has just been saved gets its place in the taxonomy.
            with self._catalogue.if_free() as is_free:
                if is_free:
                    self._place(expression)
        if view := self._current(expression, verdicts, eagerly=True):
            self._serve(view, verdicts, "equal view")
            self._is_served_whole = True
        return self._is_served_whole or bool(verdicts.undecided)

    def serve_related(self, expression: s.Expr, verdicts: Verdicts) -> bool:
        # A view never changes an answer, so a query does without related ones sooner than wait for another query.
        with self._catalogue.if_free() as is_free:
            if not is_free:
                return False
            relatives, place = self._place(expression)
            if equivalent := self._equivalent(relatives, place):
                self._serve(equivalent, verdicts, "equivalent view")
                self._is_served_whole = True
                return True
            wider = self._nearest(relatives, place.wider, wider=True)
            narrower = self._nearest(relatives, place.narrower, wider=False)
        for view in wider:
            self._serve(view, verdicts, "containing view", yes=False)
        for view in narrower:
            self._serve(view, verdicts, "contained view", no=False)
        self._used = {view.expression for view in [*wider, *narrower]}
        return False

    def of_parts(self, expression: s.Expr, verdicts: Verdicts) -> dict[s.Expr, Verdicts]:
        found: dict[s.Expr, Verdicts] = {}
        for part in s.walk(expression):
            if not isinstance(part, _WORTH_A_VIEW) or part == expression or part in self._used or part in found:
                continue
            if self._cache.get(part) and (view := self._current(part, self._blank())):
                found[part] = self._serve(view, self._blank(), "")
                verdicts.credit(found[part].views)
        return found

    def _finish(self, finish: Callable[[], None], expression: s.Expr, verdicts: Verdicts, seconds: float) -> None:
        started = time.perf_counter()
        finish()
        self._keep(self._evaluation, expression, verdicts, seconds + time.perf_counter() - started)

    def _serve(self, view: View, verdicts: Verdicts, stage: str, yes: bool = True, no: bool = True) -> Verdicts:
        """Takes the view's yes, its no, or both into the verdicts."""
        names = self._names.get(view.key) or self._snapshot.names.write([view.expression])
        if yes and no:
            verdicts.yes, verdicts.no = view.yes, view.no
            verdicts.plan.append(Stage(stage, len(view.yes), len(view.no), verdicts.counts["unknown"], names[0]))
        else:
            verdicts.settle(stage, view.yes if yes else NOBODY, view.no if no else NOBODY, detail=names[0])
        verdicts.credit(names)
        self._evaluation.lent += view.measured
        self._cache.note(view, hit=self._counted)
        return verdicts

    def _recall(self, expression: s.Expr) -> Verdicts | None:
        view = self._cache.get(expression)
        if view is None or view.content != self._snapshot.head.content:
            return None
        return self._serve(view, self._blank(), "equal view")

    def _current(self, expression: s.Expr, verdicts: Verdicts, eagerly: bool = False) -> View | None:
        """The view of exactly this, brought up to date if that is worth it. The work is noted in `verdicts`.

        `eagerly` says that the expression is the query itself, so that any work is worth it.
        """
        view = self._cache.get(expression)
        if view and view.content == self._snapshot.head.content:
            return view
        is_named = key_of(expression) in self._names
        if not (view or is_named) or not is_valid(self._snapshot, expression):
            if view:
                self._cache.drop([view.key])
            return None
        try:
            affected = upkeep.affected(self._evaluation, view) if view else None
        except Undecided:
            return None
        if view and affected is None and not (eagerly or is_named or view.seconds < _CHEAP_SECONDS):
            return None
        # Another query's view must leave time for the query itself.
        evaluation = self._evaluation if eagerly else Evaluation(self._snapshot, self._budget.share(0.25))
        started = time.perf_counter()
        fresh = evaluation.answer(expression) if not view or affected is None else _patched(evaluation, view, affected)
        verdicts.plan += [stage._replace(name=f"upkeep: {stage.name}") for stage in fresh.plan]
        if fresh.undecided:
            verdicts.yes, verdicts.no = fresh.yes, fresh.no
            verdicts.undecided, verdicts.reason = fresh.undecided, fresh.reason
        return self._keep(evaluation, expression, fresh, view.seconds if view else time.perf_counter() - started)

    def _keep(self, evaluation: Evaluation, expression: s.Expr, verdicts: Verdicts, seconds: float) -> View | None:
        """Only a complete answer is kept, so neither a timeout nor a cancellation leaves a trace in the cache."""
        if verdicts.undecided:
            return None
        head = self._snapshot.head
        view = View(expression, verdicts.yes, verdicts.no, head.revision, head.token, head.content, None, seconds)
        if earlier := self._cache.get(expression):
            view.hits = earlier.hits
        view.measured = evaluation.distances(expression)
        with contextlib.suppress(Undecided):
            view.support = upkeep.support(evaluation, expression)
        self._cache.put(view, self._names.keys())
        return view

    def _place(self, expression: s.Expr) -> tuple[Relatives, Place]:
        self._catalogue.gather(self._snapshot, self._cache)
        relatives = Relatives(self._snapshot, self._catalogue, expression)
        return relatives, relatives.place(self._catalogue.everything, self._budget.share(0.1, _SECONDS_FOR_TESTS))

    def _equivalent(self, relatives: Relatives, place: Place) -> View | None:
        both_ways = place.wider & place.narrower
        wider = self._nearest(relatives, both_ways, wider=True)
        return next((view for view in self._nearest(relatives, both_ways, wider=False) if view in wider), None)

    def _nearest(self, relatives: Relatives, found: BitMap, wider: bool) -> list[View]:
        """The nearest of the named ones, and those next to the query. One that is too stale makes way for others."""
        catalogue, found = self._catalogue, found.copy()
        nearest = catalogue.taxonomy.narrowest if wider else catalogue.taxonomy.widest
        chosen: dict[int, View] = {}
        with contextlib.suppress(Undecided):
            for _ in range(_VIEWS_EACH_WAY):
                candidates = [*nearest(catalogue.named(found)), *nearest(found)]
                number = next((one for one in candidates if one not in chosen), None)
                if number is None:
                    break
                # The taxonomy only says where to look, so the containment is proved before the view is used.
                related = relatives.holds(number, wider, self._budget.share(0.02, _SECONDS_FOR_TESTS / _VIEWS_EACH_WAY))
                if related and (view := self._current(catalogue.entries[number].expression, self._blank())):
                    chosen[number] = view
                else:
                    found.discard(number)
        return list(chosen.values())

    def _blank(self) -> Verdicts:
        return Verdicts(self._snapshot.facts.individuals)


def _patched(evaluation: Evaluation, view: View, affected: BitMap) -> Verdicts:
    """The view's answer, with the affected individuals asked about again."""
    evaluation.lent += [measured.without(affected) for measured in view.measured]
    fresh = evaluation.answer(view.expression, affected & evaluation.snapshot.facts.individuals)
    fresh.yes = (view.yes - affected) | fresh.yes
    fresh.no = (view.no - affected) | fresh.no
    return fresh
