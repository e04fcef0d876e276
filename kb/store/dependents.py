"""Which later changes build on a revision, so that it cannot be undone without them."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

import sqlalchemy as sa

from kb.language.vocabulary import Vocabulary
from kb.store import log, references, rows, tables, terms
from kb.store.bulk import Row
from kb.store.database import Connection
from kb.store.rows import FROM_METADATA, Fact, Origin, RegionRow, SourceRow, ViewRow

_FACTS = tables.facts.c
# What the files say is read again whatever is undone, and a mark on all pictures was about no picture in particular.
_UNDERIVED = (*FROM_METADATA, Origin.EVERYWHERE)


class Obstacle(NamedTuple):
    """What stands in the way of an undo."""

    keys: frozenset[tuple[str, Row]] = frozenset()
    """The table and the primary key of each row that has been changed since."""
    ids: frozenset[int] = frozenset()
    """Names that have been used since, or removed."""


def relied_on(connection: Connection, vocabulary: Vocabulary, ids: Collection[int]) -> set[int]:
    """Those of the names of which a person or an import has said something that is still stored."""
    is_told = _FACTS.origin.not_in([int(origin) for origin in _UNDERIVED])
    # A literal, so that SQLite sees that its partial index applies.
    is_link = _FACTS.kind == sa.literal_column(str(rows.LINK))
    symbols = [id for id in ids if id in vocabulary]
    used = references.found_in(connection, _FACTS.subject, ids, is_told)
    used |= references.found_in(connection, _FACTS.object, ids, is_link, is_told)
    used |= references.found_in(connection, _FACTS.predicate, symbols, _FACTS.kind.not_in(rows.WITH_TERM), is_told)
    used |= references.found_in(connection, tables.regions.c.id, ids, tables.regions.c.origin.not_in(FROM_METADATA))
    return used.union(*references.mentions_in_terms(connection, ids, is_told))


def building_on(connection: Connection, revision: int, obstacle: Obstacle) -> list[log.Entry]:
    """The later changes in effect that made the obstacle, newest first."""
    found = [entry for entry in log.in_effect_after(connection, revision) if _makes(connection, entry, obstacle)]
    # An undo usually just cancels a change that is no longer in effect, and indexing follows the files.
    edits = [entry for entry in found if entry.kind in (log.EDIT, log.REDO)]
    return edits or found


def ids_in(connection: Connection, table: sa.Table, stored: Iterable[Row]) -> set[int]:
    """The names that these rows refer to."""
    ids, used_terms = set[int](), set[int]()
    for row in stored:
        if table is tables.facts:
            fact = Fact(*row)
            ids.update([fact.subject, fact.object] if fact.kind == rows.LINK else [fact.subject])
            (used_terms if fact.kind in rows.WITH_TERM else ids).add(fact.predicate)
        elif table is tables.regions:
            region = RegionRow(*row)
            ids.update([region.id, region.document])
        elif table in (tables.names, tables.documents, tables.synonyms):
            ids.add(row[0])
        elif table in (tables.views, tables.sources):
            used_terms.add((ViewRow if table is tables.views else SourceRow)(*row).term)
    return ids.union(*map(terms.mentioned, terms.read(connection, used_terms).values()))


def _makes(connection: Connection, entry: log.Entry, obstacle: Obstacle) -> bool:
    for table, _, changed in log.steps_backwards(connection, entry.revision):
        width = len(table.primary_key)
        if obstacle.keys and any((table.name, row[:width]) in obstacle.keys for row in changed):
            return True
        if obstacle.ids and not obstacle.ids.isdisjoint(ids_in(connection, table, changed)):
            return True
    return False
