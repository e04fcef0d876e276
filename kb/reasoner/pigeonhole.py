"""Rules out a `some` or `min` into something closed, where too few members could still be the neighbours.

This is the pigeonhole principle, which a SAT solver would need exponential time to find. Nobody is tried one by one.
Unlike the bounds, it looks at everybody, so a distant edit can change the outcome.
"""

from collections.abc import Mapping
from typing import NamedTuple

from pyroaring import BitMap

from kb.facts.sets import union
from kb.logic.concepts import TOP, AtLeast
from kb.logic.reach import Reach
from kb.logic.schema import Schema
from kb.reasoner.bounds import Bounds


class Shortage(NamedTuple):
    bounds: Bounds
    """Those that were given, with what is ruled out."""
    unsatisfiable: set[int]
    """The concepts that nothing at all can be in, named or not."""
    clash: bool
    """Whether somebody surely has what is ruled out, so that there is no model."""


def apply_pigeonhole(bounds: Bounds, reach: Reach, counts: Mapping[int, AtLeast]) -> Shortage:
    """`counts` are as `counts_of_named` gives them."""
    if not counts:
        return Shortage(bounds, set(), False)
    schema = bounds.abox.schema
    unsatisfiable = set()
    clash = False
    # Conjunctions are tried too: a closure for a class also bears on whoever is only asked to be in that class.
    for concept in sorted(reach.concepts):
        parts = schema.concepts.conjuncts(concept)
        for count in (counts[part] for part in parts if part in counts):
            classes = {TOP}.union(*map(schema.ancestors, parts))
            short, unnamed_too = _short_of(bounds, count, classes)
            if new := short - bounds.sure(-concept):
                clash = clash or new.intersect(bounds.sure(concept))
                bounds = bounds.learning({**bounds.given, -concept: bounds.sure(-concept) | new})
            if unnamed_too and bounds.everybody <= bounds.sure(-concept):
                unsatisfiable.add(concept)
    return Shortage(bounds, unsatisfiable, clash)


def counts_of_named(schema: Schema, reach: Reach) -> dict[int, AtLeast]:
    """By concept, the counts in reach that only named neighbours can meet. Inner ones come first."""
    if not reach.closed_for_unnamed:
        return {}
    found = {}
    for concept in sorted(reach.concepts):
        form = schema.concepts[concept]
        if concept > 0 and isinstance(form, AtLeast):
            role_range = schema.domain(-form.role)
            if _is_named(schema, form.filler) or _is_named(schema, role_range):
                found[concept] = form
    return found


def possible_neighbours(bounds: Bounds, count: AtLeast) -> BitMap:
    """Those who may be in the filler and in the range of the role."""
    role_range = bounds.abox.schema.domain(-count.role)
    return bounds.everybody - bounds.sure(-count.filler) - bounds.sure(-role_range)


def _is_named(schema: Schema, concept: int) -> bool:
    """Whether each of its cases lies within something closed."""
    concepts = schema.concepts
    return all(
        any(schema.is_closed(above) for part in concepts.conjuncts(case) for above in schema.ancestors(part))
        for case in concepts.disjuncts(concept)
    )


def _short_of(bounds: Bounds, count: AtLeast, classes: set[int]) -> tuple[BitMap, bool]:
    """Those who, in these classes, miss the number even if every member that may still link to them does.

    Also returns whether that holds of anything without known links.
    """
    abox, schema = bounds.abox, bounds.abox.schema
    possible = possible_neighbours(bounds, count)
    found = []
    unnamed_too = False
    for role in schema.roles.above(count.role):
        # By class, the neighbours that can get no new link back to a member of it.
        closures = abox.cbox.on_family(schema.roles.family(-role))
        closed_for = {closure.filler: closure.subjects for closure in closures if closure.role == -role}
        for own_class in {TOP} | (closed_for.keys() - classes):
            binding = (classes | schema.ancestors(own_class)) & closed_for.keys()
            free = possible - union(closed_for[one] for one in binding)
            if len(free) < count.number:
                # The rest of the number has to come from closed neighbours that are linked already.
                with_enough = bounds.count(count.number - len(free), role, possible - free)
                found.append(bounds.sure(own_class) - with_enough)
                unnamed_too = unnamed_too or own_class == TOP
    return union(found), unnamed_too
