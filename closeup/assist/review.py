"""Settling a query's unknowns, one question at a time."""

from pyroaring import BitMap

from kb.base import KnowledgeBase
from kb.budget import Budget
from kb.errors import Error
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.computed import all_computed
from kb.query.evaluation import Evaluation
from kb.snapshot import Snapshot


def open_conditions(snapshot: Snapshot, name: str, expression: str, budget: Budget) -> list[str]:
    query = snapshot.query(expression)
    among = BitMap([snapshot.names.id(name)])
    evaluation = Evaluation(snapshot, budget)
    if not evaluation.answer(query, among).unsettled:
        return []
    parts = query.operands if isinstance(query, s.And) else (query,)
    tellable = (part for part in parts if not _has_computed(part))
    return snapshot.names.write(part for part in tellable if evaluation.answer(part, among).unsettled)


def settle(kb: KnowledgeBase, name: str, condition: str, holds: bool, timeout: float | None) -> str:
    """Gives the statement that it told."""
    with kb.change("", timeout=timeout) as change:
        with kb.snapshot() as snapshot:
            asked = snapshot.query(condition)
        if _has_computed(asked):
            raise Error("likeness is measured, and cannot be told")
        change.put_symbols(snapshot.typed)
        statement = st.Instance(s.Name(id=change.names.id(name)), asked if holds else _negated(asked))
        change.told.append(statement)
        change.add([change.fact(statement)])
        (written,) = change.names.write([statement])
        change.summary = f"Tell {written[:200]}"
    return written


def _has_computed(expression: s.Expr) -> bool:
    return bool(all_computed(expression))


def _negated(expression: s.Expr) -> s.Expr:
    """In the form that a picture's page shows as present or absent."""
    match expression:
        case s.Not(operand):
            return operand
        case s.Restriction(path, "some" | "value", filler):
            return s.Restriction(path, "no", filler)
        case s.Restriction(path, "no", filler):
            return s.Restriction(path, "some", filler)
    return s.Not(expression)
