"""Answers a resolved `select`, from a view where one has the rows."""

import contextlib
from collections import OrderedDict
from dataclasses import dataclass, field

from pyroaring import BitMap

from kb.budget import Budget
from kb.errors import Error, Undecided
from kb.joins.answers import Answers, Row
from kb.joins.normalising import patterns
from kb.language import selects as q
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
    return Selection(
        answers.rows(), [name in union[0].types or name in pictures for name in union[0].head], answers.plan
    )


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
