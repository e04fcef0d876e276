"""Finds out when an answer depends only on an individual's near surroundings, and how near.

A concept of role depth n can see n links far, unless the TBox brings up further restrictions. Where it does not, a
question about a few individuals needs only their surroundings, and so does the upkeep of a view after an edit.
"""

from collections.abc import Mapping
from typing import NamedTuple

from pyroaring import BitMap

from kb.facts.sets import union
from kb.logic.concepts import TOP, AtLeast, Conjunction
from kb.logic.reach import Reach
from kb.logic.schema import Schema
from kb.reasoner.abox import ABox
from kb.reasoner.bounds import Bounds
from kb.reasoner.obligations import Obligations
from kb.trampoline import Step, each, run

# Looking only at some individuals' surroundings pays when they are fewer than this share of all.
_WORTH_FOCUSING = 1 / 16


class Horizon(NamedTuple):
    roles: frozenset[int]
    depth: int

    def around(self, abox: ABox, members: BitMap, steps: int, sign: int = 1) -> BitMap:
        """The members and all within so many steps of them. With the sign -1, links are followed backwards."""
        new = members
        for _ in range(steps):
            if not new:
                break
            new = union(abox.links[sign * role].image(new) for role in self.roles) - members
            members = union([members, new])
        return members


def horizon(schema: Schema, reach: Reach, concept: int) -> Horizon | None:
    """The roles and the number of steps that the concept, its complement and the schema's rules look along.

    None if that has no end. `reach` starts from both.
    """
    depths: dict[int, int] = {}
    depth = run(_depth(schema, concept, depths))
    counts = {abs(c): form for c in reach.concepts if isinstance(form := schema.concepts[c], AtLeast)}
    # A restriction that is not the query's own may look any distance.
    foreign = any(c not in depths and not _is_cap(schema, -c) for c in counts)
    # A rule that brings up one of the query's own restrictions could do so at any depth.
    revived = not all(is_local(schema, one, {}) for one in _brought(schema, reach))
    if foreign or revived or any(map(schema.roles.transitive_below, reach.roles)):
        return None
    return Horizon(frozenset(role for form in counts.values() for role in schema.roles.relatives(form.role)), depth)


def is_local(schema: Schema, concept: int, depths: dict[int, int]) -> bool:
    """Whether it neither asks anything of a neighbour nor depends on one. `depths` spares repeated work."""
    return _is_cap(schema, concept) or not run(_depth(schema, concept, depths))


def focused(obligations: Obligations, given: Mapping[int, BitMap], concept: int, among: BitMap) -> Bounds:
    """Bounds that are as good as any for this concept and these individuals, and cost in proportion to them."""
    abox, near = obligations.abox, None
    if len(among) < len(abox.everybody) * _WORTH_FOCUSING and not obligations.unmet:
        reach = obligations.reach([concept, -concept])
        if not reach.closed_for_unnamed and all(map(abox.schema.roles.is_rigid, reach.families)):
            near = horizon(abox.schema, reach, concept)
    if near is None:
        return Bounds(abox, given)
    inner = near.around(abox, among, near.depth - 1)
    return Bounds(abox, given, (inner, near.around(abox, inner, min(near.depth, 1))))


def _brought(schema: Schema, reach: Reach) -> list[int]:
    """What the schema's rules may add."""
    concepts = reach.concepts
    rules = [schema.universal, *(head for c in concepts for _, head in schema.rules.joint.get(c, ()))]
    rules += [
        one for c in concepts if not isinstance(schema.concepts[c], Conjunction) for one in schema.consequences(c)
    ]
    rules += map(schema.domain, reach.roles)
    return [part for rule in rules for part in schema.concepts.conjuncts(rule)]


def _is_cap(schema: Schema, concept: int) -> bool:
    """A `max` on all neighbours asks nothing of any of them."""
    form = schema.concepts[concept]
    return concept < 0 and isinstance(form, AtLeast) and form.number > 1 and form.filler == TOP


def _depth(schema: Schema, concept: int, depths: dict[int, int]) -> Step[int]:
    concept = abs(concept)
    if concept not in depths:
        form = schema.concepts[concept]
        inner = form.parts if isinstance(form, Conjunction) else [form.filler] if isinstance(form, AtLeast) else []
        below = yield from each(_depth(schema, part, depths) for part in inner)
        depths[concept] = max(below, default=0) + isinstance(form, AtLeast)
    return depths[concept]
