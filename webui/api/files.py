"""Pixels and exports. A request gives an id or a query, and never a path."""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from flask import Response, current_app, request, send_file
from werkzeug.exceptions import BadRequest

import closeup
from webui import limits
from webui.api.routing import endpoint
from webui.api.search import bounded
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
) -> Response:
    """One outcome of a query as a file."""
    chosen = EXPORT_FORMATS[format]
    if chosen.pictures_only and not pictures:
        remedy = f"export the pictures that show these things, or choose {_DEFAULT_FORMAT}"
        raise BadRequest(f"a {format.upper()} file lists pictures; {remedy}")
    # Checked on its own first, so that it cannot close the bracket.
    collection().condition_in_words(bounded(q))
    scoped = f"{'' if pictures else 'not '}Document and {'not ' * (show == 'no')}({q}\n)"
    name, outcome = f"closeup-{show}{chosen.suffix}", "yes" if show == "no" else show
    content = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    try:
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder) / name
            collection().export_file(file, scoped, format=format, show=outcome, timeout=limits.EXPORT_SECONDS)
            with file.open("rb") as written:
                shutil.copyfileobj(written, content)
    except BaseException:
        content.close()
        raise
    content.seek(0)
    return send_file(content, "application/octet-stream", as_attachment=True, download_name=name)
