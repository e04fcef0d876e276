"""What the indexer keeps outside the database, and can make again."""

import contextlib
import json
import os
import secrets
import shutil
import sqlite3
from collections.abc import Iterator
from pathlib import Path

from indexer.errors import cause
from indexer.files.scanning import ScannedFile
from kb.errors import Error


def write_whole(file: Path, content: bytes, *, precious: bool = False) -> None:
    """Readers see the old content or the new, never a part. A precious file is synced, and keeps its mode."""
    scratch = file.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with scratch.open("xb") as stream:
            stream.write(content)
            if precious:
                stream.flush()
                os.fsync(stream.fileno())
        if precious and file.exists():
            shutil.copymode(file, scratch)
        scratch.replace(file)
    except BaseException:
        scratch.unlink(missing_ok=True)
        raise


def unwritable(folder: Path, error: OSError) -> Error:
    return Error(f"{folder} cannot be written to: {cause(error)}; put that right and index again to resume")


class Thumbnails:
    """Thumbnails are kept by content, so that they follow a file that moves, and copies share one."""

    def __init__(self, derived: Path) -> None:
        self.folder = derived / "thumbnails"

    def get(self, key: str) -> bytes | None:
        try:
            jpeg = self._file(key).read_bytes()
        except OSError:
            return None
        return jpeg if jpeg.startswith(b"\xff\xd8") and jpeg.endswith(b"\xff\xd9") else None

    def put(self, key: str, jpeg: bytes) -> None:
        file = self._file(key)
        try:
            write_whole(file, jpeg)
        except FileNotFoundError:
            file.parent.mkdir(parents=True, exist_ok=True)
            write_whole(file, jpeg)

    def discard(self, content: str) -> None:
        """Removes the thumbnails of the picture and of its regions."""
        with contextlib.suppress(OSError):
            for file in self._file(content).parent.glob(f"{content}*"):
                file.unlink()

    def _file(self, key: str) -> Path:
        return self.folder / key[:2] / f"{key}.jpg"


class Refusals:
    """Why files could not be decoded, so that each run can say so without trying again."""

    def __init__(self, derived: Path, edition: str) -> None:
        """`edition` changes with anything that might make such a file readable."""
        self._file = derived / "refusals.json"
        self._edition = edition
        self._reasons: dict[str, list[object]] = {}
        self._changed = False
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            self._reasons = {
                key: list(entry) for key, entry in dict(json.loads(self._file.read_text())[edition]).items()
            }

    def reason(self, file: ScannedFile) -> str | None:
        """Returns why the file was refused, unless it has changed since."""
        *size_and_time, reason = self._reasons.get(f"{file.root}/{file.location}") or [None]
        return str(reason) if size_and_time == [file.size, file.modified] else None

    def add(self, file: ScannedFile, reason: str) -> None:
        self._reasons[f"{file.root}/{file.location}"] = [file.size, file.modified, reason]
        self._changed = True

    def save(self) -> None:
        if self._changed:
            with contextlib.suppress(OSError):
                write_whole(self._file, json.dumps({self._edition: self._reasons}).encode())


@contextlib.contextmanager
def one_at_a_time(derived: Path) -> Iterator[None]:
    """Waits for any other run. SQLite's lock holds between threads and processes, and dies with its holder."""
    try:
        derived.mkdir(parents=True, exist_ok=True)
        lock = sqlite3.connect(derived / "indexing.lock", timeout=0.5, isolation_level=None)
    except (OSError, sqlite3.Error) as error:
        raise unwritable(derived, error if isinstance(error, OSError) else OSError(str(error))) from None
    with contextlib.closing(lock):
        while not _acquired(lock, derived):
            pass
        yield


def is_indexing(derived: Path) -> bool:
    """Whether a run is under way, in any process."""
    try:
        with contextlib.closing(sqlite3.connect(derived / "indexing.lock", timeout=0, isolation_level=None)) as lock:
            return not _acquired(lock, derived)
    except (sqlite3.Error, OSError, Error):
        return False


def _acquired(lock: sqlite3.Connection, derived: Path) -> bool:
    try:
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        if error.sqlite_errorname == "SQLITE_NOTADB":
            (derived / "indexing.lock").write_bytes(b"")
        elif error.sqlite_errorname != "SQLITE_BUSY":
            raise unwritable(derived, OSError(str(error))) from None
        return False
    return True
