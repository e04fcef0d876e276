"""What the requests to one server share."""

import threading
from dataclasses import dataclass, field

from flask import current_app

import closeup
from webui.jobs import Job


@dataclass
class Site:
    collection: closeup.Collection
    password: str | None
    writing: threading.Lock = field(default_factory=threading.Lock)
    """Held from looking at what is there to changing it, so that no other request comes between."""
    examples: dict[str, bytes] = field(default_factory=dict)
    indexing: Job = field(default_factory=lambda: Job("indexing"))
    describing: Job = field(default_factory=lambda: Job("describing"))


def site() -> Site:
    found: Site = current_app.extensions["closeup"]
    return found


def collection() -> closeup.Collection:
    return site().collection


def name_of(id: int) -> str:
    return collection().items([id])[0].name
