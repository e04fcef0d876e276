"""`select` and `ask`."""

from collections.abc import Iterable, Mapping, Sequence

from closeup.api.core import text
from closeup.api.querying import PlainValue, plain
from closeup.api.sources import Sourcing
from kb.budget import Budget
from kb.joins.hints import Row
from kb.joins.selecting import Selection, select
from kb.language.selects import Branch, Select, Typed, Variable
from kb.sources import definitions
from kb.sources.answering import Consultation, Delivery, Request, UnreadError, resolved
from kb.sources.planning import Plan, plans
from kb.state import Reading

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


class Selecting(Sourcing):
    def select(self, query: str, *, views: bool = True, provenance: bool = False, timeout: float | None = None) -> Rows:
        """The certain answers; for `ask`, `[()]` or `[]`. Raises Undecided sooner than give only some of them.

        Sources take part. If one has to be left out, `warnings` says so.
        """
        query, deliveries, planned = text(query, "a query"), dict[Request, Delivery](), dict[str, list[Plan]]()
        while True:
            try:
                with self._kb.reading() as reading:
                    return self._select(reading, query, views, provenance, Budget(timeout), deliveries, planned)
            except UnreadError as unread:
                deliveries |= self._deliver(unread.requests)

    def rewrite(self, query: str, *, timeout: float | None = None) -> list[Plan]:
        """The ways in which sources can help to answer a select. None of them is read."""
        with self._kb.reading() as reading:
            return plans(
                reading, resolved(reading, text(query, "a query"))[0], definitions.stored(reading), Budget(timeout)
            )

    def sources_for(self, expression: str) -> list[str]:
        """The sources whose rows could add to a query's yes. `query` and `why` leave them out; `select` reads them."""
        with self._kb.reading() as reading:
            if not (sources := definitions.stored(reading)):
                return []
            member, query = Variable("x"), reading.query(text(expression, "a query"))
            members = Select((member,), (Branch((Typed(member, query),)),))
            found = plans(reading, members, sources, Budget(_SECONDS_FOR_PLANS))
            return sorted({name for plan in found for name in plan.sources})

    def _select(
        self,
        reading: Reading,
        written: str,
        views: bool,
        provenance: bool,
        budget: Budget,
        deliveries: dict[Request, Delivery],
        planned: dict[str, list[Plan]],
    ) -> Rows:
        sources, revision = definitions.stored(reading), reading.state.head.token
        query, strangers = resolved(reading, written) if sources else (reading.select(written), {})
        if revision not in planned:
            planned[revision] = plans(reading, query, sources, budget.share(0.25, _SECONDS_FOR_PLANS))
        if not planned[revision] and not strangers:
            answer = self._kb.selects.select if views and not reading.typed else select
            return spelled(reading, query, answer(reading, query, budget), {} if provenance else None)
        # The cache knows nothing of sources, whose rows may change at any time.
        consultation = Consultation(reading, strangers, deliveries, budget)
        selection = consultation.select(query, sources, planned[revision])
        rows = spelled(
            reading, query, selection, consultation.provenance(query, selection.rows) if provenance else None
        )
        rows.warnings = consultation.warnings
        return rows


def spelled(
    reading: Reading, query: Select, selection: Selection, provenance: Mapping[Row, frozenset[str]] | None = None
) -> Rows:
    found = _written(reading, selection)
    rows = Rows(sorted(found), [variable.name for variable in query.variables], selection)
    if provenance is not None:
        origins = {row: provenance.get(ids, frozenset()) for row, ids in zip(found, selection.rows, strict=True)}
        rows.sources = [origins[row] for row in rows]
    return rows


def _written(reading: Reading, selection: Selection) -> Sequence[tuple[PlainValue, ...]]:
    columns = list(zip(*selection.rows, strict=True))
    ids = (id for named, column in zip(selection.named, columns, strict=False) if named for id in column)
    names = reading.names.of(ids)
    written = [
        map(names.__getitem__ if named else plain, column)
        for named, column in zip(selection.named, columns, strict=False)
    ]
    return list(zip(*written, strict=True)) if columns else [()] * len(selection.rows)
