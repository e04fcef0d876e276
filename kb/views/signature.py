"""Rules out containment at a glance. It may wrongly rule a view out, which costs only time."""

from collections.abc import Hashable, Iterable

from kb.language import builtins
from kb.language import syntax as s
from kb.logic.concepts import All, AtLeast, Atom, Compared, Has, OneOf, Related
from kb.logic.reach import Reach
from kb.logic.schema import Schema
from kb.views.marks import Marks

_DEEPEST = 40


class Signature:
    """What an expression can bring about, and what anything contained in it must bring about."""

    def __init__(self, schema: Schema, expression: s.Expr) -> None:
        self.schema = schema
        self.concept = schema.concept(expression, self._like)
        self._reach = Reach(schema, [self.concept])
        self._brings = self._reach.concepts
        self.marks = Marks(self._marks(self._needed(self.concept, 0)), self._marks(self._brings))
        conjuncts = expression.operands if isinstance(expression, s.And) else [expression]
        conditions = [one for like in conjuncts if isinstance(like, s.Like) for one in like.conditions]
        radii = [
            (one.descriptor, one.radius) for one in conditions if isinstance(one, s.Near) and one.radius is not None
        ]
        self._radii = dict(sorted(radii, reverse=True))

    def may_be_within(self, other: "Signature") -> bool:
        if not other.marks.needs <= self.marks.brings:
            return False
        close_enough = all(self._radii.get(descriptor, 0) <= radius for descriptor, radius in other._radii.items())
        return close_enough and self._may_imply(other.concept, 0)

    def _marks(self, concepts: Iterable[int]) -> frozenset[str]:
        """The same in every process, as the numbers of concepts are not. Any picture has an `image`."""
        found: set[Hashable] = set()
        for concept in concepts:
            match self.schema.concepts[concept]:
                case Atom(key) if concept > 0:
                    found.add(key)
                case Compared() | Related() as form:
                    found.update(form.features)
                case Has(feature):
                    found.add(feature)
        return frozenset(map(str, found - {builtins.IMAGE}))

    def _like(self, like: s.Like) -> int:
        concepts, witnesses = self.schema.concepts, like.witnesses
        marks = [one.descriptor if isinstance(one, s.Near) else one.feature.id for one in like.conditions]
        marks += [witnesses.digest] if isinstance(witnesses, s.OneOf) and len(witnesses.members) == 1 else []
        return concepts.both(concepts.atom(("like by", mark)) for mark in marks)

    def _needed(self, concept: int, depth: int) -> list[int]:
        form = self.schema.concepts[concept]
        if concept < 0 or depth > _DEEPEST:
            return []
        inner = form.parts if isinstance(form, All) else [form.filler] if isinstance(form, AtLeast) else []
        own = [concept] if isinstance(form, Atom | Compared | Related | Has) else []
        return own + [needed for part in inner for needed in self._needed(part, depth + 1)]

    def _may_imply(self, concept: int, depth: int) -> bool:
        concepts, family = self.schema.concepts, self.schema.roles.family
        if concept in self._brings or depth > _DEEPEST:
            return concept in self._brings
        match concepts[concept]:
            case All(parts):
                sign, quantifier = (1, all) if concept > 0 else (-1, any)
                return quantifier(self._may_imply(sign * part, depth + 1) for part in parts)
            case AtLeast(_, role, filler) if concept > 0:
                return not self._reach.wanted.keys().isdisjoint({family(role), family(-role)}) and self._may_imply(
                    filler, depth + 1
                )
            case AtLeast(number, role, filler):
                return (number > 1 and family(role) in self._reach.required) or self._may_imply(-filler, depth + 1)
            case Compared(feature) | Related(feature) | Has(feature):
                return feature == builtins.IMAGE or str(feature) in self.marks.brings
            case OneOf():
                return any(isinstance(concepts[other], OneOf) for other in self._brings)
        return concept < 0 and self._may_exclude(-concept)

    def _may_exclude(self, atom: int) -> bool:
        schema = self.schema
        for ancestor in schema.ancestors(atom):
            rivals = (
                rival for group in schema.rules.disjoint.get(ancestor, ()) for rival in group if rival != ancestor
            )
            restricted = any(c < 0 or not isinstance(schema.concepts[c], Atom) for c in schema.consequences(ancestor))
            if -ancestor in self._brings or restricted or not self._brings.isdisjoint(rivals):
                return True
        return False
