"""The links that follow from told ones by the role hierarchy and transitivity."""

from collections.abc import Mapping

from kb.facts.columns import Facts
from kb.facts.edges import NO_EDGES, Edges
from kb.logic.roles import Roles


class Links:
    def __init__(self, facts: Facts, roles: Roles, derived: Mapping[int, Edges] | None = None) -> None:
        self._facts = facts
        self._roles = roles
        self._derived = derived or {}
        self._closed: dict[int, Edges] = {}

    def __getitem__(self, role: int) -> Edges:
        if role < 0:
            return self[-role].inverse
        if role not in self._closed:
            chains = [self._direct(sub).transitive() for sub in self._roles.transitive_below(role)]
            self._closed[role] = Edges.union([self._direct(role), *chains])
        return self._closed[role]

    def adding(self, more: Mapping[int, Edges]) -> "Links":
        derived = dict(self._derived)
        for role, edges in more.items():
            derived[abs(role)] = Edges.union([derived.get(abs(role), NO_EDGES), edges if role > 0 else edges.inverse])
        return Links(self._facts, self._roles, derived)

    def _direct(self, role: int) -> Edges:
        parts = []
        for sub in self._roles.below(role):
            edges = Edges.union([self._facts.edges(abs(sub)), self._derived.get(abs(sub), NO_EDGES)])
            parts.append(edges if sub > 0 else edges.inverse)
        return Edges.union(parts)
