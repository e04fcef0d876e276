"""Records are the lines that begin with `#!`. Each has a word for its kind, and a JSON object."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from closeup.exchange.source import load_json
from kb.errors import Error, LanguageError
from kb.store.names import storable

VERSION = 1
CONTINUES = "# Continues the export "
"""Begins a comment that has the digest of a file which the collection has imported, and has been edited since."""

_NUMBER, _NONE = (int, float), type(None)
_FIELDS: dict[str, dict[str, tuple[type, ...]]] = {
    "closeup": {"version": (int,)},
    "origin": {"of": (str,)},
    "feature": {"name": (str,), "takes": (str,)},
    "synonym": {"name": (str,), "label": (str,)},
    "folder": {"name": (str,), "location": (str,)},
    "document": {
        "name": (str,),
        **dict.fromkeys(["folder", "location", "content"], (str, _NONE)),
        **dict.fromkeys(["size", "width", "height"], (int, _NONE)),
        **dict.fromkeys(["missing", "overwritten"], (bool, _NONE)),
        "extra": (dict, _NONE),
    },
    "region": {
        **dict.fromkeys(["name", "document"], (str,)),
        "box": (list,),
        "coverage": (*_NUMBER, _NONE),
        "polygons": (list, _NONE),
        "origin": (str, _NONE),
        "extra": (dict, _NONE),
    },
    "descriptor": {"name": (str,), "dimensions": (int,), "radius": _NUMBER},
    "vector": dict.fromkeys(["name", "descriptor", "data"], (str,)),
    "meaning": {"name": (str,), "fingerprint": (str,), "dimensions": (int,), "radius": _NUMBER},
    "source": {"name": (str,), "definition": (str,), "location": (dict,)},
    "suggestion": {
        **dict.fromkeys(["document", "state", "model"], (str,)),
        **dict.fromkeys(["label", "class", "content", "thing"], (str, _NONE)),
        "score": _NUMBER,
        "box": (list, _NONE),
    },
    "view": {"name": (str,), "query": (str,)},
    "end": {},
}
_LINE = re.compile(r"\s*#!\s*([a-z]+)\s+(\{.*)", re.DOTALL)


Records = list[tuple[int, dict[str, Any]]]
"""The fields of each record, with the number of its line."""


@contextmanager
def at_line(line: int) -> Iterator[None]:
    """Gives any error in the block this line number."""
    try:
        yield
    except Error as error:
        raise LanguageError(getattr(error, "reason", str(error)), line) from None


def record(word: str, **fields: Any) -> str:
    given = {key: value for key, value in fields.items() if value is not None}
    return f"#! {word} {json.dumps(given, ensure_ascii=False)}"


def parse_record(line: str, number: int) -> tuple[str, dict[str, Any]] | None:
    found = _LINE.match(line) if "#!" in line else None
    if not found:
        return None
    if found[1] not in _FIELDS:
        raise LanguageError(f"there is no #! {found[1]}; was the file written by a newer Closeup?", number)
    try:
        fields = load_json(found[2])
    except Error as error:
        raise LanguageError(f"the #! line is damaged: {str(error).rpartition(': ')[2]}", number) from None
    for key, types in _FIELDS[found[1]].items():
        value = fields.setdefault(key, None)
        if type(value) not in types or (isinstance(value, str) and not storable(value)):
            raise LanguageError(f'"{key}" is missing or wrong in this #! {found[1]}', number)
        if type(value) is int and not 0 <= value < 1 << 62:
            raise LanguageError(f'"{key}" is out of range', number)
    return found[1], fields
