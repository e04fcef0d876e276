"""An endpoint is a typed function: its arguments come from the path, and from the address or the JSON body."""

import dataclasses
import inspect
import json
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeVar, get_type_hints

from flask import Response, request
from werkzeug.exceptions import BadRequest, RequestEntityTooLarge, UnsupportedMediaType

from webui import limits, shapes

PREFIX = "/api/v1"
RETRACTING = "retracting"
"""In the address of any write: statements to take back in the same change."""
T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])


@dataclasses.dataclass
class Endpoint:
    method: str
    path: str
    function: Callable[..., Any]
    gives: str
    """The media type of its answer."""
    takes_file: bool

    @cached_property
    def kinds(self) -> dict[str, Any]:
        return get_type_hints(self.function)

    @cached_property
    def parameters(self) -> dict[str, inspect.Parameter]:
        return dict(inspect.signature(self.function).parameters)

    @property
    def has_body(self) -> bool:
        return self.method in ("POST", "PUT") and not self.takes_file

    def __call__(self, **path: int) -> Response:
        given = _body() if self.has_body else request.args.to_dict(flat=False)
        if self.method == "DELETE":
            given.pop(RETRACTING, None)
        read = shapes.checked if self.has_body else shapes.from_address
        wanted = {name: parameter for name, parameter in self.parameters.items() if name not in path}
        for name in given.keys() - wanted.keys():
            raise BadRequest(f"there is no parameter {name!r:.80}; there are: {', '.join(wanted) or 'none'}")
        for name, parameter in wanted.items():
            if name not in given and parameter.default is parameter.empty:
                raise BadRequest(f"'{name}' is missing")
        result = self.function(**path, **{name: read(value, self.kinds[name], name) for name, value in given.items()})
        return result if isinstance(result, Response) else as_json(result)


ENDPOINTS: list[Endpoint] = []


def endpoint(method: str, path: str, gives: str = "application/json", takes_file: bool = False) -> Callable[[F], F]:
    def register(function: F) -> F:
        ENDPOINTS.append(Endpoint(method, path, function, gives, takes_file))
        return function

    return register


def window(whole: Sequence[T], offset: int, limit: int) -> list[T]:
    """One page of a list."""
    if offset < 0 or not 0 <= limit <= limits.PAGE:
        raise BadRequest(f"a page has at most {limits.PAGE} entries, and neither 'offset' nor 'limit' is negative")
    return list(whole[offset : offset + limit])


def as_json(value: Any, status: int = 200) -> Response:
    def plain(part: Any) -> Any:
        return vars(part) if dataclasses.is_dataclass(part) else part.isoformat()

    return Response(json.dumps(value, default=plain, separators=(",", ":")), status, mimetype="application/json")


def _body() -> dict[str, Any]:
    if not request.is_json:
        raise UnsupportedMediaType("send JSON, with Content-Type: application/json")
    if (request.content_length or 0) > limits.JSON_BYTES:
        raise RequestEntityTooLarge(f"a request may take at most {limits.JSON_BYTES // 10**6} MB; split it")
    try:
        body = json.loads(request.get_data())
    except (ValueError, RecursionError) as error:
        raise BadRequest(f"the body is not JSON: {error}") from None
    if not isinstance(body, dict):
        raise BadRequest("the body must be a JSON object")
    return body
