"""Answers a resolved `select`, from a view where one has the rows."""

import contextlib
from collections import OrderedDict
from dataclasses import dataclass, field

from pyroaring import BitMap

from kb.budget import Budget
from kb.errors import Error, Undecided
from kb.joins.answers import Answers, Row
from kb.joins.normalising import patterns
from kb.keys.planning import keys_against_duplicates, without_needless_joins
from kb.keys.rules import keys_of
from kb.language import selects as q
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.values import Datatype
from kb.query.containment import Containment
from kb.query.evaluation import Evaluation
from kb.state import Reading

_MAX_KEPT_ROWS = 1_000_000
_MAX_KEPT = 64
_EQUIVALENCES_TRIED = 4
_SECONDS_FOR_TESTS = 0.5


@dataclass
class Selection:
    rows: list[Row]
    named: list[bool]
    """For each column, whether it holds the ids of individuals."""
    plan: list[str] = field(default_factory=list)
    views: list[str] = field(default_factory=list)


def select(reading: Reading, query: q.Select, budget: Budget) -> Selection:
    evaluation, given = Evaluation(reading, budget), dict[int, BitMap]()
    for atom in (part for part in s.walk(query) if isinstance(part, q.Typed)):
        outcomes = evaluation.outcomes(atom.of)
        for outcome in (outcome for outcome in outcomes.values() if outcome.undecided):
            raise Undecided(outcome.reason)
        given |= evaluation.given(outcomes)
    union = patterns(query, reading.state.schema, evaluation.concept)
    pictures = {
        one.value for one in union[0].values if reading.facts.vocabulary.datatype(one.feature) is Datatype.PICTURE
    }
    answers = Answers(reading.reasoner(budget).flow, union, given, budget)
    keyed = len(union) == 1 and reading.keys_hold and bool(keys_of(reading.state.schema))
    rows = answers.rows(unique=keyed and _use_keys(reading, answers, budget.share(0.1, _SECONDS_FOR_TESTS)))
    return Selection(rows, [name in union[0].types or name in pictures for name in union[0].head], answers.plan)


def _use_keys(reading: Reading, answers: Answers, budget: Budget) -> bool:
    """Drops the joins that keys make needless, and says whether they rule out duplicates too."""
    schema, keys = reading.state.schema, list[st.Key]()
    with contextlib.suppress(Undecided):
        if pattern := answers.plain_pattern():
            shorter, equal, by = without_needless_joins(pattern, schema, budget)
            answers.narrow_to(shorter)
            if equal:
                answers.plan.append(f"keys: a join is dropped, since {_equalities(equal)} by {_listed(reading, by)}")
            if pattern := answers.plain_pattern() if equal else pattern:
                keys = keys_against_duplicates(pattern, schema, budget)
    if keys:
        answers.plan.append(f"keys: no duplicate elimination, since rows are distinct by {_listed(reading, keys)}")
    return bool(keys)


def _equalities(equal: list[set[str]]) -> str:
    # The planner's own variables have names that none could write.
    spelled = (sorted(f"?{name}" if name[0] != "#" else "a step of a path" for name in names) for names in equal)
    return " and ".join(sorted(map(" = ".join, spelled)))


def _listed(reading: Reading, keys: list[st.Key]) -> str:
    return "; ".join(reading.names.write(keys))


class SelectViews:
    """The rows of named and recent selects. They are kept in memory until the collection changes."""

    def __init__(self) -> None:
        self._content = ""
        self._kept: OrderedDict[q.Select, Selection] = OrderedDict()

    def select(self, reading: Reading, query: q.Select, budget: Budget) -> Selection:
        if self._content != reading.state.head.content:
            self._content, self._kept = reading.state.head.content, OrderedDict()
        name, view = self._equivalent(reading, query, budget)
        found = self._kept.pop(view, None)
        views = [name] if name else reading.names.write([view]) if found else []
        found = self._kept[view] = found or select(reading, view, budget)
        while len(self._kept) > _MAX_KEPT or sum(len(one.rows) for one in self._kept.values()) > _MAX_KEPT_ROWS:
            self._kept.popitem(last=False)
        return Selection(found.rows, found.named, [f"view: {views[0]}"] if views else found.plan, views)

    @staticmethod
    def _equivalent(reading: Reading, query: q.Select, budget: Budget) -> tuple[str, q.Select]:
        saved = {name: view for name, view in reading.saved_selects().items() if reading.is_well_formed(view)}
        for name, view in saved.items():
            if view == query:
                return name, view
        words = set(s.names_in(query))
        alike = [
            pair for pair in saved.items() if len(pair[1].variables) == len(query.variables) and not _has_like(pair[1])
        ]
        alike.sort(key=lambda pair: len(words.symmetric_difference(s.names_in(pair[1]))))
        containment = Containment(reading.state.schema, reading.domain, {}, budget.share(0.1, _SECONDS_FOR_TESTS))
        for name, view in [] if _has_like(query) else alike[:_EQUIVALENCES_TRIED]:
            with contextlib.suppress(Error):
                if containment.holds_for_selects(query, view) and containment.holds_for_selects(view, query):
                    return name, view
        return "", query


def _has_like(query: q.Select) -> bool:
    return any(isinstance(part, s.Like) for part in s.walk(query))
