"""Answers a resolved `select`: works out its computed classes, lets keys shorten the joins, and runs them."""

import contextlib
from dataclasses import dataclass, field

from pyroaring import BitMap

from kb.budget import Budget
from kb.errors import Undecided
from kb.joins.answers import Answers
from kb.joins.hints import Hints, Row
from kb.joins.normalising import patterns
from kb.joins.tables import MAX_ROWS
from kb.keys.planning import keys_against_duplicates, without_needless_joins
from kb.keys.rules import keys_of
from kb.language import selects as q
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.values import Datatype
from kb.query.evaluation import Evaluation
from kb.snapshot import Snapshot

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
        outcomes = evaluation.of(atom.of)
        for outcome in (outcome for outcome in outcomes.values() if outcome.undecided):
            raise Undecided(outcome.reason)
        given |= evaluation.given(outcomes)
    union = patterns(query, snapshot.schema, evaluation.concept)
    pictures = {
        one.value for one in union[0].values if snapshot.facts.vocabulary.datatype(one.feature) is Datatype.PICTURE
    }
    answers = Answers(snapshot.reasoner(budget).module, union, given, budget, hints, most)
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
