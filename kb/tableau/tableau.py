"""The tableau's front: exact answers, or the limits for which it needs more nominals."""

import dataclasses
from collections.abc import Sequence

from kb.budget import Budget
from kb.errors import Undecided
from kb.language.values import Value
from kb.logic.concepts import AtLeast
from kb.logic.schema import MAX_UNFOLDINGS
from kb.tableau.induction import lemmas
from kb.tableau.problem import COUNTED, MEMBER, NEIGHBOUR, Claim, Limit, Node, Problem
from kb.tableau.search import Search
from kb.tableau.solvers import FIRST_NEW_NOMINAL

MAX_NEW_NOMINALS = 200


class Tableau:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem = problem
        self._budget = budget
        self._final: set[Limit] = set()
        self._search = Search(problem, self._final, budget)

    @property
    def named(self) -> list[int]:
        return [node for node in self._problem.nodes if node < FIRST_NEW_NOMINAL]

    def satisfiable(self, *claims: Claim) -> bool:
        """True proves that a model has these claims. False proves nothing."""
        return self._search.satisfiable(claims, strict=True)

    def decide(self, *claims: Claim) -> bool | list[Limit]:
        """Whether a model has these claims, or the limits that stand in the way of knowing.

        A model that keeps all limits is a real one. Without the limits an unnamed thing can stand in for
        any individual that is no nominal, so a failure is real too.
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
                self._add_new_nominals(by_kind[1])
            elif not self._add_lemmas():
                return blamed
        return True

    def example(self, node: int, feature: int) -> Value | int | None:
        """A value that the node has in the last model found."""
        return self._search.data.example(self._search.comparisons.get(node, []), feature)

    def _add_new_nominals(self, limits: Sequence[Limit]) -> None:
        """The NN rule: whatever counts against a nominal's `max n` can be taken to be one of n further nominals."""
        problem = self._problem
        forms = [problem.schema.concepts[limit.what] for limit in limits]
        first = FIRST_NEW_NOMINAL + sum(node >= FIRST_NEW_NOMINAL for node in problem.nodes)
        new_nominals = range(first, first + sum(form.number - 1 for form in forms if isinstance(form, AtLeast)))
        if new_nominals.stop - FIRST_NEW_NOMINAL > MAX_NEW_NOMINALS:
            raise Undecided(f"this needs more than {MAX_NEW_NOMINALS} unnamed things around a named one told apart")
        nodes = problem.nodes | {new: Node() for new in new_nominals}
        self._problem = dataclasses.replace(problem, nodes=nodes, nominals={*problem.nominals, *new_nominals})
        self._final.update(limits)
        self._search = Search(self._problem, self._final, self._budget)

    def _add_lemmas(self) -> bool:
        if self._problem.lemmas:
            return False
        self._problem = dataclasses.replace(self._problem, lemmas=lemmas(self._problem, self._budget))
        self._search = Search(self._problem, self._final, self._budget)
        return True


def postponed() -> Undecided:
    return Undecided(f"a path under * or + is neither ruled out nor fulfilled within {MAX_UNFOLDINGS} steps of choice")
