"""The change log: what each revision touched, for catching up, and its rows, for undoing."""

import json
import secrets
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from operator import itemgetter
from typing import Any, NamedTuple

import orjson
import sqlalchemy as sa
from pyroaring import BitMap

from kb.language import builtins
from kb.store import rows, tables
from kb.store.bulk import Row
from kb.store.database import read_head

Column = tuple[int, int]
"""A kind of fact and its predicate."""

# Columns that do not come from the table of facts.
INDIVIDUALS, VOCABULARY, DOCUMENTS, REGIONS, VIEWS, VECTORS, DESCRIPTORS = ((0, number) for number in range(7))

# What the rows of `documents` and `regions` stand for.
DOCUMENT_COLUMNS = {(rows.MEMBER, builtins.DOCUMENT), (rows.VALUE, builtins.IMAGE)} | {
    (rows.VALUE, feature) for feature in (builtins.PATH, builtins.FOLDER, builtins.WIDTH, builtins.HEIGHT)
}
REGION_COLUMNS = {
    (rows.MEMBER, builtins.REGION),
    (rows.LINK, builtins.HAS_REGION),
    (rows.VALUE, builtins.IMAGE),
    (rows.VALUE, builtins.COVERAGE),
}

EDIT, INDEX, UNDO, REDO = "edit", "index", "undo", "redo"
"""The kinds of change. An INDEX only brings the collection up to date with its files."""

_CHANGES = tables.changes.c
_HIGHEST_NUMBER = (1 << 31) - 1
_SEARCHED_AT_ONCE = 1000
_WHOLE_TABLE = {"views": VIEWS, "descriptors": DESCRIPTORS, "settings": DESCRIPTORS, "synonyms": VOCABULARY}


@dataclass
class Touched:
    columns: set[Column] = field(default_factory=set)
    subjects: BitMap = field(default_factory=BitMap)
    """Everybody whose rows changed, and the far ends of links that did."""

    def note(self, table: sa.Table, changed: Sequence[Row]) -> None:
        if table is tables.facts:
            self.columns.update(map(itemgetter(1, 2), changed))
            self.subjects.update([row[3] for row in changed if row[1] == rows.LINK])
        elif table is tables.names:
            self.columns.update(INDIVIDUALS if kind == "individual" else VOCABULARY for kind in _at(changed, 2))
        elif table is tables.documents:
            self.columns.add(DOCUMENTS)
        elif table is tables.regions:
            self.columns.add(REGIONS)
            self.subjects.update(_at(changed, 1))
        else:
            self.columns.update([_WHOLE_TABLE[table.name]] if table.name in _WHOLE_TABLE else [])
            return
        self.subjects.update(_at(changed, 0))


def _at(changed: Sequence[Row], position: int) -> set[Any]:
    return set(map(itemgetter(position), changed))


def new_token() -> str:
    return secrets.token_hex(8)


def pack(batch: Sequence[Row]) -> bytes:
    """The rows of one step, as the log keeps them."""
    return zlib.compress(orjson.dumps(batch, default=_plain), 1)


def unpack(packed: bytes) -> list[Row]:
    return list(map(tuple, json.loads(zlib.decompress(packed))))


def _plain(value: Any) -> Any:
    """For named tuples and NumPy's floats, which orjson does not take as they are."""
    return float(value) if isinstance(value, float) else tuple(value)


def is_ancestor(connection: sa.Connection, revision: int, token: str) -> bool:
    """Whether something derived at that revision belongs to this database's history."""
    changes = tables.changes
    found = connection.scalar(sa.select(changes.c.token).where(changes.c.revision == revision))
    return found == token or (revision, token) == (0, "")


def touched_since(connection: sa.Connection, revision: int) -> Touched:
    changes, touched = tables.changes, Touched()
    query = sa.select(changes.c["columns"], changes.c.subjects).where(changes.c.revision > revision)
    for columns, subjects in connection.execute(query):
        touched.columns.update(map(tuple, json.loads(columns)))
        touched.subjects |= BitMap.deserialize(subjects)
    return touched


def subjects_since(connection: sa.Connection, revision: int, columns: set[Column]) -> BitMap:
    """Everybody who was touched by a later revision that wrote to one of these columns."""
    query = sa.select(_CHANGES["columns"], _CHANGES.subjects).where(_CHANGES.revision > revision)
    found = BitMap()
    for written, subjects in connection.execute(query):
        if not columns.isdisjoint(map(tuple, json.loads(written))):
            found |= BitMap.deserialize(subjects)
    return found


def steps_backwards(connection: sa.Connection, revision: int) -> Iterator[tuple[sa.Table, bool, list[Row]]]:
    steps = tables.steps
    positions = sa.select(steps.c.position).where(steps.c.revision == revision).order_by(steps.c.position.desc())
    for position in connection.scalars(positions).all():
        step = connection.execute(sa.select(steps).filter_by(revision=revision, position=position)).one()
        yield tables.metadata.tables[step.target], step.added, unpack(step.rows)


class Entry(NamedTuple):
    revision: int
    time: str
    kind: str
    summary: str
    undone: bool
    author: str | None


_NEWEST_FIRST = sa.select(*(_CHANGES[name] for name in Entry._fields)).order_by(_CHANGES.revision.desc())
_IN_EFFECT = _NEWEST_FIRST.where(~_CHANGES.undone)


def entries(connection: sa.Connection, limit: int, about: BitMap | None = None) -> list[Entry]:
    """The latest ones, or the latest that touched any of these individuals."""
    if about is None:
        return [Entry(*row) for row in connection.execute(_NEWEST_FIRST.limit(_storable(limit)))]
    return list(islice(_touching(connection, about), _storable(limit)))


def _touching(connection: sa.Connection, about: BitMap) -> Iterator[Entry]:
    query = _NEWEST_FIRST.add_columns(_CHANGES.subjects)
    for last in range(read_head(connection).revision, 0, -_SEARCHED_AT_ONCE):
        some = query.where(_CHANGES.revision.between(last - _SEARCHED_AT_ONCE + 1, last))
        for *fields, subjects in connection.execute(some).all():
            if about.intersect(BitMap.deserialize(subjects)):
                yield Entry(*fields)


def in_effect(connection: sa.Connection, revision: int) -> Entry | None:
    """That revision, unless it does not exist or is undone."""
    row = connection.execute(_IN_EFFECT.where(_CHANGES.revision == _storable(revision))).first()
    return Entry(*row) if row else None


def latest(connection: sa.Connection, kinds: Sequence[str], author: str | None, undone_too: bool) -> Entry | None:
    """The latest change of one of these kinds: by this author, if one is named."""
    query = (_NEWEST_FIRST if undone_too else _IN_EFFECT).where(_CHANGES.kind.in_(kinds))
    if author is not None:
        query = query.where(_CHANGES.author == author)
    row = connection.execute(query.limit(1)).first()
    return Entry(*row) if row else None


def in_effect_after(connection: sa.Connection, revision: int) -> list[Entry]:
    """Newest first."""
    return [Entry(*row) for row in connection.execute(_IN_EFFECT.where(_CHANGES.revision > revision))]


def mark_undone(connection: sa.Connection, revision: int) -> None:
    connection.execute(tables.changes.update().where(_CHANGES.revision == revision).values(undone=True))


def _storable(number: int) -> int:
    """Within what every database takes as an integer."""
    return max(0, min(number, _HIGHEST_NUMBER))
