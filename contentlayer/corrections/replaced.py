"""A closure does not outlive its grounds: nobody has looked at the picture that a file has become."""

from contentlayer.corrections.conflicts import METADATA
from contentlayer.corrections.editions import FILE
from contentlayer.store import corrections as store
from contentlayer.store.corrections import ConflictRow
from kb.editing.change import Change
from kb.language import statements as st
from kb.language import syntax as s
from kb.store import rows


def reopen_replaced(change: Change, document: int) -> bool:
    """Takes back its closures and absences, and says whether it had any. A conflict keeps them, to be restored."""
    terms = change.before.facts.terms
    told = (fact for fact in change.facts_about([document]) if fact.kind == rows.TERM)
    gone = [fact for fact in told if fact.predicate in terms and _denies(terms[fact.predicate])]
    if gone:
        change.delete_facts(gone)
        earlier = [
            fact for one in store.conflicts(change.connection, [document]) if one.kind == FILE for fact in one.ours
        ]
        kept = [*earlier, *map(list, gone)]
        store.put_conflicts(change, [ConflictRow(document, FILE, 0, METADATA, "its own file", [], kept, [])])
    return bool(gone)


def _denies(statement: st.Statement) -> bool:
    if isinstance(statement, st.Judged):
        return not statement.holds
    if isinstance(statement, (*st.CLOSURES, st.Complete)):
        return True
    return any(
        isinstance(part, s.Not) or getattr(part, "quantifier", "") in ("no", "only", "all", "max", "exactly")
        for part in s.walk(statement)
    )
