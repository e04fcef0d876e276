"""Checks references between tables, and ids. This is done on request, since constraints would slow every import."""

import sqlalchemy as sa

from kb.language.builtins import FIRST_FREE_ID
from kb.store import rows
from kb.store.database import read_head
from kb.store.tables import documents, facts, names, regions, roots, terms, views
from kb.store.terms import highest_id

_REMEDY = "opening the collection with the right to write to it repairs that"
_IS_TERM = facts.c.kind.in_(rows.WITH_TERM)
_REFERENCES = (
    (facts.c.subject, names, facts.c.subject != 0),
    (facts.c.predicate, names, ~_IS_TERM & (facts.c.predicate >= FIRST_FREE_ID)),
    (facts.c.predicate, terms, _IS_TERM),
    (facts.c.object, names, facts.c.kind == rows.LINK),
    (documents.c.id, names, sa.true()),
    (documents.c.root, roots, documents.c.root.is_not(None)),
    (regions.c.id, names, sa.true()),
    (regions.c.document, documents, sa.true()),
    (views.c.term, terms, sa.true()),
)


def problems(connection: sa.Connection) -> list[str]:
    """A sentence for each kind of damage found."""
    return _dangling(connection) + misnumbered(connection)


def misnumbered(connection: sa.Connection) -> list[str]:
    """What is wrong with the ids of terms. The cost does not grow with the number of individuals."""
    found = []
    if highest_id(connection) >= read_head(connection).next_id:
        found.append(f"a term has an id that is not reserved; {_REMEDY}")
    if shared := shared_ids(connection):
        found.append(f"{len(shared):,} terms have the id of a name; {_REMEDY}")
    return found


def shared_ids(connection: sa.Connection) -> list[int]:
    """Those that belong to a term and to a name."""
    # As a subquery, it makes each database look the few terms up among the many names, and never the reverse.
    name = sa.select(names.c.id).where(names.c.id == terms.c.id).scalar_subquery()
    return sorted(connection.scalars(sa.select(terms.c.id).where(name.is_not(None))))


def _dangling(connection: sa.Connection) -> list[str]:
    found = []
    for column, target, applies in _REFERENCES:
        absent = ~sa.exists().where(target.c.id == column)
        if count := connection.scalar(sa.select(sa.func.count(column)).where(applies, absent)):
            found.append(f"{count:,} rows of {column.table.name} have a {column.name} that is not in {target.name}")
    return found
