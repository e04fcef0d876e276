"""The ways in which a person could settle an unknown, the narrowest first. Each is tried out in memory."""

from dataclasses import dataclass, replace

from pyroaring import BitMap

from closeup.assist.review import negated
from closeup.present.closures import pictures_touched
from closeup.present.why import in_sentences
from contentlayer.crowds import earlier_crowds
from kb.budget import Budget
from kb.explain.missing import Trial, is_measured, missing
from kb.facts.sets import union
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.query.evaluation import Evaluation
from kb.query.text import judgement
from kb.snapshot import Snapshot
from kb.store import terms

Way = list[st.Statement]

_MOST_FOR_A_VERDICT = 3
# Nobody can vouch for more pictures than this by reading a list.
_MOST_WITNESSES = 8


@dataclass(frozen=True)
class Settlement:
    """Something that a person could say, which would settle an unknown and would not be refused."""

    verdict: str
    """What the answer would become: yes or no."""
    statements: list[str]
    """For `tell`, all together."""
    sentences: list[str]
    pictures: int
    """How many pictures the statements say something of."""
    condition: str | None
    """If they are all claims about the individual itself: the same as one condition, for `settle`."""


def settlements(snapshot: Snapshot, name: str, expression: str, closing: bool, budget: Budget) -> list[Settlement]:
    query, id = snapshot.query(expression), snapshot.names.id(name)
    evaluation = Evaluation(snapshot, budget)
    if evaluation.answer(query, BitMap([id])).of(id) != "unknown":
        return []
    ways = [way for holds in (True, False) for way in _claims(evaluation, id, query, holds)[:_MOST_FOR_A_VERDICT]]
    closures = _as_complete(snapshot, missing(evaluation, id, query)) if closing else []
    if closures and (not ways or not isinstance(closures[0], st.Instance)) and not _counts_a_crowd(snapshot, closures):
        ways.append(closures)
    trial, found = Trial(evaluation, id, query), []
    for way in ways:
        statements = list(map(_as_told, way))
        if (verdict := trial.verdict(statements)) in ("yes", "no"):
            written = snapshot.names.write(statements)
            said = in_sentences(snapshot, id, query, written, [])
            found.append(
                Settlement(verdict, written, said, len(_pictures(snapshot, way)), _condition(snapshot, id, way))
            )
    return sorted(found, key=lambda one: one.pictures)


def _claims(evaluation: Evaluation, id: int, expression: s.Expr, holds: bool) -> list[Way]:
    """Alternatives, each of which says just enough to give an expression that is unknown for `id` this truth."""
    match expression:
        case s.Not(operand):
            return _claims(evaluation, id, operand, not holds)
        case s.And(operands) | s.Or(operands):
            unknown = [one for one in operands if evaluation.answer(one, BitMap([id])).unsettled]
            choices = [_claims(evaluation, id, one, holds) for one in unknown]
            return _of_all(choices) if isinstance(expression, s.And) == holds else _of_any(choices)
        case s.Like():
            witnesses = _possible_witnesses(evaluation, id, expression)
            choices = [_claims(evaluation, one, expression.witnesses, holds) for one in witnesses[:_MOST_WITNESSES]]
            return _of_any(choices) if holds else _of_all(choices)
    if is_measured(expression) and not isinstance(expression, s.About):
        return []
    return [[st.Instance(s.Name(id=id), expression if holds else negated(expression))]]


def _as_told(statement: st.Statement) -> st.Statement:
    """A claim that something is about a phrase is told as a judgement."""
    match statement:
        case st.Instance(subject, s.About(text) | s.Not(s.About(text)) as claim):
            return judgement(subject.id, text, isinstance(claim, s.About))
    return statement


def _condition(snapshot: Snapshot, id: int, way: Way) -> str | None:
    claims = [one.of for one in way if isinstance(one, st.Instance) and one.subject.id == id]
    return snapshot.names.write([s.connect(s.And, claims)])[0] if len(claims) == len(way) else None


def _of_any(choices: list[list[Way]]) -> list[Way]:
    return [way for ways in choices for way in ways]


def _of_all(choices: list[list[Way]]) -> list[Way]:
    return [[statement for ways in choices for statement in ways[0]]] if choices and all(choices) else []


def _possible_witnesses(evaluation: Evaluation, id: int, like: s.Like) -> BitMap:
    """Those that are near enough, and of which it is unknown whether they are what the `like` asks for."""
    unknown = evaluation.answer(like.witnesses).unsettled - BitMap([id] if like.another else [])
    if not like.nears:
        return unknown
    # Distances are symmetric, so whoever is like this one is whom this one is like.
    near = replace(like, witnesses=s.OneOf((s.Name(id=id),)), another=False, conditions=tuple(like.nears))
    return evaluation.answer(near, unknown).yes


def _as_complete(snapshot: Snapshot, closures: Way) -> Way:
    """Closing `depicts` alone would show as complete, and yet leave open what the picture's other things are."""
    facts = snapshot.facts
    told = [terms.split(one, facts.vocabulary) for one in closures]
    pictures = BitMap(id for term, id in told if term == terms.CLOSED_DEPICTS) & facts.members_of(builtins.DOCUMENT)
    implied: set[tuple[st.Statement, int]] = {(terms.CLOSED_DEPICTS, id) for id in pictures}
    implied |= {(terms.CLOSED_TYPE, id) for id in facts.edges(builtins.DEPICTS).image(pictures)}
    rest = [one for one, pair in zip(closures, told, strict=True) if pair not in implied]
    return [*(st.Complete(s.Name(id=id)) for id in pictures), *rest]


def _counts_a_crowd(snapshot: Snapshot, closures: Way) -> bool:
    closing: Way = [one for one in closures if isinstance(one, st.Complete | st.Closed)]
    return any(earlier_crowds(snapshot.connection, _pictures(snapshot, closing)).values())


def _pictures(snapshot: Snapshot, way: Way) -> BitMap:
    told = (terms.split(one, snapshot.facts.vocabulary) for one in way)
    return union(pictures_touched(snapshot.facts, term, BitMap([id] if id else [])) for term, id in told)
