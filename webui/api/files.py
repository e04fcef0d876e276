"""Pixels and exports. A request gives an id or a query, and never a path."""

import shutil
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from flask import Response, current_app, request, send_file
from werkzeug.exceptions import BadRequest

import closeup
from webui import limits
from webui.api.examples import examples
from webui.api.routing import endpoint
from webui.api.search import Sort, bounded
from webui.site import collection, name_of

_LONGEST = 8192
# The default comes first, since a menu opens on its first entry.
_DEFAULT_FORMAT = "csv"
_OFFERED = sorted((one for one in closeup.formats() if one.in_browser), key=lambda one: one.name != _DEFAULT_FORMAT)
EXPORT_FORMATS = {one.name: one for one in _OFFERED}

# A route's annotations are its checks and its description, and this one is known only when the program runs.
if TYPE_CHECKING:
    FormatName = str
else:
    FormatName = Literal[tuple(EXPORT_FORMATS)]


def _jpeg(*makers: Callable[[], bytes]) -> Response:
    """The first that works. A placeholder stands for a file that is missing or cannot be read."""
    for make in makers:
        try:
            response = Response(make(), mimetype="image/jpeg")
        except closeup.Error:
            continue
        # A region may be redrawn and a file edited under the same id, so the browser has to ask each time.
        response.headers["Cache-Control"] = "private, no-cache"
        response.add_etag()
        response.make_conditional(request)
        return response
    return current_app.send_static_file("no-picture.svg")


@endpoint("GET", "/items/<int:id>/thumbnail", gives="image/jpeg")
def thumbnail(id: int) -> Response:
    """A small picture of a document or a region; for any other thing, of a document that it is in."""
    (item,) = collection().items([id])
    return _jpeg(lambda: collection().thumbnail(item.name), lambda: collection().thumbnail(name_of(item.picture or 0)))


@endpoint("GET", "/items/<int:id>/image", gives="image/jpeg")
def image(id: int, longest: int = 2048) -> Response:
    """The picture, upright, at most `longest` pixels a side; its thumbnail if the file is missing."""
    name, size = name_of(id), min(max(longest, 1), _LONGEST)
    return _jpeg(lambda: collection().render(name, size), lambda: collection().thumbnail(name))


@endpoint("GET", "/export", gives="application/octet-stream")
def export(
    q: str,
    format: FormatName = _DEFAULT_FORMAT,
    show: Literal["yes", "unknown", "no"] = "yes",
    pictures: bool = True,
    sort: Sort | None = None,
    good: list[int] | None = None,
    bad: list[int] | None = None,
    file: str | None = None,
    within: list[str] | None = None,
    by: str | None = None,
) -> Response:
    """One outcome of a search as a file. A table or a COCO file keeps the order of `sort`, as GET /search has it."""
    chosen = EXPORT_FORMATS[format]
    if chosen.pictures_only and not pictures:
        remedy = f"export the pictures that show these things, or choose {_DEFAULT_FORMAT}"
        raise BadRequest(f"a {format.upper()} file lists pictures; {remedy}")
    compared = examples(file, within, by, good, bad)
    names = _results(bounded(q), show, sort, pictures, compared) if sort or within else None
    query = _scoped(bounded(q), show, pictures) if names is None else None
    outcome = "unknown" if query and show == "unknown" else "yes"
    name = f"closeup-{show}{chosen.suffix}"
    content = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    try:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / name
            collection().export_file(
                path, query, names=names, format=format, show=outcome, timeout=limits.EXPORT_SECONDS
            )
            with path.open("rb") as written:
                shutil.copyfileobj(written, content)
    except BaseException:
        content.close()
        raise
    content.seek(0)
    return send_file(content, "application/octet-stream", as_attachment=True, download_name=name)


def _scoped(query: str, show: str, pictures: bool) -> str:
    # Checked on its own first, so that it cannot close the bracket.
    collection().condition_in_words(query)
    return f"{'' if pictures else 'not '}Document and {'not ' * (show == 'no')}({query}\n)"


def _results(query: str, show: str, sort: Sort | None, pictures: bool, compared: closeup.Examples) -> list[str]:
    """All of them, and without `sort` in the order in which they were added."""
    ask = partial(collection().page, query, show, pictures=pictures, examples=compared, timeout=limits.EXPORT_SECONDS)
    page = ask(sort or "name", limit=ask(limit=0).counts[show])
    if undecided := page.counts["undecided"]:
        raise closeup.Undecided(f"nothing was written, since {undecided:,} are undecided: {page.reason}")
    return [item.name for item in (page.items if sort else sorted(page.items, key=lambda item: item.id))]
