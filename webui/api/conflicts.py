"""Where a source and a person have both changed something."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

import closeup
from webui.api.changes import Saved, saving
from webui.api.routing import endpoint, window
from webui.site import collection


@dataclass(frozen=True)
class Conflicts:
    conflicts: list[closeup.Conflict]
    by_source: dict[str, list[str]]
    """The ids of all conflicts, and not only of this page."""


@endpoint("GET", "/conflicts")
def list_conflicts(offset: int = 0, limit: int = 100) -> Conflicts:
    """A page of the open conflicts, and the ids of all of them by source."""
    found, by_source = collection().conflicts(), defaultdict(list)
    for conflict in found:
        by_source[conflict.source].append(conflict.id)
    return Conflicts(window(found, offset, limit), by_source)


@endpoint("POST", "/conflicts")
def settle_conflicts(ids: list[str], keep: Literal["ours", "theirs"]) -> Saved:
    """Settles conflicts as one change, by keeping the collection's word or taking the source's."""
    with saving() as saved:
        collection().settle_conflicts(ids, keep)
    return saved
