"""When an answer depends only on an individual's near surroundings, and how near."""

from collections.abc import Mapping
from typing import NamedTuple

from pyroaring import BitMap

from kb.facts.sets import union
from kb.logic.concepts import TOP, All, AtLeast
from kb.logic.reach import Reach
from kb.logic.schema import Schema
from kb.reasoner.bounds import Bounds
from kb.reasoner.obligations import Obligations
from kb.reasoner.world import World
from kb.trampoline import Step, each, run

# Looking only at some individuals' surroundings pays when they are fewer than this share of all.
_WORTH_FOCUSING = 1 / 16


class Horizon(NamedTuple):
    roles: frozenset[int]
    depth: int

    def around(self, world: World, members: BitMap, steps: int, sign: int = 1) -> BitMap:
        new = members
        for _ in range(steps):
            new = union(world.links[sign * role].image(new) for role in self.roles) - members if new else new
            members = union([members, new])
        return members


def horizon(schema: Schema, reach: Reach, concept: int) -> Horizon | None:
    """The roles and the number of steps that the concept, its complement and the schema's rules look along.

    None if that has no end. `reach` starts from both.
    """
    depths: dict[int, int] = {}
    depth = run(_depth(schema, concept, depths))
    counts = {abs(c): form for c in reach.concepts if isinstance(form := schema.concepts[c], AtLeast)}
    foreign = any(c not in depths and not _is_cap(schema, -c) for c in counts)
    # A rule that brings up one of the query's own restrictions could do so at any depth.
    revived = not all(stays_at_home(schema, one, {}) for one in _brought(schema, reach))
    if foreign or revived or any(map(schema.roles.transitive_below, reach.roles)):
        return None
    return Horizon(frozenset(role for form in counts.values() for role in schema.roles.relatives(form.role)), depth)


def stays_at_home(schema: Schema, concept: int, depths: dict[int, int]) -> bool:
    """Whether it neither asks anything of a neighbour nor depends on one. `depths` spares repeated work."""
    return _is_cap(schema, concept) or not run(_depth(schema, concept, depths))


def focused(obligations: Obligations, given: Mapping[int, BitMap], concept: int, among: BitMap) -> Bounds:
    """Bounds that are as good as any for this concept and these individuals, and cost in proportion to them."""
    world, near = obligations.world, None
    if len(among) < len(world.everybody) * _WORTH_FOCUSING and not obligations.unmet:
        reach = obligations.reach([concept, -concept])
        if not reach.closed_for_unnamed and all(map(world.schema.roles.is_rigid, reach.families)):
            near = horizon(world.schema, reach, concept)
    if near is None:
        return Bounds(world, given)
    inner = near.around(world, among, near.depth - 1)
    return Bounds(world, given, (inner, near.around(world, inner, min(near.depth, 1))))


def _brought(schema: Schema, reach: Reach) -> list[int]:
    """What the schema's rules may add."""
    concepts = reach.concepts
    rules = [schema.universal, *(head for c in concepts for _, head in schema.rules.joint.get(c, ()))]
    rules += [one for c in concepts if not isinstance(schema.concepts[c], All) for one in schema.consequences(c)]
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
        inner = form.parts if isinstance(form, All) else [form.filler] if isinstance(form, AtLeast) else []
        below = yield from each(_depth(schema, part, depths) for part in inner)
        depths[concept] = max(below, default=0) + isinstance(form, AtLeast)
    return depths[concept]
