"""Named views."""

from dataclasses import dataclass

from closeup.api.core import Core, text
from contentlayer import lookup
from kb.budget import Budget
from kb.errors import Error, NotFound
from kb.language.printer import quote
from kb.language.scope import MAX_NAME_LENGTH, suggest
from kb.language.syntax import Expr
from kb.state import Reading
from kb.store import tables, terms
from kb.store.names import normal, storable


@dataclass(frozen=True)
class View:
    name: str
    query: str
    within: list[str]
    """The narrowest other views that contain it."""
    counts: dict[str, int]
    """By outcome. Empty for a select, and for a query that the schema has since made invalid."""
    hits: int
    """How many queries it has served."""


class Viewing(Core):
    def save_view(self, name: str, expression: str, *, timeout: float | None = None) -> None:
        """Keeps a query's answer under a name, replacing any view of that name. Other queries can use the name."""
        name = normal(text(name, "a view's name"))
        if not name.strip() or len(name) > MAX_NAME_LENGTH or not storable(name):
            raise Error(f"a view's name is text of 1 to {MAX_NAME_LENGTH:,} valid characters")
        with self._kb.change(f"Save the view {name}", timeout=timeout) as change:
            lookup.check_view_name(change, name)
            with self._kb.reading() as reading:
                (query,) = reading.queries(text(expression, "a query"))
            change.put_symbols(reading.typed)
            change.rows.put(tables.views, [(name, change.term(query))])
        if isinstance(query, Expr):
            with self._kb.reading() as reading:
                self._kb.answer(reading, query, Budget(timeout), counted=False)

    def drop_view(self, name: str) -> None:
        name = normal(text(name, "a view's name"))
        with self._kb.change(f"Drop the view {name}") as change:
            with self._kb.reading() as reading:
                known = reading.saved()
                if name not in known:
                    raise NotFound(f"there is no view {quote(name[:200])}{suggest(name, known)}")
                if isinstance(query := known[name], Expr):
                    self._kb.views.drop([terms.key_of(query)])
            change.rows.delete(tables.views, change.rows.stored(tables.views, [(name,)]).values())

    def views(self) -> dict[str, str]:
        """The query of each named view."""
        with self._kb.reading() as reading:
            return _written(reading)

    def view_taxonomy(self, *, timeout: float | None = None) -> list[View]:
        """The named views with their sizes, and how they contain one another."""
        with self._kb.reading() as reading:
            budget, saved, found = Budget(timeout), reading.saved_views(), []
            within = self._kb.view_parents(reading, budget.share(0.5))
            for name, query in _written(reading).items():
                counts, view = {}, self._kb.views.get(saved[name]) if name in saved else None
                if name in saved and reading.is_well_formed(saved[name]):
                    counts = self._kb.answer(reading, saved[name], budget, counted=False).counts
                found.append(View(name, query, within.get(name, []), counts, view.hits if view else 0))
            return found


def _written(reading: Reading) -> dict[str, str]:
    saved = dict(sorted(reading.saved().items()))
    return dict(zip(saved, reading.names.write(saved.values()), strict=True))
