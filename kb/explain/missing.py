"""What would settle an unknown: the fewest closures that do, or else the answer itself."""

from collections.abc import Iterator, Sequence

from pyroaring import BitMap

from kb.explain.minimal import minimal
from kb.facts.sets import NOBODY
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.likes import own_likes
from kb.logic.concepts import AtLeast, Atom, Compared, Has, Related
from kb.logic.schema import Schema
from kb.query.evaluation import Evaluation
from kb.reasoner.bounds import Bounds
from kb.reasoner.flow import Flow
from kb.reasoner.world import InconsistentError
from kb.snapshot import Snapshot, State
from kb.store import terms

_MAX_CANDIDATES = 400


def missing(evaluation: Evaluation, individual: int, query: s.Expr) -> list[st.Statement]:
    trial = _Trial(evaluation, individual, query)
    candidates = list(dict.fromkeys(_closures(evaluation, individual, query)))[:_MAX_CANDIDATES]
    if trial.verdict(candidates) is None:
        candidates = trial.consistent_part([], candidates)
    if trial.settles(candidates):
        return minimal(candidates, trial.settles)
    if not _is_measured(query):
        return [st.Instance(s.Name(id=individual), query)]
    # What is measured cannot be told, but the part beside it may be enough.
    if isinstance(query, s.And | s.Or) and (rest := [one for one in query.operands if not _is_measured(one)]):
        part = s.connect(type(query), rest)
        for claim in (st.Instance(s.Name(id=individual), one) for one in (part, s.Not(part))):
            if trial.settles([claim]):
                return [claim]
    return []


def _is_measured(expression: s.Expr) -> bool:
    return bool(own_likes(expression)) or any(name.id in builtins.SHARES for name in s.names_in(expression))


def _closures(evaluation: Evaluation, individual: int, query: s.Expr) -> Iterator[st.Statement]:
    """On each aspect that the tableau would have to make a choice about."""
    obligations, concept = (evaluation.snapshot.reasoner(evaluation.budget).obligations, evaluation.concept(query))
    schema, root = obligations.world.schema, BitMap([individual])
    bounds = Bounds(obligations.world, evaluation.given(evaluation.outcomes(query)))
    flow = Flow(obligations, bounds, obligations.reach([concept, -concept]), NOBODY, evaluation.budget)
    flow.demand(-concept, root)
    for undecided, members in flow.start(concept, root).undecided.items():
        for id in (members & evaluation.snapshot.facts.individuals)[:_MAX_CANDIDATES]:
            yield from _aspects(schema, undecided, s.Name(id=id))
    for like in (part for part in s.walk(query) if isinstance(part, s.Like)):
        for against in (one for one in like.conditions if isinstance(one, s.Against)):
            yield st.ClosedOn(s.Name(id=individual), s.Role(against.feature))
            yield st.Closed(against.its)
        names = (name for name in s.names_in(like.witnesses) if name.id in schema.vocabulary)
        yield from (st.Closed(name) for name in names if name.id not in schema.defined)


def _aspects(schema: Schema, concept: int, subject: s.Name) -> Iterator[st.Statement]:
    match schema.concepts[concept]:
        case Atom(int()):
            yield st.ClosedType(subject)
        case Has(feature):
            yield st.ClosedOn(subject, s.Role(s.Name(id=feature)))
        case Compared() | Related() as form:
            yield from (st.ClosedOn(subject, s.Role(s.Name(id=feature))) for feature in form.features)
        case AtLeast(role=role):
            same = schema.roles.above(role) & schema.roles.below(role)
            primitive = sorted((other for other in same if abs(other) not in schema.defined), reverse=True)
            yield from (st.ClosedOn(subject, s.Role(s.Name(id=abs(other)), other < 0)) for other in primitive[:1])


class _Trial:
    def __init__(self, evaluation: Evaluation, individual: int, query: s.Expr) -> None:
        self._snapshot = evaluation.snapshot
        self._budget = evaluation.budget
        self._individual = individual
        self._query = query

    def verdict(self, closures: Sequence[st.Statement]) -> str | None:
        """With these told as well. None if they would be refused."""
        self._budget.check()
        now = self._snapshot.state
        facts = now.facts.supposing(terms.split(one, now.facts.vocabulary) for one in closures)
        state = State(now.head, facts, now.domain, now)
        snapshot = Snapshot(state, self._snapshot.connection)
        try:
            state.reasoner.close(self._budget, check=True)
        except InconsistentError:
            return None
        return Evaluation(snapshot, self._budget).answer(self._query, BitMap([self._individual])).of(self._individual)

    def settles(self, closures: Sequence[st.Statement]) -> bool:
        return self.verdict(closures) in ("yes", "no")

    def consistent_part(self, kept: list[st.Statement], rest: list[st.Statement]) -> list[st.Statement]:
        if self.verdict(kept + rest) is not None:
            return kept + rest
        half = len(rest) // 2
        return self.consistent_part(self.consistent_part(kept, rest[:half]), rest[half:]) if half else kept
