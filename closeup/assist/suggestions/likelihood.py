"""Puts pictures in order of how likely the suggestions make them to meet a query. It is never logic."""

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from closeup.assist.suggestions.labels import Labels
from closeup.store import proposals
from closeup.store.proposals import BestScore
from contentlayer.ancestry import Ancestry, Classes, ancestry
from contentlayer.completeness import DEPICTS
from kb.language import syntax as s
from kb.snapshot import Snapshot

Chances = NDArray[np.float64]
Span = tuple[int, int]
# The chance that a picture shows what no model found in it.
_OVERLOOKED = 0.02


def page(snapshot: Snapshot, query: s.Expr, members: BitMap, span: Span) -> tuple[list[int], BitMap, Span, list[int]]:
    """A page's start; those of whom suggestions say nothing, with the span of them that comes next; and its end."""

    def after(count: int) -> Span:
        return max(0, span[0] - count), max(0, span[1] - count)

    first, last = _ends(snapshot, query, members)
    rest = members - BitMap(first + last)
    return first[slice(*span)], rest, after(len(first)), last[slice(*after(len(first) + len(rest)))]


def judge(snapshot: Snapshot, members: BitMap) -> "Judge | None":
    """None if nothing is suggested for any of them."""
    found = [best for best in proposals.best_scores(snapshot.connection) if best.document in members]
    return Judge(Labels(snapshot), ancestry(snapshot.facts), found) if found else None


def _ends(snapshot: Snapshot, query: s.Expr, members: BitMap) -> tuple[list[int], list[int]]:
    """Those whom suggestions speak for, and those whom they speak against, each likeliest first."""
    suggested = judge(snapshot, members)
    if suggested is None:
        return [], []
    chances = suggested.chances(query)
    order = np.argsort(-chances, kind="stable")
    ids, chances, without_suggestions = suggested.ids[order], chances[order], chances[0]
    return ids[chances > without_suggestions].tolist(), ids[chances < without_suggestions].tolist()


class Judge:
    """Treats scores as probabilities: `and` multiplies them, `or` takes the highest, and `not` the complement."""

    def __init__(self, labels: Labels, ancestry: Ancestry, found: list[BestScore]) -> None:
        documents, words, scores = zip(*found, strict=True)
        self.ids = np.unique([0, *documents])
        """The id 0 stands for a picture without suggestions."""
        self._places = self.ids.searchsorted(documents)
        self._words = words
        self._scores = np.array(scores)
        self._classes = {word: ancestry.of([id]) for word in set(words) if (id := labels.class_of(word))}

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

    def found(self, filler: s.Expr) -> tuple[NDArray[np.int64], Chances]:
        """The pictures in which such a thing is suggested, and the best score in each."""
        chances = self._shown(filler)
        return self.ids[chances > _OVERLOOKED], chances[chances > _OVERLOOKED]

    def _shown(self, filler: s.Expr) -> Chances:
        words = {word for word, classes in self._classes.items() if _covers(filler, classes)}
        fitting = np.array([word in words for word in self._words])
        found = np.full(len(self.ids), _OVERLOOKED)
        np.maximum.at(found, self._places[fitting], self._scores[fitting] * (1 - _OVERLOOKED))
        return found


def _covers(filler: s.Expr, classes: Classes) -> bool:
    """Whether a thing of these classes speaks for it."""
    if isinstance(filler, s.And | s.Or):
        return any(_covers(one, classes) for one in filler.operands)
    return isinstance(filler, s.Class) and filler.name.id in classes
