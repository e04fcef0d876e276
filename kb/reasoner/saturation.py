"""Draws every conclusion that needs no choice, for whole sets at once.

This is materialisation by semi-naive evaluation: each rule is applied only to the members that are new to its
premise. The rules are the tableau's deterministic ones, with unit propagation for disjunctions. It makes no unnamed
things; what would need one is left as an obligation.
"""

import operator
from collections.abc import Iterable
from weakref import WeakKeyDictionary

import numpy as np
from pyroaring import BitMap

from kb.budget import Budget
from kb.facts.edges import Edges
from kb.facts.sets import NOBODY, ids_of, set_of, union
from kb.language import statements as st
from kb.logic.concepts import TOP, AtLeast, Atom, Concepts, Conjunction, Has, OneOf
from kb.logic.relations import TUPLE
from kb.reasoner.abox import ABox, InconsistentError
from kb.reasoner.bounds import Bounds

Told = Iterable[tuple[int, BitMap]]
# By table of concepts and then by concept, the sets that were last united for it, and their union.
_UNIONS: WeakKeyDictionary[Concepts, dict[int, tuple[list[BitMap], BitMap]]] = WeakKeyDictionary()


def told_labels(abox: ABox) -> Told:
    """Each concept with those who are in it by a statement, or by having a link or a value."""
    facts, schema = abox.facts, abox.schema
    yield schema.universal, abox.everybody
    yield schema.proper, abox.everybody - facts.members_of(TUPLE) if schema.relations else NOBODY
    for class_id, members in facts.members.items():
        yield schema.named(class_id), members
    for term, subjects in facts.subjects.items():
        statement = facts.terms[term]
        if isinstance(statement, st.Instance):
            yield schema.concept(statement.of), subjects
    for named, concept in schema.rules.asserted:
        yield concept, BitMap(named)
    for role, domains in schema.rules.domains.items():
        yield schema.concepts.both(domains), abox.links[role].domain
    for trigger in [*schema.rules.unfoldings, *schema.rules.joint]:
        form = schema.concepts[trigger]
        if isinstance(form, Has):
            yield trigger, abox.owners(form.feature)


class Saturation:
    def __init__(self, abox: ABox, budget: Budget) -> None:
        self._abox = abox
        self._schema = abox.schema
        self._budget = budget
        self._new: dict[int, list[BitMap]] = {}

    def run(self, told: Told) -> None:
        """Adds to the ABox's labels."""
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
        for concept, members in self._abox.labels.items():
            form = self._schema.concepts[concept]
            if concept > 0 and isinstance(form, AtLeast):
                named = (
                    self._schema.concepts[part] for part in self._schema.concepts.conjuncts(form.filler) if part > 0
                )
                for target in (min(one.members) for one in named if isinstance(one, OneOf) and len(one.members) == 1):
                    sources = ids_of(members - set_of(self._abox.links[-form.role].neighbours(target)))
                    if len(sources):
                        found.setdefault(form.role, []).append(Edges.of(sources, np.full(len(sources), target)))
        return {role: Edges.union(parts) for role, parts in found.items()}

    def _label(self, concept: int, members: BitMap) -> None:
        old = self._abox.label(concept)
        if members and concept != TOP and not (old and members <= old):
            self._new.setdefault(concept, []).append(members)

    def _absorb(self, concept: int, parts: list[BitMap]) -> None:
        old, members = self._abox.label(concept), parts[0]
        if len(parts) > 1:
            # An edit leaves most classes the very same objects, and then their union is the same too.
            unions = _UNIONS.setdefault(self._schema.concepts, {})
            earlier = unions.get(concept)
            earlier_parts, members = earlier or ([], NOBODY)
            if len(earlier_parts) != len(parts) or not all(map(operator.is_, earlier_parts, parts)):
                members = union(parts)
            unions[concept] = parts, members
        if new := members - old if old else members:
            self._abox.labels[concept] = union([old, new])
            self._conclude(concept, new)

    def _conclude(self, concept: int, members: BitMap) -> None:
        for consequence in self._schema.consequences(concept):
            self._label(consequence, members)
        for triggers, head in self._schema.rules.joint.get(concept, ()):
            self._label(head, BitMap.intersection(members, *map(self._abox.label, triggers)))
        form = self._schema.concepts[concept]
        if concept < 0 and isinstance(form, AtLeast) and form.number == 1:
            for at_most in self._schema.at_mosts(form):
                self._label(-at_most.filler, self._abox.links[at_most.role].image(members))

    def _eliminate(self) -> None:
        """The last alternative standing holds, and a `max` that is reached shuts out the other neighbours."""
        bounds, found = Bounds(self._abox), []
        for concept, members in self._abox.labels.items():
            form = self._schema.concepts[concept]
            if concept < 0 and isinstance(form, Conjunction):
                found += _last_alternatives(bounds, form, members - bounds.met(concept))
            elif concept < 0 and isinstance(form, AtLeast) and form.number > 1 and form.filler != TOP:
                edges, inside = self._abox.links[form.role], bounds.sure(form.filler)
                full = members & edges.with_at_least(form.number - 1, inside)
                found.append((-form.filler, edges.image(full) - inside))
        for concept, members in found:
            self._label(concept, members)


def _last_alternatives(bounds: Bounds, form: Conjunction, members: BitMap) -> list[tuple[int, BitMap]]:
    if not members:
        return []
    # The alternatives are the complements of the parts, so one is refuted where its part is sure.
    standing = [members - bounds.sure(part) for part in form.parts]
    once, twice = BitMap(), BitMap()
    for possible in standing:
        twice |= once & possible
        once |= possible
    return [(-part, possible - twice) for part, possible in zip(form.parts, standing, strict=True)]


def check_labels(abox: ABox) -> None:
    """Raises if somebody is surely outside a concept that it is labelled with."""
    bounds, schema = Bounds(abox), abox.schema
    for concept, members in abox.labels.items():
        if concept > 0 and isinstance(schema.concepts[concept], Atom | Has):
            known = abox.cbox.known(concept)
            # A closure denies only what is not known, and mostly the known are the very same set.
            if known is not members and (doubted := members - known if known else members):
                _refuse(abox.cbox.denied(concept, doubted))
        elif concept < 0 or not isinstance(schema.concepts[concept], Conjunction):
            _refuse(members & bounds.sure(-concept))
    for group in {group for groups in schema.rules.disjoint.values() for group in groups}:
        seen = BitMap()
        for members in map(abox.label, group):
            _refuse(seen & members)
            seen |= members


def check_values(abox: ABox, features: Iterable[int]) -> None:
    for feature in features:
        values = abox.facts.values(feature)
        _refuse(values.clashing)
        if feature in abox.schema.integers:
            _refuse(values.fractional)


def _refuse(culprits: BitMap) -> None:
    if culprits:
        raise InconsistentError(culprits)
