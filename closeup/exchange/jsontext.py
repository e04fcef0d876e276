"""JSON, with errors that say where."""

import json
from typing import Any

from kb.errors import Error


def load_json(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        cut = "; the file seems to be cut short" if error.pos >= len(text.rstrip()) else ""
        raise Error(f"line {error.lineno}, column {error.colno}: this is not JSON ({error.msg}){cut}") from None
    except (RecursionError, ValueError):
        raise Error("the JSON is nested too deeply, or holds a number of thousands of digits") from None
