"""Walks folders, and finds the media files and their sidecars without opening any."""

import errno
import os
import stat
from collections import deque
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from indexer.errors import cause
from indexer.locations import DATABASE, to_location
from indexer.media.registry import kinds_by_suffix
from indexer.metadata.pairing import SIDECAR_SUFFIXES, Pairing
from indexer.report import IndexReport

# What file servers and operating systems keep beside people's files.
_HOUSEKEEPING = frozenset(
    {"@eadir", "#recycle", "#snapshot", "@recycle", "$recycle.bin", "system volume information", "__macosx"}
    | {"lost+found"}
)


class ScannedFile(NamedTuple):
    root: int
    location: str
    size: int
    modified: int
    sidecars: tuple[str, ...]
    """The names of its sidecars, which lie in the same folder. The most trusted comes last."""
    stamp: str
    """The sizes and times of the sidecars, so that it changes when one does. It is empty without any."""


def is_hidden(name: str) -> bool:
    return name.startswith(".") or name.lower() in _HOUSEKEEPING


def is_reached(path: Path, folder: Path) -> bool:
    """Whether a walk of the folder comes to the path."""
    return path.is_relative_to(folder) and not any(map(is_hidden, path.relative_to(folder).parts))


class Scanner:
    def __init__(self, roots: Collection[Path], own: Path, report: IndexReport) -> None:
        """A walk enters neither another of the `roots` nor the collection's `own` folder."""
        self.unreadable: list[tuple[int, str]] = []
        """Roots and locations that could not be looked at, so that nothing is known of their files."""
        self._kinds = kinds_by_suffix()
        self._roots = roots
        self._own = own
        self._barred = {*map(str, roots), str(own / "derived")}
        self._report = report
        self._visited: set[tuple[int, int] | str] = set()

    def walk(self, root: int, folder: Path, prefix: str) -> Iterator[ScannedFile]:
        """`prefix` is the folder's location in its root: empty, or ending in a slash."""
        waiting = deque([(str(folder), prefix)])
        while waiting:
            path, prefix = waiting.popleft()
            files = []
            entries = self._entries(root, path, prefix)
            if any(entry.name == DATABASE for entry in entries):
                # This folder is a collection, whose thumbnails must not be taken for the user's pictures.
                entries = [entry for entry in entries if entry.name != "derived"]
            for entry in entries:
                if entry.is_symlink() and not self._may_follow(entry):
                    continue
                if not entry.is_dir():
                    files.append(entry)
                elif entry.path not in self._barred and entry.path != str(self._own):
                    waiting.append((entry.path, f"{prefix}{to_location(entry.name)}/"))
            yield from self._media_files(root, prefix, files)

    def _entries(self, root: int, path: str, prefix: str) -> list[os.DirEntry[str]]:
        try:
            status = os.stat(path)
            # A link may lead to a folder a second time. Some file systems number no inodes.
            identity = (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)
            if identity in self._visited:
                return []
            self._visited.add(identity)
            with os.scandir(path) as entries:
                return sorted((entry for entry in entries if not is_hidden(entry.name)), key=lambda entry: entry.name)
        except OSError as error:
            self._failed(root, prefix, path, "folder", error)
            return []

    def _may_follow(self, link: os.DirEntry[str]) -> bool:
        try:
            link.stat()
        except OSError as error:
            fault = "leads back to itself" if error.errno == errno.ELOOP else "is broken"
            self._report.skipped.append((link.path, f"the symbolic link {fault}"))
            return False
        if _suffix(link.name) in SIDECAR_SUFFIXES:
            return True
        target = Path(link.path).resolve()
        if Path(link.path).parent.resolve().is_relative_to(target):
            self._report.skipped.append((link.path, "the symbolic link leads to a folder that contains it"))
            return False
        # What lies in a root is indexed under its own name.
        return not any(is_reached(target, folder) for folder in (*self._roots, self._own))

    def _media_files(self, root: int, prefix: str, files: list[os.DirEntry[str]]) -> Iterator[ScannedFile]:
        sidecars = {entry.name: entry for entry in files if _suffix(entry.name) in SIDECAR_SUFFIXES}
        pairing = Pairing(sidecars)
        for entry in files:
            kind = self._kinds.get(_suffix(entry.name))
            if kind is None:
                continue
            if kind.reader is None:
                self._report.other_media[kind.name] += 1
                self._report.skipped.append((entry.path, f"{kind.name} files are not indexed"))
                continue
            location = prefix + to_location(entry.name)
            if status := self._status(root, location, entry):
                own_sidecars = pairing.of(entry.name)
                stamp = stamp_of(sidecars[name] for name in own_sidecars)
                yield ScannedFile(root, location, status.st_size, modified(status), own_sidecars, stamp)

    def _status(self, root: int, location: str, entry: os.DirEntry[str]) -> os.stat_result | None:
        try:
            status = entry.stat()
        except OSError as error:
            self._failed(root, location, entry.path, "file", error)
            return None
        if not stat.S_ISREG(status.st_mode):
            self._report.skipped.append((entry.path, "not a regular file"))
            return None
        return status

    def _failed(self, root: int, location: str, path: str, what: str, error: OSError) -> None:
        if not isinstance(error, FileNotFoundError | NotADirectoryError):
            self.unreadable.append((root, location))
            self._report.skipped.append((path, f"the {what} cannot be read: {cause(error)}"))


def modified(status: os.stat_result) -> int:
    """Returns the time in nanoseconds, clipped to what the store's integers hold."""
    return max(-(1 << 63), min(status.st_mtime_ns, (1 << 63) - 1))


def stamp_of(sidecars: Iterable[os.DirEntry[str] | Path]) -> str:
    return " ".join(map(_stamp, sidecars))


def _suffix(name: str) -> str:
    return name[name.rfind(".") :].lower()


def _stamp(sidecar: os.DirEntry[str] | Path) -> str:
    try:
        status = sidecar.stat()
    except OSError:
        return "?"
    return f"{status.st_size}:{status.st_mtime_ns}"
