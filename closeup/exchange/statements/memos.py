"""The indexer remembers by id what became of each keyword and face. Ids mean nothing in another collection."""

from collections.abc import Callable, Iterable
from typing import Any

from indexer.store.documents import memo_of, with_memo
from kb.editing.change import Change
from kb.errors import Error
from kb.store.names import Names
from kb.store.rows import DocumentRow

_IDS = 2
"""Each entry begins with the class or individual, and the thing."""


def with_names(rows: Iterable[DocumentRow], names: Names) -> list[DocumentRow]:
    """What has been removed since has no name, and becomes null."""
    rows = list(rows)
    spelled = names.of(_mentioned(rows))
    return [_mapped(row, lambda id: id and spelled.get(id)) for row in rows]


def with_ids(rows: Iterable[DocumentRow], change: Change) -> list[DocumentRow]:
    rows = list(rows)
    try:
        ids = change.names.ids({name for name in _mentioned(rows) if isinstance(name, str)})
        ids |= {symbol.name: symbol.id for symbol in change.vocabulary}
        return [_mapped(row, lambda name: 0 if name == 0 else ids.get(name) or change.new_ids(1)[0]) for row in rows]
    except (TypeError, AttributeError, KeyError):
        raise Error('the "extra" of a #! document is damaged; export the collection again') from None


def _mentioned(rows: list[DocumentRow]) -> list[Any]:
    return [one for row in rows for entry in memo_of(row.extra).get("tags", {}).values() for one in entry[:_IDS]]


def _mapped(row: DocumentRow, change: Callable[[Any], Any]) -> DocumentRow:
    tags = memo_of(row.extra).get("tags", {})
    mapped = {claim: [*map(change, entry[:_IDS]), *entry[_IDS:]] for claim, entry in tags.items()}
    return with_memo(row, tags=mapped) if tags else row
