"""Puts pictures in order of how likely the suggestions make them to meet a query. It is never logic."""

import numpy as np
import sqlalchemy as sa
from numpy.typing import NDArray
from pyroaring import BitMap

from closeup.api.completeness import DEPICTS
from closeup.assist.suggestions.labels import Labels
from closeup.assist.suggestions.proposals import OPEN
from kb.language import syntax as s
from kb.state import Reading
from kb.store import tables

Chances = NDArray[np.float64]
Span = tuple[int, int]
_ROWS = tables.suggestions.c
# That a picture shows what no model found in it.
_OVERLOOKED = 0.02


def page(reading: Reading, query: s.Expr, members: BitMap, span: Span) -> tuple[list[int], BitMap, Span, list[int]]:
    """A page's start; those of whom suggestions say nothing, with the span of them that comes next; and its end."""

    def after(count: int) -> Span:
        return max(0, span[0] - count), max(0, span[1] - count)

    first, last = _ends(reading, query, members)
    rest = members - BitMap(first + last)
    return first[slice(*span)], rest, after(len(first)), last[slice(*after(len(first) + len(rest)))]


def _ends(reading: Reading, query: s.Expr, members: BitMap) -> tuple[list[int], list[int]]:
    """Those whom suggestions speak for, and those whom they speak against, each likeliest first."""
    best = sa.select(_ROWS.document, _ROWS.label, sa.func.max(_ROWS.score)).where(_ROWS.state == OPEN)
    rows = reading.connection.execute(best.group_by(_ROWS.document, _ROWS.label))
    found = [(id, label, score) for id, label, score in rows if id in members]
    if not found:
        return [], []
    judge = _Judge(Labels(reading), found)
    chances = judge.chances(query)
    order = np.argsort(-chances, kind="stable")
    return judge.ids[order[chances[order] > chances[0]]].tolist(), judge.ids[
        order[chances[order] < chances[0]]
    ].tolist()


class _Judge:
    def __init__(self, labels: Labels, found: list[tuple[int, str, float]]) -> None:
        documents, words, scores = zip(*found, strict=True)
        # The id 0 stands for a picture without suggestions.
        self.ids = np.unique([0, *documents])
        self._places, self._words, self._scores = self.ids.searchsorted(documents), words, np.array(scores)
        self._classes = {word: labels.above(id) for word in set(words) if (id := labels.class_of(word))}

    def chances(self, expression: s.Expr) -> Chances:
        match expression:
            case s.And(operands):
                return np.asarray(np.prod([self.chances(one) for one in operands], axis=0))
            case s.Or(operands):
                return np.asarray(np.max([self.chances(one) for one in operands], axis=0))
            case s.Not(operand):
                return 1 - self.chances(operand)
            case s.Restriction((role,), "some", filler) if role == DEPICTS:
                return self._shown(filler)
            case s.Restriction((role,), "no", filler) if role == DEPICTS:
                return 1 - self._shown(filler)
        return np.full(len(self.ids), 0.5)

    def _shown(self, filler: s.Expr) -> Chances:
        words = {word for word, classes in self._classes.items() if _covers(filler, classes)}
        fitting = np.array([word in words for word in self._words])
        found = np.full(len(self.ids), _OVERLOOKED)
        np.maximum.at(found, self._places[fitting], self._scores[fitting] * (1 - _OVERLOOKED))
        return found


def _covers(filler: s.Expr, classes: set[int]) -> bool:
    """Whether a thing of these classes speaks for it."""
    if isinstance(filler, s.And | s.Or):
        return any(_covers(one, classes) for one in filler.operands)
    return isinstance(filler, s.Class) and filler.name.id in classes
