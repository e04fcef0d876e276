"""What models have proposed. A number is never used twice in a document, so no row is deleted."""

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import sqlalchemy as sa
from pyroaring import BitMap

from featurelayer.boxes import Box
from kb.store import bulk, tables
from kb.store.database import Connection

OPEN, ACCEPTED, REJECTED, WITHDRAWN = "open", "accepted", "rejected", "withdrawn"
SEEN = "seen"
"""The state of a document's row 0, which says that a detector has looked at it."""

_OWN_CLASS = "#"
_ROWS = tables.suggestions.c


class Proposal(NamedTuple):
    document: int
    number: int
    model: str
    label: str
    """The detector's word, or what `label_for` gives."""
    score: float
    state: str
    detail: str
    """JSON: the `content` of the file that the model saw, any `box`, and once accepted the `thing`."""

    @property
    def box(self) -> Box | None:
        box = json.loads(self.detail).get("box")
        return (box[0], box[1], box[2], box[3]) if box else None

    @property
    def content(self) -> str | None:
        found: str | None = json.loads(self.detail).get("content")
        return found

    def with_detail(self, **more: Any) -> "Proposal":
        return self._replace(detail=json.dumps(json.loads(self.detail) | more))


class BestScore(NamedTuple):
    document: int
    label: str
    score: float


def label_for(class_id: int) -> str:
    """For one of the user's own classes. Unlike its name, this outlasts renaming."""
    return f"{_OWN_CLASS}{class_id}"


def is_own_class(label: str) -> bool:
    return label.startswith(_OWN_CLASS)


def of_documents(connection: Connection, documents: Iterable[int]) -> dict[int, list[Proposal]]:
    found = defaultdict(list)
    for one in map(Proposal._make, bulk.among(connection, sa.select(tables.suggestions), _ROWS.document, documents)):
        found[one.document].append(one)
    return found


def still_open(connection: Connection, documents: Iterable[int]) -> list[Proposal]:
    """Without those whose picture has been edited since."""
    stored = tables.documents
    query = sa.select(tables.suggestions, stored.c.content).join(stored, stored.c.id == _ROWS.document)
    rows = bulk.among(connection, query.where(_ROWS.state == OPEN), _ROWS.document, documents)
    return [one for *row, content in rows if (one := Proposal(*row)).content == content]


def best_scores(connection: Connection) -> list[BestScore]:
    """Of the open proposals, for each document and label."""
    query = sa.select(_ROWS.document, _ROWS.label, sa.func.max(_ROWS.score)).where(_ROWS.state == OPEN)
    return [BestScore(*row) for row in connection.execute(query.group_by(_ROWS.document, _ROWS.label))]


def rejected_in(connection: Connection, label: str) -> BitMap:
    """The documents for which a person has rejected the label."""
    return BitMap(connection.scalars(sa.select(_ROWS.document).where(_ROWS.label == label, _ROWS.state == REJECTED)))


def with_own_classes(connection: Connection) -> BitMap:
    """The documents for which one of the user's own classes is proposed."""
    query = sa.select(_ROWS.document).where(_ROWS.label.startswith(_OWN_CLASS), _ROWS.state == OPEN)
    return BitMap(connection.scalars(query))


def next_number(earlier: Iterable[Proposal]) -> int:
    return max((one.number for one in earlier), default=0) + 1
