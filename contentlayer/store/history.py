"""What earlier changes did, read from the log."""

from dataclasses import dataclass, field

import sqlalchemy as sa

from kb.store import log, tables
from kb.store.database import Connection
from kb.store.rows import Fact, NameRow, RegionRow

_CHANGES = tables.changes.c


@dataclass
class Effect:
    """The rows that one revision wrote. A row that it added and then removed is in both lists."""

    added_facts: list[Fact] = field(default_factory=list)
    removed_facts: list[Fact] = field(default_factory=list)
    added_regions: list[RegionRow] = field(default_factory=list)
    added_synonyms: list[tuple[int, str]] = field(default_factory=list)
    new_names: dict[int, str] = field(default_factory=dict)


def effect(connection: Connection, revision: int) -> Effect:
    found = Effect()
    for table, added, rows in log.steps_backwards(connection, revision):
        if table is tables.facts:
            (found.added_facts if added else found.removed_facts).extend(map(Fact._make, rows))
        elif table is tables.regions and added:
            found.added_regions += map(RegionRow._make, rows)
        elif table is tables.synonyms and added:
            found.added_synonyms += [(id, label) for id, label in rows]
        elif table is tables.names:
            # Going backwards, a name that was only changed is seen to be added, and then removed.
            for name in map(NameRow._make, rows):
                if added:
                    found.new_names[name.id] = name.name
                else:
                    found.new_names.pop(name.id, None)
    return found


def revisions_called(connection: Connection, summary: str) -> list[int]:
    """The edits and redos in effect that have this summary, oldest first."""
    query = sa.select(_CHANGES.revision).where(_CHANGES.summary == summary, ~_CHANGES.undone)
    return list(connection.scalars(query.where(_CHANGES.kind.in_([log.EDIT, log.REDO])).order_by(_CHANGES.revision)))
