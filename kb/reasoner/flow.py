"""Follows, for whole sets, what the tableau could come to assert of whom.

A concept that the bounds decide for an individual goes no further there. The individuals that the rest reaches
are all that a tableau run needs: the others keep any model that they have.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Self

import numpy as np
from pyroaring import BitMap

from kb.budget import Budget
from kb.facts.edges import Edges
from kb.facts.sets import NOBODY, Ids, is_in, set_of, union
from kb.logic.concepts import AtLeast, Atom, Compared, Related
from kb.logic.reach import Reach
from kb.reasoner.bounds import Bounds
from kb.reasoner.obligations import Obligations
from kb.reasoner.world import RoleClosure

Sets = dict[int, BitMap]


def _grow(sets: Sets, key: int, members: BitMap) -> BitMap:
    """Adds the members, and gives those that were new."""
    old = sets.get(key, NOBODY)
    new = members - old if old else members
    if new:
        sets[key] = union([old, new])
    return new


class Flow:
    def __init__(self, obligations: Obligations, bounds: Bounds, reach: Reach, hubs: BitMap, budget: Budget) -> None:
        self.obligations = obligations
        self.bounds = bounds
        self.reach = reach
        self.hubs = hubs
        self.world = bounds.world
        self._schema = self.world.schema
        self._budget = budget
        self.inside = NOBODY
        # By concept:
        self.watched: Sets = {}
        self.undecided: Sets = {}
        self.duties: Sets = {}
        # By feature, whose told value a comparison needs:
        self.valued: Sets = {}
        # By family, who may get new links, who may start them, and who has a cap on their number:
        self.loose: Sets = {}
        self.reaching: Sets = {}
        self.limited: Sets = {}
        self._wants: dict[int, Sets] = defaultdict(dict)
        self._followed: list[Edges] = []
        self.flexible: dict[int, list[Edges]] = defaultdict(list)
        self._closures: dict[int, list[RoleClosure]] = {}
        self._pending: Sets = {}
        self._entering = NOBODY

    def start(self, concept: int, roots: BitMap) -> "Flow":
        """From the roots, which are asked to be in the concept, with the hubs and all who can reach them."""
        self.enter(roots | self.hubs | self.obligations.far_reaching)
        self.demand(concept, roots)
        for family in self.reach.families if self.hubs else ():
            self.accept_links(family, self.hubs)
            _grow(self.reaching, family, self.hubs)
        return self.run()

    def run(self) -> "Flow":
        while self._pending or self._entering:
            self._budget.check()
            if self._entering:
                self._admit()
            else:
                concept = next(iter(self._pending))
                self._expand(concept, self._pending.pop(concept))
        return self

    @cached_property
    def links(self) -> Edges:
        """The pairs that something was asked across. Read this after `run`."""
        return Edges.union(self._followed)

    def closures(self, family: int) -> list[RoleClosure]:
        """Those that can matter: one for a class that no new neighbour can be in does not.

        A new neighbour is unnamed or a hub, except that anybody may become one of a hub's.
        """
        if family not in self._closures:
            rigid, concepts = self._schema.roles.is_rigid(family), self._schema.concepts
            self._closures[family] = [
                closure
                for closure in self.world.closing.on_family(family)
                if not (rigid and closure.filler > 0 and isinstance(concepts[closure.filler], Atom))
                or closure.filler in self.reach.concepts
                or self.hubs.intersect(self.world.label(closure.filler))
                or self.hubs.intersect(closure.subjects)
            ]
        return self._closures[family]

    def enter(self, members: BitMap) -> None:
        self._entering = union([self._entering, members - self.inside])

    def demand(self, concept: int, members: BitMap) -> None:
        if members:
            _grow(self.watched, concept, members)
            _grow(self._pending, concept, _grow(self.undecided, concept, self.bounds.undecided(concept, members)))

    def accept_links(self, family: int, members: BitMap) -> None:
        """They may get further roles of the family to named individuals."""
        self._loosen(family, members)
        closures = self.closures(self._schema.roles.family(-family))
        for concept in [*self.reach.offers(family), *(-closure.filler for closure in closures)]:
            self.demand(concept, members)

    def arrive(self, members: BitMap, concept: int | None, family: int | None) -> None:
        """Something is asked of neighbours."""
        self.enter(members)
        if concept is not None:
            self.demand(concept, members)
        if family is not None:
            self.accept_links(family, members)

    def counts(self) -> Iterable[tuple[int, int, int, BitMap]]:
        """Each role and filler for which some nodes need the number of their sure neighbours, up to a cap."""
        for concept, members in [*self.undecided.items(), *self.duties.items()]:
            form = self._schema.concepts[concept]
            if isinstance(form, AtLeast):
                # An undecided or unmet `some` has no sure neighbour, and neither has an unbroken `no`.
                if form.number > 1:
                    yield form.role, form.filler, form.number, members
                for ban in self._schema.bans(form)[1:] if concept < 0 else ():
                    yield ban.role, ban.filler, 1, members

    def _admit(self) -> None:
        new, self._entering = self._entering, NOBODY
        self.inside = union([self.inside, new])
        if new.intersect(self.obligations.unsettled):
            for concept, members in self.obligations.unmet.items():
                self._oblige(concept, members & new)
        self._follow_ties(new)

    def _follow_ties(self, new: BitMap) -> None:
        self.enter(self.obligations.ties.image(new))

    def _oblige(self, concept: int, members: BitMap) -> None:
        if members:
            _grow(self._pending, concept, _grow(self.duties, concept, members))

    def _expand(self, concept: int, members: BitMap) -> None:
        for part in self._schema.local(concept):
            self.demand(part, members)
        for triggers, head in self._schema.rules.joint.get(concept, ()):
            firing = members
            for trigger in triggers - {concept}:
                _grow(self.watched, trigger, members)
                firing = (firing & self.bounds.sure(trigger)) | (firing & self.undecided.get(trigger, NOBODY))
            self.demand(head, firing)
        form = self._schema.concepts[concept]
        if isinstance(form, Compared | Related):
            for feature in form.features:
                _grow(self.watched, self._schema.concepts.has(feature), members)
                _grow(self.valued, feature, members & self.world.values(feature).owners)
        elif isinstance(form, AtLeast):
            (self._want if concept > 0 else self._ban)(concept, form, members)

    def _want(self, concept: int, form: AtLeast, members: BitMap) -> None:
        family = self._schema.roles.family(form.role)
        new = _grow(self.reaching, family, members)
        self._loosen(family, new)
        closures = self.closures(self._schema.roles.family(-family)) if self.hubs else ()
        for offer in [*self.reach.offers(family), *(-c.filler for c in closures if c.subjects.intersect(self.hubs))]:
            self.demand(offer, new)
        _grow(self._wants[family], concept, members)
        self._seek_witnesses(form, members & self.limited.get(family, NOBODY))

    def _ban(self, concept: int, form: AtLeast, members: BitMap) -> None:
        for role, filler, _ in self._schema.bans(form):
            self.ask_neighbours(role, -filler, members)
        if form.number > 1:
            self._limit(self._schema.roles.family(form.role), members)

    def _loosen(self, family: int, members: BitMap) -> None:
        if new := _grow(self.loose, family, members):
            for concept in self.obligations.passive.get(family, ()):
                self._oblige(concept, new & self.world.label(concept))
            self._limit(family, union(new & closure.subjects for closure in self.closures(family)))

    def _limit(self, family: int, members: BitMap) -> None:
        if new := _grow(self.limited, family, members):
            for concept, wanting in list(self._wants[family].items()):
                form = self._schema.concepts[concept]
                assert isinstance(form, AtLeast)
                self._seek_witnesses(form, wanting & new)

    def _seek_witnesses(self, form: AtLeast, members: BitMap) -> None:
        """With no room for a new neighbour, a known one may have to serve, and perhaps take on the role."""
        roles = self._schema.roles
        if not members or roles.is_rigid(form.role):
            self.ask_neighbours(form.role, form.filler, members)
            return
        family = roles.family(form.role)
        pairs = Edges.union(Edges.of(*self.world.links[role].leaving(members)) for role in roles.relatives(family))
        sources, targets = pairs.sources, pairs.targets
        serving = is_in(targets, self.bounds.sure(form.filler)) & self.world.links[form.role].holds(sources, targets)
        useful = ~serving & ~is_in(targets, self.bounds.sure(-form.filler))
        if useful.any():
            self.flexible[family].append(self._follow(sources[useful], targets[useful]))
            self.accept_links(family, set_of(sources[useful]))
            self.arrive(set_of(targets[useful]), form.filler, roles.family(-family))

    def ask_neighbours(self, role: int, concept: int, members: BitMap) -> None:
        sources, targets = self.world.links[role].leaving(members)
        if len(targets):
            asked = self.bounds.undecided(concept, set_of(targets) if len(targets) < 50_000 else self.bounds.everybody)
            live = is_in(targets, asked)
            if live.any():
                self._follow(sources[live], targets[live])
                self.arrive(set_of(targets[live]), concept, None)

    def _follow(self, sources: Ids, targets: Ids) -> Edges:
        self._followed.append(Edges.of(sources, targets))
        return self._followed[-1]


class Level(Flow):
    """A flow that takes one step only, and keeps what it would ask of neighbours for the next level."""

    def __init__(self, like: Flow) -> None:
        super().__init__(like.obligations, like.bounds, like.reach, like.hubs, like._budget)
        self._passed: list[tuple[BitMap, int | None, int | None]] = []

    def arrive(self, members: BitMap, concept: int | None, family: int | None) -> None:
        # A hub is ready for anything already.
        if members := members - self.hubs:
            self._passed.append((members, concept, family))

    def begin(self, concept: int, roots: BitMap) -> None:
        self.enter(roots)
        self.demand(concept, roots)
        self.run()

    def next(self) -> Self | None:
        if not self._passed:
            return None
        level = type(self)(self)
        for passed in self._passed:
            Flow.arrive(level, *passed)
        level.run()
        return level

    def _follow_ties(self, new: BitMap) -> None:
        """Grouping leaves out whoever is in a knot."""


def tie(obligations: Obligations, budget: Budget) -> Flow:
    """Finds the knots, and gives the flow of all obligations together."""
    flow = Flow(obligations, Bounds(obligations.world), obligations.reach(), NOBODY, budget)
    flow.enter(obligations.unsettled)
    links = flow.run().links
    obligations.ties, obligations.involved = Edges.union([links, links.inverse]), flow.inside
    obligations.chosen, obligations.loose = flow.undecided, flow.loose
    return flow


def sure_counts(flow: Flow, role: int, filler: int, members: BitMap) -> tuple[Ids, Sequence[int]]:
    """Those of the members with neighbours that are surely in the filler, and how many."""
    sources, targets = flow.world.links[role].leaving(members)
    ids, counts = np.unique(sources[is_in(targets, flow.bounds.sure(filler))], return_counts=True)
    return ids, counts.tolist()
