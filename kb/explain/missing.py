"""What would settle an unknown: the fewest closures that do, or else the answer itself.

The method is our own. It proposes a closure for each choice in the question's module, and tries them out in memory.
"""

from collections.abc import Iterator, Sequence

from pyroaring import BitMap

from kb.algorithms import minimal
from kb.facts.sets import NOBODY
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.computed import all_computed, own_computed
from kb.logic.concepts import AtLeast, Atom, Compared, Has, Related
from kb.logic.schema import Schema
from kb.query.evaluation import Evaluation
from kb.query.kinds import kind_of
from kb.reasoner.bounds import Bounds
from kb.reasoner.modules import Module
from kb.snapshot import NoModelError
from kb.store import terms

_MAX_CANDIDATES = 400


def missing(evaluation: Evaluation, individual: int, query: s.Expr) -> list[st.Statement]:
    trial = Trial(evaluation, individual, query)
    candidates = list(dict.fromkeys(_closures(evaluation, individual, query)))[:_MAX_CANDIDATES]
    if trial.verdict(candidates) is None:
        candidates = trial.consistent_part([], candidates)
    if trial.settles(candidates):
        return minimal(candidates, trial.settles)
    if not is_measured(query):
        return [st.Instance(s.Name(id=individual), query)]
    # What is measured cannot be told, but the part beside it may be enough.
    if isinstance(query, s.And | s.Or) and (rest := [one for one in query.operands if not is_measured(one)]):
        part = s.connect(type(query), rest)
        for claim in (st.Instance(s.Name(id=individual), one) for one in (part, s.Not(part))):
            if trial.settles([claim]):
                return [claim]
    return []


def is_measured(expression: s.Expr) -> bool:
    return bool(own_computed(expression)) or any(name.id in builtins.SHARES for name in s.names_in(expression))


def _closures(evaluation: Evaluation, individual: int, query: s.Expr) -> Iterator[st.Statement]:
    """On each aspect that the tableau would have to make a choice about."""
    obligations, concept = (evaluation.snapshot.reasoner(evaluation.budget).obligations, evaluation.concept(query))
    schema, root = obligations.abox.schema, BitMap([individual])
    bounds = Bounds(obligations.abox, evaluation.given(evaluation.of(query)))
    module = Module(obligations, bounds, obligations.reach([concept, -concept]), NOBODY, evaluation.budget)
    module.demand(-concept, root)
    for undecided, members in module.start(concept, root).undecided.items():
        for id in (members & evaluation.snapshot.facts.individuals)[:_MAX_CANDIDATES]:
            yield from _aspects(schema, undecided, s.Name(id=id))
    for computed in all_computed(query):
        yield from kind_of(computed).closures(computed, individual, evaluation.snapshot)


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


class Trial:
    def __init__(self, evaluation: Evaluation, individual: int, query: s.Expr) -> None:
        self._snapshot = evaluation.snapshot
        self._budget = evaluation.budget
        self._individual = individual
        self._query = query

    def verdict(self, closures: Sequence[st.Statement]) -> str | None:
        """With these told as well. None if they would be refused."""
        self._budget.check()
        facts = self._snapshot.facts
        snapshot = self._snapshot.supposing(facts.supposing(terms.split(one, facts.vocabulary) for one in closures))
        try:
            snapshot.check(self._budget)
        except NoModelError:
            return None
        return Evaluation(snapshot, self._budget).answer(self._query, BitMap([self._individual])).of(self._individual)

    def settles(self, closures: Sequence[st.Statement]) -> bool:
        return self.verdict(closures) in ("yes", "no")

    def consistent_part(self, kept: list[st.Statement], rest: list[st.Statement]) -> list[st.Statement]:
        if self.verdict(kept + rest) is not None:
            return kept + rest
        half = len(rest) // 2
        return self.consistent_part(self.consistent_part(kept, rest[:half]), rest[half:]) if half else kept
