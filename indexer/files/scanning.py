"""Walks folders, and finds the pictures and their sidecars without opening any."""

import errno
import os
import stat
from collections import deque
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from featurelayer.decoding import PICTURE_SUFFIXES
from indexer.errors import cause
from indexer.locations import DATABASE, to_location
from indexer.metadata.pairing import SIDECAR_SUFFIXES, Pairing
from indexer.report import IndexReport

_MEDIA = {
    "video": "3gp avi flv m2ts m4v mkv mov mp mp4 mpeg mpg mts webm wmv",
    "RAW": "3fr arw cr2 cr3 crw dng erf iiq kdc mrw nef nrw orf pef raf raw rw2 rwl sr2 srf srw x3f",
    "PDF": "pdf",
    "other picture": "eps exr ico j2k jp2 jxl pbm pcx pgm ppm psb psd svg tga xcf",
}
_OTHER_MEDIA = {f".{suffix}": kind for kind, suffixes in _MEDIA.items() for suffix in suffixes.split()}
# What file servers and operating systems keep beside people's files.
_HOUSEKEEPING = frozenset(
    {"@eadir", "#recycle", "#snapshot", "@recycle", "$recycle.bin", "system volume information", "__macosx"}
    | {"lost+found"}
)


class Found(NamedTuple):
    root: int
    location: str
    size: int
    modified: int
    sidecars: tuple[str, ...]
    """Names in the same folder, the most trusted last."""
    stamp: str
    """Changes when a sidecar does, and is empty without one."""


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
        self._roots = roots
        self._own = own
        self._barred = {*map(str, roots), str(own / "derived")}
        self._report = report
        self._visited: set[tuple[int, int] | str] = set()

    def walk(self, root: int, folder: Path, prefix: str) -> Iterator[Found]:
        """`prefix` is the folder's location in its root: empty, or ending in a slash."""
        waiting = deque([(str(folder), prefix)])
        while waiting:
            path, prefix = waiting.popleft()
            files = []
            entries = self._entries(root, path, prefix)
            # The thumbnails of any collection are no pictures of the user's.
            is_collection = any(entry.name == DATABASE for entry in entries)
            for entry in (entry for entry in entries if not (is_collection and entry.name == "derived")):
                if entry.is_symlink() and not self._may_follow(entry):
                    continue
                if not entry.is_dir():
                    files.append(entry)
                elif entry.path not in self._barred and entry.path != str(self._own):
                    waiting.append((entry.path, f"{prefix}{to_location(entry.name)}/"))
            yield from self._pictures(root, prefix, files)

    def _entries(self, root: int, path: str, prefix: str) -> list[os.DirEntry[str]]:
        try:
            status = os.stat(path)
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
            cause = "leads back to itself" if error.errno == errno.ELOOP else "is broken"
            self._report.skipped.append((link.path, f"the symbolic link {cause}"))
            return False
        if _suffix(link.name) in SIDECAR_SUFFIXES:
            return True
        target = Path(link.path).resolve()
        if Path(link.path).parent.resolve().is_relative_to(target):
            self._report.skipped.append((link.path, "the symbolic link leads to a folder that contains it"))
            return False
        # What lies in a root is indexed under its own name.
        return not any(is_reached(target, folder) for folder in (*self._roots, self._own))

    def _pictures(self, root: int, prefix: str, files: list[os.DirEntry[str]]) -> Iterator[Found]:
        sidecars = {entry.name: entry for entry in files if _suffix(entry.name) in SIDECAR_SUFFIXES}
        pairing = Pairing(sidecars)
        for entry in files:
            suffix = _suffix(entry.name)
            if kind := _OTHER_MEDIA.get(suffix):
                self._report.other_media[kind] += 1
                self._report.skipped.append((entry.path, f"{kind} files are not indexed"))
            elif suffix in PICTURE_SUFFIXES:
                location = prefix + to_location(entry.name)
                if status := self._status(root, location, entry):
                    own = pairing.of(entry.name)
                    stamp = stamp_of(sidecars[name] for name in own)
                    yield Found(root, location, status.st_size, modified(status), own, stamp)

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
    """In nanoseconds, within what the store's integers hold."""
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
