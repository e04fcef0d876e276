"""In a query a view stands for a class, so the two must not share a name."""

import sqlalchemy as sa

from kb.editing.change import Change
from kb.errors import Error, LanguageError
from kb.language.printer import quote
from kb.language.syntax import Kind, names_in
from kb.store import tables


def view_names(change: Change) -> set[str]:
    return set(change.connection.scalars(sa.select(tables.views.c.name)))


def refuse_hiding(change: Change) -> None:
    """Raises if the change has given a class the name of a view."""
    before = change.before.facts.vocabulary
    for name in sorted(view_names(change)) if change.vocabulary is not before else ():
        symbol = change.vocabulary.exact(name)
        if symbol and symbol.kind is Kind.CLASS and not before.exact(name):
            reason = f"{quote(name)} is a view, and so only for queries; give the class another name, or drop the view"
            place = min((one.at for told in change.told for one in names_in(told) if one.id == symbol.id), default=None)
            raise LanguageError(reason, *place) if place else Error(reason)
