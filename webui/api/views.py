"""Named views, and groups of duplicates."""

from dataclasses import dataclass

from werkzeug.exceptions import Conflict

import closeup
from webui import limits
from webui.api.changes import Saved, saving
from webui.api.routing import endpoint
from webui.api.search import bounded
from webui.site import collection


@endpoint("GET", "/views")
def list_views() -> list[closeup.View]:
    """The named views, with their sizes, their hits and the views that contain them."""
    return collection().view_taxonomy(timeout=limits.SECONDS)


@endpoint("GET", "/views/names")
def view_names() -> list[str]:
    """The names alone, which takes no reasoning."""
    return list(collection().views())


@endpoint("GET", "/views/queries")
def view_queries() -> dict[str, str]:
    """The query of each, by name, which takes no reasoning."""
    return collection().views()


@endpoint("POST", "/views")
def save_view(name: str, q: str, replace: bool = False) -> Saved:
    """Saves a query as a view."""
    with saving() as saved:
        if not replace and name in collection().views():
            raise Conflict(f"there is a view called {name} already; choose another name, or delete that one first")
        collection().save_view(name, bounded(q), timeout=limits.SECONDS)
    return saved


@endpoint("DELETE", "/views")
def drop_view(name: str) -> Saved:
    """Drops a view."""
    with saving() as saved:
        collection().drop_view(name)
    return saved


@dataclass(frozen=True)
class Groups:
    groups: list[list[closeup.Item]]
    after: int | None


@endpoint("GET", "/duplicates")
def duplicates(after: int = 0) -> Groups:
    """Groups of pictures that are copies of one another. Ask again with `after` until that is null."""
    return Groups(*collection().duplicate_groups(after))
