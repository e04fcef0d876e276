"""Pictures from outside the collection, kept in memory to compare with."""

import hashlib

from flask import Response, current_app, request
from werkzeug.exceptions import BadRequest, NotFound

import closeup
from webui import limits
from webui.api.routing import endpoint
from webui.site import collection, site

_SHOWN_BY_BROWSERS = {
    b"\x89PNG": "image/png",
    b"\xff\xd8\xff": "image/jpeg",
    b"GIF8": "image/gif",
    b"RIFF": "image/webp",
}


@endpoint("POST", "/examples", takes_file=True)
def keep_example() -> dict[str, str]:
    """Keeps a picture in memory to rank by, and gives its token as `file`."""
    content = request.get_data()
    if not content:
        raise BadRequest("the file is empty")
    collection().similar(content, limit=0, among="Nothing")
    token = hashlib.sha256(content).hexdigest()[:32]
    kept = [*(pair for pair in list(site().examples.items()) if pair[0] != token), (token, content)]
    while len(kept) > limits.EXAMPLES_KEPT or sum(len(one) for _, one in kept) > limits.EXAMPLE_BYTES_KEPT:
        del kept[0]
    site().examples = dict(kept)
    return {"file": token}


@endpoint("GET", "/examples", gives="image/*")
def show_example(file: str) -> Response:
    """The picture with this token, or a placeholder if it is gone or a browser could not show it."""
    content = site().examples.get(file, b"")
    for start, media_type in _SHOWN_BY_BROWSERS.items():
        if content.startswith(start):
            return Response(content, mimetype=media_type)
    return current_app.send_static_file("no-picture.svg")


def examples(
    file: str | None,
    within: list[str] | None,
    by: str | None = None,
    good: list[int] | None = None,
    bad: list[int] | None = None,
) -> closeup.Examples:
    """From the parameters of a route that takes a search."""
    content = site().examples.get(file or "")
    if file and content is None:
        raise NotFound("the example file is no longer kept; drop it on the page again")
    liked, disliked = ([item.name for item in collection().items(ids)] if ids else [] for ids in (good, bad))
    return closeup.Examples(liked, disliked, content, dict(map(_radius, within or [])), by)


def _radius(given: str) -> tuple[str, float]:
    descriptor, _, number = given.rpartition(":")
    try:
        return descriptor, float(number)
    except ValueError:
        raise BadRequest("'within' is a descriptor and a distance, as in colour:0.3") from None
