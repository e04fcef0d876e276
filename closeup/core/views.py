"""Named views."""

from dataclasses import dataclass

from contentlayer import lookup
from kb.base import KnowledgeBase
from kb.budget import Budget
from kb.errors import NotFound
from kb.language.printer import quote
from kb.language.scope import suggest
from kb.language.syntax import Expr
from kb.snapshot import Snapshot


@dataclass(frozen=True)
class View:
    """A named view, as `Collection.view_taxonomy` lists it."""

    name: str
    query: str
    within: list[str]
    """The narrowest other views that contain it."""
    counts: dict[str, int]
    """By outcome. It is empty for a select, and for a query that the schema has since made invalid."""
    hits: int
    """How many queries it has served."""


def save(kb: KnowledgeBase, name: str, expression: str, timeout: float | None) -> None:
    with kb.change(f"Save the view {name}", timeout=timeout) as change:
        lookup.check_view_name(change, name)
        with kb.snapshot() as snapshot:
            (query,) = snapshot.queries(expression)
        change.put_symbols(snapshot.typed)
        change.put_view(name, change.term(query))
    if isinstance(query, Expr):
        # It is answered now, so that the next query can use it.
        with kb.snapshot() as snapshot:
            kb.answer(snapshot, query, Budget(timeout), counted=False)


def drop(kb: KnowledgeBase, name: str) -> None:
    with kb.change(f"Drop the view {name}") as change:
        with kb.snapshot() as snapshot:
            known = snapshot.saved()
        if name not in known:
            raise NotFound(f"there is no view {quote(name[:200])}{suggest(name, known)}")
        if isinstance(query := known[name], Expr):
            kb.forget_answer(query)
        change.delete_view(name)


def written(snapshot: Snapshot) -> dict[str, str]:
    """The text of each view, in the order of their names."""
    saved = dict(sorted(snapshot.saved().items()))
    return dict(zip(saved, snapshot.names.write(saved.values()), strict=True))


def taxonomy(kb: KnowledgeBase, snapshot: Snapshot, budget: Budget) -> list[View]:
    expressions = snapshot.saved_views()
    within = kb.view_parents(snapshot, budget.share(0.5))
    found = []
    for name, query in written(snapshot).items():
        counts, hits = {}, 0
        if name in expressions:
            if snapshot.is_well_formed(expressions[name]):
                counts = kb.answer(snapshot, expressions[name], budget, counted=False).counts
            hits = kb.hits(expressions[name])
        found.append(View(name, query, within.get(name, []), counts, hits))
    return found
