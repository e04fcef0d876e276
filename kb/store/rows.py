"""The rows of the logged tables, as tuples in the order of their columns."""

from enum import IntEnum, unique
from hashlib import blake2b
from typing import NamedTuple

from kb.language.values import Value, to_text


@unique
class Origin(IntEnum):
    """Where a fact came from. A source that is read again replaces only its own facts."""

    USER = 0
    FILE = 1
    SIDECAR = 2
    IMPORT = 3
    MODEL = 4
    """Suggested by a model, and accepted by a person."""
    EVERYWHERE = 5
    """The user, of all pictures at once. Taking that back spares what was told picture by picture."""


FROM_METADATA = (Origin.FILE, Origin.SIDECAR)
"""The origins of what is read from a file's own metadata and from its sidecar."""

# The kinds of fact. A TERM is any other statement about one individual; an AXIOM has the subject 0.
MEMBER, LINK, VALUE, TERM, AXIOM = range(1, 6)
WITH_TERM = (TERM, AXIOM)
"""The kinds of fact whose predicate is the id of a term, and not of a name."""


class Fact(NamedTuple):
    subject: int
    kind: int
    predicate: int
    object: int = 0
    origin: int = Origin.USER
    value: str | None = None


def member(subject: int, of: int, origin: int = Origin.USER) -> Fact:
    return Fact(subject, MEMBER, of, 0, origin)


def link(subject: int, role: int, target: int, origin: int = Origin.USER) -> Fact:
    return Fact(subject, LINK, role, target, origin)


def valued(subject: int, feature: int, value: Value, origin: int = Origin.USER) -> Fact:
    text = to_text(value)
    # The key holds a hash because the value may be longer than an index allows.
    key = int.from_bytes(blake2b(text.encode(), digest_size=8).digest()) >> 1
    return Fact(subject, VALUE, feature, key, origin, text)


class NameRow(NamedTuple):
    id: int
    name: str
    kind: str
    datatype: str | None


class Synonym(NamedTuple):
    id: int
    label: str


class ViewRow(NamedTuple):
    name: str
    term: int


class SourceRow(NamedTuple):
    name: str
    term: int
    location: str
    """JSON that says where the rows are."""


class RootRow(NamedTuple):
    id: int
    name: str
    location: str


class DocumentRow(NamedTuple):
    id: int
    root: int | None = None
    location: str | None = None
    size: int | None = None
    modified: int | None = None
    content: str | None = None
    width: int | None = None
    height: int | None = None
    missing: bool = False
    extra: str | None = None
    """A JSON object, for what only the indexer or an exchange format reads."""


class RegionRow(NamedTuple):
    """The box and the points of `polygons` (JSON) are fractions of the picture as displayed."""

    id: int
    document: int
    x: float
    y: float
    width: float
    height: float
    coverage: float
    polygons: str | None = None
    origin: int = Origin.USER
    extra: str | None = None
