"""Rules out a `some` or `min` into something closed, where too few members could still be the neighbours.

Nobody is tried one by one. Unlike the bounds, this looks at everybody, so a distant edit can change the outcome.
"""

from collections.abc import Mapping
from typing import NamedTuple

from pyroaring import BitMap

from kb.facts.sets import union
from kb.logic.concepts import TOP, AtLeast
from kb.logic.reach import Reach
from kb.logic.schema import Schema
from kb.reasoner.bounds import Bounds


class Scarcity(NamedTuple):
    bounds: Bounds
    """Those that were given, with what is ruled out."""
    overfull: set[int]
    """The concepts that nothing at all can be in, named or not."""
    clash: bool
    """Whether somebody surely has what is ruled out, so that there is no model."""


def scarcity(bounds: Bounds, reach: Reach, wants: Mapping[int, AtLeast]) -> Scarcity:
    if not wants:
        return Scarcity(bounds, set(), False)
    schema, overfull, clash = bounds.world.schema, set(), False
    # A closure for a class also bears on whoever is only asked to be in that class beside the count.
    for concept in sorted(reach.concepts):
        parts = schema.concepts.conjuncts(concept)
        for want in (wants[part] for part in parts if part in wants):
            short, unnamed_too = _short_of(bounds, want, {TOP}.union(*map(schema.ancestors, parts)))
            if new := short - bounds.sure(-concept):
                clash = clash or new.intersect(bounds.sure(concept))
                bounds = bounds.learning({**bounds.given, -concept: bounds.sure(-concept) | new})
            if unnamed_too and bounds.everybody <= bounds.sure(-concept):
                overfull.add(concept)
    return Scarcity(bounds, overfull, clash)


def wants_of_named(schema: Schema, reach: Reach) -> dict[int, AtLeast]:
    """The counts in reach that only named neighbours can meet, inner ones first."""
    forms = ((c, schema.concepts[c]) for c in (sorted(reach.concepts) if reach.closed_for_unnamed else ()) if c > 0)
    return {
        concept: form
        for concept, form in forms
        if isinstance(form, AtLeast) and any(_is_named(schema, c) for c in (form.filler, schema.domain(-form.role)))
    }


def possible_neighbours(bounds: Bounds, form: AtLeast) -> BitMap:
    return bounds.everybody - bounds.sure(-form.filler) - bounds.sure(-bounds.world.schema.domain(-form.role))


def _is_named(schema: Schema, concept: int) -> bool:
    """Whether each of its cases lies within something closed."""
    concepts = schema.concepts
    return all(
        any(schema.is_closed(above) for part in concepts.conjuncts(case) for above in schema.ancestors(part))
        for case in concepts.disjuncts(concept)
    )


def _short_of(bounds: Bounds, want: AtLeast, classes: set[int]) -> tuple[BitMap, bool]:
    """Those who, in these classes, miss the number even if every member that may still link to them does.

    Also whether that holds of anything without known links.
    """
    world, possible = bounds.world, possible_neighbours(bounds, want)
    found, unnamed_too = [], False
    for role in world.schema.roles.above(want.role):
        closures = world.closing.on_family(world.schema.roles.family(-role))
        shut = {one.filler: one.subjects for one in closures if one.role == -role}
        for filler in {TOP, *shut} - (classes - {TOP}):
            binding = (classes | world.schema.ancestors(filler)) & shut.keys()
            free = possible - union(shut[one] for one in binding)
            if len(free) < want.number:
                found.append(bounds.sure(filler) - bounds.count(want.number - len(free), role, possible - free))
                unnamed_too = unnamed_too or filler == TOP
    return union(found), unnamed_too
