"""Chooses which members of closed concepts the tableau gets as nominals.

A nominal is a named individual that anything in a model may link to. In the textbook treatment a closed class is the
disjunction of all its members as nominals, which is hopeless for a million documents. Our own method starts with
none, describes the other members only by their types, and adds nominals when a failure is blamed on their absence.
"""

from collections.abc import Iterable, Mapping
from itertools import chain, islice, zip_longest

from pyroaring import BitMap

from kb.caching import lazy_property
from kb.facts.sets import NOBODY, set_of, union
from kb.language.syntax import Kind
from kb.logic.concepts import TOP, OneOf
from kb.logic.reach import Reach
from kb.reasoner.bounds import Bounds
from kb.tableau.problem import MEMBER, Limit

MAX_NOMINALS = 128
_FEW = 4
_MAX_TYPES = 64


class Nominals:
    def __init__(self, bounds: Bounds, reach: Reach, ids: BitMap, proxies: Mapping[int, int] | None = None) -> None:
        """`proxies` are further nominals, each with the number of individuals that it stands for."""
        self._bounds = bounds
        self._reach = reach
        self.proxies = proxies or {}
        self.ids = ids | BitMap(self.proxies)
        self._described: dict[int, list[list[int]]] = {}

    @staticmethod
    def first(bounds: Bounds, reach: Reach) -> BitMap:
        """Those to start with. A few individuals that are named outright are sure to be needed."""
        forms = map(bounds.abox.schema.concepts.__getitem__, reach.closed_for_unnamed)
        named = union(BitMap(form.members) for form in forms if isinstance(form, OneOf))
        return named if len(named) <= _FEW else NOBODY

    def extended(self, limits: Iterable[Limit]) -> BitMap:
        """These, and for each limit about as many again: of as many types as may be, the likeliest first."""
        found = self.ids.copy()
        for kind, what, nominal in limits:
            if kind == MEMBER:
                members = self._bounds.sure(what)
            else:
                members = set_of(self._bounds.abox.links[what].neighbours(nominal))
            types = sorted(self._types(members - self.ids), key=self._unlikeliness)
            rounds = zip_longest(*map(self._open_first, types))
            in_turn = (id for one_of_each in rounds for id in one_of_each if id is not None)
            found.update(islice(in_turn, max(2, len(self.ids))))
        return found

    def other_members(self, concept: int) -> list[list[int]]:
        """For each type of member that is no nominal, the concepts that all of that type are surely in."""
        if concept not in self._described:
            sure = self._bounds.sure
            signed = [sign * other for other in self._concepts() for sign in (1, -1)]
            types = self._types(sure(concept) - self.ids)
            self._described[concept] = [[other for other in signed if members <= sure(other)] for members in types]
        return self._described[concept]

    def _concepts(self) -> list[int]:
        return sorted({abs(concept) for concept in self._reach.concepts}, reverse=True)

    def _types(self, members: BitMap) -> list[BitMap]:
        """Splits by what the bounds say. Stopping early is safe: a coarser type is just described by less."""
        types = [members] if members else []
        for concept in self._concepts():
            if not 0 < len(types) < _MAX_TYPES:
                break
            for inside in map(self._bounds.sure, (concept, -concept)):
                types = [part for some in types for part in (some & inside, some - inside) if part]
        return types

    def _open_first(self, members: BitMap) -> Iterable[int]:
        """A closure may keep a member from getting the link that it is needed for."""
        wholly, at_all = self._closed
        return chain(members - at_all, (members & at_all) - wholly, members & wholly)

    @lazy_property
    def _closed(self) -> tuple[BitMap, BitMap]:
        """Those closed against every new link by some role that a `some` needs, and those closed against any."""
        abox = self._bounds.abox
        backwards = (abox.schema.roles.family(-family) for family in self._reach.some_fillers)
        closures = [closure for family in backwards for closure in abox.cbox.on_family(family)]
        return union(one.subjects for one in closures if one.filler == TOP), union(one.subjects for one in closures)

    def _unlikeliness(self, members: BitMap) -> int:
        """How many of the concepts that are asked of neighbours they surely fail."""
        asked = chain(*self._reach.some_fillers.values(), *self._reach.only_fillers.values())
        return sum(members.intersect(self._bounds.sure(-concept)) for concept in asked)


def connected(bounds: Bounds, start: BitMap) -> BitMap:
    """Everybody linked to these, at any remove. Stops early once they are too many to be nominals."""
    abox = bounds.abox
    roles = [sign * role for role in abox.schema.vocabulary.of_kind(Kind.ROLE) for sign in (1, -1)]
    found, new = NOBODY, start
    while new and len(found) <= MAX_NOMINALS:
        found = found | new
        new = union(abox.links[role].image(new) for role in roles) - found
    return found
