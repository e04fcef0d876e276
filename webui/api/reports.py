"""What indexing found: the reports of its runs, and the pictures whose files are missing."""

import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from werkzeug.exceptions import BadRequest, NotFound

import closeup
from webui.api.changes import Saved, saving
from webui.api.routing import endpoint, window
from webui.api.search import find_item
from webui.jobs import counts_of
from webui.site import collection, name_of

# Reasons that differ only in a number, a quoted name or a path are one reason.
_PARTICULARS = re.compile(r"'[^']*'|\S*/\S+|\d[\d,.]*")


@dataclass(frozen=True)
class Reason:
    reason: str
    skipped: bool
    """Whether the files were left out, and not indexed with a warning."""
    count: int


@dataclass(frozen=True)
class Run:
    id: str
    started: datetime
    folders: list[str]
    finished: bool
    error: str | None
    counts: dict[str, int]
    reasons: list[Reason]
    """The rarest first, since a thousand videos must not hide one damaged photo."""


@dataclass(frozen=True)
class Remark:
    path: str
    reason: str


@dataclass(frozen=True)
class Items:
    items: list[closeup.Item]
    count: int


def _grouped(run: closeup.IndexRun) -> dict[Reason, list[Remark]]:
    groups = defaultdict(list)
    for skipped, remarks in ((True, run.report.skipped), (False, run.report.warnings)) if run.report else ():
        for path, reason in remarks:
            groups[skipped, _PARTICULARS.sub("…", reason)].append(Remark(path, reason))
    found = {}
    for (skipped, pattern), some in sorted(groups.items(), key=lambda pair: (len(pair[1]), pair[0])):
        is_uniform = all(remark.reason == some[0].reason for remark in some)
        found[Reason(some[0].reason if is_uniform else pattern, skipped, len(some))] = some
    return found


@endpoint("GET", "/indexing/runs")
def index_runs() -> list[Run]:
    """The latest runs, also those of the command line, with their skipped files and warnings counted by reason."""
    return [
        Run(
            id=run.started.isoformat(),
            started=run.started,
            folders=list(map(str, run.folders)),
            finished=run.report is not None,
            error=run.error,
            counts=counts_of(run.report) if run.report else {},
            reasons=list(_grouped(run)),
        )
        for run in collection().index_runs()
    ]


@endpoint("GET", "/indexing/files")
def index_run_files(run: str, reason: int = 0, offset: int = 0, limit: int = 100) -> list[Remark]:
    """A page of the files under one of a run's reasons, which are numbered from 0."""
    for one in collection().index_runs():
        if one.started.isoformat() == run:
            return [
                remark for group in [*_grouped(one).values()][reason:][:1] for remark in window(group, offset, limit)
            ]
    raise NotFound("that run's report is no longer kept")


@endpoint("GET", "/missing")
def missing_pictures(folder: str | None = None, offset: int = 0, limit: int = 100) -> Items:
    """The pictures whose files were not found, in all folders or in the one with this name."""
    names = missing_in(folder)
    return Items(list(map(collection().item, window(names, offset, limit))), len(names))


def missing_in(folder: str | None) -> list[str]:
    return [name for name in collection().missing() if folder is None or name.startswith(f"{folder}/")]


@endpoint("POST", "/pictures/<int:id>/relink")
def relink(id: int, to: str, discard: bool = False) -> Saved:
    """Says that a missing picture is the one indexed under the name `to`. `discard` drops that one's annotations."""
    with saving() as saved:
        collection().relink(name_of(id), find_item(to).name, discard=discard)
    return saved


@endpoint("DELETE", "/missing")
def forget_missing(id: int | None = None, folder: str | None = None) -> Saved:
    """Forgets one missing picture, or all those of a folder, with their tags. No file is touched."""
    if (id is None) == (folder is None):
        raise BadRequest("give either the 'id' of a picture or the name of a 'folder'")
    with saving() as saved:
        names = missing_in(folder) if id is None else {name_of(id)}.intersection(missing_in(None))
        if not names:
            raise NotFound("that is no longer missing")
        collection().forget(names)
    return saved
