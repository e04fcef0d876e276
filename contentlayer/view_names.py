from contentlayer.lookup import refuse_hiding as refuse_hiding  # MOVED
from kb.editing.change import Change
from kb.store import queries


def view_names(change: Change) -> set[str]:  # MOVED
    return set(queries.view_names(change.connection))
