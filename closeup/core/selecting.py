"""`select` and `ask`."""

from collections.abc import Iterable, Mapping, Sequence

from closeup.core import sources
from closeup.core.questions import PlainValue, plain
from kb.base import KnowledgeBase
from kb.budget import Budget
from kb.joins.hints import Row
from kb.language.selects import Branch, Select, Typed, Variable
from kb.query.selecting import Selection
from kb.snapshot import Snapshot
from kb.sources import definitions
from kb.sources.answering import Delivery, Mediator, Request, UnreadError, resolved
from kb.sources.planning import Plan, plans

# Past this, reading a source too many is cheaper than showing that it is not needed.
_SECONDS_FOR_PLANS = 1.0


class Rows(list[tuple[PlainValue, ...]]):
    """The rows that hold in every model, sorted. An individual is its name."""

    def __init__(self, rows: Iterable[tuple[PlainValue, ...]], columns: list[str], selection: Selection) -> None:
        super().__init__(rows)
        self.columns = columns
        self.named = selection.named
        """For each column, whether it holds individuals."""
        self.views = selection.views
        self.plan = selection.plan
        self.warnings: list[str] = []
        """Each names a source that was left out, or that was read with a doubt."""
        self.sources: list[frozenset[str]] | None = None
        """With `provenance`: for each row, sources that give it together with the collection."""


def select(kb: KnowledgeBase, query: str, views: bool, provenance: bool, timeout: float | None) -> Rows:
    """Sources are read between attempts, so that no snapshot is held and no budget is spent while one is slow."""
    attempt = _Attempts(kb, query, views, provenance)
    while True:
        try:
            with kb.snapshot() as snapshot:
                return attempt.run(snapshot, Budget(timeout))
        except UnreadError as unread:
            attempt.deliveries |= sources.read(kb, unread.requests)


def rewrite(snapshot: Snapshot, query: str, budget: Budget) -> list[Plan]:
    parsed, _ = resolved(snapshot, query)
    return plans(snapshot, parsed, definitions.stored(snapshot), budget)


def sources_for(snapshot: Snapshot, expression: str) -> list[str]:
    known = definitions.stored(snapshot)
    if not known:
        return []
    member = Variable("x")
    members = Select((member,), (Branch((Typed(member, snapshot.query(expression)),)),))
    found = plans(snapshot, members, known, Budget(_SECONDS_FOR_PLANS))
    return sorted({name for plan in found for name in plan.sources})


class _Attempts:
    """What one select keeps from attempt to attempt."""

    def __init__(self, kb: KnowledgeBase, query: str, views: bool, provenance: bool) -> None:
        self._kb = kb
        self._query = query
        self._views = views
        self._provenance = provenance
        self._plans: dict[str, list[Plan]] = {}
        self.deliveries: dict[Request, Delivery] = {}

    def run(self, snapshot: Snapshot, budget: Budget) -> Rows:
        """Raises UnreadError if it needs the rows of a source that has not been read."""
        known = definitions.stored(snapshot)
        query, unknown_names = resolved(snapshot, self._query) if known else (snapshot.select(self._query), {})
        revision = snapshot.head.token
        if revision not in self._plans:
            self._plans[revision] = plans(snapshot, query, known, budget.share(0.25, _SECONDS_FOR_PLANS))
        if not self._plans[revision] and not unknown_names:
            selection = self._kb.select(snapshot, query, budget, self._views)
            return _spelled(snapshot, query, selection, {} if self._provenance else None)

        # The cache knows nothing of sources, whose rows may change at any time.
        mediator = Mediator(snapshot, unknown_names, self.deliveries, budget)
        selection = mediator.select(query, known, self._plans[revision])
        origins = mediator.provenance(query, selection.rows) if self._provenance else None
        rows = _spelled(snapshot, query, selection, origins)
        rows.warnings = mediator.warnings
        return rows


def _spelled(
    snapshot: Snapshot, query: Select, selection: Selection, provenance: Mapping[Row, frozenset[str]] | None = None
) -> Rows:
    found = _written(snapshot, selection)
    rows = Rows(sorted(found), [variable.name for variable in query.variables], selection)
    if provenance is not None:
        origins = {row: provenance.get(ids, frozenset()) for row, ids in zip(found, selection.rows, strict=True)}
        rows.sources = [origins[row] for row in rows]
    return rows


def _written(snapshot: Snapshot, selection: Selection) -> Sequence[tuple[PlainValue, ...]]:
    columns = list(zip(*selection.rows, strict=True))
    ids = (id for named, column in zip(selection.named, columns, strict=False) if named for id in column)
    names = snapshot.names.of(ids)
    written = [
        map(names.__getitem__ if named else plain, column)
        for named, column in zip(selection.named, columns, strict=False)
    ]
    return list(zip(*written, strict=True)) if columns else [()] * len(selection.rows)
