"""Who may ask, and what a browser may do with the answer."""

import hashlib
import hmac
import ipaddress
import secrets
import threading
import time
from urllib.parse import urlsplit

from flask import Flask, Response, redirect, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Forbidden, TooManyRequests, Unauthorized

from webui import limits
from webui.site import site

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' blob:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


class Gate:
    """Checks passwords, and refuses even the right one after too many wrong ones from an address."""

    def __init__(self, password: str) -> None:
        self._password = password.encode(errors="replace")
        self._failures: list[tuple[float, str | None]] = []
        self._sessions: set[str] = set()
        self._lock = threading.Lock()

    def admits(self, attempt: str) -> bool:
        with self._lock:
            now, visitor = time.monotonic(), request.remote_addr
            self._failures = [one for one in self._failures if one[0] > now - limits.LOGIN_SECONDS]
            if sum(address == visitor for _, address in self._failures) >= limits.LOGIN_ATTEMPTS:
                raise TooManyRequests("too many wrong passwords; wait a minute", retry_after=limits.LOGIN_SECONDS)
            right = hmac.compare_digest(attempt.encode(errors="replace"), self._password)
            self._failures += [] if right else [(now, visitor)]
            return right

    def guard(self) -> ResponseReturnValue | None:
        if request.cookies.get(_cookie()) in self._sessions or request.endpoint in ("login", "logout", "static"):
            return None
        if not request.path.startswith("/api/"):
            return render_template("login.html", destination=request.full_path.rstrip("?"))
        scheme, _, attempt = request.headers.get("Authorization", "").partition(" ")
        # A header arrives decoded as Latin-1.
        if scheme.lower() == "bearer" and self.admits(attempt.encode("latin-1", "replace").decode(errors="replace")):
            return None
        raise Unauthorized("log in, or send the password as a Bearer token", www_authenticate=WWWAuthenticate("Bearer"))

    def login(self) -> ResponseReturnValue:
        destination = request.form.get("destination", "/")
        if not self.admits(request.form.get("password", "")):
            return render_template("login.html", destination=destination, wrong=True), 401
        self._sessions.add(session := secrets.token_urlsafe(32))
        ours = destination[:1] == "/" and destination[1:2] not in ("/", "\\") and destination.isprintable()
        response = redirect(destination if ours else "/", 303)
        response.set_cookie(_cookie(), session, httponly=True, samesite="Lax")
        return response

    def logout(self) -> ResponseReturnValue:
        """The session ends here, so that a copy of the cookie is of no use either."""
        self._sessions.discard(request.cookies.get(_cookie(), ""))
        response = redirect("/", 303)
        response.delete_cookie(_cookie())
        return response


def _cookie() -> str:
    """A browser shares cookies among the ports of a host, so each address has a name of its own."""
    return f"closeup-{hashlib.sha256(request.host.encode()).hexdigest()[:12]}"


def install(app: Flask, password: str | None) -> None:
    app.before_request(_refuse_strangers)
    app.after_request(_add_headers)
    if password is not None:
        gate = Gate(password)
        app.before_request(gate.guard)
        app.add_url_rule("/login", "login", gate.login, methods=["POST"])
        app.add_url_rule("/logout", "logout", gate.logout, methods=["POST"])


def _refuse_strangers() -> None:
    # A foreign name that resolves to loopback would otherwise make another site's page one of ours.
    if site().password is None and not is_loopback(_part(f"//{request.headers.get('Host', '')}", "hostname")):
        raise Forbidden("this server answers only to localhost; to serve others, give it a password")
    if request.method in ("GET", "HEAD") and not request.path.startswith("/api/"):
        return
    origin = request.headers.get("Origin")
    foreign = origin is not None and _part(origin, "netloc") != request.headers.get("Host")
    if foreign or request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin"):
        raise Forbidden("a request from another site is refused")


def _part(address: str, name: str) -> str:
    try:
        return getattr(urlsplit(address), name) or ""
    except ValueError:
        return ""


def _add_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    response.headers.setdefault("Cache-Control", "no-store")
    return response
