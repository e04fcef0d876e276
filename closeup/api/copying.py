"""Moving a collection between SQLite and PostgreSQL."""

from contextlib import closing

from closeup.api.core import Core
from closeup.locating import Location, connect
from kb.store import transfer


class Copying(Core):
    def copy_to(self, location: Location) -> None:
        """Copies everything, history too, to a folder or a PostgreSQL URL that holds no collection yet.

        The copy is of one revision, even while others write, and arrives whole or not at all.
        """
        with closing(connect(location, create=True)[0]) as target:
            transfer.copy(self._database, target)
