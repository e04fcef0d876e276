"""Type annotations as the one description of the API: they check what comes in, and they give the JSON Schema."""

import dataclasses
import math
from datetime import date, datetime
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from werkzeug.exceptions import BadRequest

_PLAIN: dict[Any, str] = {str: "string", int: "integer", float: "number", bool: "boolean", NoneType: "null"}
_WORDS: dict[Any, str] = {str: "text", int: "a whole number", float: "a number", bool: "true or false"}
_FORMATS: dict[Any, str] = {date: "date", datetime: "date-time"}
_LARGEST = 1 << 53


def schema(kind: Any, incoming: bool = False) -> dict[str, Any]:
    """An answer has every field. What is `incoming` may leave out those that have a default."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return {"anyOf": [schema(part, incoming) for part in parts]}
    if origin is Literal:
        return {"type": "string", "enum": list(parts)}
    if origin in (list, tuple):
        return {"type": "array", "items": schema(parts[0], incoming)}
    if origin is dict:
        return {"type": "object", "additionalProperties": schema(parts[1], incoming)}
    if dataclasses.is_dataclass(kind):
        fields = {name: schema(part, incoming) for name, part in get_type_hints(kind).items()}
        required = _required(kind) if incoming else [*fields]
        return {"type": "object", "title": getattr(kind, "__name__", ""), "properties": fields, "required": required}
    return {"type": "string", "format": _FORMATS[kind]} if kind in _FORMATS else {"type": _PLAIN[kind]}


def _required(kind: Any) -> list[str]:
    return [one.name for one in dataclasses.fields(kind) if one.default is one.default_factory is dataclasses.MISSING]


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
    if origin is dict:
        return {key: checked(part, parts[1], name) for key, part in _object(value, name).items()}
    if dataclasses.is_dataclass(kind):
        return _record(_object(value, name), kind, name)
    if kind is date:
        return _date(value, name)
    fits = type(value) is kind or (kind is float and type(value) is int)
    if not fits or (kind in (int, float) and not (abs(value) < _LARGEST and math.isfinite(value))):
        raise BadRequest(f"'{name}' must be {_WORDS[kind]}")
    return value


def _object(value: Any, name: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise BadRequest(f"'{name}' must be an object")
    return value


def _record(given: dict[str, Any], kind: Any, name: str) -> Any:
    fields = get_type_hints(kind)
    for key in given.keys() - fields.keys():
        raise BadRequest(f"'{name}' has no field {key!r:.80}; there are: {', '.join(fields)}")
    for key in _required(kind) - given.keys():
        raise BadRequest(f"'{name}.{key}' is missing")
    return kind(**{key: checked(value, fields[key], f"{name}.{key}") for key, value in given.items()})


def _date(value: Any, name: str) -> date:
    try:
        return date.fromisoformat(value)
    except (TypeError, ValueError):
        raise BadRequest(f"'{name}' must be a date, such as 2020-07-14") from None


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
