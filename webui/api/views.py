"""Named views."""

import dataclasses
import time

from werkzeug.exceptions import Conflict

import closeup
from webui import limits
from webui.api.changes import Saved, saving
from webui.api.routing import endpoint
from webui.api.search import bounded
from webui.site import collection


@dataclasses.dataclass(frozen=True)
class ListedView(closeup.View):
    pictures: bool
    """Whether `counts` are of pictures, as in a search. For a view that finds only other things, they are of those."""
    table: bool
    """Whether it is a `select` or an `ask`, which has no counts."""


@endpoint("GET", "/views")
def list_views() -> list[ListedView]:
    """The named views, with their sizes, their hits and the views that contain them."""
    views = collection().view_taxonomy(timeout=limits.SECONDS)
    deadline = time.monotonic() + limits.SECONDS

    def listed(view: closeup.View, pictures: bool = True) -> ListedView:
        if not view.counts:
            return ListedView(**vars(view), pictures=True, table=closeup.Draft(view.query).is_select)
        left = max(0.0, deadline - time.monotonic())
        page = collection().page(view.query, limit=0, pictures=pictures, timeout=left)
        if pictures and page.elsewhere and not page.counts["yes"]:
            return listed(view, pictures=False)
        return ListedView(**vars(dataclasses.replace(view, counts=page.counts)), pictures=pictures, table=False)

    return list(map(listed, views))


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
