"""Decides which root a folder belongs to: one that is known, one that has moved there, or a new one."""

import os
from pathlib import Path
from typing import NamedTuple

from contentlayer.folders import follow_rename
from indexer.errors import cause
from indexer.files.naming import alternatives, document_name, readable
from indexer.files.relocating import rename
from indexer.files.scanning import is_reached
from indexer.locations import to_location, to_path
from indexer.media.tasks import content_of
from indexer.store import documents
from indexer.store.documents import read_roots
from kb.editing.change import Change
from kb.errors import Error, NotFound
from kb.store.database import Connection
from kb.store.rows import DocumentRow, RootRow

_SAMPLE = 24


class Scope(NamedTuple):
    """A folder to walk."""

    root: int
    folder: Path
    prefix: str
    """Its location in the root: empty, or ending in a slash."""


def checked(given: str | os.PathLike[str], roots: dict[int, RootRow], own: Path) -> Path:
    """Returns the folder's real path. A folder that was indexed may be absent, as when its drive is unplugged."""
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
    """Returns what to walk: the folder within the nearest root, and the roots inside it.

    The list is empty if the folder lies in no root.
    """
    places = {id: to_path(root.location) for id, root in roots.items()}
    around = [id for id, place in places.items() if is_reached(folder, place)]
    if not around:
        return []
    nearest = max(around, key=lambda id: len(places[id].parts))
    prefix = "".join(f"{to_location(part)}/" for part in folder.relative_to(places[nearest]).parts)
    inside = [Scope(id, place, "") for id, place in places.items() if place != folder and is_reached(place, folder)]
    return [Scope(nearest, folder, prefix), *inside]


def establish(change: Change, folder: Path, called: str) -> int:
    """Makes the folder a root, and returns the number of documents that moved with it."""
    roots = read_roots(change.connection)
    moved = next((root for root in roots.values() if _has_moved(change.connection, root, folder)), None)
    taken = {root.name for root in roots.values() if root is not moved}
    wanted = readable(to_location(called)) or "root"
    name = next(name for name in alternatives(wanted, suffixed=False) if name not in taken)
    if moved is None:
        change.put_roots([RootRow(change.new_ids(1)[0], name, to_location(folder))])
        return 0
    if to_path(moved.location).name == folder.name:  # It has only moved, so its documents keep their names.
        name = moved.name
    change.put_roots([RootRow(moved.id, name, to_location(folder))])
    locations = documents.locations_in(change.connection, moved.id)
    if name != moved.name:
        rename(change, {id: document_name(name, location) for id, location in locations.items()})
        follow_rename(change, moved.id, moved.name, name)
    return sum(os.path.exists(folder / to_path(location)) for location in locations.values())


def _has_moved(connection: Connection, root: RootRow, folder: Path) -> bool:
    """A root has moved if none of a sample of its files is in the old place, and half or more are in the new one."""
    if os.path.realpath(to_path(root.location)) == str(folder):  # A link was left in its place.
        return True
    sample = documents.sample_in(connection, root.id, _SAMPLE)

    def is_in(place: Path, row: DocumentRow) -> bool:
        return holds(place / to_path(row.location or ""), row.size, row.content)

    if not sample or any(is_in(to_path(root.location), row) for row in sample):
        return False
    return 2 * sum(is_in(folder, row) for row in sample) >= len(sample)


def holds(path: Path, size: int | None, content: str | None) -> bool:
    """Whether there is a file at the path with this content. The size is a quick way to say no."""
    try:
        return path.stat().st_size == size and content_of(path) == content
    except OSError:
        return False
