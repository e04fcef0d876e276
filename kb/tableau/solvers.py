"""The two kinds of encoding: one solver for all of a problem's own nodes, and one for any single unnamed thing."""

from collections.abc import Collection, Iterable

from kb.budget import Budget
from kb.logic.concepts import TOP, AtLeast
from kb.logic.schema import AtMost
from kb.tableau.encoding import PARENT, SELF, Encoding
from kb.tableau.problem import COUNTED, NEIGHBOUR, Claim, Limit, Node, Problem
from kb.tableau.sat import FALSE, TRUE

FIRST_NEW_NOMINAL = 1 << 32
"""From here on, a node is a new nominal of the NN rule. It is unnamed, and exists only if something links to it."""


def arrival(problem: Problem, node: int) -> int:
    return problem.schema.universal if node >= FIRST_NEW_NOMINAL else TOP


class Named(Encoding):
    def __init__(self, problem: Problem, budget: Budget) -> None:
        super().__init__(problem, problem.nodes, budget)
        for id, node in self.nodes.items():
            for assertion in node.assertions:
                self.oblige(id, assertion)
        for id, node in self.nodes.items():
            for role, filler, _ in node.closures:
                unlinked = [other for other in self.candidates(id) if role not in node.links.get(other, ())]
                self.standing.append((id, TRUE, self.at_most(id, AtMost(role, filler, 0), TRUE, unlinked)))

    def candidates(self, node: int) -> Iterable[int]:
        return self.nodes if node in self.problem.nominals else {*self.nodes[node].links, *self.problem.nominals}

    def fixed_link(self, node: int, other: int, role: int) -> int | None:
        # A link between two proxies would stand for many links at each end, which the counters do not allow for.
        if node in self.problem.proxies and other in self.problem.proxies:
            return FALSE
        if role in self.nodes[node].links.get(other, ()):
            return TRUE
        return None if self._may_link(node, other, role) or self._may_link(other, node, -role) else FALSE

    def is_unnamed(self, node: int) -> bool:
        return node >= FIRST_NEW_NOMINAL

    def arrival(self, node: int) -> int:
        return arrival(self.problem, node)

    def _may_link(self, node: int, other: int, role: int) -> bool:
        family, own = self.schema.roles.family(role), self.nodes[node]
        reaches = other in self.problem.nominals and (own.reaching is None or family in own.reaching)
        return reaches or (other, family) in own.flexible


class Unnamed(Encoding):
    """It is solved again for each unnamed thing, under that one's label as assumptions, and keeps what it learns."""

    def __init__(self, problem: Problem, to_parent: int, final: Collection[Limit], budget: Budget) -> None:
        """`to_parent` is a role of the family that links it to its parent; `final` limits always hold."""
        super().__init__(problem, {SELF: Node(assertions={problem.schema.universal})}, budget)
        self._to_parent = self.schema.roles.relatives(to_parent)
        self._rigid = self.schema.roles.is_rigid(to_parent)
        self._final = final
        self._heeded: set[Claim] = set()
        self.oblige(SELF, self.schema.universal)
        for nominal in problem.nominals:
            # The link to a parent that is a nominal must not be counted a second time.
            is_parent = self.literal(PARENT, self.identity(problem, nominal))
            for role in self._to_parent & set(problem.reach.roles):
                self.sat.add(-is_parent, -self.link(SELF, nominal, role))
            for role, filler, complete in problem.nodes[nominal].closures:
                self._heed(
                    nominal, AtMost(role, filler, 0), TRUE if complete else self.limit(Limit(NEIGHBOUR, role, nominal))
                )

    @staticmethod
    def identity(problem: Problem, nominal: int) -> int:
        return problem.schema.concepts.atom(("is", nominal))

    def heed(self, nominal: int, concept: int) -> int:
        """The literal for a claim about a nominal. An `only` or a `max` binds whatever links to the nominal."""
        form, literal = self.schema.concepts[concept], self.literal(nominal, concept)
        if concept < 0 and isinstance(form, AtLeast) and (nominal, concept) not in self._heeded:
            self._heeded.add((nominal, concept))
            limit = Limit(COUNTED, concept, nominal)
            for role, filler, room in self.schema.at_mosts(form):
                binding = TRUE if not room or limit in self._final else self.limit(limit)
                self._heed(nominal, AtMost(role, filler, 0), self.sat.both(literal, binding))
        return literal

    def candidates(self, node: int) -> Iterable[int]:
        return [PARENT, *self.problem.nominals]

    def fixed_link(self, node: int, other: int, role: int) -> int | None:
        if PARENT not in (node, other):
            return None
        if (role if other == PARENT else -role) not in self._to_parent:
            return FALSE
        return TRUE if self._rigid else None

    def is_unnamed(self, node: int) -> bool:
        return node == SELF or node >= FIRST_NEW_NOMINAL

    def arrival(self, node: int) -> int:
        return arrival(self.problem, node)

    def _heed(self, nominal: int, at_most: AtMost, guard: int) -> None:
        self.standing.append((nominal, guard, self.at_most(nominal, at_most, guard, [SELF])))
