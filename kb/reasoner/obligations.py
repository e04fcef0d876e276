"""The labels that saturation leaves unmet. An individual without any is settled: its label is its model."""

from collections import defaultdict
from collections.abc import Iterable

from pyroaring import BitMap

from kb.facts.edges import NO_EDGES, Edges
from kb.facts.sets import NOBODY, union
from kb.logic.concepts import All, AtLeast, Atom, Compared, Reaches, Related
from kb.logic.reach import Reach
from kb.reasoner.bounds import Bounds
from kb.reasoner.world import World


class Obligations:
    def __init__(self, world: World) -> None:
        self.world = world
        self.unmet: dict[int, BitMap] = {}
        self.passive: dict[int, list[int]] = defaultdict(list)
        """By family, the labels that are bans. Those that are met matter only when a link is added."""
        self.ties: Edges = NO_EDGES
        """Both ways between individuals whose choices depend on each other. They form knots."""
        self.involved = NOBODY
        """The unsettled, and whoever their choices can affect through links."""
        self.chosen: dict[int, BitMap] = {}
        """By concept, who may come to be in it through those choices."""
        self.loose: dict[int, BitMap] = {}
        """By family, who may get new links through them."""
        bounds = Bounds(world)
        for concept, members in world.labels.items():
            if unmet := self._unmet(bounds, concept, members):
                self.unmet[concept] = unmet
        self.unsettled = union(self.unmet.values())
        self.far_reaching = self._far_reaching()
        """Those whose obligations may fall on any member of a closed concept, linked to them or not."""

    def reach(self, concepts: Iterable[int] = ()) -> Reach:
        return Reach(self.world.schema, [*concepts, *self.unmet], self._standing)

    def _standing(self, family: int) -> list[int]:
        """To be outside a class leads to nothing further, so closures for plain classes are left out."""
        fillers = (closure.filler for closure in self.world.closing.on_family(family))
        compound = (c for c in fillers if c < 0 or not isinstance(self.world.schema.concepts[c], Atom))
        return [*self.passive.get(family, ()), *(-filler for filler in compound)]

    def _unmet(self, bounds: Bounds, concept: int, members: BitMap) -> BitMap:
        form = self.world.schema.concepts[concept]
        if concept < 0 and isinstance(form, AtLeast):
            self.passive[self.world.schema.roles.family(form.role)].append(concept)
            return members & bounds.with_possibly(form.number, form.role, form.filler) if form.number > 1 else NOBODY
        if isinstance(form, AtLeast | Compared | Related | (All if concept < 0 else Reaches)):
            return members - bounds.met(concept)
        return NOBODY

    def _far_reaching(self) -> BitMap:
        if not self.unmet or not self.reach().closed_for_unnamed:
            return NOBODY
        # Whatever a choice asks of a neighbour, through a ban or an offer, is in the obligation's reach too.
        schema = self.world.schema
        return union(who for c, who in self.unmet.items() if Reach(schema, [c], self._standing).closed_for_unnamed)
