"""Where a collection is: in a folder, or on a server with a folder on this computer for what is derived."""

import hashlib
import os
import re
from functools import partial
from pathlib import Path

from indexer.locations import DATABASE
from kb.errors import Error, NotFound
from kb.store.database import Database
from kb.store.sqlite import SQLite

Location = str | os.PathLike[str]

# Also a mistyped address, which as the name of a folder would put its password on show.
_ADDRESS = re.compile(r"://|^\s*postgres(ql)?(\+\w+)?:|\bpassword\s*=", re.IGNORECASE)
_SCHEMES = ("postgresql+psycopg", "postgresql", "postgres")
_PLACING = ("host", "port", "dbname", "service", "options")


def is_address(location: Location) -> bool:
    return bool(_ADDRESS.search(str(location)))


def connect(location: Location, create: bool) -> tuple[Database, Path]:
    """The database, in the current format, and the collection's folder."""
    if not isinstance(location, str | os.PathLike):
        raise Error(f"a collection is named by a folder or a URL, not by {type(location).__name__}")
    database, folder = _on_server(str(location)) if is_address(location) else _in_folder(location, create)
    try:
        database.migrate(create)
    except BaseException:
        database.close()
        raise
    return database, folder


def _in_folder(location: Location, create: bool) -> tuple[Database, Path]:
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
    return SQLite(folder / DATABASE), folder


def _on_server(address: str) -> tuple[Database, Path]:
    import platformdirs

    from closeup.exchange.sources import addresses

    url = addresses.parsed(address)
    if url.drivername not in _SCHEMES:
        raise Error("a collection is a folder, or a PostgreSQL database: postgresql://user@host/database")
    try:
        from kb.store.postgres import Postgres
    except ImportError:
        raise Error("a collection on PostgreSQL needs its driver: pip install 'closeup[postgres]'") from None
    # Derived files carry their revision's token, so those of an earlier collection at this address are not believed.
    place = repr([url.host, url.port, url.database, *map(url.query.get, _PLACING)])
    cache = Path(os.environ.get("CLOSEUP_CACHE") or platformdirs.user_cache_dir("closeup")).absolute()
    folder = cache / hashlib.blake2b(place.encode(), digest_size=8).hexdigest()
    scrubbed = partial(addresses.scrubbed, url=address)
    name = addresses.shown(address).replace(":***@", "@")
    return Postgres(url.set(drivername=_SCHEMES[0]), name, scrubbed), folder
