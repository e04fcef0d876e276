"""Refuses a change that breaks a rule of the language or leaves no model."""

import dataclasses

from kb.budget import Budget
from kb.editing.change import Change
from kb.errors import Contradiction, LanguageError, Undecided
from kb.explain.breaches import broken_key
from kb.explain.clashes import contradiction
from kb.language import statements as st
from kb.language import syntax as s
from kb.logic.restrictions import check_statement
from kb.snapshot import NoModelError, Snapshot
from kb.store import rows, terms


def check(change: Change, after: Snapshot, budget: Budget) -> None:
    _check_form(change, after)
    _check_judgements(change, after)
    try:
        refusal = inconsistency(after, budget)
    except Undecided as error:
        raise Undecided(f"nothing was changed, because its consistency could not be settled: {error}") from None
    if refusal:
        raise refusal


def inconsistency(snapshot: Snapshot, budget: Budget) -> Contradiction | None:
    """Checks the facts afresh, and gives their clash or their broken key if they have one."""
    try:
        snapshot.check(budget)
    except NoModelError as failure:
        return contradiction(snapshot, failure, budget)
    return broken_key(snapshot, budget)


def _check_judgements(change: Change, after: Snapshot) -> None:
    """Nobody is judged both to be about a phrase and not to be."""
    facts = after.facts
    for term in {id for kind, id in change.rows.touched.columns if kind == rows.TERM} & facts.subjects.keys():
        told = facts.terms[term]
        if isinstance(told, st.Judged):
            opposite = dataclasses.replace(told, holds=not told.holds)
            if both := facts.subjects[term] & facts.told_of(opposite):
                clash = after.names.write(terms.about(one, both.min()) for one in (told, opposite))
                raise Contradiction(clash, "Take the earlier judgement back first.")


def _check_form(change: Change, after: Snapshot) -> None:
    schema, facts, before = after.schema, after.facts, change.before.facts
    for statement in change.told:
        check_statement(statement, schema)
    # A new axiom can make an old statement ill-formed, as when it makes a counted role transitive.
    checked = before.terms.keys() if facts.axioms == before.axioms else set()
    for term in facts.terms.keys() - checked:
        try:
            check_statement(facts.terms[term], schema)
        except LanguageError as error:
            stored = terms.about(facts.terms[term], facts.subjects[term].min() if term in facts.subjects else 0)
            involved = {name.id for name in s.names_in(stored)}
            written = [*change.told, *change.retracted]
            places = [name.at for one in written for name in s.names_in(one) if name.id in involved]
            reason = f"this does not go with '{after.names.write([stored])[0][:300]}': {error.reason}"
            raise LanguageError(reason, *min(places, default=(1, 1))) from None
