"""Orders the unknown of a query by how likely they are to match it. It ranks, and never answers.

A text-and-image model does not understand "no". So each part of the query is scored alone, and the chances are combined
by the query's logic, as if they were independent. Where a part is settled for a picture, that counts instead.
"""

import re
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from closeup.assist.suggestions import likelihood
from closeup.core.answers import window
from closeup.core.vectors import Vectors
from featurelayer.descriptors.registry import WORDS
from featurelayer.vectors import Vector
from indexer.store.models import chosen_model
from kb.base import KnowledgeBase
from kb.budget import Budget
from kb.facts.sets import Ids, ids_of
from kb.language import builtins
from kb.language import syntax as s
from kb.snapshot import Snapshot

Chances = NDArray[np.float64]
_UNDESCRIBED = 0.02
"""The chance that a picture without a vector shows something."""
_EVEN = 0.5
# A logistic curve turns a phrase's lead over the general words into a chance. It was fitted to everyday photos.
_EVEN_LEAD, _SLOPE = 6, 0.5
_SECONDS_A_PART = 1
# Each phrase takes the model a tenth of a second. Further ones count as even chances.
_MOST_PHRASES = 24
_DEEPEST = 50


def likeliest(
    kb: KnowledgeBase, snapshot: Snapshot, vectors: Vectors, query: s.Expr, unknown: BitMap, start: int, stop: int
) -> list[int]:
    """Those at these positions of the order. Without `words` it goes by the suggestions, and then by id."""
    found = by_words(kb, snapshot, vectors, query, unknown, (start, stop))
    if found is not None:
        return found
    first, rest, span, last = likelihood.page(snapshot, query, unknown, (start, stop))
    return [*first, *window(rest, *span), *last]


def by_words(
    kb: KnowledgeBase, snapshot: Snapshot, vectors: Vectors, query: s.Expr, members: BitMap, span: tuple[int, int]
) -> list[int] | None:
    """None if `words` is off, its model cannot be had, or the query has nothing that a picture could show."""
    phrases = list(dict.fromkeys(_phrases(snapshot, query)))[:_MOST_PHRASES]
    probe = _prober(snapshot) if phrases and members else None
    if probe is None:
        return None
    space, ids = vectors.space(snapshot.connection, WORDS), ids_of(members)
    described = members & space.owners
    leads = space.index.products(np.stack([probe(phrase) for phrase in phrases]), ids_of(described))
    chances = np.full((len(phrases), len(ids)), _UNDESCRIBED)
    chances[:, _places(ids, described)] = 1 / (1 + np.exp(_SLOPE * (_EVEN_LEAD - leads.astype(np.float64))))
    judge = _Judge(kb, snapshot, members, ids, dict(zip(phrases, chances, strict=True)))
    return _best(ids, judge.of_picture(query, is_whole=True), span[1])[span[0] :]


def _prober(snapshot: Snapshot) -> Callable[[str], Vector] | None:
    model = chosen_model(snapshot.connection, WORDS)
    if model is None:
        return None

    from featurelayer.models.loading import ModelUnavailable
    from featurelayer.models.matching import matcher

    try:
        return matcher(model.name, model.fingerprint).probe
    except ModelUnavailable:
        return None  # A search must still answer. Indexing and `describe` say what is wrong.


def _best(ids: Ids, chances: Chances, count: int) -> list[int]:
    """Ties go to the lower id, so that pages follow on from one another."""
    if 0 < count < len(ids):
        kept = chances >= np.partition(chances, -count)[-count]
        ids, chances = ids[kept], chances[kept]
    return list(ids[np.argsort(-chances, kind="stable")[:count]].tolist())


def _places(ids: Ids, some: BitMap) -> NDArray[np.intp] | slice:
    return slice(None) if len(some) == len(ids) else ids.searchsorted(ids_of(some))


def _phrases(snapshot: Snapshot, query: s.Expr) -> Iterator[str]:
    return filter(None, (_phrase(snapshot, part) for part in s.walk(query)))


def _phrase(snapshot: Snapshot, part: object) -> str:
    """The class FireEngine is "fire engine" to the model."""
    if isinstance(part, s.About):
        return part.text.lower()
    vocabulary = snapshot.facts.vocabulary
    if not isinstance(part, s.Class) or part.name.id in builtins.NAMES or part.name.id not in vocabulary:
        return ""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", vocabulary[part.name.id].name).lower()


class _Judge:
    def __init__(
        self, kb: KnowledgeBase, snapshot: Snapshot, members: BitMap, ids: Ids, shown: dict[str, Chances]
    ) -> None:
        self._kb = kb
        self._snapshot = snapshot
        self._members = members
        self._ids = ids
        self._shown = shown
        self._suggested = likelihood.judge(snapshot, members)

    def of_picture(self, query: s.Expr, is_whole: bool = False, depth: int = 0) -> Chances:
        """`is_whole` says that no part beside this one could be open, so that it is not settled for any picture."""
        if depth < _DEEPEST and isinstance(query, s.Not):
            return 1 - self.of_picture(query.operand, is_whole, depth + 1)
        if depth < _DEEPEST and isinstance(query, s.And | s.Or):
            parts = [one for one in query.operands if not (isinstance(query, s.And) and _is_document(one))]
            return _combined(query, [self.of_picture(one, is_whole and len(parts) == 1, depth + 1) for one in parts])
        chances = self._opinion(query, depth)
        if not is_whole:
            verdicts = self._kb.answer(self._snapshot, query, Budget(_SECONDS_A_PART), counted=False)
            chances = np.array(np.broadcast_to(chances, len(self._ids)))
            chances[_places(self._ids, verdicts.yes & self._members)] = 1
            chances[_places(self._ids, verdicts.no & self._members)] = 0
        return np.broadcast_to(chances, len(self._ids))

    def _opinion(self, part: s.Expr, depth: int) -> Chances:
        """What the models make of it. Inside a restriction, a class stands for a thing of it in the picture."""
        if depth > _DEEPEST:
            return np.array(_EVEN)
        match part:
            case s.And(operands) | s.Or(operands):
                return _combined(part, [self._opinion(one, depth + 1) for one in operands])
            case s.Not(operand):
                return 1 - self._opinion(operand, depth + 1)
            case s.Restriction(_, quantifier, filler) | s.Count(_, quantifier, _, filler):
                chances = self._with_suggestions(self._opinion(filler, depth + 1), filler)
                is_absence = quantifier in ("no", "max") or (quantifier == "exactly" and not getattr(part, "number", 1))
                return 1 - chances if is_absence else chances
        return self._shown.get(_phrase(self._snapshot, part), np.array(_EVEN))

    def _with_suggestions(self, chances: Chances, filler: s.Expr) -> Chances:
        if self._suggested is None:
            return chances
        ids, scores = self._suggested.found(filler)
        chances, places = np.array(np.broadcast_to(chances, len(self._ids))), self._ids.searchsorted(ids)
        chances[places] = _either([chances[places], scores])
        return chances


def _is_document(part: s.Expr) -> bool:
    return isinstance(part, s.Class) and part.name.id == builtins.DOCUMENT


def _combined(junction: s.Expr, parts: list[Chances]) -> Chances:
    if isinstance(junction, s.Or):
        return _either(parts)
    product = parts[0] if parts else np.array(1.0)
    for part in parts[1:]:
        product = product * part
    return product


def _either(parts: list[Chances]) -> Chances:
    chances = parts[0]
    for part in parts[1:]:
        chances = chances + part - chances * part
    return chances
