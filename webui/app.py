"""The Flask application: one page for the browser's modules to fill, and the API that they use."""

import hashlib
import mimetypes
import os

from flask import Flask, render_template

import closeup
from webui import api, failures, limits, security
from webui.site import Site, site

PAGES = (
    "/",
    "/picture/<int:id>",
    "/review",
    "/vocabulary",
    "/views",
    "/duplicates",
    "/folders",
    "/closures",
    "/conflicts",
    "/history",
)


def create_app(collection: closeup.Collection, password: str | None = None) -> Flask:
    """Without a password it answers only to loopback names, and must listen on loopback alone."""
    # Windows may have another type on record, and a browser then refuses the modules.
    mimetypes.add_type("text/javascript", ".js")
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = limits.UPLOAD_BYTES
    app.extensions["closeup"] = Site(collection, password)
    security.install(app, password)
    failures.install(app)
    for path in PAGES:
        app.add_url_rule(path, "page", _page)
    for one in api.ENDPOINTS:
        app.add_url_rule(api.PREFIX + one.path, one.function.__name__, one.__call__, methods=[one.method])
    return app


def _page(**_path: int) -> str:
    collection = hashlib.sha256(os.fsencode(site().collection.location)).hexdigest()[:16]
    return render_template(
        "app.html", collection=collection, everything=api.queries.EVERYTHING, guarded=site().password is not None
    )
