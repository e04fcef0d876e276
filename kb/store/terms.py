"""Statements as facts and terms, and back.

A term is a statement or query printed with ids for names (`_1002 SubClassOf _1003`), so that renaming
touches one row. A statement about an individual has `_0` for its subject, and all who share it share the term.
"""

import dataclasses
import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from hashlib import blake2b

import sqlalchemy as sa

from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.parse_expressions import parse_query
from kb.language.parse_selects import is_select, parse_select
from kb.language.parse_statements import parse_statements
from kb.language.printer import write
from kb.language.selects import Select
from kb.language.values import from_text
from kb.language.vocabulary import Vocabulary
from kb.store import bulk, rows, tables
from kb.store.rows import Fact

HOLE = s.Name(id=0)
_HIGHEST_ID = sa.select(sa.func.max(tables.terms.c.id))
_TEMPLATES = (st.Instance, st.Closed, st.ClosedType, st.ClosedOn, st.Complete, st.Judged)
_MENTION = re.compile(r'"(?:[^"\\]|\\.)*+"' r"|'(?:[^'\\]|\\.)*+'|(?<![\w-])_([0-9]+)\b")


def text_of(node: s.Node) -> str:
    return write(node, lambda name: f"_{name.id}")


def key_of(node: s.Node) -> str:
    """Equal for terms that differ only in the order of `and`, `or` and lists."""
    return blake2b(node.digest.encode(), digest_size=16).hexdigest()


def mentioned(text: str) -> set[int]:
    ids = {int(found) for found in _MENTION.findall(text) if found} - {HOLE.id}
    if text.startswith("Relation:"):
        return set(range(min(ids), min(ids) + int(text.rpartition("/")[2]) + 1))
    return ids


def _numbered(name: s.Name) -> s.Name:
    return s.Name(id=int(name.text[1:]))


@lru_cache(maxsize=20_000)
def statement_from(text: str) -> st.Statement:
    return s.rename(parse_statements(text)[0], _numbered)


@lru_cache(maxsize=2000)
def query_from(text: str) -> s.Expr:
    return s.rename(parse_query(text), _numbered)


@lru_cache(maxsize=2000)
def view_from(text: str) -> s.Expr | Select:
    return s.rename(parse_select(text), _numbered) if is_select(text) else query_from(text)


def read(connection: sa.Connection, ids: Iterable[int]) -> dict[int, str]:
    terms = tables.terms
    return dict(bulk.among(connection, sa.select(terms.c.id, terms.c.text), terms.c.id, ids))


def find(connection: sa.Connection, key: str) -> int | None:
    id: int | None = connection.scalar(sa.select(tables.terms.c.id).where(tables.terms.c.digest == key))
    return id


def insert(connection: sa.Connection, id: int, node: s.Node) -> None:
    """Terms are not logged and never deleted, so that the log's rows can always refer to them."""
    text = text_of(node)
    # Views that stand in views can outgrow the parser's limits, and what is stored has to read back.
    read_back = statement_from if isinstance(node, st.Statement) else view_from
    read_back(text)
    bulk.insert(connection, tables.terms, [(id, key_of(node), text)])


def highest_id(connection: sa.Connection) -> int:
    return connection.scalar(_HIGHEST_ID) or 0


def to_fact(statement: st.Statement, vocabulary: Vocabulary, term: Callable[[s.Node], int], origin: int) -> Fact:
    match statement:
        case st.Instance(subject, s.Class(name)):
            return rows.member(subject.id, name.id, origin)
        case st.Link(subject, role, target):
            return rows.link(subject.id, role.id, target.id, origin)
        case st.Valued(subject, feature, value):
            return rows.valued(subject.id, feature.id, value, origin)
    template, about_whom = split(statement, vocabulary)
    return Fact(about_whom, rows.TERM if about_whom else rows.AXIOM, term(template), 0, origin)


def split(statement: st.Statement, vocabulary: Vocabulary) -> tuple[st.Statement, int]:
    """Its term and its subject, which is 0 for an axiom."""
    if isinstance(statement, _TEMPLATES) and statement.subject.id not in vocabulary:
        return dataclasses.replace(statement, subject=HOLE), statement.subject.id
    return statement, statement.members[0].id if isinstance(statement, st.Tuple) else 0


def to_statement(fact: Fact, vocabulary: Vocabulary, term: Callable[[int], st.Statement]) -> st.Statement:
    subject, predicate = s.Name(id=fact.subject), s.Name(id=fact.predicate)
    if fact.kind == rows.MEMBER:
        return st.Instance(subject, s.Class(predicate))
    if fact.kind == rows.LINK:
        return st.Link(subject, predicate, s.Name(id=fact.object))
    if fact.kind == rows.VALUE:
        return st.Valued(subject, predicate, from_text(fact.value or "", vocabulary.datatype(fact.predicate)))
    return about(term(fact.predicate), fact.subject)


def about(template: st.Statement, subject: int) -> st.Statement:
    if subject and isinstance(template, _TEMPLATES):
        return dataclasses.replace(template, subject=s.Name(id=subject))
    return template


COMPLETE = st.Complete(HOLE)
CLOSED_DEPICTS = st.ClosedOn(HOLE, s.Role(s.Name(id=builtins.DEPICTS)))
CLOSED_TYPE = st.ClosedType(HOLE)
