"""Holds what was proposed against the tags as they are now."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from pyroaring import BitMap

from closeup.api.completeness import DEPICTS
from closeup.assist.suggestions import proposals
from closeup.assist.suggestions.labels import Labels
from closeup.assist.suggestions.proposals import SAME_OBJECT, Proposal
from contentlayer.contents import Item, contents
from featurelayer.models.detection import overlap
from kb.budget import Budget
from kb.errors import Undecided
from kb.language import statements as st
from kb.language import syntax as s
from kb.query.evaluation import Evaluation
from kb.query.verdicts import Verdicts
from kb.state import Reading
from kb.store import terms


class Offer(NamedTuple):
    """A proposal that the picture's tags lack."""

    proposal: Proposal
    class_id: int | None
    """None if the class would be new."""
    disputed: bool
    """A person has said that the picture has nothing more of the kind."""
    refines: int | None = None
    """The thing in that place, if it is tagged with no more than wider classes."""


def depicting(class_id: int) -> s.Expr:
    return s.Restriction((DEPICTS,), "some", s.Class(s.Name(id=class_id)))


def offers(reading: Reading, documents: BitMap, budget: Budget) -> list[Offer]:
    """Surest first."""
    by_label: dict[str, list[Proposal]] = defaultdict(list)
    for one in proposals.still_open(reading.connection, documents):
        by_label[one.label].append(one)
    if not by_label:
        return []
    comparison = _Comparison(reading, {one.document for some in by_label.values() for one in some}, budget)
    return sorted(comparison.offers(by_label), key=lambda offer: (-offer.proposal.score, offer.proposal[:2]))


class _Comparison:
    def __init__(self, reading: Reading, documents: set[int], budget: Budget) -> None:
        self._facts, self._labels = reading.facts, Labels(reading)
        self._evaluation = Evaluation(reading, budget)
        self._contents = contents(reading.connection, documents)
        self._complete = self._facts.told_of(terms.COMPLETE) | self._facts.told_of(terms.CLOSED_DEPICTS)

    def offers(self, by_label: dict[str, list[Proposal]]) -> Iterator[Offer]:
        by_class: dict[int, dict[int, list[Proposal]]] = defaultdict(lambda: defaultdict(list))
        for label, some in by_label.items():
            if class_id := self._labels.class_of(label):
                for one in some:
                    by_class[class_id][one.document].append(one)
            elif self._labels.could_be_new(label):
                yield from (Offer(one, None, False) for one in some if one.document not in self._complete)
        for class_id, by_document in by_class.items():
            yield from self._of_class(class_id, by_document)

    def _of_class(self, class_id: int, by_document: dict[int, list[Proposal]]) -> Iterator[Offer]:
        above, there = self._labels.above(class_id), {id: self._contents.get(id, []) for id in by_document}
        things = BitMap(item.thing for items in there.values() for item in items if item.depicted)
        members = self._answer(s.Class(s.Name(id=class_id)), things).yes & things
        verdicts = self._answer(depicting(class_id), BitMap(by_document))
        closed = self._closed_for(above) | verdicts.no
        for id, some in by_document.items():
            tagged = [item for item in there[id] if item.thing in members]
            others = (item for item in there[id] if item.depicted and item.thing not in members)
            vague = [item for item in others if item.classes and above.issuperset(item.classes)]
            for one in _unmatched(some, tagged):
                if one.box:
                    same = _around(one, vague)
                    vague = [item for item in vague if item is not same]
                    yield Offer(one, class_id, id in closed, same and same.thing)
                elif id not in closed and id not in verdicts.yes:
                    yield Offer(one, class_id, False)

    def _closed_for(self, classes: set[int]) -> BitMap:
        found = BitMap(self._complete)
        for term, subjects in self._facts.subjects.items():
            closure = self._facts.terms[term]
            if isinstance(closure, st.ClosedOn) and closure.role == DEPICTS:
                named = {one.name.id for one in closure.classes if isinstance(one, s.Class)}
                found |= subjects if named & classes else BitMap()
        return found

    def _answer(self, expression: s.Expr, among: BitMap) -> Verdicts:
        verdicts = self._evaluation.answer(expression, among)
        if verdicts.undecided:
            raise Undecided(f"what the pictures show already is not settled: {verdicts.reason}")
        return verdicts


def _unmatched(some: list[Proposal], tagged: list[Item]) -> list[Proposal]:
    """Each tag accounts for one proposal: a second thing would claim that there are two."""
    left, spare = [], list(tagged)
    for one in sorted(some, key=lambda one: -one.score):
        if same := _around(one, spare):
            spare.remove(same)
        elif not _around(one, tagged):
            left.append(one)
    for item in sorted(spare, key=lambda item: item.region is None):
        # A face lies within its person's box, and a tag without a box may be anywhere.
        if touching := [one for one in left if not item.region or _overlap(one, item)]:
            left.remove(max(touching, key=lambda one: _overlap(one, item)))
    return left


def _around(one: Proposal, items: list[Item]) -> Item | None:
    best = max(items, key=lambda item: _overlap(one, item), default=None)
    return best if best and _overlap(one, best) >= SAME_OBJECT else None


def _overlap(one: Proposal, item: Item) -> float:
    return overlap(box, item.region[2:6]) if item.region and (box := one.box) else 0
