import logging
import shutil
import threading

import pytest
from werkzeug.serving import make_server

import webui
from tests.support import unavailable
from tests.webui.fixtures import album, indexed_album  # noqa: F401

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
PATIENCE = 30_000


@pytest.fixture
def client(album):  # noqa: F811
    return webui.create_app(album).test_client()


@pytest.fixture(scope="module")
def browser():
    executable = shutil.which("chromium") or unavailable("chromium is not on the PATH")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=FLAGS)


@pytest.fixture
def serving():
    """Serves a collection in this process, so that a test can look at it too."""
    servers = []

    def start(collection, password=None):
        logging.getLogger("werkzeug").setLevel(logging.ERROR)
        servers.append(server := make_server("127.0.0.1", 0, webui.create_app(collection, password), threaded=True))
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        return f"http://127.0.0.1:{server.port}"

    yield start
    for server in servers:
        server.shutdown()


@pytest.fixture
def visit(browser):
    """Opens a tab of a new browser profile. Any error in its console fails the test."""
    contexts, errors = [], []

    def open_tab(address, path="/"):
        contexts.append(context := browser.new_context(base_url=address, viewport={"width": 1280, "height": 800}))
        context.set_default_timeout(PATIENCE)
        context.on("console", lambda message: message.type == "error" and errors.append(message.text))
        context.on("weberror", lambda error: errors.append(error.error.stack))
        page = context.new_page()
        page.goto(path)
        return page

    yield open_tab
    for context in contexts:
        context.close()
    # The browser logs each request that a test has dropped on purpose.
    assert [error for error in errors if "net::ERR_FAILED" not in error] == []


@pytest.fixture
def tab(album, serving, visit):  # noqa: F811
    """Opens a path of the album's server, or the page of one of its pictures."""
    address = serving(album)
    return lambda path="/": visit(address, path if path.startswith("/") else f"/picture/{album.item(path).id}")
