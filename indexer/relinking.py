"""Gives a missing document the file of another, on the user's word that they are one picture."""

import sqlalchemy as sa

from indexer.files.relocating import drop_empty_roots, rename
from indexer.forgetting import forget
from indexer.metadata.applying import store_documents
from indexer.metadata.claims import OURS
from indexer.store.documents import memo_of, read_documents, with_memo
from kb.editing.change import USER_VECTORS, Change
from kb.editing.pictures import things_of
from kb.editing.removal import links_to
from kb.editing.vectors import undoable
from kb.errors import Error
from kb.language.printer import quote
from kb.store import bulk, tables
from kb.store.rows import DocumentRow, Origin


def relink(change: Change, lost: int, found: int, discard: bool) -> None:
    """The lost one keeps its id, so that every statement and view about it stays. The found one goes."""
    names, stored = change.names.of([lost, found]), read_documents(change.connection, [lost, found])
    for id in {lost, found} - stored.keys():
        raise Error(f"{quote(names[id])} is not a document")
    old, new = stored[lost], stored[found]
    if old.root and not old.missing:
        raise Error(f"{quote(names[lost])} is not missing; name the missing one first, and index its folder before")
    if not new.root or new.missing:
        raise Error(f"{quote(names[found])} has no file; name the one that has it second")
    if not discard and _is_annotated(change, found, names[found]):
        raise Error(f"{quote(names[found])} has annotations of its own, which would be lost; --discard allows that")
    root = change.rows.stored(tables.roots, [(new.root,)]).values()
    _take_vectors(change, lost, found)
    forget(change, [found])
    change.rows.put(tables.roots, root)
    rename(change, {lost: names[found]})
    store_documents(change, [_with_file(old, new)])
    drop_empty_roots(change, [old.root])


def _is_annotated(change: Change, document: int, name: str) -> bool:
    """What its file says is read again, and a mark on all pictures at once is on the other too."""
    things, regions = [document, *things_of(change.connection, name).values()], tables.regions.c
    origins = {fact.origin for fact in (*change.facts_about(things), *links_to(change.connection, things))}
    origins.update(change.connection.scalars(sa.select(regions.origin).filter_by(document=document)))
    return not origins <= {*OURS, Origin.EVERYWHERE}


def _take_vectors(change: Change, lost: int, found: int) -> None:
    vectors, regions = tables.vectors.c, tables.regions.c
    query = sa.select(vectors.descriptor, vectors.version, vectors.data).where(vectors.data.is_not(None))
    measured = bulk.among(change.connection, query.where(vectors.version != USER_VECTORS), vectors.individual, [found])
    outdated = [lost, *change.connection.scalars(sa.select(regions.id).filter_by(document=lost))]
    with undoable(change, outdated):
        change.write_vectors([(lost, descriptor, version, data) for descriptor, version, data in measured])
        change.drop_vectors(outdated)


def _with_file(old: DocumentRow, new: DocumentRow) -> DocumentRow:
    """As after a move, a sidecar that was left behind has not been withdrawn."""
    memo = memo_of(new.extra)
    notes = {"stamp": memo.get("stamp"), "embedded": memo.get("embedded")}
    notes |= {"sidecar": memo.get("sidecar")} if memo.get("stamp") else {}
    return with_memo(new._replace(id=old.id, extra=old.extra), **notes)
