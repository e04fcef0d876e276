"""A collection, put together from the parts of its API."""

from closeup.api.annotating import Annotating
from closeup.api.browsing import Browsing
from closeup.api.copying import Copying
from closeup.api.exchange import Exchange
from closeup.api.explanations import Explaining
from closeup.api.history import History
from closeup.api.implying import Implying
from closeup.api.indexing import Indexing
from closeup.api.querying import Querying
from closeup.api.selecting import Selecting
from closeup.api.similarity import Similarity
from closeup.api.statements import Stating
from closeup.api.suggesting import Suggesting
from closeup.api.upkeep import Upkeep
from closeup.api.views import Viewing
from closeup.locating import Location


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
