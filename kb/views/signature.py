"""Rules out containment at a glance, by the names that an expression needs and brings about.

This filter is our own. It may wrongly rule a view out, which costs only time.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import NamedTuple

from pyroaring import BitMap

from kb.facts.sets import NOBODY, union
from kb.language import builtins
from kb.language import syntax as s
from kb.logic.concepts import AtLeast, Atom, Compared, Conjunction, Has, OneOf, Related
from kb.logic.reach import Reach
from kb.logic.schema import Schema
from kb.query.kinds import kind_of

_DEEPEST = 40


class Marks(NamedTuple):
    needs: frozenset[str]
    """What anything contained in an expression must bring about."""
    brings: frozenset[str]


class MarkIndex:
    """Views by their marks, which rules most of them out without a look at any."""

    def __init__(self, needing: Iterable[tuple[str, BitMap]] = (), bringing: Iterable[tuple[str, BitMap]] = ()) -> None:
        self.needing = defaultdict(BitMap, needing)
        self.bringing = defaultdict(BitMap, bringing)

    def add(self, view: int, marks: Marks) -> None:
        for postings, own in ((self.needing, marks.needs), (self.bringing, marks.brings)):
            for mark in own:
                postings[mark].add(view)

    def keep(self, views: BitMap) -> "MarkIndex":
        needing, bringing = (
            [(mark, some & views) for mark, some in postings.items() if some.intersect(views)]
            for postings in (self.needing, self.bringing)
        )
        return MarkIndex(needing, bringing)

    def maybe_wider(self, marks: Marks, among: BitMap) -> BitMap:
        return among - union(self.needing[mark] for mark in self.needing.keys() - marks.brings)

    def maybe_narrower(self, marks: Marks, among: BitMap) -> BitMap:
        return among.intersection(among, *(self.bringing.get(mark, NOBODY) for mark in marks.needs))


class Signature:
    """What an expression can bring about, and what anything contained in it must bring about."""

    def __init__(self, schema: Schema, expression: s.Expr) -> None:
        self.schema = schema
        self.concept = schema.concept(expression, self._computed)
        self._reach = Reach(schema, [self.concept])
        self._brings = self._reach.concepts
        self.marks = Marks(self._marks(self._needed(self.concept, 0)), self._marks(self._brings))
        conjuncts = expression.operands if isinstance(expression, s.And) else [expression]
        limits = [limit for one in conjuncts if isinstance(one, s.Computed) for limit in kind_of(one).limits(one)]
        # Of several with one name, the lowest comes last and stays.
        self._limits = dict(sorted(limits, reverse=True))

    def may_be_within(self, other: "Signature") -> bool:
        if not other.marks.needs <= self.marks.brings:
            return False
        tight_enough = all(self._limits.get(name, 0) <= limit for name, limit in other._limits.items())
        return tight_enough and self._may_imply(other.concept, 0)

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

    def _computed(self, computed: s.Computed) -> int:
        """A computed class stands as its marks, so that two which differ only in a limit look the same."""
        concepts = self.schema.concepts
        marks = kind_of(computed).marks(computed) or [""]
        return concepts.both(concepts.atom((f"{computed.keyword} by", mark)) for mark in marks)

    def _needed(self, concept: int, depth: int) -> list[int]:
        form = self.schema.concepts[concept]
        if concept < 0 or depth > _DEEPEST:
            return []
        inner = form.parts if isinstance(form, Conjunction) else [form.filler] if isinstance(form, AtLeast) else []
        own = [concept] if isinstance(form, Atom | Compared | Related | Has) else []
        return own + [needed for part in inner for needed in self._needed(part, depth + 1)]

    def _may_imply(self, concept: int, depth: int) -> bool:
        concepts, family = self.schema.concepts, self.schema.roles.family
        if concept in self._brings or depth > _DEEPEST:
            return concept in self._brings
        match concepts[concept]:
            case Conjunction(parts):
                sign, quantifier = (1, all) if concept > 0 else (-1, any)
                return quantifier(self._may_imply(sign * part, depth + 1) for part in parts)
            case AtLeast(_, role, filler) if concept > 0:
                may_link = family(role) in self._reach.some_fillers or family(-role) in self._reach.some_fillers
                return may_link and self._may_imply(filler, depth + 1)
            case AtLeast(number, role, filler):
                return (number > 1 and family(role) in self._reach.only_fillers) or self._may_imply(-filler, depth + 1)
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
