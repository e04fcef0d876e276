"""Extracts the module of a question: the part of the ABox that a tableau run needs in order to answer it.

It follows, for whole sets, what the tableau could come to assert of whom. A concept that the bounds decide for an
individual goes no further there. So everybody outside the module relies only on sure facts about it, and the module
only on sure facts about them, and a model of the module can be joined with any model of the rest.

The purpose is that of PAGOdA's relevant fragment and of ABox modularisation. The method is our own: it mirrors the
rules of `kb.tableau.encoding`, which asserts that no concept comes up that the module has not provided for.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Self

import numpy as np
from pyroaring import BitMap

from kb.budget import Budget
from kb.caching import lazy_property
from kb.facts.edges import Edges
from kb.facts.sets import NOBODY, Ids, is_in, set_of, union
from kb.logic.concepts import AtLeast, Atom, Compared, Related
from kb.logic.reach import Reach
from kb.reasoner.abox import RoleClosure
from kb.reasoner.bounds import Bounds
from kb.reasoner.obligations import Obligations

Sets = dict[int, BitMap]

# From this many neighbours on, making a set of them costs more than asking about everybody.
_WORTH_A_SET = 50_000


def _grow(sets: Sets, key: int, members: BitMap) -> BitMap:
    """Adds the members, and gives those that were new."""
    old = sets.get(key, NOBODY)
    new = members - old if old else members
    if new:
        sets[key] = union([old, new])
    return new


class Module:
    def __init__(
        self, obligations: Obligations, bounds: Bounds, reach: Reach, nominals: BitMap, budget: Budget
    ) -> None:
        self.obligations = obligations
        self.bounds = bounds
        self.reach = reach
        self.nominals = nominals
        self.abox = bounds.abox
        self._schema = self.abox.schema
        self._budget = budget
        self.inside = NOBODY
        """The individuals in the module."""
        self.watched: Sets = {}
        """By concept, those of whom the tableau may need to know whether they are in it."""
        self.undecided: Sets = {}
        """By concept, those of the watched for whom the bounds leave it open."""
        self.assertions: Sets = {}
        """By concept, those whose label the tableau has to make true."""
        self.valued: Sets = {}
        """By feature, those whose told value a comparison needs."""
        self.extensible: Sets = {}
        """By family, those who may get new links."""
        self.reaching: Sets = {}
        """By family, those who may start a new link to a nominal."""
        self.limited: Sets = {}
        """By family, those whose new links a closure or a `max` limits."""
        self._at_leasts: dict[int, Sets] = defaultdict(dict)
        self._followed: list[Edges] = []
        self.flexible: dict[int, list[Edges]] = defaultdict(list)
        """By family, the known links that may get further roles."""
        self._closures: dict[int, list[RoleClosure]] = {}
        self._pending: Sets = {}
        self._entering = NOBODY

    def start(self, concept: int, roots: BitMap) -> "Module":
        """From the roots, which are asked to be in the concept, with the nominals and all who can reach them."""
        self.enter(roots | self.nominals | self.obligations.non_local)
        self.demand(concept, roots)
        for family in self.reach.families if self.nominals else ():
            self.accept_links(family, self.nominals)
            _grow(self.reaching, family, self.nominals)
        return self.run()

    def run(self) -> "Module":
        while self._pending or self._entering:
            self._budget.check()
            if self._entering:
                self._admit()
            else:
                concept = next(iter(self._pending))
                self._expand(concept, self._pending.pop(concept))
        return self

    @lazy_property
    def links(self) -> Edges:
        """The pairs that something was asked across. Read this after `run`."""
        return Edges.union(self._followed)

    def closures(self, family: int) -> list[RoleClosure]:
        """The closures on the family that can matter to this question."""
        if family not in self._closures:
            self._closures[family] = [one for one in self.abox.cbox.on_family(family) if self._matters(one, family)]
        return self._closures[family]

    def _matters(self, closure: RoleClosure, family: int) -> bool:
        """A closure for a plain class does not, if no new neighbour can be in that class.

        A new neighbour is unnamed or a nominal, except that anybody may become one of a nominal's.
        """
        for_plain_class = closure.filler > 0 and isinstance(self._schema.concepts[closure.filler], Atom)
        if not (for_plain_class and self._schema.roles.is_rigid(family)):
            return True
        return (
            closure.filler in self.reach.concepts
            or self.nominals.intersect(self.abox.label(closure.filler))
            or self.nominals.intersect(closure.subjects)
        )

    def enter(self, members: BitMap) -> None:
        self._entering = union([self._entering, members - self.inside])

    def demand(self, concept: int, members: BitMap) -> None:
        """The tableau may want them in the concept. That has consequences only where the bounds leave it open."""
        if members:
            _grow(self.watched, concept, members)
            new = _grow(self.undecided, concept, self.bounds.undecided(concept, members))
            _grow(self._pending, concept, new)

    def accept_links(self, family: int, members: BitMap) -> None:
        """They may get further roles of the family to named individuals."""
        self._make_extensible(family, members)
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
        for concept, members in [*self.undecided.items(), *self.assertions.items()]:
            form = self._schema.concepts[concept]
            if isinstance(form, AtLeast):
                # An undecided or unmet `some` has no sure neighbour, and neither has an unbroken `no`.
                if form.number > 1:
                    yield form.role, form.filler, form.number, members
                for at_most in self._schema.at_mosts(form)[1:] if concept < 0 else ():
                    yield at_most.role, at_most.filler, 1, members

    def _admit(self) -> None:
        new, self._entering = self._entering, NOBODY
        self.inside = union([self.inside, new])
        if new.intersect(self.obligations.unsettled):
            for concept, members in self.obligations.unmet.items():
                self._oblige(concept, members & new)
        self._follow_dependencies(new)

    def _follow_dependencies(self, new: BitMap) -> None:
        self.enter(self.obligations.dependencies.image(new))

    def _oblige(self, concept: int, members: BitMap) -> None:
        if members:
            _grow(self._pending, concept, _grow(self.assertions, concept, members))

    def _expand(self, concept: int, members: BitMap) -> None:
        for part in self._schema.local(concept):
            self.demand(part, members)
        for triggers, head in self._schema.rules.joint.get(concept, ()):
            # A rule can fire only where each of its other triggers is sure or may be chosen.
            firing = members
            for trigger in triggers - {concept}:
                _grow(self.watched, trigger, members)
                firing = (firing & self.bounds.sure(trigger)) | (firing & self.undecided.get(trigger, NOBODY))
            self.demand(head, firing)
        form = self._schema.concepts[concept]
        if isinstance(form, Compared | Related):
            for feature in form.features:
                _grow(self.watched, self._schema.concepts.has(feature), members)
                _grow(self.valued, feature, members & self.abox.values(feature).owners)
        elif isinstance(form, AtLeast):
            if concept > 0:
                self._follow_at_least(concept, form, members)
            else:
                self._follow_at_most(form, members)

    def _follow_at_least(self, concept: int, form: AtLeast, members: BitMap) -> None:
        """A `some` or a `min` can be met by new neighbours, so known ones matter only where those are limited."""
        family = self._schema.roles.family(form.role)
        new = _grow(self.reaching, family, members)
        self._make_extensible(family, new)
        closures = self.closures(self._schema.roles.family(-family)) if self.nominals else ()
        for offer in [
            *self.reach.offers(family),
            *(-c.filler for c in closures if c.subjects.intersect(self.nominals)),
        ]:
            self.demand(offer, new)
        _grow(self._at_leasts[family], concept, members)
        self._seek_witnesses(form, members & self.limited.get(family, NOBODY))

    def _follow_at_most(self, form: AtLeast, members: BitMap) -> None:
        """An `only` or a `max` may need any known neighbour to be outside the filler."""
        for role, filler, _ in self._schema.at_mosts(form):
            self.ask_neighbours(role, -filler, members)
        if form.number > 1:
            self._limit(self._schema.roles.family(form.role), members)

    def _make_extensible(self, family: int, members: BitMap) -> None:
        """A new link wakes the `only` and `max` labels that the known links meet, and the closures."""
        if new := _grow(self.extensible, family, members):
            for concept in self.obligations.passive.get(family, ()):
                self._oblige(concept, new & self.abox.label(concept))
            self._limit(family, union(new & closure.subjects for closure in self.closures(family)))

    def _limit(self, family: int, members: BitMap) -> None:
        if new := _grow(self.limited, family, members):
            for concept, members in list(self._at_leasts[family].items()):
                form = self._schema.concepts[concept]
                assert isinstance(form, AtLeast)
                self._seek_witnesses(form, members & new)

    def _seek_witnesses(self, form: AtLeast, members: BitMap) -> None:
        """With no room for a new neighbour, a known one may have to serve, and perhaps take on the role."""
        roles = self._schema.roles
        if not members or roles.is_rigid(form.role):
            self.ask_neighbours(form.role, form.filler, members)
            return
        family = roles.family(form.role)
        pairs = Edges.union(Edges.of(*self.abox.links[role].leaving(members)) for role in roles.relatives(family))
        sources, targets = pairs.sources, pairs.targets
        serving = is_in(targets, self.bounds.sure(form.filler)) & self.abox.links[form.role].holds(sources, targets)
        useful = ~serving & ~is_in(targets, self.bounds.sure(-form.filler))
        if useful.any():
            self.flexible[family].append(self._follow(sources[useful], targets[useful]))
            self.accept_links(family, set_of(sources[useful]))
            self.arrive(set_of(targets[useful]), form.filler, roles.family(-family))

    def ask_neighbours(self, role: int, concept: int, members: BitMap) -> None:
        sources, targets = self.abox.links[role].leaving(members)
        if len(targets):
            among = set_of(targets) if len(targets) < _WORTH_A_SET else self.bounds.everybody
            asked = self.bounds.undecided(concept, among)
            live = is_in(targets, asked)
            if live.any():
                self._follow(sources[live], targets[live])
                self.arrive(set_of(targets[live]), concept, None)

    def _follow(self, sources: Ids, targets: Ids) -> Edges:
        self._followed.append(Edges.of(sources, targets))
        return self._followed[-1]


class Level(Module):
    """A module that takes one step only, and keeps what it would ask of neighbours for the next level."""

    def __init__(self, like: Module) -> None:
        super().__init__(like.obligations, like.bounds, like.reach, like.nominals, like._budget)
        self._passed: list[tuple[BitMap, int | None, int | None]] = []

    def arrive(self, members: BitMap, concept: int | None, family: int | None) -> None:
        # A nominal is ready for anything already.
        if members := members - self.nominals:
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
            Module.arrive(level, *passed)
        level.run()
        return level

    def _follow_dependencies(self, new: BitMap) -> None:
        """Levels give no type to anybody whose choices depend on another's, so there is nothing to follow."""


def module_of_obligations(obligations: Obligations, budget: Budget) -> Module:
    """Extracts the module of all obligations together, and notes in them what it shows about their choices."""
    module = Module(obligations, Bounds(obligations.abox), obligations.reach(), NOBODY, budget)
    module.enter(obligations.unsettled)
    links = module.run().links
    obligations.dependencies = Edges.union([links, links.inverse])
    obligations.involved = module.inside
    obligations.chosen = module.undecided
    obligations.extensible = module.extensible
    return module


def sure_counts(module: Module, role: int, filler: int, members: BitMap) -> tuple[Ids, Sequence[int]]:
    """Those of the members with neighbours that are surely in the filler, and how many."""
    sources, targets = module.abox.links[role].leaving(members)
    ids, counts = np.unique(sources[is_in(targets, module.bounds.sure(filler))], return_counts=True)
    return ids, counts.tolist()
