"""Which rows refer to a name. A name may be deleted only when none does."""

from collections.abc import Collection, Iterable

import sqlalchemy as sa

from kb.language.vocabulary import Vocabulary
from kb.store import bulk, queries, rows, tables, terms
from kb.store.database import Connection
from kb.store.writer import Writer

_FACTS = tables.facts.c
_HAS_TERM = _FACTS.kind.in_(rows.WITH_TERM)


def found_in(
    connection: Connection, column: sa.Column[int], ids: Iterable[int], *conditions: sa.ColumnElement[bool]
) -> set[int]:
    """Those of the ids that the column holds."""
    query = sa.select(column).where(*conditions).distinct()
    return {id for (id,) in bulk.among(connection, query, column, ids)}


def in_use(connection: Connection, vocabulary: Vocabulary, ids: Collection[int]) -> set[int]:
    """Those that a statement, a file, a region, a view or a source refers to."""
    used = set()
    for column in (_FACTS.subject, tables.documents.c.id, tables.regions.c.id):
        used |= found_in(connection, column, ids)
    # No index leads with the predicate, so the table is scanned only for those that can be one.
    symbols = [id for id in ids if id in vocabulary]
    used |= found_in(connection, _FACTS.predicate, symbols, ~_HAS_TERM)
    used |= {fact.object for fact in queries.links_to(connection, ids)}
    return used.union(*mentions_in_terms(connection, ids))


def mentions_in_terms(
    connection: Connection, ids: Collection[int], *conditions: sa.ColumnElement[bool]
) -> list[set[int]]:
    """For each term that is still in use and names some of these, the ones that it names.

    The conditions say which facts count as using a term.
    """
    if not ids:
        return []
    wanted = set(ids)
    mentions = {}
    for term, text in connection.execute(sa.select(tables.terms.c.id, tables.terms.c.text)).all():
        if mentioned := terms.mentioned(text) & wanted:
            mentions[term] = mentioned
    used = found_in(connection, _FACTS.predicate, mentions, _HAS_TERM, *conditions)
    for column in (tables.views.c.term, tables.sources.c.term):
        used |= found_in(connection, column, mentions)
    return [mentions[term] for term in sorted(used)]


def delete_names(writer: Writer, ids: Collection[int]) -> None:
    """Their synonyms go with them."""
    _delete_rows(writer, ids, tables.synonyms, tables.names)


def delete_documents_and_regions(writer: Writer, ids: Collection[int]) -> None:
    """A document's suggestions go with it."""
    _delete_rows(writer, ids, tables.suggestions, tables.regions, tables.documents)


def _delete_rows(writer: Writer, ids: Collection[int], *of_tables: sa.Table) -> None:
    keys = [(id,) for id in ids]
    for table in of_tables:
        writer.delete(table, writer.stored(table, keys).values())
