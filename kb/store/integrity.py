"""References between tables. They are checked on request, since constraints would slow every import."""

import sqlalchemy as sa

from kb.language.builtins import FIRST_FREE_ID
from kb.store import rows
from kb.store.tables import documents, facts, names, regions, roots, terms, views

_IS_TERM = facts.c.kind.in_([rows.TERM, rows.AXIOM])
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


def dangling(connection: sa.Connection) -> list[str]:
    problems = []
    for column, target, applies in _REFERENCES:
        absent = ~sa.exists().where(target.c.id == column)
        if count := connection.scalar(sa.select(sa.func.count(column)).where(applies, absent)):
            problems.append(f"{count:,} rows of {column.table.name} have a {column.name} that is not in {target.name}")
    return problems
