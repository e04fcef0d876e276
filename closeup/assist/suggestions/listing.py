"""Compares what models have proposed with the tags as they are now."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from pyroaring import BitMap

from closeup.assist.suggestions.labels import Labels
from closeup.store import proposals
from closeup.store.proposals import Proposal
from contentlayer import contents
from contentlayer.ancestry import ancestry, named_class
from contentlayer.completeness import ToldClosures, depicting, marked_complete
from contentlayer.counting import detections
from contentlayer.counting.rules import is_vaguer
from kb.budget import Budget
from kb.errors import Undecided
from kb.language import syntax as s
from kb.query.evaluation import Evaluation
from kb.query.verdicts import Verdicts
from kb.snapshot import Snapshot


class Offer(NamedTuple):
    """A proposal that the picture's tags lack."""

    proposal: Proposal
    class_id: int | None
    """None if the class would be new."""
    disputed: bool
    """A person has said that the picture has nothing more of the kind."""
    refines: int | None = None
    """The thing in that place, if it is tagged with no more than wider classes."""


def offers(snapshot: Snapshot, documents: BitMap, budget: Budget) -> list[Offer]:
    """Surest first."""
    by_label: dict[str, list[Proposal]] = defaultdict(list)
    for one in proposals.still_open(snapshot.connection, documents):
        by_label[one.label].append(one)
    if not by_label:
        return []
    comparison = _Comparison(snapshot, {one.document for some in by_label.values() for one in some}, budget)
    return sorted(
        comparison.offers(by_label),
        key=lambda offer: (-offer.proposal.score, offer.proposal.document, offer.proposal.number),
    )


class _Comparison:
    def __init__(self, snapshot: Snapshot, documents: set[int], budget: Budget) -> None:
        self._labels = Labels(snapshot)
        self._above = ancestry(snapshot.facts).of
        self._evaluation = Evaluation(snapshot, budget)
        self._items = contents.items(snapshot.connection, documents)
        self._closures = ToldClosures(snapshot.facts)
        self._complete = marked_complete(snapshot.facts)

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
        there = {id: self._items.get(id, []) for id in by_document}
        things = BitMap(item.thing for items in there.values() for item in items if item.depicted)
        members = self._answer(named_class(class_id), things).yes & things
        verdicts = self._answer(depicting(class_id), BitMap(by_document))
        closed = self._complete | self._closures.for_any(self._above([class_id])) | verdicts.no
        for id, some in by_document.items():
            tagged = [item for item in there[id] if item.thing in members]
            others = (item for item in there[id] if item.depicted and item.thing not in members)
            vaguer = [item for item in others if is_vaguer(item.classes, class_id, self._above)]
            for one in detections.unmatched(some, tagged):
                if one.box:
                    same = detections.item_at(one, vaguer)
                    vaguer = [item for item in vaguer if item is not same]
                    yield Offer(one, class_id, disputed=id in closed, refines=same.thing if same else None)
                elif id not in closed and id not in verdicts.yes:
                    yield Offer(one, class_id, disputed=False)

    def _answer(self, expression: s.Expr, among: BitMap) -> Verdicts:
        verdicts = self._evaluation.answer(expression, among)
        if verdicts.undecided:
            raise Undecided(f"what the pictures show already is not settled: {verdicts.reason}")
        return verdicts
