"""A collection, put together from the parts of its API."""

from closeup.annotating import Annotating
from closeup.browsing import Browsing
from closeup.copying import Copying
from closeup.exchange import Exchange
from closeup.explanations import Explaining
from closeup.history import History
from closeup.implying import Implying
from closeup.indexing import Indexing
from closeup.locating import Location
from closeup.querying import Querying
from closeup.selecting import Selecting
from closeup.similarity import Similarity
from closeup.statements import Stating
from closeup.suggesting import Suggesting
from closeup.upkeep import Upkeep
from closeup.views import Viewing


class Collection(
    Stating,
    Querying,
    Selecting,
    Implying,
    Explaining,
    Viewing,
    Similarity,
    History,
    Suggesting,
    Upkeep,
    Copying,
    Exchange,
    Annotating,
    Indexing,
    Browsing,
):
    """Pictures and what is known about them. Threads may share one, and processes may each open it."""


def open(location: Location, create: bool = False, *, author: str | None = None) -> Collection:
    """Opens the collection in a folder, or at a PostgreSQL URL. With `create`, makes it if there is none.

    The history credits changes to `author`, else to $CLOSEUP_AUTHOR, else to the database's or the login's user.
    """
    return Collection(location, create, author)
