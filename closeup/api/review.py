"""Settling a query's unknowns, one question at a time."""

from pyroaring import BitMap

from closeup.api.core import Core, text
from kb.budget import Budget
from kb.errors import Error
from kb.language import statements as st
from kb.language import syntax as s
from kb.query.evaluation import Evaluation


class Review(Core):
    def open_conditions(self, name: str, expression: str, *, timeout: float | None = None) -> list[str]:
        """The parts of an `and` that are unknown for this individual, for `settle` to take.

        It is empty once the answer is settled. Parts with `like` are measured, not told, and are left out.
        """
        with self._kb.reading() as reading:
            query, among = reading.query(text(expression, "a query")), BitMap([reading.names.id(text(name, "a name"))])
            evaluation = Evaluation(reading, Budget(timeout))
            if not evaluation.answer(query, among).unsettled:
                return []
            parts = query.operands if isinstance(query, s.And) else (query,)
            return reading.names.write(p for p in parts if not _has_like(p) and evaluation.answer(p, among).unsettled)

    def settle(self, name: str, condition: str, holds: bool, *, timeout: float | None = None) -> str:
        """Tells that the individual meets the condition, or that it does not, and nothing more. Gives the statement."""
        with self._kb.change("", timeout=timeout) as change:
            with self._kb.reading() as reading:
                asked = reading.query(text(condition, "a condition"))
            if _has_like(asked):
                raise Error("likeness is measured, and cannot be told")
            change.put_symbols(reading.typed)
            subject = s.Name(id=change.names.id(text(name, "a name")))
            statement = st.Instance(subject, asked if holds else _negated(asked))
            change.told.append(statement)
            change.add([change.fact(statement)])
            (written,) = change.names.write([statement])
            change.summary = f"Tell {written[:200]}"
        return written


def _has_like(expression: s.Expr) -> bool:
    return any(isinstance(part, s.Like) for part in s.walk(expression))


def _negated(expression: s.Expr) -> s.Expr:
    match expression:
        case s.Not(operand):
            return operand
        case s.Restriction(path, "some" | "value", filler):
            return s.Restriction(path, "no", filler)
        case s.Restriction(path, "no", filler):
            return s.Restriction(path, "some", filler)
    return s.Not(expression)
