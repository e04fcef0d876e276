"""Everything that is told at one revision."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from pyroaring import BitMap

from kb.caching import lazy_property
from kb.facts.edges import NO_EDGES, Edges
from kb.facts.sets import NOBODY
from kb.facts.spatial import Boxes
from kb.facts.values import Values
from kb.language import builtins
from kb.language.statements import Statement
from kb.language.syntax import ids_in
from kb.language.vocabulary import Vocabulary


class Lazy:
    """A column that costs too much to make before somebody asks for it."""

    def __init__(self, make: Callable[[], Values]) -> None:
        self._make = make

    @lazy_property
    def column(self) -> Values:
        return self._make()


@dataclass(frozen=True, eq=False)
class Facts:
    """Immutable: a change makes new `Facts` that share the columns it left alone."""

    vocabulary: Vocabulary = field(default_factory=Vocabulary)
    individuals: BitMap = field(default_factory=BitMap)
    members: dict[int, BitMap] = field(default_factory=dict)
    links: dict[int, Edges] = field(default_factory=dict)
    features: dict[int, Values | Lazy] = field(default_factory=dict)
    subjects: dict[int, BitMap] = field(default_factory=dict)
    """Who each term is told of."""
    axioms: tuple[int, ...] = ()
    terms: dict[int, Statement] = field(default_factory=dict)
    boxes: Boxes = field(default_factory=Boxes.empty)

    def members_of(self, class_id: int) -> BitMap:
        return self.members.get(class_id, NOBODY)

    def edges(self, role: int) -> Edges:
        told = self.links.get(role, NO_EDGES)
        return Edges.union([told, self.boxes.edges(role)]) if role in builtins.SPATIAL else told

    def values(self, feature: int) -> Values:
        column = self.features.get(feature)
        if column is None:
            return Values.of(self.vocabulary.datatype(feature), [], [])
        return column.column if isinstance(column, Lazy) else column

    @lazy_property
    def mentioned(self) -> frozenset[int]:
        """The names that axioms, closures and expressions use."""
        return frozenset[int]().union(*map(ids_in, self.terms.values()))

    def has_clash(self, feature: int) -> bool:
        """A column that is still lazy comes from a revision that was consistent."""
        column = self.features.get(feature)
        return isinstance(column, Values) and bool(column.clashing)

    def told_of(self, template: Statement) -> BitMap:
        return self.subjects.get(self._term_ids.get(template, 0), NOBODY)

    def retyped(self, vocabulary: Vocabulary) -> "Facts":
        """For a query that compares a feature which has no datatype yet."""
        return replace(self, vocabulary=vocabulary)

    def supposing(self, templates: Iterable[tuple[Statement, int]]) -> "Facts":
        """With further terms, each told of a subject or, for the subject 0, as an axiom."""
        terms, subjects, axioms, ids = (dict(self.terms), dict(self.subjects), self.axioms, dict(self._term_ids))
        for template, subject in templates:
            id = ids.setdefault(template, -1 - len(ids))
            terms[id] = template
            if subject:
                subjects[id] = subjects.get(id, NOBODY) | BitMap([subject])
            else:
                axioms += (id,)
        return replace(self, terms=terms, subjects=subjects, axioms=axioms)

    @lazy_property
    def _term_ids(self) -> dict[Statement, int]:
        return {statement: id for id, statement in self.terms.items()}
