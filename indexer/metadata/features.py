"""Which feature each value of a file's metadata fills.

Titles, creators and the like fill ordinary features, so that a table's column of the same name is the same feature. If
the name means something else in a collection, it keeps that meaning, and the feature is called `file_title`.
"""

from collections.abc import Iterator
from itertools import count

from contentlayer.store.content import setting
from indexer.metadata.notes import TEXT_FEATURES
from kb.editing.change import Change
from kb.language import builtins
from kb.language.syntax import Kind
from kb.language.values import Datatype
from kb.language.vocabulary import Vocabulary
from kb.store.database import Connection

_BUILT_IN = (builtins.TAKEN, builtins.CAMERA, builtins.CAPTION, builtins.RATING, builtins.LATITUDE, builtins.LONGITUDE)
BUILT_IN = {builtins.NAMES[id][0]: id for id in _BUILT_IN}


def in_use(connection: Connection, vocabulary: Vocabulary) -> dict[str, int]:
    """By the value's name. They are remembered by id, so that a feature may be renamed."""
    stored = {name: int(setting(connection, _id_setting(name)) or 0) for name in TEXT_FEATURES}
    return BUILT_IN | {name: id for name, id in stored.items() if id and vocabulary.kind(id) is Kind.FEATURE}


def make(change: Change, name: str) -> int:
    called = next(one for one in _names(change, name) if _is_usable(change, one))
    same = change.vocabulary.ignoring_case(called)
    id = change.symbol(same[0].name if len(same) == 1 else called, Kind.FEATURE, Datatype.STRING)
    change.put_setting(_id_setting(name), str(id))
    return id


def _id_setting(name: str) -> str:
    return f"metadata feature id {name}"


def _names(change: Change, name: str) -> Iterator[str]:
    """The upgrade to format 0002 notes the names that a collection had for itself."""
    yield setting(change.connection, f"metadata feature {name}") or name
    yield f"file_{name}"
    yield from (f"file_{name}_{number}" for number in count(2))


def _is_usable(change: Change, name: str) -> bool:
    same = change.vocabulary.ignoring_case(name)
    is_text = all(one.kind is Kind.FEATURE and one.datatype in (None, Datatype.STRING) for one in same)
    return is_text and (bool(same) or not change.names.ids([name]))
