"""Why one individual is a yes, a no or unknown."""

from dataclasses import dataclass, field

from pyroaring import BitMap

from kb.budget import Budget
from kb.errors import Undecided
from kb.explain.evidence import Evidence, WholeCollection
from kb.explain.minimal import minimal
from kb.explain.missing import missing
from kb.explain.proofs import Prover
from kb.language import statements as st
from kb.language import syntax as s
from kb.query.evaluation import Evaluation
from kb.query.likeness import Likeness, Witness
from kb.reasoner.bounds import Bounds
from kb.reasoner.plain import Plain
from kb.snapshot import Snapshot

Outcome = tuple[int, s.Like, bool]
"""An individual, a `like`, and whether it is a yes of it or a no."""

_UNMEASURED = (
    "no closure settles it, since it hangs on a 'like' or a colour; "
    "if a picture lacks its vectors, index its folder, run 'closeup describe' or add your own"
)


@dataclass
class Reason:
    verdict: str
    statements: list[st.Statement] = field(default_factory=list)
    missing: list[st.Statement] = field(default_factory=list)
    likes: list[tuple[int, s.Like, Witness | None]] = field(default_factory=list)
    """The outcomes of `like` that the answer rests on. A no has no witness."""
    note: str = ""


def why(snapshot: Snapshot, individual: int, query: s.Expr, budget: Budget) -> Reason:
    evaluation = Evaluation(snapshot, budget)
    verdicts = evaluation.answer(query, BitMap([individual]))
    reason = Reason(verdicts.of(individual), note=verdicts.reason)
    try:
        if reason.verdict == "unknown":
            reason.missing = missing(evaluation, individual, query)
            reason.note = "" if reason.missing else _UNMEASURED
        elif reason.verdict != "undecided":
            _prove(evaluation, individual, query if reason.verdict == "yes" else s.Not(query), reason)
    except Undecided as error:
        reason.statements, reason.note = [], f"the answer stands, but it cannot be explained: {error}"
    return reason


def _prove(evaluation: Evaluation, individual: int, claim: s.Expr, reason: Reason) -> None:
    snapshot, budget, pending = evaluation.snapshot, evaluation.budget, [(individual, claim)]
    while pending:
        statements, outcomes = _Proof(evaluation, *pending.pop()).find()
        reason.statements += [one for one in statements if one not in reason.statements]
        for id, like, holds in outcomes:
            witness = (
                Likeness(snapshot, like, budget).witness(id, evaluation.answer(like.witnesses).yes) if holds else None
            )
            reason.likes.append((id, like, witness))
            pending += [(witness.id, like.witnesses)] if witness else []
            for condition in like.conditions:
                if witness and isinstance(condition, s.Against):
                    pending += _told_values(snapshot, (id, condition.feature), (witness.id, condition.its))


def _told_values(snapshot: Snapshot, *pairs: tuple[int, s.Name]) -> list[tuple[int, s.Expr]]:
    ends = ((id, feature, snapshot.facts.values(feature.id).ends(id)) for id, feature in pairs)
    return [(id, s.Compare(feature, "=", values[0]) if values else s.Has(feature)) for id, feature, values in ends]


class _Proof:
    """That one individual is in a class, given the outcomes of its `like`s."""

    def __init__(self, evaluation: Evaluation, individual: int, claim: s.Expr) -> None:
        self._evaluation = evaluation
        self._individual = individual
        self._claim = claim
        self._likes = evaluation.outcomes(claim)

    def find(self) -> tuple[list[st.Statement], list[Outcome]]:
        evaluation, start = self._evaluation, BitMap([self._individual])
        snapshot, budget = evaluation.snapshot, evaluation.budget
        reasoner, evidence = snapshot.reasoner(budget), Evidence(snapshot, [self._claim])
        assert reasoner.closures
        bounds = Bounds(reasoner.world, evaluation.given(self._likes))
        reach = reasoner.obligations.reach([-evaluation.concept(self._claim)])
        circles = evidence.circles(start, bounds, reach, reasoner.obligations.far_reaching)
        prover = Prover(snapshot.facts, WholeCollection(snapshot, reasoner.closures), self._refutes, budget)
        keep = start | BitMap(name.id for name in s.names_in(self._claim))
        statements, circle = prover.prove(evidence, circles, keep)
        if not self._likes:
            return statements, []
        plain, individuals = prover.plain(statements, circle, keep)
        return statements, minimal(self._outcomes(individuals), lambda some: self._refutes(plain, individuals, some))

    def _outcomes(self, individuals: BitMap) -> list[Outcome]:
        sides = [
            (like, holds, members)
            for like, one in self._likes.items()
            for holds, members in ((True, one.yes), (False, one.no))
        ]
        return [(id, like, holds) for like, holds, members in sides for id in members & individuals]

    def _refutes(self, plain: Plain, individuals: BitMap, outcomes: list[Outcome] | None = None) -> bool:
        def atom(like: s.Like) -> int:
            return plain.schema.concepts.atom(("like", like.digest))

        outcomes = self._outcomes(individuals) if outcomes is None else outcomes
        given = [(id, atom(like) if holds else -atom(like)) for id, like, holds in outcomes]
        denial = -plain.schema.concept(self._claim, atom)
        return plain.tableau([denial], self._evaluation.budget, given).decide((self._individual, denial)) is False
