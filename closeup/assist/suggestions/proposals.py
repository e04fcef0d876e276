"""The rows of the table `suggestions`. A number is never used twice in a document, so no row is deleted."""

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import sqlalchemy as sa

from kb.store import bulk, tables

Box = tuple[float, float, float, float]

OPEN, ACCEPTED, REJECTED, WITHDRAWN = "open", "accepted", "rejected", "withdrawn"
SEEN = "seen"
"""The state of a document's row 0, which says that a detector has looked at it."""
SAME_OBJECT = 0.5
"""The overlap from which two boxes are taken to be around one thing."""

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


def label_for(class_id: int) -> str:
    """For one of the user's own classes. Unlike its name, this outlasts renaming."""
    return f"#{class_id}"


def of_documents(connection: sa.Connection, documents: Iterable[int]) -> dict[int, list[Proposal]]:
    found = defaultdict(list)
    for row in bulk.among(connection, sa.select(tables.suggestions), _ROWS.document, documents):
        found[row[0]].append(Proposal(*row))
    return found


def still_open(connection: sa.Connection, documents: Iterable[int]) -> list[Proposal]:
    """Without those whose picture has been edited since."""
    stored = tables.documents
    query = sa.select(tables.suggestions, stored.c.content).join(stored, stored.c.id == _ROWS.document)
    rows = bulk.among(connection, query.where(_ROWS.state == OPEN), _ROWS.document, documents)
    return [one for *row, content in rows if (one := Proposal(*row)).content == content]


def next_number(earlier: Iterable[Proposal]) -> int:
    return max((one.number for one in earlier), default=0) + 1
