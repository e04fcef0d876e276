"""Rewrites the statements, views and sources that are stored as terms, for a merge or a rename."""

from collections.abc import Callable
from typing import TypeVar

from contentlayer.store import content as store
from kb.editing.change import Change
from kb.language import statements as st
from kb.language import syntax as s
from kb.store import queries, rows, terms
from kb.store.rows import Fact

N = TypeVar("N", bound=s.Node)


def swapped(node: N, old: int, new: int) -> N:
    return s.rename(node, lambda name: s.Name(id=new) if name.id == old else name)


def mentions(node: s.Node, id: int) -> bool:
    return any(name.id == id for name in s.names_in(node))


def rewrite_statements(change: Change, rewrite: Callable[[st.Statement], st.Statement | None]) -> None:
    """Each statement gives way to what `rewrite` makes of it, or goes if that is None."""
    for term, statement in change.before.facts.terms.items():
        new = rewrite(statement)
        if new == statement:
            continue
        told = _told(change, term)
        change.delete_facts(told)
        if new is not None:
            # Parsing drops repeats such as `Dog and Dog`, so that the statement can be retracted by its text.
            kept = change.term(terms.statement_from(terms.text_of(new)))
            change.add(fact._replace(predicate=kept) for fact in told)


def rewrite_queries(change: Change, rewrite: Callable[[s.Node], s.Node]) -> None:
    """Does the same for what views and sources are defined as."""

    def rewritten(term: int) -> int:
        return change.term(rewrite(terms.view_from(terms.read(change.connection, [term])[term])))

    for view in queries.views(change.connection):
        change.put_view(view.name, rewritten(view.term))
    for source in queries.sources(change.connection):
        change.put_source(source.name, rewritten(source.term), source.location)


def _told(change: Change, term: int) -> list[Fact]:
    about_individuals = store.facts_with(change.connection, rows.TERM, term, change.before.facts.subjects.get(term, ()))
    return about_individuals + store.facts_with(change.connection, rows.AXIOM, term, [0])
