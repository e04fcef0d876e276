"""How many pictures each class finds: the yes of its query, without answering a query for every class."""

from collections.abc import Iterable
from typing import NamedTuple
from weakref import WeakKeyDictionary

from pyroaring import BitMap

from contentlayer.ancestry import ancestry
from contentlayer.completeness import DEPICTS
from kb.budget import Budget
from kb.caching import lazy_property
from kb.errors import Undecided
from kb.facts.columns import Facts
from kb.language import builtins
from kb.language import syntax as s
from kb.language.printer import quote
from kb.logic.concepts import Atom, OneOf
from kb.reasoner.bounds import Bounds
from kb.reasoner.gap import entailed
from kb.snapshot import Snapshot

_SECONDS_FOR_CASES = 2.0


class Count(NamedTuple):
    query: str
    pictures: int
    exact: bool
    being: bool
    """Whether it is a kind of picture: some picture is one, or only a picture can be."""
    showing: bool
    """Whether it is a kind of thing in pictures. Any class that is no kind of picture counts as one."""


_COUNTS: WeakKeyDictionary[Facts, dict[int, Count]] = WeakKeyDictionary()


def counts(snapshot: Snapshot, budget: Budget, among: Iterable[int] | None = None) -> dict[int, Count]:
    """By class, for all or at least these. One that ran out of time is a lower bound, and the next call tries again."""
    known = _COUNTS.setdefault(snapshot.facts, {})
    classes = set(snapshot.facts.vocabulary.of_kind(s.Kind.CLASS) if among is None else among) - builtins.NAMES.keys()
    if wanted := sorted(id for id in classes if id not in known or not known[id].exact):
        counter = _Counter(snapshot, budget)
        known.update({id: counter.count(id) for id in wanted})
    return dict(known)


class _Counter:
    def __init__(self, snapshot: Snapshot, budget: Budget) -> None:
        self._obligations = snapshot.reasoner(budget).obligations
        self._bounds = Bounds(self._obligations.abox)
        self._schema = self._obligations.abox.schema
        self._vocabulary = snapshot.facts.vocabulary
        self._documents = snapshot.facts.members_of(builtins.DOCUMENT)
        self._above = ancestry(snapshot.facts).of
        self._budget = budget.share(0.5, at_most=_SECONDS_FOR_CASES)

    def count(self, id: int) -> Count:
        kind, name = s.Class(s.Name(id=id)), quote(self._vocabulary[id].name)
        shown, plain = s.Restriction((DEPICTS,), "some", kind), self._is_plain(id)
        being, exact = self._yes(kind, plain)
        showing, also_exact = self._yes(shown, plain)
        if not being and builtins.DOCUMENT not in self._above([id]):
            return Count(f"Document and depicts some {name}", len(showing), also_exact, being=False, showing=True)
        if not showing:
            return Count(f"Document and {name}", len(being), exact, being=True, showing=False)
        either, exact = self._yes(s.connect(s.Or, [kind, shown]), plain)
        return Count(f"Document and ({name} or depicts some {name})", len(either), exact, being=True, showing=True)

    def _yes(self, expression: s.Expr, plain: bool) -> tuple[BitMap, bool]:
        concept = self._schema.concept(expression)
        sure = self._bounds.sure(concept) & self._documents
        if plain:
            return sure, True
        try:
            self._budget.check()
            return entailed(self._obligations, self._bounds, concept, self._documents, self._budget), True
        except Undecided:
            return sure, False

    def _is_plain(self, id: int) -> bool:
        """Whether some model has no member of it, and no picture of one, beyond those that the bounds see."""
        concept = self._schema.named(id)
        if concept < 0 or id in self._schema.defined or self._schema.concepts[concept] != Atom(id):
            return False
        return not self._obligations.unmet or not (concept in self._asserted or self._may_link_named)

    @lazy_property
    def _asserted(self) -> set[int]:
        """All that reasoning by cases could come to say of anybody."""
        return self._obligations.reach().concepts

    @lazy_property
    def _may_link_named(self) -> bool:
        """Whether that could make a picture depict somebody named: by a list of names, or through another role."""
        roles = self._schema.roles
        return (
            bool(self._obligations.non_local)
            or any(concept > 0 and isinstance(self._schema.concepts[concept], OneOf) for concept in self._asserted)
            or set(roles.relatives(roles.family(builtins.DEPICTS))) != {builtins.DEPICTS}
            or bool(roles.transitive_below(builtins.DEPICTS))
        )
