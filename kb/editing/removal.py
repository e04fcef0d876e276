"""Removing names, which must leave nothing that refers to them."""

from collections.abc import Collection

from kb.editing.change import Change
from kb.errors import Error
from kb.language.printer import quote
from kb.store import queries, references
from kb.store.names import read_vocabulary


def in_use(change: Change, ids: Collection[int]) -> set[int]:
    """Those that a statement, a file, a region, a view or a source refers to."""
    return references.in_use(change.connection, change.vocabulary, ids)


def remove_names(change: Change, ids: Collection[int]) -> None:
    """The caller knows that none of them is in use."""
    references.delete_names(change.rows, ids)
    if any(id in change.vocabulary for id in ids):
        change.vocabulary = read_vocabulary(change.connection)


def forget(change: Change, ids: Collection[int]) -> None:
    """Removes the individuals, their rows as documents or regions, and every fact of or to them.

    A statement that names one inside an expression would change its meaning, so that is refused.
    """
    change.delete_facts({*change.facts_about(ids), *queries.links_to(change.connection, ids)})
    for mentioned in references.mentions_in_terms(change.connection, ids):
        name = quote(change.names.of(mentioned)[min(mentioned)])
        raise Error(f"a statement or a view names {name} inside an expression; retract or drop that first")
    references.delete_documents_and_regions(change.rows, ids)
    remove_names(change, ids)
