"""Groups of duplicates, a page at a time and while they are still being looked for."""

import os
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
    """The first of its pictures. Those that still have their files come first."""
    missing: list[int]
    """The ids of those among them whose files are gone."""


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
    groups = list(map(_group, found.groups))
    return Groups(groups, found.count, found.finished, found.compared, found.pictures, found.unmeasured)


def _group(names: closeup.Names) -> Group:
    # The disk is asked, since a copy may have been deleted a moment ago, while this page was open.
    files = collection().files(names)
    present = {name for name, file in files.items() if os.path.isfile(file)}
    items = [collection().item(name) for name in sorted(names, key=lambda name: name not in present)[: limits.GROUP]]
    return Group(len(names), items, [item.id for item in items if item.name not in present])
