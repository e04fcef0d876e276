"""What every write has in common; statements, undo and redo."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass

import closeup
from webui import limits
from webui.api.routing import endpoint
from webui.site import collection, name_of, site


@dataclass
class Saved:
    revision: int | None = None
    """The change to undo. None if the collection had it already."""
    summary: str | None = None
    id: int | None = None
    """Of the thing that was made or drawn."""


@contextlib.contextmanager
def saving() -> Iterator[Saved]:
    """Gives what the route answers with, and fills in its revision when the block ends."""
    saved = Saved()
    with site().writing, collection().writing() as writing:
        yield saved
    saved.revision, saved.summary = writing.revision, writing.summary


def describe_regions(picture: int) -> None:
    """The edit is saved already. Without its file a region has no likeness, until indexing finds the file again."""
    with contextlib.suppress(closeup.Error):
        collection().describe_regions([name_of(picture)])


@endpoint("POST", "/tell")
def tell(statements: str) -> Saved:
    """Adds statements, one a line: all of them or none."""
    with saving() as saved:
        collection().tell(statements, timeout=limits.SECONDS)
    return saved


@endpoint("POST", "/retract")
def retract(statements: str) -> Saved:
    """Takes statements back: all of them or none."""
    with saving() as saved:
        collection().retract(statements, timeout=limits.SECONDS)
    return saved


@endpoint("POST", "/undo")
def undo(revision: int | None = None) -> Saved:
    """Reverts a change: by default the latest edit, and on a shared collection the server's author's."""
    with saving() as saved:
        collection().undo(revision, timeout=limits.SECONDS)
    return saved


@endpoint("POST", "/redo")
def redo(revision: int | None = None) -> Saved:
    """Reverts an undo: the one with this revision, or else the latest."""
    with saving() as saved:
        collection().redo(revision, timeout=limits.SECONDS)
    return saved


@endpoint("GET", "/history")
def history(limit: int = 50) -> list[closeup.Revision]:
    """The latest changes, newest first."""
    return collection().history(min(limit, limits.PAGE))
