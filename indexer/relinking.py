"""Gives a missing document the file of another, on the user's word that they are one picture."""

from contentlayer.naming import things_of
from indexer.files.relocating import drop_empty_roots, rename
from indexer.forgetting import forget
from indexer.metadata.applying import store_documents
from indexer.metadata.claims import Reading
from indexer.store.documents import memo_of, read_roots, with_memo
from indexer.store.vectors import computed_vectors
from kb.editing.change import Change
from kb.errors import Error
from kb.language.printer import quote
from kb.store import queries
from kb.store.rows import FROM_METADATA, DocumentRow, Origin


def relink(change: Change, lost: int, found: int, discard: bool) -> None:
    """The lost one keeps its id, so that every statement and view about it stays. The found one goes."""
    names = change.names.of([lost, found])
    stored = queries.documents(change.connection, [lost, found])
    for id in {lost, found} - stored.keys():
        raise Error(f"{quote(names[id])} is not a document")
    old, new = stored[lost], stored[found]
    if old.root and not old.missing:
        raise Error(f"{quote(names[lost])} is not missing; name the missing one first, and index its folder before")
    if not new.root or new.missing:
        raise Error(f"{quote(names[found])} has no file; name the one that has it second")
    if not discard and _is_annotated(change, found, names[found]):
        raise Error(f"{quote(names[found])} has annotations of its own, which would be lost; --discard allows that")
    root = read_roots(change.connection)[new.root]
    _take_vectors(change, lost, found)
    forget(change, [found])
    change.put_roots([root])  # Forgetting its last document has removed it.
    rename(change, {lost: names[found]})
    store_documents(change, [_with_file(old, new)], {old.id: Reading(memo_of(old.extra))})
    drop_empty_roots(change, [old.root])


def _is_annotated(change: Change, document: int, name: str) -> bool:
    """Whether forgetting the document would lose anything.

    What its file says will be read again, and a mark on all pictures at once is on the other document too.
    """
    parts = [document, *things_of(change.connection, name).values()]
    facts = [*change.facts_about(parts), *queries.links_to(change.connection, parts)]
    origins = {fact.origin for fact in facts}
    origins |= {region.origin for region in queries.regions_of(change.connection, [document])}
    return not origins <= {*FROM_METADATA, Origin.EVERYWHERE}


def _take_vectors(change: Change, lost: int, found: int) -> None:
    """Copies the vectors of the new pixels. Those of the old pixels and of their regions no longer hold."""
    vectors = computed_vectors(change.connection, found)
    outdated = [lost, *(region.id for region in queries.regions_of(change.connection, [lost]))]
    with change.undoable_vectors(outdated):
        change.write_vectors([(lost, one.descriptor, one.version, one.data) for one in vectors])
        change.drop_vectors(outdated)


def _with_file(old: DocumentRow, new: DocumentRow) -> DocumentRow:
    """Returns the old document's row with the new one's file. As after a move, a sidecar left behind still counts."""
    memo = memo_of(new.extra)
    notes = {"stamp": memo.get("stamp"), "embedded": memo.get("embedded")}
    if memo.get("stamp"):
        notes["sidecar"] = memo.get("sidecar")
    return with_memo(new._replace(id=old.id, extra=old.extra), **notes)
