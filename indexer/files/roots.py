"""Which root a folder belongs to: one that is known, one that has moved there, or a new one."""

import os
from pathlib import Path
from typing import NamedTuple

import sqlalchemy as sa

from indexer.errors import cause
from indexer.files.naming import alternatives, document_name, readable
from indexer.files.relocating import rename
from indexer.files.scanning import is_reached
from indexer.locations import to_location, to_path
from indexer.media.tasks import content_of
from kb.editing.change import Change
from kb.errors import Error, NotFound
from kb.store import tables
from kb.store.rows import RootRow

_DOCUMENTS = tables.documents.c
_SAMPLE = 24


class Scope(NamedTuple):
    """A folder to walk."""

    root: int
    folder: Path
    prefix: str
    """Its location in the root: empty, or ending in a slash."""


def read_roots(connection: sa.Connection) -> dict[int, RootRow]:
    return {row.id: RootRow(*row) for row in connection.execute(sa.select(tables.roots).order_by(tables.roots.c.id))}


def checked(given: str | os.PathLike[str], roots: dict[int, RootRow], own: Path) -> Path:
    """The folder's real path. One that was indexed may be absent: its drive is unplugged, perhaps."""
    try:
        if not os.fspath(given):
            raise NotFound("name a folder to index")
        folder = Path(os.path.realpath(os.path.expanduser(given)))
        if folder.is_relative_to(own / "derived"):
            raise Error(f"{given} holds the collection's own files; name a folder of pictures")
        if folder.is_dir() or any(folder == to_path(root.location) for root in roots.values()):
            return folder
        if folder.exists():
            raise Error(f"{given} is a file; name the folder that holds it")
    except OSError as error:
        raise Error(f"{given} cannot be read: {cause(error)}") from None
    except (TypeError, ValueError):
        raise Error(f"{given!r} is not the path of a folder") from None
    raise NotFound(f"there is no folder {given}")


def scopes(folder: Path, roots: dict[int, RootRow]) -> list[Scope]:
    """The folder within the nearest root, and the roots inside it. Empty if it lies in no root."""
    places = {id: to_path(root.location) for id, root in roots.items()}
    around = [id for id, place in places.items() if is_reached(folder, place)]
    if not around:
        return []
    nearest = max(around, key=lambda id: len(places[id].parts))
    prefix = "".join(f"{to_location(part)}/" for part in folder.relative_to(places[nearest]).parts)
    inside = [Scope(id, place, "") for id, place in places.items() if place != folder and is_reached(place, folder)]
    return [Scope(nearest, folder, prefix), *inside]


def establish(change: Change, folder: Path, called: str) -> int:
    """Makes the folder a root, and gives the number of documents that moved with it."""
    roots = read_roots(change.connection)
    moved = next((root for root in roots.values() if _has_moved(change.connection, root, folder)), None)
    taken = {root.name for root in roots.values() if root is not moved}
    wanted = readable(to_location(called)) or "root"
    name = next(name for name in alternatives(wanted, suffixed=False) if name not in taken)
    if moved is None:
        change.rows.insert(tables.roots, [RootRow(change.rows.new_ids(1)[0], name, to_location(folder))])
        return 0
    name = moved.name if to_path(moved.location).name == folder.name else name
    change.rows.put(tables.roots, [RootRow(moved.id, name, to_location(folder))])
    own = change.connection.execute(sa.select(_DOCUMENTS.id, _DOCUMENTS.location).filter_by(root=moved.id)).all()
    if name != moved.name:
        rename(change, {id: document_name(name, location) for id, location in own})
    return sum(os.path.exists(folder / to_path(location)) for _, location in own)


def _has_moved(connection: sa.Connection, root: RootRow, folder: Path) -> bool:
    """None of a sample of its files is in the old place, and half or more are in the new one."""
    if os.path.realpath(to_path(root.location)) == str(folder):  # A link was left in its place.
        return True
    query = sa.select(_DOCUMENTS.location, _DOCUMENTS.size, _DOCUMENTS.content).filter_by(root=root.id)
    # Content is a hash, so this order spreads the sample over the root.
    sample = connection.execute(query.order_by(_DOCUMENTS.content).limit(_SAMPLE)).all()
    if not sample or any(holds(to_path(root.location, where), *rest) for where, *rest in sample):
        return False
    return 2 * sum(holds(folder / to_path(where), *rest) for where, *rest in sample) >= len(sample)


def holds(path: Path, size: int | None, content: str | None) -> bool:
    try:
        return path.stat().st_size == size and content_of(path) == content
    except OSError:
        return False
