"""Draws every conclusion that needs no choice, for whole sets at once."""

import operator
from collections.abc import Iterable
from weakref import WeakKeyDictionary

import numpy as np
from pyroaring import BitMap

from kb.budget import Budget
from kb.facts.edges import Edges
from kb.facts.sets import NOBODY, ids_of, set_of, union
from kb.language import statements as st
from kb.logic.concepts import TOP, All, AtLeast, Atom, Concepts, Has, OneOf
from kb.logic.relations import TUPLE
from kb.reasoner.bounds import Bounds
from kb.reasoner.world import InconsistentError, World

Told = Iterable[tuple[int, BitMap]]
_UNIONS: WeakKeyDictionary[Concepts, dict[int, tuple[list[BitMap], BitMap]]] = WeakKeyDictionary()


def told_labels(world: World) -> Told:
    facts, schema = world.facts, world.schema
    yield schema.universal, world.everybody
    yield schema.proper, world.everybody - facts.members_of(TUPLE) if schema.relations else NOBODY
    for class_id, members in facts.members.items():
        yield schema.named(class_id), members
    for term, subjects in facts.subjects.items():
        statement = facts.terms[term]
        if isinstance(statement, st.Instance):
            yield schema.concept(statement.of), subjects
    for named, concept in schema.rules.asserted:
        yield concept, BitMap(named)
    for role, domains in schema.rules.domains.items():
        yield schema.concepts.both(domains), world.links[role].domain
    for trigger in [*schema.rules.unfoldings, *schema.rules.joint]:
        form = schema.concepts[trigger]
        if isinstance(form, Has):
            yield trigger, world.owners(form.feature)


class Saturation:
    def __init__(self, world: World, budget: Budget) -> None:
        self._world = world
        self._schema = world.schema
        self._budget = budget
        self._new: dict[int, list[BitMap]] = {}

    def run(self, told: Told) -> None:
        """Adds to the world's labels."""
        for concept, members in told:
            self._label(concept, members)
        while True:
            rounds = 0
            while self._new:
                # First in, first out: a class hears from all its subclasses before it passes anything on.
                concept = next(iter(self._new))
                self._absorb(concept, self._new.pop(concept))
                rounds += 1
                if not rounds % 4096:
                    self._budget.check()
            self._eliminate()
            if not self._new:
                return
            self._budget.check()

    def implied_links(self) -> dict[int, Edges]:
        """The new links that `r value a` stands for."""
        found: dict[int, list[Edges]] = {}
        for concept, members in self._world.labels.items():
            form = self._schema.concepts[concept]
            if concept > 0 and isinstance(form, AtLeast):
                named = (
                    self._schema.concepts[part] for part in self._schema.concepts.conjuncts(form.filler) if part > 0
                )
                for target in (min(one.members) for one in named if isinstance(one, OneOf) and len(one.members) == 1):
                    sources = ids_of(members - set_of(self._world.links[-form.role].neighbours(target)))
                    if len(sources):
                        found.setdefault(form.role, []).append(Edges.of(sources, np.full(len(sources), target)))
        return {role: Edges.union(parts) for role, parts in found.items()}

    def _label(self, concept: int, members: BitMap) -> None:
        old = self._world.label(concept)
        if members and concept != TOP and not (old and members <= old):
            self._new.setdefault(concept, []).append(members)

    def _absorb(self, concept: int, parts: list[BitMap]) -> None:
        old, members = self._world.label(concept), parts[0]
        if len(parts) > 1:
            # An edit leaves most classes the very same objects, and then their union is the same too.
            unions = _UNIONS.setdefault(self._schema.concepts, {})
            earlier = unions.get(concept)
            same = earlier and len(earlier[0]) == len(parts) and all(map(operator.is_, earlier[0], parts))
            members = earlier[1] if earlier and same else union(parts)
            unions[concept] = parts, members
        if new := members - old if old else members:
            self._world.labels[concept] = union([old, new])
            self._conclude(concept, new)

    def _conclude(self, concept: int, members: BitMap) -> None:
        for consequence in self._schema.consequences(concept):
            self._label(consequence, members)
        for triggers, head in self._schema.rules.joint.get(concept, ()):
            self._label(head, BitMap.intersection(members, *map(self._world.label, triggers)))
        form = self._schema.concepts[concept]
        if concept < 0 and isinstance(form, AtLeast) and form.number == 1:
            for ban in self._schema.bans(form):
                self._label(-ban.filler, self._world.links[ban.role].image(members))

    def _eliminate(self) -> None:
        """The last alternative standing holds, and a `max` that is reached shuts out the other neighbours."""
        bounds, found = Bounds(self._world), []
        for concept, members in self._world.labels.items():
            form = self._schema.concepts[concept]
            if concept < 0 and isinstance(form, All):
                found += _last_alternatives(bounds, form, members - bounds.met(concept))
            elif concept < 0 and isinstance(form, AtLeast) and form.number > 1 and form.filler != TOP:
                edges, inside = self._world.links[form.role], bounds.sure(form.filler)
                found.append(
                    (-form.filler, edges.image(members & edges.with_at_least(form.number - 1, inside)) - inside)
                )
        for concept, members in found:
            self._label(concept, members)


def _last_alternatives(bounds: Bounds, form: All, members: BitMap) -> list[tuple[int, BitMap]]:
    if not members:
        return []
    standing = [members - bounds.sure(part) for part in form.parts]
    once, twice = BitMap(), BitMap()
    for possible in standing:
        twice |= once & possible
        once |= possible
    return [(-part, possible - twice) for part, possible in zip(form.parts, standing, strict=True)]


def check_labels(world: World) -> None:
    """Raises if somebody is surely outside a concept that it is labelled with."""
    bounds, schema = Bounds(world), world.schema
    for concept, members in world.labels.items():
        if concept > 0 and isinstance(schema.concepts[concept], Atom | Has):
            known = world.closing.known(concept)
            doubted = NOBODY if known is members else members - known if known else members
            _refuse(doubted and world.closing.denied(concept, doubted))
        elif concept < 0 or not isinstance(schema.concepts[concept], All):
            _refuse(members & bounds.sure(-concept))
    for group in {group for groups in schema.rules.disjoint.values() for group in groups}:
        seen = BitMap()
        for members in map(world.label, group):
            _refuse(seen & members)
            seen |= members


def check_values(world: World, features: Iterable[int]) -> None:
    for feature in features:
        values = world.facts.values(feature)
        _refuse(values.clashing)
        if feature in world.schema.integers:
            _refuse(values.fractional)


def _refuse(culprits: BitMap) -> None:
    if culprits:
        raise InconsistentError(culprits)
