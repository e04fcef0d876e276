"""The encoding of any one unnamed thing. It is solved again for each, and keeps what it learns."""

from collections.abc import Collection, Iterable

from kb.budget import Budget
from kb.logic.concepts import AtLeast
from kb.logic.schema import Ban
from kb.tableau.encoding import PARENT, SELF, Encoding
from kb.tableau.named import FIRST_SPARE, arrival
from kb.tableau.problem import COUNTED, NEIGHBOUR, Claim, Limit, Node, Problem
from kb.tableau.sat import FALSE, TRUE


class Unnamed(Encoding):
    def __init__(self, problem: Problem, to_parent: int, final: Collection[Limit], budget: Budget) -> None:
        """`to_parent` is a role of the family that links it to its parent; `final` limits always hold."""
        super().__init__(problem, {SELF: Node(duties={problem.schema.universal})}, budget)
        self._to_parent = self.schema.roles.relatives(to_parent)
        self._rigid = self.schema.roles.is_rigid(to_parent)
        self._final = final
        self._heeded: set[Claim] = set()
        self.oblige(SELF, self.schema.universal)
        for hub in problem.hubs:
            # The link to a parent that is a hub must not be counted a second time.
            is_parent = self.literal(PARENT, self.identity(problem, hub))
            for role in self._to_parent & set(problem.reach.roles):
                self.sat.add(-is_parent, -self.link(SELF, hub, role))
            for role, filler, complete in problem.nodes[hub].closures:
                self._heed(hub, Ban(role, filler, 0), TRUE if complete else self.limit(Limit(NEIGHBOUR, role, hub)))

    @staticmethod
    def identity(problem: Problem, hub: int) -> int:
        return problem.schema.concepts.atom(("is", hub))

    def heed(self, hub: int, concept: int) -> int:
        """The literal for a claim about a hub. If that is a ban, it binds whatever links to the hub."""
        form, literal = self.schema.concepts[concept], self.literal(hub, concept)
        if concept < 0 and isinstance(form, AtLeast) and (hub, concept) not in self._heeded:
            self._heeded.add((hub, concept))
            limit = Limit(COUNTED, concept, hub)
            for role, filler, room in self.schema.bans(form):
                binding = TRUE if not room or limit in self._final else self.limit(limit)
                self._heed(hub, Ban(role, filler, 0), self.sat.both(literal, binding))
        return literal

    def candidates(self, node: int) -> Iterable[int]:
        return [PARENT, *self.problem.hubs]

    def fixed_link(self, node: int, other: int, role: int) -> int | None:
        if PARENT not in (node, other):
            return None
        if (role if other == PARENT else -role) not in self._to_parent:
            return FALSE
        return TRUE if self._rigid else None

    def is_unnamed(self, node: int) -> bool:
        return node == SELF or node >= FIRST_SPARE

    def arrival(self, node: int) -> int:
        return arrival(self.problem, node)

    def _heed(self, hub: int, ban: Ban, guard: int) -> None:
        self.standing.append((hub, guard, self.ban(hub, ban, guard, [SELF])))
