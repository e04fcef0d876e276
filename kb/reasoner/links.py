"""The links that follow from told ones by the role hierarchy and transitivity."""

from collections.abc import Mapping, Sequence

from pyroaring import BitMap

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


def backwards(ends: Sequence[BitMap], steps: Sequence[tuple[int, Edges, int]]) -> list[BitMap]:
    """By state of an automaton, those from whom its steps lead to one of the ends of some state."""
    reached, new = [some.copy() for some in ends], list(ends)
    while any(new):
        following, new = new, [BitMap() for _ in ends]
        for state, edges, target in steps:
            found = edges.with_at_least(1, following[target]) - reached[state]
            new[state] |= found
            reached[state] |= found
    return reached
