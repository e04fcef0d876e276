"""Answers a resolved `select`, with the help of views."""

import contextlib
from collections import OrderedDict
from dataclasses import dataclass, field, replace

from pyroaring import BitMap

from kb.budget import Budget
from kb.errors import Undecided
from kb.joins.answers import Answers
from kb.joins.hints import Hints, Row
from kb.joins.normalising import patterns
from kb.joins.relatives import Relative, relatives
from kb.joins.tables import MAX_ROWS
from kb.keys.planning import keys_against_duplicates, without_needless_joins
from kb.keys.rules import keys_of
from kb.language import selects as q
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.values import Datatype
from kb.query.evaluation import Evaluation
from kb.snapshot import Snapshot

_MAX_KEPT_ROWS = 1_000_000
_MAX_KEPT = 64
# A view that has to be worked out first helps another select only if it is this quick and this small.
_SECONDS_FOR_OTHERS = 1.0
_MAX_ROWS_OF_OTHERS = 200_000
_SECONDS_FOR_TESTS = 0.5


@dataclass
class Selection:
    rows: list[Row]
    named: list[bool]
    """For each column, whether it holds the ids of individuals."""
    plan: list[str] = field(default_factory=list)
    views: list[str] = field(default_factory=list)


def select(
    snapshot: Snapshot, query: q.Select, budget: Budget, hints: Hints | None = None, most: int = MAX_ROWS
) -> Selection:
    evaluation, given = Evaluation(snapshot, budget), dict[int, BitMap]()
    for atom in (part for part in s.walk(query) if isinstance(part, q.Typed)):
        outcomes = evaluation.outcomes(atom.of)
        for outcome in (outcome for outcome in outcomes.values() if outcome.undecided):
            raise Undecided(outcome.reason)
        given |= evaluation.given(outcomes)
    union = patterns(query, snapshot.schema, evaluation.concept)
    pictures = {
        one.value for one in union[0].values if snapshot.facts.vocabulary.datatype(one.feature) is Datatype.PICTURE
    }
    answers = Answers(snapshot.reasoner(budget).flow, union, given, budget, hints, most)
    keyed = len(union) == 1 and snapshot.keys_hold and bool(keys_of(snapshot.schema))
    rows = answers.rows(unique=keyed and _use_keys(snapshot, answers, budget.share(0.1, _SECONDS_FOR_TESTS)))
    return Selection(rows, [name in union[0].types or name in pictures for name in union[0].head], answers.plan)


def _use_keys(snapshot: Snapshot, answers: Answers, budget: Budget) -> bool:
    """Drops the joins that keys make needless, and says whether they rule out duplicates too."""
    schema, keys = snapshot.schema, list[st.Key]()
    with contextlib.suppress(Undecided):
        if pattern := answers.plain_pattern():
            shorter, equal, by = without_needless_joins(pattern, schema, budget)
            answers.narrow_to(shorter)
            if equal:
                answers.plan.append(f"keys: a join is dropped, since {_equalities(equal)} by {_listed(snapshot, by)}")
            if pattern := answers.plain_pattern() if equal else pattern:
                keys = keys_against_duplicates(pattern, schema, budget)
    if keys:
        answers.plan.append(f"keys: no duplicate elimination, since rows are distinct by {_listed(snapshot, keys)}")
    return bool(keys)


def _equalities(equal: list[set[str]]) -> str:
    # The planner's own variables have names that none could write.
    spelled = (sorted(f"?{name}" if name[0] != "#" else "a step of a path" for name in names) for names in equal)
    return " and ".join(sorted(map(" = ".join, spelled)))


def _listed(snapshot: Snapshot, keys: list[st.Key]) -> str:
    return "; ".join(snapshot.names.write(keys))


class SelectViews:
    """The rows of named and recent selects. They are kept in memory until the collection changes."""

    def __init__(self) -> None:
        self._content = ""
        self._kept: OrderedDict[q.Select, Selection] = OrderedDict()
        self._costly: set[q.Select] = set()

    def select(self, snapshot: Snapshot, query: q.Select, budget: Budget) -> Selection:
        if self._content != snapshot.head.content:
            self._content, self._kept, self._costly = snapshot.head.content, OrderedDict(), set()
        saved = {name: view for name, view in snapshot.saved_selects().items() if snapshot.is_well_formed(view)}
        names = sorted(name for name, view in saved.items() if view == query)[:1]
        if query in self._kept:
            return _served(self._keep(query, self._kept[query]), names or snapshot.names.write([query]))
        related = list(relatives(snapshot, query, {k: view for k, view in saved.items() if view != query}, budget))
        for one in (one for one in related if one.is_wider and one.is_narrower and not names):
            if found := self._rows(snapshot, one.view, budget.share(0.5)):
                return _served(found, [one.name])
        found = self._keep(query, self._helped(snapshot, query, related, budget))
        return replace(found, plan=[*(f"view: {name}" for name in names), *found.plan], views=names + found.views)

    def _helped(self, snapshot: Snapshot, query: q.Select, related: list[Relative], budget: Budget) -> Selection:
        hints, plan, names, share = Hints(), [], [], budget.share(0.25, _SECONDS_FOR_OTHERS)
        for one in related:
            if known := self._rows(snapshot, one.view, share, _MAX_ROWS_OF_OTHERS):
                (hints.wider if one.is_wider else hints.narrower).append(known.rows)
                role = "containing view: {}, to whose {:,} rows the search is confined"
                role = role if one.is_wider else "contained view: {}, whose {:,} rows need no proof"
                plan.append(role.format(one.name, len(known.rows)))
                names.append(one.name)
        found = select(snapshot, query, budget, hints)
        return replace(found, plan=plan + found.plan, views=names)

    def _rows(self, snapshot: Snapshot, view: q.Select, budget: Budget, most: int = MAX_ROWS) -> Selection | None:
        """None if they are not at hand and would take too long."""
        if view not in self._kept and view in self._costly:
            return None
        try:
            return self._keep(view, self._kept.get(view) or select(snapshot, view, budget, most=most))
        except Undecided:
            if not budget.cancelled:
                self._costly.add(view)
            return None

    def _keep(self, query: q.Select, found: Selection) -> Selection:
        self._kept[query] = found
        self._kept.move_to_end(query)
        while len(self._kept) > _MAX_KEPT or sum(len(one.rows) for one in self._kept.values()) > _MAX_KEPT_ROWS:
            self._kept.popitem(last=False)
        return found


def _served(found: Selection, names: list[str]) -> Selection:
    return Selection(found.rows, found.named, [f"view: {names[0]}"], names)
