"""The collection as a whole, and indexing."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from flask import request
from werkzeug.exceptions import BadRequest, Forbidden, NotFound

import closeup
from webui import limits
from webui.api.changes import Saved, saving
from webui.api.files import EXPORT_FORMATS
from webui.api.reports import missing_in
from webui.api.routing import endpoint
from webui.jobs import Progress
from webui.security import is_loopback
from webui.site import collection, site

_SAMPLE = 24
State = Literal["fine", "gone", "back", "unfinished", "empty"]


@dataclass(frozen=True)
class ExportFormat:
    name: str
    title: str
    suffix: str
    pictures_only: bool


@dataclass(frozen=True)
class Status:
    pictures: int
    revision: int
    descriptors: dict[str, float]
    """With their default radii."""
    may_add_folders: bool
    limits: dict[str, int]
    formats: list[ExportFormat]
    """Those that GET /export writes, the default first."""


@dataclass(frozen=True)
class Folder:
    name: str
    location: str
    pictures: int
    missing: int
    state: State
    """`back` means that files which were missing are there again, and `unfinished` that the last run did not end."""


def _is_local() -> bool:
    # With a password there may be a proxy in front, whose visitors all seem to come from loopback.
    return site().password is None and is_loopback(request.remote_addr or "")


@endpoint("GET", "/status")
def status() -> Status:
    """The collection's size, its descriptors, and this server's limits and export formats."""
    sizes = {"upload": limits.UPLOAD_BYTES, "selection": limits.SELECTION, "page": limits.PAGE}
    sizes |= {"timeout": int(limits.SECONDS), "longest_timeout": int(limits.LONGEST_SECONDS)}
    formats = [ExportFormat(one.name, one.title, one.suffix, one.pictures_only) for one in EXPORT_FORMATS.values()]
    pictures = collection().count_pictures()
    return Status(pictures, collection().revision, collection().descriptors(), _is_local(), sizes, formats)


@endpoint("GET", "/folders")
def list_folders() -> list[Folder]:
    """The folders that have been indexed."""
    runs = collection().index_runs()
    return [
        Folder(root.name, str(root.folder), root.documents, root.missing, _state(root, runs))
        for root in collection().roots()
    ]


def _state(root: closeup.Root, runs: list[closeup.IndexRun]) -> State:
    if not os.path.isdir(root.folder):
        return "gone"
    last = next((run for run in runs if any(map(root.folder.is_relative_to, run.folders))), None)
    if last and not (last.report or last.running):
        return "unfinished"
    missing = missing_in(root.name) if root.missing else []
    sample = collection().files(missing[:: 1 + len(missing) // _SAMPLE]).values()
    if any(map(os.path.exists, sample)):
        return "back"
    return "fine" if root.documents else "empty"


@endpoint("DELETE", "/folders")
def remove_folder(name: str) -> Saved:
    """Forgets an indexed folder, with its pictures and their tags. No file is touched."""
    with saving() as saved:
        _known(name)
        collection().forget(f"{name}/")
    return saved


@endpoint("GET", "/indexing")
def indexing_progress() -> Progress:
    """How the current or latest run stands. A run of `closeup index` on this computer shows while it lasts."""
    own = site().indexing.progress
    for run in [] if own.running else collection().index_runs(1):
        if run.running:
            return Progress(True, ", ".join(map(str, run.folders)), run.done, run.total)
    return own


@endpoint("POST", "/indexing")
def start_indexing(name: str | None = None, folder: str | None = None) -> Progress:
    """Starts to index a known folder again, by `name`; or, on loopback without a password, a new `folder`."""
    if (name is None) == (folder is None):
        raise BadRequest("give either the 'name' of an indexed folder or a new 'folder'")
    path, index = _known(name) if folder is None else _typed(folder), collection().index
    return site().indexing.start(lambda progress: index(path, progress=progress), str(path))


def _known(name: str | None) -> Path:
    for root in collection().roots():
        if root.name == name:
            return root.folder
    raise NotFound("no indexed folder has that name")


def _typed(folder: str) -> Path:
    if not _is_local():
        raise Forbidden("a new folder can be added only on the server's own machine; run 'closeup index' there")
    try:
        path = Path(folder.strip()).expanduser()
        if path.is_absolute() and path.is_dir():
            return path
    except (OSError, ValueError, RuntimeError):
        pass
    raise BadRequest(f"there is no folder {folder[:200]}; give its whole path, such as ~/Pictures")
