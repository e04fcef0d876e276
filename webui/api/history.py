"""Who changed what, and when."""

from dataclasses import dataclass

import closeup
from webui import limits
from webui.api.routing import endpoint, window
from webui.sentences import summary_in_words
from webui.site import collection, name_of


@dataclass(frozen=True)
class Entry(closeup.Revision):
    sentence: str
    """The summary in plain English."""


def _entry(revision: closeup.Revision) -> Entry:
    return Entry(**vars(revision), sentence=summary_in_words(revision.summary))


@endpoint("GET", "/history")
def history(limit: int = 50, offset: int = 0) -> list[Entry]:
    """The latest changes, newest first."""
    limit = min(max(limit, 0), limits.PAGE)
    return list(map(_entry, window(collection().history(offset + limit), offset, limit)))


@endpoint("GET", "/pictures/<int:id>/history")
def picture_history(id: int, limit: int = 50) -> list[Entry]:
    """The latest changes that touched the picture, its things or its regions, newest first."""
    return list(map(_entry, collection().history(min(limit, limits.PAGE), about=name_of(id))))
