"""Chooses which members of closed concepts the tableau gets as hubs. The rest it knows only by kind."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import chain, islice, zip_longest

from pyroaring import BitMap

from kb.facts.sets import NOBODY, set_of, union
from kb.language.syntax import Kind
from kb.logic.concepts import TOP, OneOf
from kb.logic.reach import Reach
from kb.reasoner.bounds import Bounds
from kb.tableau.problem import MEMBER, Limit

MAX_HUBS = 128
_FEW = 4
_MAX_KINDS = 64


class Guests:
    def __init__(self, bounds: Bounds, reach: Reach, hubs: BitMap, sizes: Mapping[int, int] | None = None) -> None:
        """`sizes` has further hubs that each stand for a block."""
        self._bounds = bounds
        self._reach = reach
        self.sizes = sizes or {}
        self.hubs = hubs | BitMap(self.sizes)
        self._described: dict[int, list[list[int]]] = {}

    @staticmethod
    def first(bounds: Bounds, reach: Reach) -> BitMap:
        """A few individuals named outright are sure to be needed."""
        forms = map(bounds.world.schema.concepts.__getitem__, reach.closed_for_unnamed)
        named = union(BitMap(form.members) for form in forms if isinstance(form, OneOf))
        return named if len(named) <= _FEW else NOBODY

    def recruit(self, limits: Iterable[Limit]) -> BitMap:
        """About as many new hubs as there are, of as many kinds as may be, the likeliest first."""
        found = BitMap()
        for kind, what, hub in limits:
            members = (
                self._bounds.sure(what) if kind == MEMBER else set_of(self._bounds.world.links[what].neighbours(hub))
            )
            kinds = sorted(self._kinds(members - self.hubs), key=self._unlikeliness)
            in_turn = (id for turn in zip_longest(*map(self._open_first, kinds)) for id in turn if id is not None)
            found.update(islice(in_turn, max(2, len(self.hubs))))
        return found

    def outsiders(self, concept: int) -> list[list[int]]:
        if concept not in self._described:
            sure, signed = self._bounds.sure, [sign * other for other in self._concepts() for sign in (1, -1)]
            kinds = self._kinds(sure(concept) - self.hubs)
            self._described[concept] = [[other for other in signed if kind <= sure(other)] for kind in kinds]
        return self._described[concept]

    def _concepts(self) -> list[int]:
        return sorted({abs(concept) for concept in self._reach.concepts}, reverse=True)

    def _kinds(self, members: BitMap) -> list[BitMap]:
        kinds = [members] if members else []
        for concept in self._concepts():
            for inside in map(self._bounds.sure, (concept, -concept)) if 0 < len(kinds) < _MAX_KINDS else ():
                kinds = [part for kind in kinds for part in (kind & inside, kind - inside) if part]
        return kinds

    def _open_first(self, kind: BitMap) -> Iterable[int]:
        """A closure may keep a member from getting the link that it is wanted for."""
        wholly, at_all = self._closed
        return chain(kind - at_all, (kind & at_all) - wholly, kind & wholly)

    @cached_property
    def _closed(self) -> tuple[BitMap, BitMap]:
        """Those closed against every wanted link of some role, and against any."""
        world = self._bounds.world
        closures = [c for f in self._reach.wanted for c in world.closing.on_family(world.schema.roles.family(-f))]
        return union(one.subjects for one in closures if one.filler == TOP), union(one.subjects for one in closures)

    def _unlikeliness(self, kind: BitMap) -> int:
        asked = [c for fillers in (self._reach.wanted, self._reach.required) for some in fillers.values() for c in some]
        return sum(kind.intersect(self._bounds.sure(-concept)) for concept in asked)


def connected(bounds: Bounds, start: BitMap) -> BitMap:
    """Everybody linked to these, at any remove. Stops early once they are too many to be hubs."""
    world, found, new = bounds.world, NOBODY, start
    roles = [sign * role for role in world.schema.vocabulary.of_kind(Kind.ROLE) for sign in (1, -1)]
    while new and len(found) <= MAX_HUBS:
        found = found | new
        new = union(world.links[role].image(new) for role in roles) - found
    return found
