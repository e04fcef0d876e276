"""Why one individual is a yes, a no or unknown."""

from dataclasses import dataclass, field

from pyroaring import BitMap

from kb.algorithms import minimal
from kb.budget import Budget
from kb.errors import Undecided
from kb.explain.evidence import Evidence, WholeCollection
from kb.explain.missing import missing
from kb.explain.proofs import Prover
from kb.language import statements as st
from kb.language import syntax as s
from kb.query.computed import Witness
from kb.query.evaluation import Evaluation
from kb.query.kinds import kind_of
from kb.reasoner.bounds import Bounds
from kb.reasoner.plain import Plain
from kb.snapshot import Snapshot

Outcome = tuple[int, s.Computed, bool]
"""An individual, a computed class, and whether it is a yes of it or a no."""

_UNMEASURED = (
    "no closure settles it, since it hangs on a 'like' or a colour; "
    "if a picture lacks its vectors, index its folder, run 'closeup describe' or add your own"
)


@dataclass
class Reason:
    verdict: str
    statements: list[st.Statement] = field(default_factory=list)
    missing: list[st.Statement] = field(default_factory=list)
    computed: list[tuple[int, s.Computed, Witness | None]] = field(default_factory=list)
    """The outcomes of computed classes that the answer rests on. A no has no witness."""
    texts: list[Outcome] = field(default_factory=list)
    """Those of `mentions` and `about`, which have no witnesses and are not in `computed`."""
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
    """The yes of a computed class may rest on further claims, which are proved in turn."""
    pending = [(individual, claim)]
    while pending:
        statements, outcomes = _Proof(evaluation, *pending.pop()).find()
        reason.statements += [one for one in statements if one not in reason.statements]
        for id, computed, holds in outcomes:
            kind = kind_of(computed)
            grounds = (kind.grounds if holds else kind.objections)(computed, id, evaluation)
            if isinstance(computed, s.Mentions | s.About):
                reason.texts.append((id, computed, holds))
            else:
                reason.computed.append((id, computed, grounds.witness))
            reason.statements += [one for one in grounds.statements if one not in reason.statements]
            pending += grounds.claims


class _Proof:
    """That one individual is in a class, given the outcomes of the computed classes in it."""

    def __init__(self, evaluation: Evaluation, individual: int, claim: s.Expr) -> None:
        self._evaluation = evaluation
        self._individual = individual
        self._claim = claim
        self._computed = evaluation.of(claim)

    def find(self) -> tuple[list[st.Statement], list[Outcome]]:
        evaluation, start = self._evaluation, BitMap([self._individual])
        snapshot, budget = evaluation.snapshot, evaluation.budget
        reasoner, evidence = snapshot.reasoner(budget), Evidence(snapshot, [self._claim])
        assert reasoner.cbox
        bounds = Bounds(reasoner.abox, evaluation.given(self._computed))
        reach = reasoner.obligations.reach([-evaluation.concept(self._claim)])
        neighbourhoods = evidence.neighbourhoods(start, bounds, reach, reasoner.obligations.non_local)
        prover = Prover(snapshot.facts, WholeCollection(snapshot, reasoner.cbox), self._refutes, budget)
        keep = start | BitMap(name.id for name in s.names_in(self._claim))
        statements, neighbourhood = prover.prove(evidence, neighbourhoods, keep)
        if not self._computed:
            return statements, []
        plain, individuals = prover.plain(statements, neighbourhood, keep)
        return statements, minimal(self._outcomes(individuals), lambda some: self._refutes(plain, individuals, some))

    def _outcomes(self, individuals: BitMap) -> list[Outcome]:
        sides = [
            (computed, holds, members)
            for computed, one in self._computed.items()
            for holds, members in ((True, one.yes), (False, one.no))
        ]
        return [(id, computed, holds) for computed, holds, members in sides for id in members & individuals]

    def _refutes(self, plain: Plain, individuals: BitMap, outcomes: list[Outcome] | None = None) -> bool:
        concept = plain.schema.concept
        outcomes = self._outcomes(individuals) if outcomes is None else outcomes
        given = [(id, concept(computed) if holds else -concept(computed)) for id, computed, holds in outcomes]
        denial = -concept(self._claim)
        return plain.tableau([denial], self._evaluation.budget, given).decide((self._individual, denial)) is False
