"""Settling a query's unknowns, one question at a time."""

from pyroaring import BitMap

from closeup.core.questions import known_to_depict
from contentlayer import judgements, things
from contentlayer.completeness import DEPICTS
from contentlayer.messages import and_more
from kb.base import KnowledgeBase
from kb.budget import Budget
from kb.editing.change import Change
from kb.errors import Error
from kb.facts.sets import NOBODY
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.computed import all_computed
from kb.query.evaluation import Evaluation
from kb.query.text import judgement
from kb.snapshot import Snapshot


def open_conditions(snapshot: Snapshot, name: str, expression: str, budget: Budget) -> list[str]:
    among = BitMap([snapshot.names.id(name)])
    pending, found = [snapshot.query(expression)], []
    evaluation = Evaluation(snapshot, budget)
    while pending:
        part = pending.pop()
        if not evaluation.answer(part, among).unsettled:
            continue
        if operands := _operands(part):
            pending += reversed(operands)
        elif _judged_phrase(part) or not all_computed(part):
            found.append(part)
    return snapshot.names.write(dict.fromkeys(found))


def _operands(expression: s.Expr) -> list[s.Expr]:
    """The conditions that it combines, if it does."""
    match expression:
        case s.And(operands) | s.Or(operands):
            return list(operands)
        case s.Not(s.And(operands) | s.Or(operands)):
            return list(map(negated, operands))
        case s.Not(s.Not(operand)):
            return [operand]
    return []


def _judged_phrase(condition: s.Expr) -> s.About | None:
    """The `about` that the condition is, or denies."""
    about = condition.operand if isinstance(condition, s.Not) else condition
    return about if isinstance(about, s.About) else None


def settle(kb: KnowledgeBase, name: str, condition: str, holds: bool, tag: bool, timeout: float | None) -> str:
    """Gives the statements that it told, or that its tags stand for."""
    with kb.change("", timeout=timeout) as change, kb.snapshot() as snapshot:
        asked = snapshot.query(condition)
        claim, id = asked if holds else negated(asked), change.names.id(name)
        # Each part of an `and` is told on its own, if it could be a tag or a judgement.
        is_several = isinstance(claim, s.And) and (tag or all_computed(claim))
        claims = _operands(claim) if is_several else [claim]
        written = change.names.write([_tell(change, snapshot, id, one, tag) for one in claims])
        if is_several or not change.summary:
            change.summary = f"Tell {written[0][:200]}{and_more(len(written), 1)}"
    return "\n".join(written)


def _tell(change: Change, snapshot: Snapshot, id: int, claim: s.Expr, tag: bool) -> st.Statement:
    if about := _judged_phrase(claim):
        subject, confirmed = BitMap([id]), claim is about
        judgements.record(change, about.text, *((subject, NOBODY) if confirmed else (NOBODY, subject)), NOBODY)
        return judgement(id, about.text, confirmed)
    if computed := all_computed(claim):
        raise _cannot_be_told(computed[0])
    statement = st.Instance(s.Name(id=id), claim)
    if not (tag and _tag(change, snapshot, id, claim)):
        change.put_symbols(snapshot.typed)
        change.told.append(statement)
        change.add([change.fact(statement)])
    return statement


def _cannot_be_told(computed: s.Computed) -> Error:
    if isinstance(computed, s.About):
        return Error("a phrase is judged on its own; settle one condition at a time")
    if isinstance(computed, s.Mentions):
        return Error("what a text mentions cannot be told; change the text, or settle the phrase with 'about'")
    return Error("likeness is measured, and cannot be told")


def _tag(change: Change, snapshot: Snapshot, id: int, claim: s.Expr) -> bool:
    """Tags the picture, if a tag says what the claim does."""
    match claim:
        case s.Restriction((role,), "some" | "value", s.Class(tagged) | s.OneOf((tagged,))) if role == DEPICTS:
            if id in snapshot.facts.members_of(builtins.DOCUMENT) and tagged.id not in builtins.NAMES:
                things.tag_lacking(change, change.names.of([id]), tagged.id, known_to_depict(snapshot, tagged.id))
                return True
    return False


def negated(expression: s.Expr) -> s.Expr:
    """In the form that a picture's page shows as present or absent."""
    match expression:
        case s.Not(operand):
            return operand
        case s.Restriction(path, "some" | "value", filler):
            return s.Restriction(path, "no", filler)
        case s.Restriction(path, "no", filler):
            return s.Restriction(path, "some", filler)
    return s.Not(expression)
