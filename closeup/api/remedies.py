"""The ways out of a contradiction."""

from collections.abc import Iterable

import sqlalchemy as sa

from closeup.api.core import Core, text
from kb.errors import LanguageError
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.parse_statements import parse_statements
from kb.language.resolve import Resolver
from kb.language.scope import Scope
from kb.state import Reading
from kb.store import tables, terms


class Remedies(Core):
    def retractable(self, statements: Iterable[str]) -> list[str | None]:
        """For each statement of a contradiction, what to retract to be rid of it.

        It is None for a part of the refused change. It is empty for what is not to be retracted on its own:
        something built in, or the link from a picture to its own tag.
        """
        with self._kb.reading() as reading:
            return [_source(reading, text(statement, "a statement")) for statement in statements]


def _source(reading: Reading, written: str) -> str | None:
    try:
        parsed = parse_statements(written)
        mentioned = (name.text for one in parsed for name in s.names_in(one))
        (statement,) = Resolver(Scope(reading.facts.vocabulary, reading.names, mentioned)).statements(parsed)
    except (LanguageError, ValueError):
        return None
    if _is_told(reading, statement):
        return "" if _is_tag(parsed[0]) else written
    if _predicate(statement) in builtins.ALWAYS_CLOSED:
        return ""
    marks = [st.Complete(s.Name(id=picture)) for picture in _completed_by(reading, statement)]
    return reading.names.write(marks)[0] if len(marks) == 1 else written if marks else None


def _is_tag(told: st.Statement) -> bool:
    return (
        isinstance(told, st.Link)
        and told.role.text == "depicts"
        and told.target.text.startswith(f"{told.subject.text}#")
    )


def _predicate(statement: st.Statement) -> int | None:
    match statement:
        case st.Instance(_, s.Class(name)) | st.Link(_, name, _) | st.Valued(_, name, _) | st.Closed(name):
            return name.id
    return None


def _is_told(reading: Reading, statement: st.Statement) -> bool:
    def term(node: s.Node) -> int:
        return reading.connection.scalar(sa.select(tables.terms.c.id).filter_by(digest=terms.key_of(node))) or 0

    fact = terms.to_fact(statement, reading.facts.vocabulary, term, 0)
    key = {"subject": fact.subject, "kind": fact.kind, "predicate": fact.predicate, "object": fact.object}
    return reading.connection.execute(sa.select(tables.facts).filter_by(**key)).first() is not None


def _completed_by(reading: Reading, statement: st.Statement) -> list[int]:
    """The complete pictures that stand for this closure."""
    template, subject = terms.split(statement, reading.facts.vocabulary)
    pictures = [subject] if template == terms.CLOSED_DEPICTS else []
    if template == terms.CLOSED_TYPE:
        pictures = reading.facts.edges(builtins.DEPICTS).inverse.neighbours(subject).tolist()
    return [picture for picture in pictures if picture in reading.facts.told_of(terms.COMPLETE)]
