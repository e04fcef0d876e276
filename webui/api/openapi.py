"""The OpenAPI description, made from the endpoints themselves."""

import inspect
import re
from typing import Any

from flask import Response

from webui import shapes
from webui.api.routing import ENDPOINTS, PREFIX, Endpoint, as_json, endpoint
from webui.failures import Failure

_IN_PATH = re.compile(r"<int:(\w+)>")


@endpoint("GET", "/openapi.json")
def describe() -> Response:
    """This description."""
    paths: dict[str, dict[str, Any]] = {}
    for one in ENDPOINTS:
        paths.setdefault(_IN_PATH.sub(r"{\1}", one.path), {})[one.method.lower()] = _operation(one)
    components = {
        "schemas": {"Failure": shapes.schema(Failure)},
        "securitySchemes": {"password": {"type": "http", "scheme": "bearer"}},
    }
    head = {"openapi": "3.1.0", "info": {"title": "Closeup", "version": "1"}, "servers": [{"url": PREFIX}]}
    return as_json(head | {"security": [{}, {"password": []}], "paths": paths, "components": components})


def _operation(one: Endpoint) -> dict[str, Any]:
    summary, _, description = (inspect.getdoc(one.function) or "").partition("\n\n")
    in_path, result = _IN_PATH.findall(one.path), one.kinds["return"]
    in_body = [name for name in one.parameters if one.has_body and name not in in_path]
    required = [name for name, parameter in one.parameters.items() if parameter.default is parameter.empty]
    failure = {"type": "object", "properties": {"error": {"$ref": "#/components/schemas/Failure"}}}
    operation: dict[str, Any] = {
        "operationId": one.function.__name__,
        "summary": summary,
        "description": description,
        "parameters": [
            {"name": name, "in": "path" if name in in_path else "query", "required": name in required}
            | {"schema": _schema(one, name)}
            for name in one.parameters
            if name not in in_body
        ],
        "responses": {
            "200": _content("Done.", one.gives, {} if result is Response else shapes.schema(result)),
            "default": _content("Refused, and nothing was changed.", "application/json", failure),
        },
    }
    if one.has_body:
        body: dict[str, Any] = {"type": "object", "properties": {name: _schema(one, name) for name in in_body}}
        body |= {"required": [name for name in in_body if name in required]}
        operation["requestBody"] = _content("", "application/json", body)
    elif one.takes_file:
        operation["requestBody"] = _content("The file's content.", "application/octet-stream", {})
    return operation


def _schema(one: Endpoint, name: str) -> dict[str, Any]:
    default = one.parameters[name].default
    schema = shapes.schema(one.kinds[name], incoming=True)
    return schema | ({} if default in (inspect.Parameter.empty, None) else {"default": default})


def _content(description: str, media_type: str, schema: dict[str, Any]) -> dict[str, Any]:
    return {"description": description, "content": {media_type: {"schema": schema}}}
