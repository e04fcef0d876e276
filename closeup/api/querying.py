"""Questions."""

from datetime import date, datetime, time
from decimal import Decimal
from typing import TypeAlias

from closeup.answers import Answer
from closeup.api.core import Core, text
from kb.budget import Budget
from kb.facts.values import decimal_of
from kb.language import builtins
from kb.language.syntax import Kind
from kb.language.values import Value
from kb.query.containment import Containment
from kb.reasoner.bounds import Bounds
from kb.reasoner.known import forced_value

PlainValue: TypeAlias = int | float | Decimal | str | bool | datetime


class Querying(Core):
    def query(self, expression: str, *, views: bool = True, timeout: float | None = None) -> Answer:
        """Sorts every individual into yes, no and unknown. Those that time does not allow for are undecided."""
        with self._kb.reading() as reading:
            query = reading.query(text(expression, "a query"))
            return Answer(self._kb, self._kb.answer(reading, query, Budget(timeout), views, lazy=True))

    def contains(self, query: str, view: str, *, timeout: float | None = None) -> bool:
        """Whether the schema alone makes everything that matches `query` match `view`."""
        with self._kb.reading() as reading:
            narrow, wide = reading.queries(text(query, "a query"), text(view, "a view"))
            return Containment(reading.state.schema, reading.domain, reading.radii, Budget(timeout)).holds_for_selects(
                narrow, wide
            )

    def values(self, name: str, *, timeout: float | None = None) -> dict[str, PlainValue]:
        """The individual's features whose value is told or follows. A date without a time is its midnight."""
        with self._kb.reading() as reading:
            id, budget, found = reading.names.id(text(name, "a name")), Budget(timeout), {}
            obligations, vocabulary = reading.reasoner(budget).obligations, reading.facts.vocabulary
            bounds = Bounds(obligations.world)
            chosen = id in obligations.involved or obligations.far_reaching
            for feature in sorted(set(vocabulary.of_kind(Kind.FEATURE)) - builtins.SHARES.keys()):
                value = reading.facts.values(feature).get(id)
                if value is None and chosen:
                    value = forced_value(obligations, bounds, id, feature, budget)
                if feature == builtins.IMAGE and isinstance(value, int):
                    value = reading.names.of([value])[value]
                if value is not None:
                    found[vocabulary[feature].name] = plain(value)
            return found


def plain(value: Value | int) -> PlainValue:
    """A number stays a Decimal only if a float would change it."""
    if isinstance(value, Decimal):
        return int(value) if value == int(value) else float(value) if decimal_of(float(value)) == value else value
    return datetime.combine(value, time()) if isinstance(value, date) and not isinstance(value, datetime) else value
