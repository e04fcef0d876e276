"""What is known: entailed by the statements without their closures. Closures are defined in terms of this."""

from datetime import datetime
from itertools import product

import numpy as np
from pyroaring import BitMap

from kb.budget import Budget
from kb.facts.edges import Edges
from kb.facts.sets import NOBODY, ids_of, union
from kb.language.values import Datatype, Value
from kb.logic.concepts import Compared
from kb.reasoner.bounds import Bounds
from kb.reasoner.gap import Gap, entailed
from kb.reasoner.modules import Module
from kb.reasoner.obligations import Obligations


class Known:
    """Beyond the labels, only what the tableau could assert can be entailed, and the module says what that is."""

    def __init__(self, module: Module, budget: Budget) -> None:
        self._module = module
        self._obligations = module.obligations
        self._abox = module.abox
        self._budget = budget

    def members(self, concept: int, among: BitMap) -> BitMap:
        return entailed(self._obligations, self._module.bounds, concept, among, self._budget)

    def candidates(self, concept: int) -> BitMap:
        """Who may be in an atom or a `Has` without being labelled so."""
        if self._obligations.non_local and concept in self._module.reach.concepts:
            return self._abox.everybody
        return self._module.undecided.get(concept, NOBODY)

    def valued(self, feature: int, among: BitMap) -> BitMap:
        """Those whose value follows from the statements, though none is told. A date may be known only in part."""
        has = self._abox.schema.concepts.has(feature)
        candidates = (among & (self.candidates(has) | self._abox.label(has))) - self._abox.owners(feature)
        pending, found = self.members(has, candidates), BitMap()
        if self._abox.schema.vocabulary.datatype(feature) is Datatype.DATE:
            return pending
        while pending:
            first = pending.min()
            value = forced_value(self._obligations, self._module.bounds, first, feature, self._budget)
            if value is None:
                # It has a value but no known one, so its closure is a contradiction and the others no longer matter.
                return found | pending - BitMap([first])
            found |= self.members(self._abox.schema.concepts.of(Compared(feature, "=", value)), pending)
            pending -= found
        return found

    def may_be_linked(self, role: int) -> BitMap:
        """Those between whom a model may need links by the role that are not told."""
        roles, non_local = self._abox.schema.roles, self._obligations.non_local
        families = {roles.family(role), roles.family(-role)}
        if families.isdisjoint(self._module.reach.some_fillers):
            return NOBODY
        pairs = [edges for family in families for edges in self._module.flexible.get(family, ())]
        ends = [side.domain for edges in pairs for side in (edges, edges.inverse)]
        if non_local:
            ends += [self._obligations.involved, *map(self._module.bounds.sure, self._module.reach.closed_for_unnamed)]
        return self._around(union(ends), role) if non_local or roles.transitive_below(role) else union(ends)

    def centres(self, role: int, may_be_linked: BitMap) -> BitMap:
        """One end of each such link is among these. Only a nominal gets a link from somebody who had none to it."""
        roles = self._abox.schema.roles
        if not roles.is_rigid(role) or roles.transitive_below(role):
            return may_be_linked
        return may_be_linked & union(map(self._module.bounds.sure, self._module.reach.closed_for_unnamed))

    def links(self, role: int) -> Edges:
        """The links by the role that follow only by cases or through unnamed things."""
        concepts, may_be_linked, found = self._abox.schema.concepts, self.may_be_linked(role), []
        centres = self.centres(role, may_be_linked)
        for centre, way in product(centres, [role] if centres == may_be_linked else [role, -role]):
            ids = ids_of(self.members(concepts.at_least(1, way, concepts.one_of([centre])), may_be_linked))
            ids = ids[~self._abox.links[way].holds(ids, np.full(len(ids), centre))]
            edges = Edges.of(ids, np.full(len(ids), centre))
            found.append(edges if way == role else edges.inverse)
        return Edges.union(found)

    def _around(self, members: BitMap, role: int) -> BitMap:
        """What is asked of a nominal may be passed on along any of its links."""
        reached = self._module.reach.roles if self._obligations.non_local else [role, -role]
        new = members
        while new:
            new = union(self._abox.links[other].image(new) for other in reached) - members
            members = members | new
        return members


def forced_value(obligations: Obligations, bounds: Bounds, id: int, feature: int, budget: Budget) -> Value | int | None:
    """The value that the individual has in every model, if there is one. For a date, its day will do."""
    concepts, only = bounds.abox.schema.concepts, BitMap([id])
    if not entailed(obligations, bounds, concepts.has(feature), only, budget):
        return None
    # Only the value that it has in one model can be the value that it has in all.
    example = Gap(obligations, bounds, concepts.has(feature), budget).model(id).example(id, feature)
    if example is None:
        return None
    candidates = [example, example.date()] if isinstance(example, datetime) else [example]
    for value in candidates:
        if entailed(obligations, bounds, concepts.of(Compared(feature, "=", value)), only, budget):
            return value
    return None
