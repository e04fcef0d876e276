"""The ABox: what is given about the individuals, with all that follows from it without a choice.

It is held as sets and never as assertions about single individuals: a bitmap for each concept, and sorted edges for
each role. A revision has two, one without its closures and one with them.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from pyroaring import BitMap

from kb.facts.columns import Facts
from kb.facts.edges import NO_EDGES, Edges
from kb.facts.sets import NOBODY, union
from kb.facts.strata import Stratum
from kb.facts.values import Values
from kb.language import builtins
from kb.logic.roles import Roles
from kb.logic.schema import Schema

Shares = Callable[[int], Values]
"""Gives the values of a colour's share, which only the concrete domain knows."""


class Links:
    """By signed role, the links that follow from told ones by the role hierarchy and transitivity."""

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
            self._closed.setdefault(role, Edges.union([self._direct(role), *chains]))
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


class InconsistentError(Exception):
    """There is no model, and the trouble is at or near one of the culprits."""

    def __init__(self, culprits: BitMap) -> None:
        self.culprits = culprits


class RoleClosure(NamedTuple):
    """The subjects have no neighbour by the role in the filler, other than their known ones."""

    role: int
    filler: int
    subjects: BitMap


class Closures(Protocol):
    """What reasoning needs of a CBox."""

    def on_family(self, family: int) -> Sequence[RoleClosure]: ...

    def known(self, concept: int) -> BitMap:
        """Those that no closure puts outside an atom or a `Has`."""

    def denied(self, concept: int, among: BitMap | None = None) -> BitMap:
        """Those that one does."""


class EmptyCBox:
    def on_family(self, family: int) -> Sequence[RoleClosure]:
        return ()

    def known(self, concept: int) -> BitMap:
        return NOBODY

    def denied(self, concept: int, among: BitMap | None = None) -> BitMap:
        return NOBODY


@dataclass(eq=False)
class ABox:
    facts: Facts
    schema: Schema
    links: Links
    shares: Shares
    cbox: Closures = field(default_factory=EmptyCBox)
    labels: dict[int, BitMap] = field(default_factory=dict)
    """Who is in each concept by what was told and what follows without a choice."""

    _strata: dict[int, list[Stratum]] = field(default_factory=dict, init=False)

    def strata(self, role: int) -> list[Stratum]:
        """The links of those with a closure on the role, and of the others."""
        if role not in self._strata:
            closed = union(one.subjects for one in self.cbox.on_family(self.schema.roles.family(role)))
            parts = (Stratum(self.links[role], sources) for sources in (closed, self.everybody - closed))
            self._strata.setdefault(role, [part for part in parts if part.sources])
        return self._strata[role]

    @property
    def everybody(self) -> BitMap:
        return self.facts.individuals

    def label(self, concept: int) -> BitMap:
        return self.labels.get(concept, NOBODY)

    def values(self, feature: int) -> Values:
        return self.shares(feature) if feature in builtins.SHARES else self.facts.values(feature)

    def owners(self, feature: int) -> BitMap:
        """Those told to have a value. A picture has shares of colour even before they are measured."""
        return self.facts.values(builtins.IMAGE if feature in builtins.SHARES else feature).owners
