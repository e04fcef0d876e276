"""Keeps the rows of selects, and finds the saved ones that contain a select or that it contains.

A related select may be missed, which costs only time.
"""

import threading
from collections import Counter, OrderedDict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from kb.budget import Budget
from kb.errors import Error, Undecided
from kb.joins.hints import Hints
from kb.joins.tables import MAX_ROWS
from kb.language import selects as q
from kb.language import syntax as s
from kb.language.values import Datatype
from kb.query.containment import Containment
from kb.query.selecting import Selection, select
from kb.snapshot import Snapshot

_MAX_KEPT_ROWS = 1_000_000
_MAX_KEPT = 64
# A view that has to be worked out first helps another select only if it is this quick and this small.
_SECONDS_FOR_OTHERS = 1.0
_MAX_ROWS_OF_OTHERS = 200_000
_VIEWS_TRIED = 6
_SECONDS_FOR_TESTS = 0.5


class Relative(NamedTuple):
    name: str
    view: q.Select
    is_wider: bool
    is_narrower: bool


def relatives(snapshot: Snapshot, query: q.Select, saved: dict[str, q.Select], budget: Budget) -> Iterator[Relative]:
    """Those that use the same names come first."""
    words, budget = set(s.names_in(query)), budget.share(0.1, _SECONDS_FOR_TESTS)
    alike = [name for name, view in sorted(saved.items()) if len(view.variables) == len(query.variables)]
    alike.sort(key=lambda name: len(words.symmetric_difference(s.names_in(saved[name]))))
    for name in alike[:_VIEWS_TRIED]:
        view = saved[name]
        if not (_joins_dates(snapshot, query) or _joins_dates(snapshot, view)):
            found = Relative(name, view, _within(snapshot, query, view, budget), _within(snapshot, view, query, budget))
            if found.is_wider or found.is_narrower:
                yield found


def _within(snapshot: Snapshot, narrow: q.Select, wide: q.Select, budget: Budget) -> bool:
    # One hard test must not use up the time of the others.
    containment = Containment(snapshot.schema, snapshot.domain, snapshot.radii, budget.share(0.5), for_views=True)
    try:
        return containment.holds_for_selects(narrow, _without_inequalities_of(narrow, wide))
    except Error:
        return False


def _without_inequalities_of(narrow: q.Select, wide: q.Select) -> q.Select:
    """Containment refuses `!=`. But one between two columns is met by any row of a select that has it too."""

    def columns(select: q.Select, atom: q.Atom) -> frozenset[int] | None:
        if isinstance(atom, q.Test) and atom.sign == "!=" and {atom.left, atom.right} <= set(select.variables):
            return frozenset(n for n, variable in enumerate(select.variables) if variable in (atom.left, atom.right))
        return None

    def distinct(select: q.Select) -> bool:
        return len(set(select.variables)) == len(select.variables)

    met = set.intersection(*({columns(narrow, atom) for atom in one.atoms} for one in narrow.branches)) - {None}
    kept = (tuple(atom for atom in one.atoms if columns(wide, atom) not in met) for one in wide.branches)
    return q.Select(wide.variables, tuple(map(q.Branch, kept))) if distinct(narrow) and distinct(wide) else wide


def _joins_dates(snapshot: Snapshot, select: q.Select) -> bool:
    """A join takes two told days that are the same for equal, though their moments need not be."""
    vocabulary = snapshot.facts.vocabulary
    for branch in select.branches:
        links = [atom for atom in branch.atoms if isinstance(atom, q.Linked) and isinstance(atom.target, q.Variable)]
        features = ((atom.target, next(s.names_in(atom.path[0])).id) for atom in links)
        dates = Counter(value for value, id in features if vocabulary[id].datatype is Datatype.DATE)
        equated = (atom for atom in branch.atoms if isinstance(atom, q.Test) and atom.sign == "=")
        if max(dates.values(), default=0) > 1 or any(test.right in dates for test in equated):
            return True
    return False


class _Kept:
    """The rows of some selects, for one content of the collection. The least recently used go first."""

    def __init__(self, content: str) -> None:
        self.content = content
        self.too_costly: set[q.Select] = set()
        self._selections: OrderedDict[q.Select, Selection] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, query: q.Select) -> Selection | None:
        with self._lock:
            if query in self._selections:
                self._selections.move_to_end(query)
            return self._selections.get(query)

    def put(self, query: q.Select, found: Selection) -> None:
        with self._lock:
            kept = self._selections
            kept[query] = found
            while len(kept) > _MAX_KEPT or sum(len(one.rows) for one in kept.values()) > _MAX_KEPT_ROWS:
                kept.popitem(last=False)


class SelectViews:
    """The rows of named and recent selects. They are kept in memory until the collection changes."""

    def __init__(self) -> None:
        self._kept = _Kept("")

    def select(self, snapshot: Snapshot, query: q.Select, budget: Budget) -> Selection:
        # Each call holds on to the rows of its own revision, whatever other threads put in their place.
        kept = self._kept
        if kept.content != snapshot.head.content:
            kept = self._kept = _Kept(snapshot.head.content)
        saved = {name: view for name, view in snapshot.saved_selects().items() if snapshot.is_well_formed(view)}
        names = sorted(name for name, view in saved.items() if view == query)[:1]
        if found := kept.get(query):
            return _served(found, names or snapshot.names.write([query]))
        others = {name: view for name, view in saved.items() if view != query}
        related = list(relatives(snapshot, query, others, budget))
        for one in related:
            is_equivalent = one.is_wider and one.is_narrower
            if is_equivalent and not names and (found := _rows(kept, snapshot, one.view, budget.share(0.5))):
                return _served(found, [one.name])
        found = _helped(kept, snapshot, query, related, budget)
        kept.put(query, found)
        return replace(found, plan=[*(f"view: {name}" for name in names), *found.plan], views=names + found.views)


def _helped(kept: _Kept, snapshot: Snapshot, query: q.Select, related: list[Relative], budget: Budget) -> Selection:
    hints = Hints()
    plan, names = [], []
    share = budget.share(0.25, _SECONDS_FOR_OTHERS)
    for one in related:
        if known := _rows(kept, snapshot, one.view, share, _MAX_ROWS_OF_OTHERS):
            names.append(one.name)
            if one.is_wider:
                hints.wider.append(known.rows)
                plan.append(f"containing view: {one.name}, to whose {len(known.rows):,} rows the search is confined")
            else:
                hints.narrower.append(known.rows)
                plan.append(f"contained view: {one.name}, whose {len(known.rows):,} rows need no proof")
    found = select(snapshot, query, budget, hints)
    return replace(found, plan=plan + found.plan, views=names)


def _rows(kept: _Kept, snapshot: Snapshot, view: q.Select, budget: Budget, most: int = MAX_ROWS) -> Selection | None:
    """None if they are not at hand and would take too long."""
    found = kept.get(view)
    if found is None and view not in kept.too_costly:
        try:
            found = select(snapshot, view, budget, most=most)
            kept.put(view, found)
        except Undecided:
            # Being cancelled says nothing of what it costs.
            if not budget.cancelled:
                kept.too_costly.add(view)
    return found


def _served(found: Selection, names: list[str]) -> Selection:
    return Selection(found.rows, found.named, [f"view: {names[0]}"], names)
