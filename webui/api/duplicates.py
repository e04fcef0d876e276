"""Groups of duplicates, a page at a time and while they are still being looked for."""

from dataclasses import dataclass

from werkzeug.exceptions import BadRequest

import closeup
from webui import limits
from webui.api.routing import endpoint
from webui.site import collection


@dataclass(frozen=True)
class Group:
    size: int
    items: list[closeup.Item]
    """The first of its pictures."""


@dataclass(frozen=True)
class Groups:
    groups: list[Group]
    count: int
    finished: bool
    compared: int
    pictures: int
    unmeasured: int


@endpoint("GET", "/duplicates")
def duplicates(offset: int = 0, limit: int = 50) -> Groups:
    """Compares pictures for a second more, and gives the groups of copies so far. Ask again until it is `finished`."""
    if limit > limits.PAGE:
        raise BadRequest(f"a page has at most {limits.PAGE} groups; go on with 'offset'")
    found = collection().duplicates(offset, limit, timeout=limits.COMPARING_SECONDS)
    groups = [Group(len(names), list(map(collection().item, names[: limits.GROUP]))) for names in found.groups]
    return Groups(groups, found.count, found.finished, found.compared, found.pictures, found.unmeasured)
