"""The tableau's front: exact answers, or the limits for which it needs more hubs."""

import dataclasses
from collections.abc import Sequence

from kb.budget import Budget
from kb.errors import Undecided
from kb.language.values import Value
from kb.logic.concepts import AtLeast
from kb.logic.schema import PATIENCE
from kb.tableau.induction import lemmas
from kb.tableau.named import FIRST_SPARE
from kb.tableau.problem import COUNTED, MEMBER, NEIGHBOUR, Claim, Limit, Node, Problem
from kb.tableau.search import Search

MAX_SPARES = 200


class Tableau:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem = problem
        self._budget = budget
        self._final: set[Limit] = set()
        self._search = Search(problem, self._final, budget)

    @property
    def named(self) -> list[int]:
        return [node for node in self._problem.nodes if node < FIRST_SPARE]

    def satisfiable(self, *claims: Claim) -> bool:
        """True proves that a model has these claims. False proves nothing."""
        return self._search.satisfiable(claims, strict=True)

    def decide(self, *claims: Claim) -> bool | list[Limit]:
        """Whether a model has these claims, or the limits that stand in the way of knowing.

        A model that keeps all limits is a real one. Without the limits an unnamed thing can stand in for
        any individual that is no hub, so a failure is real too.
        """
        while not self._search.satisfiable(claims, strict=True):
            blamed = self._search.blamed
            if not blamed or not self._search.satisfiable(claims, strict=False):
                return False
            by_kind = [
                [limit for limit in blamed if limit.kind in kinds] for kinds in ((MEMBER, NEIGHBOUR), (COUNTED,))
            ]
            if by_kind[0] or (by_kind[1] and not self._problem.whole):
                return by_kind[0] or by_kind[1]
            if by_kind[1]:
                self._add_spares(by_kind[1])
            elif not self._add_lemmas():
                return blamed
        return True

    def example(self, node: int, feature: int) -> Value | int | None:
        """A value that the node has in the last model found."""
        return self._search.data.example(self._search.comparisons.get(node, []), feature)

    def _add_spares(self, limits: Sequence[Limit]) -> None:
        """The NN rule: whatever counts against a hub's `max n` can be taken to be one of n further hubs."""
        problem = self._problem
        forms = [problem.schema.concepts[limit.what] for limit in limits]
        first = FIRST_SPARE + sum(node >= FIRST_SPARE for node in problem.nodes)
        spares = range(first, first + sum(form.number - 1 for form in forms if isinstance(form, AtLeast)))
        if spares.stop - FIRST_SPARE > MAX_SPARES:
            raise Undecided(f"this needs more than {MAX_SPARES} unnamed things around a named one told apart")
        nodes = problem.nodes | {spare: Node() for spare in spares}
        self._problem = dataclasses.replace(problem, nodes=nodes, hubs={*problem.hubs, *spares})
        self._final.update(limits)
        self._search = Search(self._problem, self._final, self._budget)

    def _add_lemmas(self) -> bool:
        if self._problem.lemmas:
            return False
        self._problem = dataclasses.replace(self._problem, lemmas=lemmas(self._problem, self._budget))
        self._search = Search(self._problem, self._final, self._budget)
        return True


def postponed() -> Undecided:
    return Undecided(f"a path under * or + is neither ruled out nor fulfilled within {PATIENCE} steps of choice")
