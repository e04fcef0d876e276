"""Answers a query with the help of views, and keeps the answer as one."""

import time
from collections.abc import Callable, Iterator
from functools import partial

from kb.budget import Budget
from kb.errors import Undecided
from kb.language import syntax as s
from kb.query.containment import Containment
from kb.query.evaluation import Evaluation
from kb.query.verdicts import Verdicts
from kb.state import Reading
from kb.views.cache import View, ViewCache
from kb.views.relatives import Signature
from kb.views.upkeep import affected, local_horizon

_TESTS_EACH_WAY = 4
_SECONDS_FOR_TESTS = 0.5
# A stale automatic view that has to be worked out afresh serves another query only if that is this quick.
_CHEAP_SECONDS = 0.02


class Catalogue:
    """The named views, and every view's signature. It outlives a query, since both are slow to make."""

    def __init__(self) -> None:
        self.names: dict[s.Expr, list[str]] = {}
        self._token: str | None = None
        self._signatures: dict[str, Signature] = {}

    def follow(self, reading: Reading) -> None:
        if self._token != reading.state.head.token:
            self._token, self.names = reading.state.head.token, {}
            for name, expression in sorted(reading.saved_views().items()):
                self.names.setdefault(expression, []).append(name)

    def signature(self, reading: Reading, expression: s.Expr) -> Signature:
        found = self._signatures.get(expression.digest)
        if found is None or found.schema is not reading.state.schema:
            if len(self._signatures) > 2 * len(self.names) + 2000:
                self._signatures.clear()
            found = self._signatures[expression.digest] = Signature(reading.state.schema, expression)
        return found


class Planner:
    def __init__(self, reading: Reading, cache: ViewCache, catalogue: Catalogue, budget: Budget, counted: bool) -> None:
        catalogue.follow(reading)
        self._counted = counted
        self._reading = reading
        self._cache = cache
        self._catalogue = catalogue
        self._budget = budget
        self._evaluation = Evaluation(reading, budget, self._recall)

    def answer(self, expression: s.Expr, lazy: bool) -> Verdicts:
        verdicts, started = Verdicts(self._reading.facts.individuals), time.perf_counter()
        if equal := self._current(expression, verdicts, eagerly=True):
            return self._serve(equal, verdicts, "equal view")
        if verdicts.undecided:
            return verdicts
        used: set[s.Expr] = set()
        for view, contains in self._relatives(expression, verdicts):
            if view.expression in used:
                return self._serve(view, Verdicts(verdicts.asked), "equivalent view")
            used.add(view.expression)
            self._serve(view, verdicts, "containing view" if contains else "contained view", not contains, contains)
        if lazy and (finish := self._evaluation.yes_first(expression, verdicts)):
            verdicts.finish = partial(self._finish, finish, expression, verdicts, time.perf_counter() - started)
            return verdicts
        self._evaluation.complete(expression, verdicts, self._stand_ins(expression, used, verdicts))
        self._keep(expression, verdicts, time.perf_counter() - started)
        return verdicts

    def _finish(self, finish: Callable[[], None], expression: s.Expr, verdicts: Verdicts, seconds: float) -> None:
        started = time.perf_counter()
        finish()
        self._keep(expression, verdicts, seconds + time.perf_counter() - started)

    def _serve(self, view: View, verdicts: Verdicts, stage: str, yes: bool = True, no: bool = True) -> Verdicts:
        names = self._catalogue.names.get(view.expression) or self._reading.names.write([view.expression])
        verdicts.settle(stage, view.yes if yes else verdicts.yes, view.no if no else verdicts.no, detail=names[0])
        verdicts.views += [name for name in names if name not in verdicts.views]
        view.hits += self._counted
        self._cache.note(view)
        return verdicts

    def _recall(self, expression: s.Expr) -> Verdicts | None:
        view = self._cache.get(expression)
        if view is None or view.content != self._reading.state.head.content:
            return None
        return self._serve(view, Verdicts(self._reading.facts.individuals), "equal view")

    def _current(self, expression: s.Expr, verdicts: Verdicts, eagerly: bool = False) -> View | None:
        """The view of exactly this, brought up to date if that is worth it. The work is noted in `verdicts`."""
        view, named = self._cache.get(expression), expression in self._catalogue.names
        if view and view.content == self._reading.state.head.content:
            return view
        if not (view or named) or not self._is_valid(expression):
            self._cache.drop([view] if view else [])
            return None
        try:
            doubted = affected(self._evaluation, view) if view else None
        except Undecided:
            return None
        if view and doubted is None and not (eagerly or named or view.seconds < _CHEAP_SECONDS):
            return None
        started, everybody = time.perf_counter(), verdicts.asked
        # Another query's view must leave time for the query itself.
        evaluation = self._evaluation if eagerly else Evaluation(self._reading, self._budget.share(0.25))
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
        return self._keep(
            expression, fresh, view.seconds if view else time.perf_counter() - started, view.hits if view else 0
        )

    def _is_valid(self, expression: s.Expr) -> bool:
        """An automatic view may name what is gone since."""
        facts = self._reading.facts
        return self._reading.is_well_formed(expression) and all(
            name.id in facts.vocabulary or name.id in facts.individuals for name in s.names_in(expression)
        )

    def _keep(self, expression: s.Expr, verdicts: Verdicts, seconds: float, hits: int = 0) -> View | None:
        if verdicts.undecided:
            return None
        try:
            local = local_horizon(self._evaluation, expression) is not None
        except Undecided:
            local = False
        head = self._reading.state.head
        view = View(
            expression, verdicts.yes, verdicts.no, head.revision, head.token, head.content, local, seconds, hits
        )
        self._cache.put(view, self._catalogue.names)
        return view

    def _relatives(self, expression: s.Expr, verdicts: Verdicts) -> Iterator[tuple[View, bool]]:
        """Views, each with whether it contains the query or the query contains it."""
        reading, seconds, served = self._reading, min(self._budget.left / 10, _SECONDS_FOR_TESTS), set[s.Expr]()
        for other, contains in self._candidates(expression):
            known = self._cache.get(other)
            idle = known and (known.no <= verdicts.no if contains else known.yes <= verdicts.yes)
            if idle and served and other not in served and other not in self._catalogue.names:
                continue
            budget, pair = Budget(seconds), (expression, other) if contains else (other, expression)
            containment = Containment(reading.state.schema, reading.domain, reading.radii, budget, for_views=True)
            try:
                related = self._is_valid(other) and containment.holds(*pair)
            except Undecided:
                return
            seconds = budget.left
            if related and (view := self._current(other, Verdicts(verdicts.asked))):
                served.add(other)
                yield view, contains

    def _candidates(self, expression: s.Expr) -> list[tuple[s.Expr, bool]]:
        """Named views first, then those that may be equivalent, then those that settle the most."""
        named, views = self._catalogue.names, {view.expression: view for view in self._cache.all()}
        signature = partial(self._catalogue.signature, self._reading)
        own, others = signature(expression), [(one, signature(one)) for one in {**named, **views} if one != expression]
        wider = {
            other: len(views[other].no) if other in views else 0 for other, its in others if own.may_be_within(its)
        }
        narrower = {
            other: len(views[other].yes) if other in views else 0 for other, its in others if its.may_be_within(own)
        }

        def best(sizes: dict[s.Expr, int]) -> list[s.Expr]:
            order = sorted(
                sizes, key=lambda one: (one not in named, one not in wider or one not in narrower, -sizes[one])
            )
            return order[:_TESTS_EACH_WAY]

        return [(other, True) for other in best(wider)] + [(other, False) for other in best(narrower)]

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
                if view and (view := self._current(part, Verdicts(verdicts.asked))):
                    found[part] = self._serve(view, Verdicts(verdicts.asked), "")
                    verdicts.views += [name for name in found[part].views if name not in verdicts.views]
        return found
