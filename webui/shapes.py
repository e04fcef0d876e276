"""Type annotations as the one description of the API: they check what comes in, and they give the JSON Schema."""

import dataclasses
import math
from datetime import datetime
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from werkzeug.exceptions import BadRequest

_PLAIN: dict[Any, str] = {str: "string", int: "integer", float: "number", bool: "boolean", NoneType: "null"}
_WORDS: dict[Any, str] = {str: "text", int: "a whole number", float: "a number", bool: "true or false"}
_LARGEST = 1 << 53


def schema(kind: Any) -> dict[str, Any]:
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return {"anyOf": [schema(part) for part in parts]}
    if origin is Literal:
        return {"type": "string", "enum": list(parts)}
    if origin in (list, tuple):
        return {"type": "array", "items": schema(parts[0])}
    if origin is dict:
        return {"type": "object", "additionalProperties": schema(parts[1])}
    if dataclasses.is_dataclass(kind):
        fields = {name: schema(part) for name, part in get_type_hints(kind).items()}
        return {"type": "object", "title": getattr(kind, "__name__", ""), "properties": fields, "required": [*fields]}
    return {"type": "string", "format": "date-time"} if kind is datetime else {"type": _PLAIN[kind]}


def checked(value: Any, kind: Any, name: str) -> Any:
    """A value out of JSON, if it is of the kind."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return None if value is None else checked(value, parts[0], name)
    if origin is Literal:
        if value not in parts:
            raise BadRequest(f"'{name}' must be one of {', '.join(parts)}")
        return value
    if origin is list:
        if not isinstance(value, list):
            raise BadRequest(f"'{name}' must be a list")
        return [checked(part, parts[0], name) for part in value]
    fits = type(value) is kind or (kind is float and type(value) is int)
    if not fits or (kind in (int, float) and not (abs(value) < _LARGEST and math.isfinite(value))):
        raise BadRequest(f"'{name}' must be {_WORDS[kind]}")
    return value


def from_address(texts: list[str], kind: Any, name: str) -> Any:
    """The same for a parameter in the address, where a list is a repeated one."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return from_address(texts, parts[0], name)
    if origin is list:
        return [from_address([text], parts[0], name) for text in texts]
    value: Any = texts[-1]
    try:
        value = (
            {"true": True, "false": False}[value] if kind is bool else kind(value) if kind in (int, float) else value
        )
    except (KeyError, ValueError):
        raise BadRequest(f"'{name}' must be {_WORDS[kind]}") from None
    return checked(value, kind, name)
