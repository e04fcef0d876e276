"""Every failure as clear JSON, or as a friendly page."""

from dataclasses import dataclass, field

from flask import Flask, Response, current_app, jsonify, make_response, render_template, request
from werkzeug.exceptions import Conflict, HTTPException, MethodNotAllowed, NotFound, RequestEntityTooLarge

import closeup
from webui import limits
from webui.sentences import summary_in_words
from webui.site import collection

# A browser logs each refusal to its console as an error, so the pages ask for theirs under the status 200.
QUIET = "X-Closeup-Quiet"
_REWORDED = {
    NotFound.description: "there is nothing at this address",
    RequestEntityTooLarge.description: f"a file may take at most {limits.UPLOAD_BYTES // 10**6} MB",
}


@dataclass(frozen=True)
class Clashing:
    statement: str
    sentence: str
    retract: str | None
    """What to retract to be rid of it, unless it belongs to the refused change."""
    reopens: bool
    """Whether that is a closure."""


@dataclass(frozen=True)
class Failure:
    status: int
    kind: str
    message: str
    line: int | None = None
    column: int | None = None
    clash: list[Clashing] = field(default_factory=list)
    remedy: str | None = None
    untagged: bool = False
    """Whether a picture is said both to be complete and to show something that has no tag."""
    current: str | None = None
    """The name or value that a write did not expect to find. To replace it, send it as `was`."""
    later: list[str] = field(default_factory=list)
    """The changes that build on one which was to be undone, in words."""


class Unexpected(Conflict):
    """A write would replace something other than what it says it does."""

    def __init__(self, message: str, current: str) -> None:
        super().__init__(message)
        self.current = current


def install(app: Flask) -> None:
    app.register_error_handler(Exception, _respond)


def _respond(error: Exception) -> Response:
    failure = _failure(error)
    if request.path.startswith("/api/"):
        response = jsonify(error=failure)
    else:
        response = make_response(render_template("error.html", failure=failure))
    response.status_code = 200 if QUIET in request.headers and failure.status < 500 else failure.status
    if isinstance(error, HTTPException):
        response.headers.extend(pair for pair in error.get_headers() if pair[0] != "Content-Type")
    return response


def _failure(error: Exception) -> Failure:
    match error:
        case closeup.LanguageError():
            return Failure(400, "language", error.reason, error.line, error.column)
        case closeup.Contradiction():
            return _contradiction(error)
        case closeup.BuiltOn():
            return Failure(400, "built-on", str(error), later=list(map(summary_in_words, error.later.values())))
        case closeup.NotFound():
            return Failure(404, "not-found", str(error))
        case closeup.Undecided():
            return Failure(422, "undecided", str(error))
        case closeup.Error():
            return Failure(400, "refused", str(error))
        case Unexpected():
            return Failure(409, "conflict", error.description or "", current=error.current)
        case MethodNotAllowed():
            return Failure(405, "method-not-allowed", f"this address does not take {request.method}")
        case HTTPException():
            message = _REWORDED.get(error.description or "", error.description or error.name)
            return Failure(error.code or 400, error.name.lower().replace(" ", "-"), message)
    current_app.logger.error("%s %r failed", request.method, request.path, exc_info=error)
    return Failure(500, "fault", "Closeup has a fault; the server's log has the details")


def _contradiction(error: closeup.Contradiction) -> Failure:
    told = error.statements
    ways_out = collection().retractable(told)
    reopening = [closeup.statement_kind(way or "") in ("closure", "completeness") for way in ways_out]
    clash = list(map(Clashing, told, collection().in_words(told), ways_out, reopening))
    untagged = {"presence", "completeness"} <= set(map(closeup.statement_kind, told))
    return Failure(409, "contradiction", str(error), clash=clash, remedy=error.remedy, untagged=untagged)
