"""What the requests to one server share."""

import threading
from dataclasses import dataclass, field

from flask import current_app

import closeup
from webui import limits
from webui.indexing import IndexingJob


@dataclass
class Site:
    collection: closeup.Collection
    password: str | None
    writing: threading.Lock = field(default_factory=threading.Lock)
    """Held from looking at what is there to changing it, so that no other request comes between."""
    examples: dict[str, bytes] = field(default_factory=dict)
    indexing: IndexingJob = field(default_factory=IndexingJob)
    _class_queries: tuple[int, dict[str, str]] | None = None

    def class_queries(self) -> dict[str, str]:
        """The query for each class's pictures. Completion asks at every keystroke, so it is kept for a revision."""
        revision, kept = self.collection.revision, self._class_queries
        # Indexing makes a revision every moment, and hardly ever changes these.
        if kept and (kept[0] == revision or self.indexing.progress.running):
            return kept[1]
        try:
            queries = {entry.name: entry.query for entry in self.collection.classes(timeout=limits.SECONDS)}
        except closeup.Undecided:
            queries = {}
        self._class_queries = revision, queries
        return queries


def site() -> Site:
    found: Site = current_app.extensions["closeup"]
    return found


def collection() -> closeup.Collection:
    return site().collection


def name_of(id: int) -> str:
    return collection().items([id])[0].name
