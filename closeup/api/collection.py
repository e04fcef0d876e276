"""The public class, and how to get one."""

from closeup.api.annotating import Annotating
from closeup.api.browsing import Browsing
from closeup.api.exchange import Exchange
from closeup.api.files import Files
from closeup.api.models import Models
from closeup.api.questions import Questions
from closeup.api.searching import Searching
from closeup.api.sources import Sources
from closeup.api.upkeep import Upkeep
from closeup.api.vocabulary import Vocabulary
from closeup.core.locating import Location


class Collection(Searching, Questions, Annotating, Vocabulary, Files, Models, Browsing, Exchange, Sources, Upkeep):
    """Pictures and what is known about them. Threads may share one, and processes may each open it.

    Names come and go as plain strings, without quotes. A `timeout` is the number of seconds that reasoning may take,
    10 by default. Any method raises `Error` for an argument of the wrong kind.

    In the examples, `c` is a new collection that has indexed the folder `Pictures`. That folder holds `beach.jpg`,
    `park.jpg`, and `park copy.jpg`, which is a smaller copy of it.
    """


def open(location: Location, create: bool = False, *, author: str | None = None) -> Collection:
    """Opens a collection.

    Args:
        location: A folder, or the URL of a PostgreSQL database.
        create: Whether to make the collection if there is none.
        author: To whom the history credits changes. By default it is `$CLOSEUP_AUTHOR`, or else the database's or
            the login's user.

    Raises:
        NotFound: If there is no collection, and none is to be made.
        Error: If it cannot be opened, or comes from a newer release.

    Example:
        >>> with closeup.open("library", create=True) as library:
        ...     library.count_pictures()
        0
    """
    return Collection(location, create, author)
