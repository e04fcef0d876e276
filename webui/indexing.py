"""Indexing in the background, one run at a time."""

import logging
import threading
from dataclasses import dataclass, field, replace
from pathlib import Path

from werkzeug.exceptions import Conflict

import closeup

_LISTED = 100


@dataclass(frozen=True)
class Progress:
    running: bool = False
    folder: str | None = None
    done: int = 0
    total: int = 0
    counts: dict[str, int] = field(default_factory=dict)
    skipped: list[list[str]] = field(default_factory=list)
    """The first files that could not be read, each with its reason."""
    error: str | None = None


class IndexingJob:
    def __init__(self) -> None:
        self.progress = Progress()
        self._starting = threading.Lock()

    def start(self, collection: closeup.Collection, folder: Path) -> None:
        with self._starting:
            if self.progress.running:
                raise Conflict(f"{self.progress.folder} is still being indexed; wait until that is done")
            self.progress = Progress(True, str(folder))
        threading.Thread(target=self._run, args=(collection, folder), name="indexing", daemon=True).start()

    def _advance(self, done: int, total: int) -> None:
        self.progress = replace(self.progress, done=done, total=total)

    def _run(self, collection: closeup.Collection, folder: Path) -> None:
        try:
            report = collection.index(folder, progress=self._advance)
        except closeup.Error as error:
            self.progress = replace(self.progress, running=False, error=str(error))
        except Exception:
            logging.getLogger(__name__).exception("indexing %s failed", folder)
            self.progress = replace(self.progress, running=False, error="indexing failed; the server's log says why")
        else:
            counts = {name: getattr(report, name) for name in ("added", "changed", "moved", "missing")}
            skipped = [[str(path), reason] for path, reason in report.skipped[:_LISTED]]
            counts["skipped"] = len(report.skipped)
            self.progress = replace(self.progress, running=False, counts=counts, skipped=skipped)
