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

from indexer.report import IndexReport
from kb.errors import Error

_KEPT = 5


@dataclass(frozen=True)
class IndexRun:
    """One call of `Collection.index`."""

    folders: list[Path]
    started: datetime
    report: IndexReport | None = None
    """None if the run is still under way, failed or was stopped."""
    error: str | None = None
    """Why it failed."""


def recorded(derived: Path, folders: Sequence[str | os.PathLike[str]], work: Callable[[], IndexReport]) -> IndexReport:
    """Does the work. The run is on record from its start, so that one which is killed shows as unfinished."""
    try:
        run = IndexRun([Path(folder).expanduser().resolve() for folder in folders], datetime.now(UTC))
    except (OSError, RuntimeError, TypeError, ValueError):
        return work()  # It refuses the folder with a clear message.
    key = hashlib.blake2b(repr(sorted(run.folders)).encode(), digest_size=8).hexdigest()
    file = derived / "runs" / f"{key}-{time.time_ns()}.json"
    _write(file, run)
    try:
        report = work()
    except Error as error:
        _write(file, replace(run, error=str(error)))
        raise
    _write(file, replace(run, report=report))
    for old in sorted(file.parent.glob(f"{key}-*.json"))[:-_KEPT]:
        with contextlib.suppress(OSError):
            old.unlink()
    return report


def kept(derived: Path) -> list[IndexRun]:
    """Newest first. A damaged file is left out."""
    runs = []
    for file in (derived / "runs").glob("*.json"):
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
            runs.append(_read(file))
    return sorted(runs, key=lambda run: run.started, reverse=True)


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
    return IndexRun(
        list(map(Path, fields["folders"])), datetime.fromisoformat(fields["started"]), report, fields["error"]
    )
