"""A collection, put together from the parts of its API."""

import os
from pathlib import Path

from closeup.annotating import Annotating
from closeup.browsing import Browsing
from closeup.core import DATABASE
from closeup.exchange import Exchange
from closeup.explanations import Explaining
from closeup.history import History
from closeup.implying import Implying
from closeup.indexing import Indexing
from closeup.querying import Querying
from closeup.selecting import Selecting
from closeup.similarity import Similarity
from closeup.statements import Stating
from closeup.upkeep import Upkeep
from closeup.views import Viewing
from kb.errors import Error, NotFound


class Collection(
    Stating,
    Querying,
    Selecting,
    Implying,
    Explaining,
    Viewing,
    Similarity,
    History,
    Upkeep,
    Indexing,
    Exchange,
    Annotating,
    Browsing,
):
    """Pictures and what is known about them. Threads may share one, and processes may each open it."""


def open(location: str | os.PathLike[str], create: bool = False) -> Collection:
    """Opens the collection in a folder. With `create`, makes it if there is none."""
    if isinstance(location, str) and "://" in location:
        raise Error("a collection is opened by the path of its folder, not by an address")
    try:
        folder = Path(location).expanduser().absolute()
        if not (folder / DATABASE).is_file():
            if not create:
                raise NotFound(
                    f"there is no collection in {folder}; indexing a folder or telling a statement makes one"
                )
            folder.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise Error(f"{location} cannot hold a collection: {getattr(error, 'strerror', error)}") from None
    return Collection(folder)
