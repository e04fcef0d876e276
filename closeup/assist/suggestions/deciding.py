"""Suggested tags as people see them: making, listing, accepting and rejecting them."""

import warnings
from concurrent.futures import Executor
from dataclasses import dataclass

from pyroaring import BitMap

from closeup.assist.suggestions.listing import Offer, offers
from closeup.core.describing import describe_regions
from closeup.core.questions import pictures_matching
from closeup.core.vectors import Vectors
from closeup.store import proposals
from closeup.store.proposals import ACCEPTED, REJECTED, Proposal
from contentlayer import lookup, things
from indexer.report import Progress
from kb.base import KnowledgeBase
from kb.budget import Budget
from kb.editing.change import Change
from kb.errors import NotFound
from kb.language.printer import quote
from kb.store import rows

CONFIDENT = 0.9


@dataclass(frozen=True)
class Suggestion:
    """A tag that a model proposes. It is no fact until it is accepted."""

    document: str
    document_id: int
    number: int
    """Within its document, and never used twice."""
    class_name: str
    new_class: bool
    """The vocabulary has no class for the detector's label, and accepting makes one."""
    box: tuple[float, float, float, float] | None
    score: float
    model: str


def suggest(
    kb: KnowledgeBase,
    vectors: Vectors,
    query: str,
    model: str | None,
    progress: Progress | None,
    executor: Executor | None,
    timeout: float | None,
) -> None:
    """Runs the detector, and then learns the classes that it does not know from their examples."""
    from closeup.assist.suggestions import detecting, learning
    from featurelayer.models import detection
    from indexer.vectors.model_tasks import explained

    model = model or detection.DEFAULT_MODEL
    with kb.snapshot() as snapshot:
        documents = pictures_matching(kb, snapshot, query, Budget(timeout))
    with explained():
        known = detection.labels(model)
    for path, reason in detecting.detect(kb, documents, model, progress, executor):
        # The warning is about the line that called `Collection.suggest`.
        warnings.warn(f"Skipped {path}: {reason}", stacklevel=3)
    learning.learn(kb, vectors, documents, known, timeout)


def listed(kb: KnowledgeBase, query: str, above: float, disputed: bool, budget: Budget) -> list[Suggestion]:
    with kb.snapshot() as snapshot:
        found = offers(snapshot, pictures_matching(kb, snapshot, query, budget), budget)
        found = [offer for offer in found if offer.disputed == disputed and offer.proposal.score >= above]
        names = snapshot.names.of(id for offer in found for id in (offer.proposal.document, offer.class_id) if id)
    return [_suggestion(offer, names) for offer in found]


def accept(kb: KnowledgeBase, given: list[Suggestion], timeout: float | None) -> int:
    with kb.change("", timeout=timeout) as change:
        chosen = _still_open(change, given)
        # The pictures may have been tagged since these were listed.
        with kb.snapshot() as snapshot:
            current = offers(snapshot, BitMap(one.document for one in chosen), Budget(timeout))
        wanted = [offer for offer in current if offer.proposal in chosen]
        for offer in wanted:
            _accept(change, offer)
        change.summary = f"Accept {_described(given, len(wanted))}"
    describe_regions(kb, {offer.proposal.document for offer in wanted})
    return len(wanted)


def reject(kb: KnowledgeBase, given: list[Suggestion]) -> None:
    with kb.change(f"Reject {_described(given, len(given))}") as change:
        change.put_suggestions([one._replace(state=REJECTED) for one in _still_open(change, given)])


def _suggestion(offer: Offer, names: dict[int, str]) -> Suggestion:
    proposal = offer.proposal
    return Suggestion(
        document=names[proposal.document],
        document_id=proposal.document,
        number=proposal.number,
        class_name=names[offer.class_id] if offer.class_id else proposal.label,
        new_class=not offer.class_id,
        box=proposal.box,
        score=proposal.score,
        model=proposal.model,
    )


def _still_open(change: Change, given: list[Suggestion]) -> set[Proposal]:
    found = proposals.still_open(change.connection, {one.document_id for one in given})
    stored = {(one.document, one.number): one for one in found}
    for one in given:
        if (one.document_id, one.number) not in stored:
            raise NotFound(f"{quote(one.class_name)} is no longer suggested for {quote(one.document)}; list them again")
    return {stored[one.document_id, one.number] for one in given}


def _accept(change: Change, offer: Offer) -> None:
    proposal, thing = offer.proposal, offer.refines
    if thing is None:
        thing = things.add_suggested(change, proposal.document, proposal.box, proposal.model, proposal.score)
    class_id = offer.class_id or lookup.made(change, proposal.label)
    change.add([rows.member(thing, class_id, rows.Origin.MODEL)])
    change.put_suggestions([proposal._replace(state=ACCEPTED).with_detail(thing=thing)])


def _described(given: list[Suggestion], count: int) -> str:
    return f"{given[0].class_name} in {given[0].document}" if len(given) == 1 else f"{count:,} suggestions"
