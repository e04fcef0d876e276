"""The `extra` of a document or a region: a JSON object for what has no column.

Each of its keys has one owner, such as the indexer or the COCO format, who leaves the other keys alone.
"""

import json
from typing import Any

Extra = dict[str, Any]


def read_extra(stored: str | None) -> Extra:
    extra: Extra = json.loads(stored) if stored else {}
    return extra


def write_extra(extra: Extra | None, *, sort_keys: bool = False) -> str | None:
    """Returns the text to store.

    Keys keep their order, so that an imported record is exported as it came. With `sort_keys`, equal content gives
    equal text however it was put together, so that storing it again changes nothing.
    """
    return None if extra is None else json.dumps(extra, separators=(",", ":"), sort_keys=sort_keys)
