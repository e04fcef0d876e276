"""`select` and `ask`."""

from collections.abc import Iterable

from closeup.core import Core, text
from closeup.querying import PlainValue, plain
from kb.budget import Budget
from kb.joins.selecting import Selection, select
from kb.language.selects import Select
from kb.state import Reading


class Rows(list[tuple[PlainValue, ...]]):
    """The rows that hold in every model, sorted. An individual is its name."""

    def __init__(self, rows: Iterable[tuple[PlainValue, ...]], columns: list[str], selection: Selection) -> None:
        super().__init__(rows)
        self.columns = columns
        self.named = selection.named
        """For each column, whether it holds individuals."""
        self.views = selection.views
        self.plan = selection.plan


class Selecting(Core):
    def select(self, query: str, *, views: bool = True, timeout: float | None = None) -> Rows:
        """The certain answers; for `ask`, `[()]` or `[]`. Raises Undecided sooner than give only some of them."""
        with self._kb.reading() as reading:
            resolved = reading.select(text(query, "a query"))
            answer = self._kb.selects.select if views and not reading.typed else select
            return spelled(reading, resolved, answer(reading, resolved, Budget(timeout)))


def spelled(reading: Reading, query: Select, selection: Selection) -> Rows:
    columns = list(zip(*selection.rows, strict=True))
    ids = (id for named, column in zip(selection.named, columns, strict=False) if named for id in column)
    names = reading.names.of(ids)
    written = [
        map(names.__getitem__ if named else plain, column)
        for named, column in zip(selection.named, columns, strict=False)
    ]
    rows = sorted(zip(*written, strict=True)) if columns else [()] * len(selection.rows)
    return Rows(rows, [variable.name for variable in query.variables], selection)
