"""Runs the application under waitress."""

import contextlib
import errno
import logging
import socket
import threading
from collections.abc import Callable

import waitress

import closeup
from webui import limits
from webui.app import create_app
from webui.security import is_loopback

DEFAULT_PORT = 8765
_THREADS = 12
_SECONDS_TO_STOP = 3


def serve(
    collection: closeup.Collection,
    host: str = "127.0.0.1",
    port: int = DEFAULT_PORT,
    ready: Callable[[str], object] | None = None,
    *,
    password: str | None = None,
) -> None:
    """Blocks until interrupted. Calls `ready` with the address once it listens; port 0 picks a free one.

    Any address but loopback needs a password.
    """
    if password is None and not is_loopback(host):
        raise closeup.Error(f"others could reach {host}, so it needs a password; set CLOSEUP_PASSWORD")
    if password is not None and len(password) < limits.SHORTEST_PASSWORD:
        raise closeup.Error(f"a password needs at least {limits.SHORTEST_PASSWORD} characters")
    app = create_app(collection, password)
    # A page of thumbnails always queues, which is no cause for a warning.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with _listen(host, port) as listener:
        # Twice the limit, so that a file which is merely too large gets the application's own message.
        server = waitress.create_server(
            app, sockets=[listener], threads=_THREADS, ident="Closeup", max_request_body_size=2 * limits.UPLOAD_BYTES
        )
        warming_up = threading.Thread(target=_warm_up, args=(collection,), name="warming up", daemon=True)
        warming_up.start()
        try:
            if ready:
                ready(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/")
            server.run()
        finally:
            server.task_dispatcher.shutdown()
            server.close()
            # While it reads, the database cannot be closed cleanly.
            warming_up.join(_SECONDS_TO_STOP)


def _warm_up(collection: closeup.Collection) -> None:
    """Loads the facts and sorts the names while the user opens a browser. A request will report any failure."""
    with contextlib.suppress(closeup.Error):
        collection.page("Document", limit=0)


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise closeup.Error(f"port {port} is in use; stop what uses it, or choose another with --port") from None
        raise closeup.Error(f"cannot listen on {host}, port {port}: {error}") from None
