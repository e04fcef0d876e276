"""The encoding of a problem's own nodes, in one solver."""

from collections.abc import Iterable

from kb.budget import Budget
from kb.logic.concepts import TOP
from kb.logic.schema import Ban
from kb.tableau.encoding import Encoding
from kb.tableau.problem import Problem
from kb.tableau.sat import FALSE, TRUE

FIRST_SPARE = 1 << 32
"""From here on, a node is a spare: an unnamed hub that exists only if something links to it."""


def arrival(problem: Problem, node: int) -> int:
    return problem.schema.universal if node >= FIRST_SPARE else TOP


class Named(Encoding):
    def __init__(self, problem: Problem, budget: Budget) -> None:
        super().__init__(problem, problem.nodes, budget)
        for id, node in self.nodes.items():
            for duty in node.duties:
                self.oblige(id, duty)
        for id, node in self.nodes.items():
            for role, filler, _ in node.closures:
                strangers = [other for other in self.candidates(id) if role not in node.links.get(other, ())]
                self.standing.append((id, TRUE, self.ban(id, Ban(role, filler, 0), TRUE, strangers)))

    def candidates(self, node: int) -> Iterable[int]:
        return self.nodes if node in self.problem.hubs else {*self.nodes[node].links, *self.problem.hubs}

    def fixed_link(self, node: int, other: int, role: int) -> int | None:
        if node in self.problem.sizes and other in self.problem.sizes:
            return FALSE
        if role in self.nodes[node].links.get(other, ()):
            return TRUE
        return None if self._may_link(node, other, role) or self._may_link(other, node, -role) else FALSE

    def is_unnamed(self, node: int) -> bool:
        return node >= FIRST_SPARE

    def arrival(self, node: int) -> int:
        return arrival(self.problem, node)

    def _may_link(self, node: int, other: int, role: int) -> bool:
        family, own = self.schema.roles.family(role), self.nodes[node]
        reaches = other in self.problem.hubs and (own.reaching is None or family in own.reaching)
        return reaches or (other, family) in own.flexible
