"""What every write has in common; statements, undo and redo."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass

from flask import request

import closeup
from webui import limits
from webui.api.routing import RETRACTING, endpoint
from webui.sentences import summary_in_words
from webui.site import collection, name_of, site


@dataclass
class Saved:
    revision: int | None = None
    """The change to undo. None if the collection had it already."""
    summary: str | None = None
    id: int | None = None
    """Of the thing that was made or drawn."""
    sentence: str | None = None
    """The summary in plain English."""


@contextlib.contextmanager
def saving() -> Iterator[Saved]:
    """Gives what the route answers with, and fills in its revision when the block ends."""
    saved = Saved()
    retracting = "\n".join(request.args.getlist(RETRACTING)) or None
    with site().writing, collection().writing(retracting=retracting) as writing:
        yield saved
    saved.revision, saved.summary = writing.revision, writing.summary
    saved.sentence = writing.summary and summary_in_words(writing.summary)


def describe_regions(picture: int) -> None:
    """The edit is saved already. Without its file a region has no likeness, until indexing finds the file again."""
    with contextlib.suppress(closeup.Error):
        collection().describe_regions([name_of(picture)])


@endpoint("POST", "/tell")
def tell(statements: str, spare_crowds: bool = False) -> Saved:
    """Adds statements, one a line: all of them or none. With `spare_crowds`, none may close a crowd's picture."""
    with saving() as saved:
        collection().tell(statements, timeout=limits.SECONDS, spare_crowds=spare_crowds)
    return saved


@endpoint("POST", "/retract")
def retract(statements: str) -> Saved:
    """Takes statements back: all of them or none."""
    with saving() as saved:
        collection().retract(statements, timeout=limits.SECONDS)
    return saved


@endpoint("POST", "/undo")
def undo(revision: int | None = None, together: bool = False) -> Saved:
    """Reverts a change: by default the latest edit, and on a shared collection the server's author's.

    With `together`, the later changes that build on it are reverted too.
    """
    with saving() as saved:
        collection().undo(revision, timeout=limits.SECONDS, together=together)
    return saved


@endpoint("POST", "/redo")
def redo(revision: int | None = None) -> Saved:
    """Reverts an undo: the one with this revision, or else the latest."""
    with saving() as saved:
        collection().redo(revision, timeout=limits.SECONDS)
    return saved
