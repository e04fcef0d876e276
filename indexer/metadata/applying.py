from collections.abc import Collection, Sequence

from indexer.metadata.notes import Notes
from kb.editing.change import Change
from kb.store.rows import DocumentRow


def claims_in(*notes: Notes) -> list[str]:
    return []


def apply_notes(change: Change, rows: Sequence[DocumentRow], withheld: Collection[str] = ()) -> None:
    pass
