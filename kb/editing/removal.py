"""Removing names, which must leave nothing that refers to them."""

from collections.abc import Collection

import sqlalchemy as sa

from kb.editing.change import Change
from kb.errors import Error
from kb.language.printer import quote
from kb.store import bulk, rows, tables, terms
from kb.store.names import read_vocabulary
from kb.store.rows import Fact

_FACTS = tables.facts.c
# A literal, so that SQLite sees that its partial index applies.
_IS_LINK = sa.text(f"kind = {rows.LINK}")


def links_to(connection: sa.Connection, targets: Collection[int]) -> list[Fact]:
    return [
        Fact(*row) for row in bulk.among(connection, sa.select(tables.facts).where(_IS_LINK), _FACTS.object, targets)
    ]


def in_use(change: Change, ids: Collection[int]) -> set[int]:
    """Those that a statement, a file, a region or a view refers to."""
    connection, used = change.connection, set()
    symbols = [id for id in ids if id in change.vocabulary]
    places = [
        (_FACTS.subject, ids),
        (_FACTS.predicate, symbols),
        (tables.documents.c.id, ids),
        (tables.regions.c.id, ids),
    ]
    for column, wanted in places:
        used |= {id for (id,) in bulk.among(connection, sa.select(column).distinct(), column, wanted)}
    used |= {fact.object for fact in links_to(connection, ids)}
    return used | {id for term in _terms_mentioning(change, ids).values() for id in term}


def remove_names(change: Change, ids: Collection[int]) -> None:
    keys = [(id,) for id in ids]
    for table in (tables.synonyms, tables.names):
        change.rows.delete(table, change.rows.stored(table, keys).values())
    if any(id in change.vocabulary for id in ids):
        change.vocabulary = read_vocabulary(change.connection)


def forget(change: Change, ids: Collection[int]) -> None:
    """Removes the individuals, their rows as documents or regions, and every fact of or to them.

    A statement that names one inside an expression would change its meaning, so that is refused.
    """
    change.rows.delete(tables.facts, {*change.facts_about(ids), *links_to(change.connection, ids)})
    for mentioned in _terms_mentioning(change, ids).values():
        name = quote(change.names.of(mentioned)[min(mentioned)])
        raise Error(f"a statement or a view names {name} inside an expression; retract or drop that first")
    for table in (tables.suggestions, tables.regions, tables.documents):
        change.rows.delete(table, change.rows.stored(table, [(id,) for id in ids]).values())
    remove_names(change, ids)


def _terms_mentioning(change: Change, ids: Collection[int]) -> dict[int, set[int]]:
    """The terms still in use that name some of these."""
    connection, wanted, found = change.connection, set(ids), {}
    for term, text in connection.execute(sa.select(tables.terms.c.id, tables.terms.c.text)).all() if ids else ():
        if mentioned := terms.mentioned(text) & wanted:
            found[term] = mentioned
    used = set(bulk.among(connection, sa.select(_FACTS.predicate).distinct(), _FACTS.predicate, found))
    for column in (tables.views.c.term, tables.sources.c.term):
        used |= set(bulk.among(connection, sa.select(column), column, found))
    return {term: found[term] for (term,) in used}
