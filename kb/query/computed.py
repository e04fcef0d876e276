"""A class whose members are computed outside the logic, such as `like`.

To the reasoner it is an atom of which some individuals are known to be members and some known not to be. All that
the rest of the knowledge base needs to know of one kind is in `ComputedKind`. Only `verdicts` has to be written.
Every other method has a default that is always right, and a kind overrides it to be quicker or to explain more.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from pyroaring import BitMap

from kb.budget import Budget
from kb.domain import ConcreteDomain
from kb.language import statements as st
from kb.language import syntax as s
from kb.query.distances import Measured
from kb.query.verdicts import Verdicts
from kb.snapshot import Snapshot
from kb.store.log import Touched

C = TypeVar("C", bound=s.Computed)


class Context(Protocol):
    """The query that a computed class is part of."""

    snapshot: Snapshot
    budget: Budget
    lent: list[Measured]
    """The distances that views have measured."""
    memos: dict[Any, Any]
    """For whatever a kind wants to remember until the query ends, under its computed class as the key."""

    def members(self, expression: s.Expr) -> Verdicts:
        """The answer for everybody to a query that stands inside a computed class."""

    def count_compared(self, number: int) -> None:
        """Adds to the number of individuals that the plan shows as compared."""


class Witness(NamedTuple):
    """Somebody because of whom an individual is a yes."""

    id: int
    distances: dict[str, float]


class Grounds(NamedTuple):
    """Why an individual is a yes, or a no."""

    witness: Witness | None = None
    claims: tuple[tuple[int, s.Expr], ...] = ()
    """Individuals and classes that they are in, which the explanation has to prove in turn."""
    statements: tuple[st.Statement, ...] = ()
    """Told statements that the outcome rests on directly."""


class Dependencies(NamedTuple):
    """The individuals that an outcome depends on, apart from the one that it is about."""

    sure: BitMap
    possible: BitMap


class ComputedKind(ABC, Generic[C]):
    """One object serves all queries in all threads, so it keeps nothing itself."""

    can_defer = False
    """Whether `verdicts` does without the store once the class's inner queries and descriptors have been read."""

    # Answering

    @abstractmethod
    def verdicts(self, computed: C, /, among: BitMap, context: Context) -> Verdicts:
        """The yes and the no among these individuals. Those that the budget does not allow for are undecided."""

    def cost(self, computed: C, /) -> int:
        """Cheaper classes go first, and leave fewer individuals to the others."""
        return 0

    def distances(self, computed: C, /, context: Context) -> Measured | None:
        """What was measured on the way, if a view can lend it to a narrower query."""
        return None

    # Containment

    def is_stricter(self, narrow: C, wide: C, radii: Mapping[str, float]) -> bool:
        """Whether `narrow` implies `wide`, provided that each of its inner queries is contained in the other's."""
        return False

    def factors(self, computed: C, /) -> list[s.Computed]:
        """Simpler classes, such that to be in this one is to be in all of them."""
        return [computed]

    def implied_features(self, computed: C, /, domain: ConcreteDomain) -> list[int]:
        """The features that every member has a value of."""
        return []

    def refuting_features(self, computed: C, /, domain: ConcreteDomain) -> list[int]:
        """Those of them for which `verdicts` makes a no of everybody who surely has no value. Views rely on this."""
        return []

    def marks(self, computed: C, /) -> list[Hashable]:
        """What any stricter class of this kind has too. A view is tested for containment only where these fit."""
        return []

    def limits(self, computed: C, /) -> list[tuple[str, float]]:
        """Named numbers that no stricter class of this kind exceeds. They serve the same purpose."""
        return []

    # The upkeep of views

    def dependencies(self, computed: C, /, context: Context) -> Dependencies | None:
        """None if any edit may change anybody's outcome. A view of the class is then worked out afresh."""
        return None

    def affected(
        self, computed: C, /, touched: Touched, then: Dependencies, now: Dependencies, context: Context
    ) -> BitMap | None:
        """Those whose outcome the edits can have changed without touching them. None if that may be anybody."""
        return None

    # Explanations and outside sources

    def grounds(self, computed: C, /, individual: int, context: Context) -> Grounds:
        """For an individual that is a yes."""
        return Grounds()

    def objections(self, computed: C, /, individual: int, context: Context) -> Grounds:
        """For an individual that is a no."""
        return Grounds()

    def closures(self, computed: C, /, individual: int, snapshot: Snapshot) -> list[st.Statement]:
        """Closures that might settle the outcome where it is unknown."""
        return []

    def features_read(self, computed: C, /, snapshot: Snapshot) -> list[int]:
        """The features whose values can bear on the outcome, so that an outside source which gives one is read."""
        return snapshot.facts.vocabulary.of_kind(s.Kind.FEATURE)
