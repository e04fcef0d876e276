"""What a format has to remember about a class or a feature, such as its preferred label or its unit.

A remark is kept among the name's synonyms, so it follows the name through a rename, a merge, an undo and an export.
It has the form of an IRI in angle brackets, which keeps it out of sight.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from hashlib import blake2b
from urllib.parse import quote, unquote

from kb.store import queries
from kb.store.database import Connection

_PART = 900
"""A synonym may not be longer than a name, so a long remark is stored in numbered parts."""
_LABEL = re.compile(r"<remark:(\w+)\|(\w+)\|(\d+)\|(.*)>")


def is_remark(label: str) -> bool:
    return bool(_LABEL.fullmatch(label))


def as_synonyms(id: int, topic: str, text: str) -> list[tuple[int, str]]:
    digest = blake2b(text.encode(), digest_size=4).hexdigest()
    escaped = quote(text, safe='",:[]{}')
    parts = (escaped[start : start + _PART] for start in range(0, len(escaped), _PART))
    return [(id, f"<remark:{topic}|{digest}|{number}|{part}>") for number, part in enumerate(parts)]


def read_remarks(connection: Connection, topic: str, ids: Iterable[int] | None = None) -> dict[int, list[str]]:
    """Returns the remarks on this topic for each of these names, or for all."""
    parts = defaultdict(list)
    for id, label in queries.synonyms(connection, ids):
        if (found := _LABEL.fullmatch(label)) and found[1] == topic:
            parts[id, found[2]].append((int(found[3]), found[4]))
    remarks = defaultdict(list)
    for (id, _), some in parts.items():
        remarks[id].append(unquote("".join(text for _, text in sorted(some))))
    return {id: sorted(texts) for id, texts in remarks.items()}
