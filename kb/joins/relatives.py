"""The saved selects that contain a select, or that it contains. One may be missed, which costs only time."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from kb.budget import Budget
from kb.errors import Error
from kb.language import selects as q
from kb.language import syntax as s
from kb.language.values import Datatype
from kb.query.containment import Containment
from kb.snapshot import Snapshot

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
            yield from [found] * (found.is_wider or found.is_narrower)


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
