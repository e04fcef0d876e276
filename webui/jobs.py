"""Long work in the background, such as indexing. Each job has one run at a time."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from werkzeug.exceptions import Conflict

import closeup

_LISTED = 100

Work = Callable[[Callable[[int, int], None]], closeup.IndexReport | closeup.DescribeReport]
"""It is given a function to call with how many steps are done, and how many there are."""


@dataclass(frozen=True)
class Progress:
    running: bool = False
    folder: str | None = None
    done: int = 0
    total: int = 0
    counts: dict[str, int] = field(default_factory=dict)
    skipped: list[list[str]] = field(default_factory=list)
    """The first files that could not be read, each with its reason. GET /indexing/runs has all of them."""
    error: str | None = None
    seconds_left: int | None = None
    """An estimate, from the pace so far."""


class Job:
    def __init__(self, name: str) -> None:
        self.progress = Progress()
        self._name = name
        self._starting = threading.Lock()
        self._first_step = (0.0, 0)
        """When the pace began to be measured, and how many steps were done by then."""

    def start(self, work: Work, folder: str | None = None) -> Progress:
        with self._starting:
            if self.progress.running:
                what = " ".join(filter(None, [self._name, self.progress.folder]))
                raise Conflict(f"{what} is still under way; wait until that is done")
            self.progress = Progress(True, folder)
        threading.Thread(target=self._run, args=(work,), name=self._name, daemon=True).start()
        return self.progress

    def _advance(self, done: int, total: int) -> None:
        # The first step of a stage includes starting workers or loading a model, and says nothing of the pace.
        if not self.progress.done or total != self.progress.total or done < self.progress.done:
            self._first_step = (time.monotonic(), done)
        since, earlier = self._first_step
        left = round((time.monotonic() - since) / (done - earlier) * (total - done)) if done > earlier else None
        self.progress = replace(self.progress, done=done, total=total, seconds_left=left)

    def _run(self, work: Work) -> None:
        try:
            report = work(self._advance)
        except closeup.Error as error:
            self.progress = replace(self.progress, running=False, error=str(error))
        except Exception:
            logging.getLogger(__name__).exception("%s failed", self._name)
            self.progress = replace(
                self.progress, running=False, error=f"{self._name} failed; the server's log says why"
            )
        else:
            skipped = [[str(path), reason] for path, reason in report.skipped[:_LISTED]]
            self.progress = replace(self.progress, running=False, counts=counts_of(report), skipped=skipped)


def counts_of(report: closeup.IndexReport | closeup.DescribeReport) -> dict[str, int]:
    kinds = ("added", "changed", "moved", "missing", "returned", "described")
    return {kind: getattr(report, kind) for kind in kinds if hasattr(report, kind)} | {"skipped": len(report.skipped)}
