"""The ways out of a contradiction."""

from closeup.store.individuals import term_id
from contentlayer import naming
from contentlayer.contents import claim_of
from kb.errors import LanguageError
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.parse_statements import parse_statements
from kb.language.resolve import Resolver
from kb.language.scope import Scope
from kb.snapshot import Snapshot
from kb.store import queries, terms


def retractable(snapshot: Snapshot, written: str) -> str | None:
    """What to retract to be rid of one statement of a contradiction, as `Collection.retractable` gives it."""
    try:
        parsed = parse_statements(written)
        mentioned = (name.text for one in parsed for name in s.names_in(one))
        (statement,) = Resolver(Scope(snapshot.facts.vocabulary, snapshot.names, mentioned)).statements(parsed)
    except (LanguageError, ValueError):
        return None
    if _is_told(snapshot, statement):
        return "" if _is_tag(parsed[0]) else written
    if _predicate(statement) in builtins.ALWAYS_CLOSED:
        return ""
    marks = [st.Complete(s.Name(id=picture)) for picture in _completed_by(snapshot, statement)]
    if len(marks) == 1:
        return snapshot.names.write(marks)[0]
    return written if marks else None


def _is_tag(told: st.Statement) -> bool:
    return (
        isinstance(told, st.Link)
        and told.role.text == "depicts"
        and naming.is_owned_by(told.target.text, told.subject.text)
    )


def _predicate(statement: st.Statement) -> int | None:
    match statement:
        case st.Instance(_, s.Class(name)) | st.Link(_, name, _) | st.Valued(_, name, _) | st.Closed(name):
            return name.id
    return None


def _is_told(snapshot: Snapshot, statement: st.Statement) -> bool:
    def term(node: s.Node) -> int:
        return term_id(snapshot.connection, terms.key_of(node)) or 0

    fact = terms.to_fact(statement, snapshot.facts.vocabulary, term, 0)
    return claim_of(fact) in map(claim_of, queries.facts_about(snapshot.connection, [fact.subject]))


def _completed_by(snapshot: Snapshot, statement: st.Statement) -> list[int]:
    """The complete pictures that stand for this closure."""
    template, subject = terms.split(statement, snapshot.facts.vocabulary)
    pictures = [subject] if template == terms.CLOSED_DEPICTS else []
    if template == terms.CLOSED_TYPE:
        pictures = snapshot.facts.edges(builtins.DEPICTS).inverse.neighbours(subject).tolist()
    return [picture for picture in pictures if picture in snapshot.facts.told_of(terms.COMPLETE)]
