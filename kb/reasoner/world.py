"""What is given about the individuals: under the statements alone, or with the closures as well."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from pyroaring import BitMap

from kb.facts.columns import Facts
from kb.facts.sets import NOBODY, union
from kb.facts.strata import Stratum
from kb.facts.values import Values
from kb.language import builtins
from kb.logic.schema import Schema
from kb.reasoner.links import Links


class InconsistentError(Exception):
    """There is no model, and the trouble is at or near one of the culprits."""

    def __init__(self, culprits: BitMap) -> None:
        self.culprits = culprits


class RoleClosure(NamedTuple):
    """The subjects have no neighbour by the role in the filler, other than their known ones."""

    role: int
    filler: int
    subjects: BitMap


class Closing(Protocol):
    def on_family(self, family: int) -> Sequence[RoleClosure]: ...

    def known(self, concept: int) -> BitMap:
        """Those that no closure puts outside an atom or a `Has`."""

    def denied(self, concept: int, among: BitMap | None = None) -> BitMap:
        """Those that one does."""


class NothingClosed:
    def on_family(self, family: int) -> Sequence[RoleClosure]:
        return ()

    def known(self, concept: int) -> BitMap:
        return NOBODY

    def denied(self, concept: int, among: BitMap | None = None) -> BitMap:
        return NOBODY


@dataclass(eq=False)
class World:
    facts: Facts
    schema: Schema
    links: Links
    shares: Callable[[int], Values]
    """The values of a colour's share, which only the concrete domain knows."""
    closing: Closing = field(default_factory=NothingClosed)
    labels: dict[int, BitMap] = field(default_factory=dict)
    """Who is in each concept by what was told and what follows without a choice."""

    _strata: dict[int, list[Stratum]] = field(default_factory=dict, init=False)

    def strata(self, role: int) -> list[Stratum]:
        """The links of those with a closure on the role, and of the others."""
        if role not in self._strata:
            closed = union(one.subjects for one in self.closing.on_family(self.schema.roles.family(role)))
            parts = (Stratum(self.links[role], sources) for sources in (closed, self.everybody - closed))
            self._strata[role] = [part for part in parts if part.sources]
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
