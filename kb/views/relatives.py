"""Finds the views that contain a query and those that it contains, with few containment tests."""

import contextlib
from collections.abc import Iterator

from pyroaring import BitMap

from kb.budget import Budget
from kb.errors import Undecided
from kb.language import syntax as s
from kb.query.containment import Containment
from kb.snapshot import Snapshot
from kb.store import terms
from kb.views.cache import ViewCache
from kb.views.catalogue import Catalogue, Entry
from kb.views.signature import Signature
from kb.views.taxonomy import Place, Test

# Each way, beyond those that halving the candidates takes.
_SPARE_TESTS = 4


class Relatives:
    def __init__(self, snapshot: Snapshot, catalogue: Catalogue, expression: s.Expr) -> None:
        self._snapshot = snapshot
        self._catalogue = catalogue
        self._expression = expression
        self._signature = Signature(snapshot.schema, expression)
        self._proved: set[tuple[int, bool]] = set()

    def place(self, among: BitMap, budget: Budget, thorough: bool = False) -> Place:
        """Enters the query in the catalogue, beside those of the views that it is found to be related to."""
        catalogue, marks, expression = self._catalogue, self._signature.marks, self._expression
        entry = Entry(terms.key_of(expression), terms.text_of(expression), expression, self._signature)
        itself = BitMap([catalogue.numbers.get(entry.key, 0)])
        wider = catalogue.marks.maybe_wider(marks, among - itself)
        narrower = catalogue.marks.maybe_narrower(marks, among - itself)
        wider, narrower, whole = catalogue.taxonomy.find(
            wider,
            self._test(True, budget, len(wider), thorough),
            narrower,
            self._test(False, budget, len(narrower), thorough),
        )
        place = Place(wider - itself, narrower - itself, whole)
        catalogue.add(entry, self._signature.schema, place)
        return place

    def holds(self, view: int, wider: bool, budget: Budget) -> bool:
        snapshot, other = self._snapshot, self._catalogue.entries[view].expression
        if (view, wider) not in self._proved and is_valid(snapshot, other):
            containment = Containment(snapshot.schema, snapshot.domain, snapshot.radii, budget, for_views=True)
            if containment.holds(*((self._expression, other) if wider else (other, self._expression))):
                self._proved.add((view, wider))
        return (view, wider) in self._proved

    def _test(self, wider: bool, budget: Budget, candidates: int, thorough: bool) -> Test:
        allowed: Iterator[int] = iter(range(candidates if thorough else _SPARE_TESTS + candidates.bit_length()))

        def test(view: int) -> bool:
            budget.check()
            own, its = self._signature, self._catalogue.signature(view, self._signature.schema)
            if not (own.may_be_within(its) if wider else its.may_be_within(own)):
                return False
            if next(allowed, None) is None:
                raise Undecided("enough views were tested")
            return self.holds(view, wider, budget)

        return test


def is_valid(snapshot: Snapshot, expression: s.Expr) -> bool:
    """An automatic view may name what is gone since."""
    facts = snapshot.facts
    return snapshot.is_well_formed(expression) and all(
        name.id in facts.vocabulary or name.id in facts.individuals for name in s.names_in(expression)
    )


def taxonomy(snapshot: Snapshot, catalogue: Catalogue, cache: ViewCache, budget: Budget) -> dict[str, list[str]]:
    """For each named view, the narrowest others that time allowed to be found to contain it strictly."""
    with contextlib.suppress(Undecided), budget.holding(catalogue.lock):
        catalogue.gather(snapshot, cache)
        _classify(snapshot, catalogue, budget)
        return _parents(catalogue)
    return {}


def _classify(snapshot: Snapshot, catalogue: Catalogue, budget: Budget) -> None:
    """Places every named view among the others, as far as time allows."""
    if catalogue.outdated:
        catalogue.forget_order()
    with contextlib.suppress(Undecided):
        for view in catalogue.named(catalogue.everything - catalogue.taxonomy.placed):
            budget.check()
            if is_valid(snapshot, expression := catalogue.entries[view].expression):
                Relatives(snapshot, catalogue, expression).place(catalogue.taxonomy.placed, budget.share(0.5), True)


def _parents(catalogue: Catalogue) -> dict[str, list[str]]:
    """For each view's name, the narrowest other named views that contain it strictly."""
    order = catalogue.taxonomy
    found: dict[str, list[str]] = {}
    named = catalogue.named(catalogue.everything)
    for view in named:
        above = order.narrowest((order.above[view] & named) - order.below[view])
        within = sorted(name for one in above for name in catalogue.names[catalogue.entries[one].key])
        found |= dict.fromkeys(catalogue.names[catalogue.entries[view].key], within)
    return found
