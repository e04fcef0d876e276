"""The Flask application."""

from flask import Flask

import closeup


def create_app(collection: closeup.Collection, password: str | None = None) -> Flask:
    app = Flask(__name__)
    app.add_url_rule("/", "page", lambda: "<!doctype html><title>Closeup</title>Closeup")
    return app
