"""When an answer depends only on an individual's near surroundings, and how near."""

from collections.abc import Mapping
from typing import NamedTuple

from pyroaring import BitMap

from kb.facts.sets import union
from kb.logic.concepts import TOP, All, AtLeast, Atom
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


def horizon(obligations: Obligations, concept: int) -> Horizon | None:
    """The roles and the number of steps within which everything that bears on the concept lies, if any."""
    schema, reach = obligations.world.schema, obligations.reach([concept, -concept])
    if obligations.unmet or reach.closed_for_unnamed or not all(map(schema.roles.is_rigid, reach.families)):
        return None
    depths: dict[int, int] = {}
    depth = run(_depth(schema, concept, depths))
    counts = {abs(c): form for c in reach.concepts if isinstance(form := schema.concepts[c], AtLeast)}
    foreign = any(c not in depths and not _is_cap(schema, -c) for c in counts)
    # A rule that brings up one of the query's own restrictions could do so at any depth.
    revived = any(
        run(_depth(schema, one, {})) > 0 and not _is_cap(schema, one) for one in _brought(schema, reach.concepts)
    )
    if foreign or revived or any(map(schema.roles.transitive_below, reach.roles)):
        return None
    return Horizon(frozenset(form.role for form in counts.values()), depth)


def is_flat(obligations: Obligations) -> bool:
    """Whether what is sure of an individual comes from its own facts and from closures of its neighbours alone."""
    schema = obligations.world.schema
    depths: dict[int, int] = {}
    labels = (concept for concept in obligations.world.labels if not isinstance(schema.concepts[concept], Atom))
    parts = (part for concept in labels for part in schema.concepts.conjuncts(concept))
    return not schema.roles.transitive and all(_is_cap(schema, c) or not run(_depth(schema, c, depths)) for c in parts)


def focused(obligations: Obligations, given: Mapping[int, BitMap], concept: int, among: BitMap) -> Bounds:
    """Bounds that are as good as any for this concept and these individuals, and cost in proportion to them."""
    world = obligations.world
    near = horizon(obligations, concept) if len(among) < len(world.everybody) * _WORTH_FOCUSING else None
    if near is None:
        return Bounds(world, given)
    inner = near.around(world, among, near.depth - 1)
    return Bounds(world, given, (inner, near.around(world, inner, min(near.depth, 1))))


def _brought(schema: Schema, concepts: set[int]) -> list[int]:
    """What the schema's rules may add to these."""
    rules = [schema.universal, *(head for c in concepts for _, head in schema.rules.joint.get(c, ()))]
    rules += [one for c in concepts if not isinstance(schema.concepts[c], All) for one in schema.consequences(c)]
    roles = {form.role for c in concepts if isinstance(form := schema.concepts[c], AtLeast)}
    rules += [schema.domain(sign * role) for role in roles for sign in (1, -1)]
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
