"""What is known: entailed by the statements without their closures. Closures are defined in terms of this."""

from datetime import datetime
from itertools import product

import numpy as np
from pyroaring import BitMap

from kb.budget import Budget
from kb.facts.edges import Edges
from kb.facts.sets import NOBODY, ids_of, union
from kb.language.values import Value
from kb.logic.concepts import Compared
from kb.reasoner.bounds import Bounds
from kb.reasoner.flow import Flow
from kb.reasoner.gap import Gap, entailed
from kb.reasoner.obligations import Obligations


class Known:
    """Beyond the labels, only what the tableau could assert can be entailed, and the flow says what that is."""

    def __init__(self, flow: Flow, budget: Budget) -> None:
        self._flow = flow
        self._obligations = flow.obligations
        self._world = flow.world
        self._budget = budget

    def members(self, concept: int, among: BitMap) -> BitMap:
        return entailed(self._obligations, self._flow.bounds, concept, among, self._budget)

    def candidates(self, concept: int) -> BitMap:
        """Who may be in an atom or a `Has` without being labelled so."""
        if self._obligations.far_reaching and concept in self._flow.reach.concepts:
            return self._world.everybody
        return self._flow.undecided.get(concept, NOBODY)

    def valued(self, feature: int, among: BitMap) -> BitMap:
        """Those whose value follows from the statements, though none is told."""
        has = self._world.schema.concepts.has(feature)
        candidates = (among & (self.candidates(has) | self._world.label(has))) - self._world.owners(feature)
        pending, found = self.members(has, candidates), BitMap()
        while pending:
            first = pending.min()
            value = forced_value(self._obligations, self._flow.bounds, first, feature, self._budget)
            if value is None:
                # Its closure is a contradiction, so the others no longer matter.
                return found | pending - BitMap([first])
            found |= self.members(self._world.schema.concepts.of(Compared(feature, "=", value)), pending)
            pending -= found
        return found

    def tangled(self, role: int) -> BitMap:
        """Those between whom a model may need links by the role that are not told."""
        roles, far_reaching = self._world.schema.roles, self._obligations.far_reaching
        families = {roles.family(role), roles.family(-role)}
        if families.isdisjoint(self._flow.reach.wanted):
            return NOBODY
        pairs = [edges for family in families for edges in self._flow.flexible.get(family, ())]
        ends = [side.domain for edges in pairs for side in (edges, edges.inverse)]
        if far_reaching:
            ends += [self._obligations.involved, *map(self._flow.bounds.sure, self._flow.reach.closed_for_unnamed)]
        return self._around(union(ends), role) if far_reaching or roles.transitive_below(role) else union(ends)

    def centres(self, role: int, tangled: BitMap) -> BitMap:
        """One end of each such link is among these. Only a hub gets a link from somebody who had none to it."""
        roles = self._world.schema.roles
        if not roles.is_rigid(role) or roles.transitive_below(role):
            return tangled
        return tangled & union(map(self._flow.bounds.sure, self._flow.reach.closed_for_unnamed))

    def links(self, role: int) -> Edges:
        """The links by the role that follow only by cases or through unnamed things."""
        concepts, tangled, found = self._world.schema.concepts, self.tangled(role), []
        centres = self.centres(role, tangled)
        for centre, way in product(centres, [role] if centres == tangled else [role, -role]):
            ids = ids_of(self.members(concepts.at_least(1, way, concepts.one_of([centre])), tangled))
            ids = ids[~self._world.links[way].holds(ids, np.full(len(ids), centre))]
            edges = Edges.of(ids, np.full(len(ids), centre))
            found.append(edges if way == role else edges.inverse)
        return Edges.union(found)

    def _around(self, members: BitMap, role: int) -> BitMap:
        """What is asked of a hub may be passed on along any of its links."""
        reached = self._flow.reach.roles if self._obligations.far_reaching else [role, -role]
        new = members
        while new:
            new = union(self._world.links[other].image(new) for other in reached) - members
            members = members | new
        return members


def forced_value(obligations: Obligations, bounds: Bounds, id: int, feature: int, budget: Budget) -> Value | int | None:
    """The value that the individual has in every model, if there is one. For a date, its day will do."""
    concepts, only = bounds.world.schema.concepts, BitMap([id])
    if not entailed(obligations, bounds, concepts.has(feature), only, budget):
        return None
    example = Gap(obligations, bounds, concepts.has(feature), budget).model(id).example(id, feature)
    for value in [] if example is None else [example, *([example.date()] if isinstance(example, datetime) else [])]:
        if entailed(obligations, bounds, concepts.of(Compared(feature, "=", value)), only, budget):
            return value
    return None
