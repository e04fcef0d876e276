"""Why a change was refused, and a way out."""

from collections.abc import Sequence

from pyroaring import BitMap

from kb.budget import DEFAULT_SECONDS, Budget
from kb.errors import Contradiction, Undecided
from kb.explain.evidence import Evidence, WholeCollection
from kb.explain.proofs import Prover
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.printer import quote
from kb.logic.reach import Reach
from kb.reasoner.bounds import Bounds
from kb.reasoner.obligations import Obligations
from kb.snapshot import NoModelError, Snapshot
from kb.store import terms

_MAX_CULPRITS = 200


def contradiction(snapshot: Snapshot, failure: NoModelError, budget: Budget) -> Contradiction:
    # The refusal is certain, so its explanation gets time even if the check used all there was.
    budget = budget.renewed(max(budget.left, min(budget.seconds, DEFAULT_SECONDS), 1))
    try:
        clash = _clash(snapshot, failure, budget)
    except Undecided as reason:
        near = ", ".join(map(quote, snapshot.names.of(failure.culprits[:3]).values()))
        return Contradiction([], f"The clash is near {near or 'the schema'}, but cannot be listed: {reason}.")
    return Contradiction(snapshot.names.write(clash), _remedy(snapshot, clash))


def _clash(snapshot: Snapshot, failure: NoModelError, budget: Budget) -> list[st.Statement]:
    reasoner, culprits = failure.reasoner, failure.culprits
    evidence = Evidence(snapshot)
    abox = reasoner.abox
    # Without a CBox, the clash was found before any closure was applied.
    knowledge = WholeCollection(snapshot, reasoner.cbox) if reasoner.cbox else None
    prover = Prover(snapshot.facts, knowledge, lambda plain, _: plain.tableau([], budget).decide() is False, budget)
    bounds = Bounds(abox)
    reach = Reach(abox.schema, [concept for concept, members in abox.labels.items() if members.intersect(culprits)])
    non_local = Obligations(abox).non_local | culprits[:_MAX_CULPRITS]
    return prover.prove(evidence, evidence.neighbourhoods(culprits[:1], bounds, reach, non_local), culprits[:1])[0]


def _remedy(snapshot: Snapshot, clash: Sequence[st.Statement]) -> str:
    closures = [one for one in clash if isinstance(one, st.CLOSURES)]
    names = snapshot.names.of(id for one in closures for id in _to_reopen(snapshot, one))
    ways = [f"reopen {quote(name)}" for name in list(names.values())[:3]]
    choices = (part for one in clash for part in s.walk(one) if isinstance(part, s.Or))
    for choice in choices if closures else ():
        *first, last = snapshot.names.write(choice.operands)
        ways.append(f"say which of {', '.join(first)} and {last} it is")
        break
    if closures and len(ways) == len(names):
        ways.append("first tell the facts that are missing")
    if not closures:
        fixed = {name.id for one in clash for name in s.names_in(one)} & builtins.ALWAYS_CLOSED
        ways = ["retract or leave out one of them"]
        if fixed:
            listed = ", ".join(builtins.NAMES[id][0] for id in sorted(fixed))
            return f"To go on, {ways[0]}. Always closed, and so true only where it is known: {listed}."
    return f"To go on, {', or '.join(ways)}."


def _to_reopen(snapshot: Snapshot, closure: st.Closed | st.ClosedType | st.ClosedOn) -> BitMap:
    """A thing that is closed because its picture is complete is reopened with the picture."""
    facts, subject = snapshot.facts, BitMap([closure.subject.id])
    if isinstance(closure, st.ClosedType) and not subject <= facts.told_of(terms.CLOSED_TYPE):
        return facts.edges(builtins.DEPICTS).inverse.image(subject) & facts.told_of(terms.COMPLETE)
    return subject
