"""Refuses a change that breaks a rule of the language or leaves no model."""

from kb.budget import Budget
from kb.editing.change import Change
from kb.errors import Contradiction, LanguageError, Undecided
from kb.explain.clashes import contradiction
from kb.keys.refusal import broken_key
from kb.language import syntax as s
from kb.logic.restrictions import check_statement
from kb.reasoner.reasoner import Reasoner
from kb.reasoner.world import InconsistentError
from kb.snapshot import Snapshot
from kb.store import terms


def check(change: Change, after: Snapshot, budget: Budget) -> None:
    _check_form(change, after)
    try:
        after.state.reasoner.close(budget, check=True)
        if refusal := broken_key(after, budget):
            raise refusal
    except InconsistentError as error:
        raise contradiction(after, error.culprits, budget) from None
    except Undecided as error:
        raise Undecided(f"nothing was changed, because its consistency could not be settled: {error}") from None


def inconsistency(snapshot: Snapshot, budget: Budget) -> Contradiction | None:
    """Checks a stored revision afresh, and gives the clash or the broken key if it has one."""
    state = snapshot.state
    state.reasoner = Reasoner(state.facts, state.schema, state.shares)
    try:
        state.reasoner.close(budget, check=True)
    except InconsistentError as error:
        return contradiction(snapshot, error.culprits, budget)
    return broken_key(snapshot, budget)


def _check_form(change: Change, after: Snapshot) -> None:
    schema, facts, before = after.schema, after.facts, change.before.facts
    for statement in change.told:
        check_statement(statement, schema)
    for term in facts.terms.keys() - (before.terms.keys() if facts.axioms == before.axioms else set()):
        try:
            check_statement(facts.terms[term], schema)
        except LanguageError as error:
            stored = terms.about(facts.terms[term], facts.subjects[term].min() if term in facts.subjects else 0)
            involved = {name.id for name in s.names_in(stored)}
            written = [*change.told, *change.retracted]
            places = [name.at for one in written for name in s.names_in(one) if name.id in involved]
            reason = f"this does not go with '{after.names.write([stored])[0][:300]}': {error.reason}"
            raise LanguageError(reason, *min(places, default=(1, 1))) from None
