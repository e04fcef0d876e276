"""The reports of the latest index runs, kept as files so that they outlast the process."""

import contextlib
import hashlib
import json
import os
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from indexer.report import IndexReport, Progress
from kb.errors import Error

_KEPT = 5
_SECONDS_BETWEEN_NOTES = 1


@dataclass(frozen=True)
class IndexRun:
    """One call of `Collection.index`."""

    folders: list[Path]
    started: datetime
    report: IndexReport | None = None
    """None if the run is still under way, failed or was stopped."""
    error: str | None = None
    """Why it failed."""
    running: bool = False
    done: int = 0
    """With `total`, about how far a run had got that has not finished."""
    total: int = 0


def recorded(
    derived: Path,
    folders: Sequence[str | os.PathLike[str]],
    work: Callable[[Progress | None], IndexReport],
    progress: Progress | None,
) -> IndexReport:
    """Does the work. The run is on record from its start, so that one which is killed shows as unfinished."""
    try:
        run = IndexRun([Path(folder).expanduser().resolve() for folder in folders], datetime.now(UTC))
    except (OSError, RuntimeError, TypeError, ValueError):
        return work(progress)  # It refuses the folder with a clear message.
    key = hashlib.blake2b(repr(sorted(run.folders)).encode(), digest_size=8).hexdigest()
    file, due = derived / "runs" / f"{time.time_ns()}-{key}.json", 0.0

    def advance(done: int, total: int) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _SECONDS_BETWEEN_NOTES
            _write(file, replace(run, done=done, total=total))
        if progress:
            progress(done, total)

    _write(file, run)
    try:
        report = work(advance)
    except Error as error:
        _write(file, replace(run, error=str(error)))
        raise
    _write(file, replace(run, report=report))
    for old in sorted(file.parent.glob(f"*-{key}.json"))[:-_KEPT]:
        with contextlib.suppress(OSError):
            old.unlink()
    return report


def kept(derived: Path, limit: int | None) -> list[IndexRun]:
    """Newest first. A damaged file is left out."""
    from indexer.derived import is_indexing

    runs = []
    for file in sorted((derived / "runs").glob("*.json"), reverse=True)[:limit]:
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            runs.append(_read(file))
    if runs and not (runs[0].report or runs[0].error):
        runs[0] = replace(runs[0], running=is_indexing(derived))
    return runs


def _write(file: Path, run: IndexRun) -> None:
    from indexer.derived import write_whole

    fields = vars(run) | {"report": run.report and vars(run.report)}
    # Indexing itself says so if nothing can be written here.
    with contextlib.suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        write_whole(file, json.dumps(fields, default=str).encode())


def _read(file: Path) -> IndexRun:
    fields = json.loads(file.read_bytes())
    report = fields["report"] and IndexReport(**fields["report"])
    if report:
        report.skipped = [(path, reason) for path, reason in report.skipped]
        report.warnings = [(path, flaw) for path, flaw in report.warnings]
        report.other_media = Counter(report.other_media)
    folders, started = list(map(Path, fields["folders"])), datetime.fromisoformat(fields["started"])
    return IndexRun(**fields | {"folders": folders, "started": started, "report": report})
