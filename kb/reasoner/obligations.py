"""The labels that saturation leaves unmet, because meeting them takes a choice or an unnamed thing.

An individual without any is settled: its labels and its known links are its part of a model.
"""

from collections import defaultdict
from collections.abc import Iterable

from pyroaring import BitMap

from kb.facts.edges import NO_EDGES, Edges
from kb.facts.sets import NOBODY, union
from kb.logic.concepts import AtLeast, Atom, Compared, Conjunction, Reaches, Related
from kb.logic.reach import Reach
from kb.reasoner.abox import ABox
from kb.reasoner.bounds import Bounds


class Obligations:
    def __init__(self, abox: ABox) -> None:
        self.abox = abox
        self.unmet: dict[int, BitMap] = {}
        """By concept, those whose label it is and whose known facts do not meet it."""
        self.passive: dict[int, list[int]] = defaultdict(list)
        """By family, the labels that are an `only` or a `max`. Those that are met matter only when a link is added."""
        # The next four are filled in by `module_of_obligations`.
        self.dependencies: Edges = NO_EDGES
        """Both ways between individuals whose choices depend on each other."""
        self.involved = NOBODY
        """The unsettled, and whoever their choices can affect through links."""
        self.chosen: dict[int, BitMap] = {}
        """By concept, who may come to be in it through those choices."""
        self.extensible: dict[int, BitMap] = {}
        """By family, who may get new links through them."""
        bounds = Bounds(abox)
        for concept, members in abox.labels.items():
            if unmet := self._unmet(bounds, concept, members):
                self.unmet[concept] = unmet
        self.unsettled = union(self.unmet.values())
        self.non_local = self._non_local()
        """Those whose obligations may fall on any member of a closed concept, linked to them or not."""

    def reach(self, concepts: Iterable[int] = ()) -> Reach:
        return Reach(self.abox.schema, [*concepts, *self.unmet], self._standing)

    def _standing(self, family: int) -> list[int]:
        """What named individuals bring to any new link in the family.

        To be outside a class leads to nothing further, so closures for plain classes are left out.
        """
        fillers = (closure.filler for closure in self.abox.cbox.on_family(family))
        compound = (c for c in fillers if c < 0 or not isinstance(self.abox.schema.concepts[c], Atom))
        return [*self.passive.get(family, ()), *(-filler for filler in compound)]

    def _unmet(self, bounds: Bounds, concept: int, members: BitMap) -> BitMap:
        form = self.abox.schema.concepts[concept]
        if concept < 0 and isinstance(form, AtLeast):
            self.passive[self.abox.schema.roles.family(form.role)].append(concept)
            if form.number == 1:
                # Saturation has passed an `only` on to every known neighbour.
                return NOBODY
            return members & bounds.with_possibly(form.number, form.role, form.filler)
        is_disjunction = concept < 0 and isinstance(form, Conjunction)
        is_eventuality = concept > 0 and isinstance(form, Reaches)
        if is_disjunction or is_eventuality or isinstance(form, AtLeast | Compared | Related):
            return members - bounds.met(concept)
        return NOBODY

    def _non_local(self) -> BitMap:
        if not self.unmet or not self.reach().closed_for_unnamed:
            return NOBODY
        # Whatever a choice asks of a neighbour, through an `only` or an offer, is in the obligation's reach too.
        schema = self.abox.schema
        return union(who for c, who in self.unmet.items() if Reach(schema, [c], self._standing).closed_for_unnamed)
