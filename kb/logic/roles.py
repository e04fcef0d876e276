"""The role hierarchy."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from kb.algorithms import reachable
from kb.language import statements as st
from kb.language.syntax import Kind, Role
from kb.language.vocabulary import Vocabulary


def signed(role: Role) -> int:
    return -role.name.id if role.inverse else role.name.id


class Roles:
    """A family is the roles that the hierarchy connects. Links in different families never constrain each
    other, so the reasoner treats one family at a time."""

    def __init__(self, axioms: Iterable[st.Statement]) -> None:
        self._up: dict[int, list[int]] = defaultdict(list)
        self._down: dict[int, list[int]] = defaultdict(list)
        self.transitive: set[int] = set()
        for axiom in axioms:
            match axiom:
                case st.SubRole(sub, sup):
                    self._include(signed(sub), signed(sup))
                case st.InverseOf(name, role):
                    self._include(name.id, -signed(role))
                    self._include(-signed(role), name.id)
                case st.Characteristic("Symmetric", role):
                    self._include(signed(role), -signed(role))
                case st.Characteristic("Transitive", role):
                    self.transitive |= {role.name.id, -role.name.id}
        self.above = cache(self._above)
        self.below = cache(self._below)
        self.relatives = cache(self._relatives)
        self.family = cache(self._family)
        self.transitive_below = cache(self._transitive_below)

    def is_rigid(self, role: int) -> bool:
        """Whether all roles of its family mean the same, so that a link has all of them or none."""
        return self.above(role) == self.below(role) == self.relatives(role)

    def _include(self, sub: int, sup: int) -> None:
        for sign in (1, -1):
            self._up[sign * sub].append(sign * sup)
            self._down[sign * sup].append(sign * sub)

    def _above(self, role: int) -> frozenset[int]:
        return frozenset(reachable([role], self._up.__getitem__))

    def _below(self, role: int) -> frozenset[int]:
        return frozenset(reachable([role], self._down.__getitem__))

    def _relatives(self, role: int) -> frozenset[int]:
        return frozenset(reachable([role], lambda other: self._up[other] + self._down[other]))

    def _family(self, role: int) -> int:
        """One role that stands for the whole family."""
        return max(self.relatives(role))

    def _transitive_below(self, role: int) -> list[int]:
        return sorted(self.below(role) & self.transitive)


def is_feature(step: int, vocabulary: Vocabulary) -> bool:
    """A step is a signed role or a feature."""
    return vocabulary.kind(abs(step)) is Kind.FEATURE
