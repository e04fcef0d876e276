"""Mends a collection in which terms hold ids that were never reserved.

Names and terms take their ids from one counter, `head.next_id`. Earlier releases could commit a term without
advancing it. The next new term then fails on its primary key, and the next new name gets the same id as the term.

The repair advances the counter, and gives each term that shares its id a new one. It renumbers the term in the
change log too, so the history reads as it did and every change can still be undone. It adds no revision.
"""

import contextlib
import json
from collections.abc import Mapping

import sqlalchemy as sa

from kb.errors import Error
from kb.store import integrity, log, rows, tables, terms
from kb.store.bulk import Row
from kb.store.database import Connection, Database, read_head
from kb.store.rows import Fact, SourceRow, ViewRow

NewIds = Mapping[int, int]
"""By a term's present id, the one that it is to have."""

_CHANGES, _STEPS = tables.changes.c, tables.steps.c


def repair(database: Database) -> None:
    """A sound collection is only read. One that cannot be written to is left for the integrity check to report."""
    with database.reading() as connection:
        if not integrity.misnumbered(connection):
            return
    with contextlib.suppress(Error), database.writing() as connection:
        # Another process may have been quicker, so everything is read again under the write lock.
        first_free = max(read_head(connection).next_id, terms.highest_id(connection) + 1)
        shared = integrity.shared_ids(connection)
        new_ids = {old: new for new, old in enumerate(shared, first_free)}
        connection.execute(tables.head.update().values(next_id=first_free + len(new_ids)))
        if new_ids:
            _renumber_rows(connection, new_ids)
            revisions = _renumber_columns(connection, new_ids)
            _renumber_steps(connection, new_ids, revisions)
            if revisions:
                _outdate_derived(connection, min(revisions))


def _renumber_rows(connection: Connection, new_ids: NewIds) -> None:
    references = [
        (tables.terms.c.id, sa.true()),
        (tables.facts.c.predicate, tables.facts.c.kind.in_(rows.WITH_TERM)),
        (tables.views.c.term, sa.true()),
        (tables.sources.c.term, sa.true()),
    ]
    for column, applies in references:
        update = column.table.update().where(applies, column.in_(new_ids))
        connection.execute(update.values({column: sa.case(dict(new_ids), value=column)}))


def _renumber_columns(connection: Connection, new_ids: NewIds) -> set[int]:
    """Rewrites what each revision is noted to have touched. Returns those that told or retracted one of the terms."""
    revisions = set()
    for revision, text in connection.execute(sa.select(_CHANGES.revision, _CHANGES["columns"])).all():
        columns = json.loads(text)
        renumbered = [[kind, new_ids.get(id, id) if kind in rows.WITH_TERM else id] for kind, id in columns]
        if renumbered != columns:
            revisions.add(revision)
            update = tables.changes.update().where(_CHANGES.revision == revision)
            connection.execute(update.values(columns=json.dumps(sorted(renumbered))))
    return revisions


def _renumber_steps(connection: Connection, new_ids: NewIds, revisions: set[int]) -> None:
    """Rewrites the logged rows. Those of facts can be many, so only the given revisions' are unpacked."""
    of_facts = tables.facts.name
    targets = [of_facts, tables.views.name, tables.sources.name]
    steps = sa.select(_STEPS.revision, _STEPS.position, _STEPS.target).where(_STEPS.target.in_(targets))
    for revision, position, target in connection.execute(steps).all():
        if target == of_facts and revision not in revisions:
            continue
        this_step = (_STEPS.revision == revision) & (_STEPS.position == position)
        logged = log.unpack(connection.execute(sa.select(_STEPS.rows).where(this_step)).scalar_one())
        renumbered = [_renumbered(target, row, new_ids) for row in logged]
        if renumbered != logged:
            connection.execute(tables.steps.update().where(this_step).values(rows=log.pack(renumbered)))


def _renumbered(target: str, row: Row, new_ids: NewIds) -> Row:
    if target == tables.facts.name:
        fact = Fact(*row)
        if fact.kind not in rows.WITH_TERM:
            return row
        return fact._replace(predicate=new_ids.get(fact.predicate, fact.predicate))
    saved = ViewRow(*row) if target == tables.views.name else SourceRow(*row)
    return saved._replace(term=new_ids.get(saved.term, saved.term))


def _outdate_derived(connection: Connection, first: int) -> None:
    """Gives every revision from this one on a new token.

    Whatever was derived from one of them, on any computer, may hold a term's old id. With its token gone from the
    log it counts as another database's, and is made afresh. What was derived earlier catches up as usual.
    """
    last = read_head(connection).revision
    tokens = {revision: log.new_token() for revision in range(first, last + 1)}
    update = tables.changes.update().where(_CHANGES.revision == sa.bindparam("number"))
    connection.execute(update, [{"number": revision, "token": token} for revision, token in tokens.items()])
    connection.execute(tables.head.update().values(token=tokens[last], content=tokens[last]))
