"""Suggested tags: making, listing, accepting and rejecting them."""

import json
import warnings
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING

from pyroaring import BitMap

from closeup.api.core import text
from closeup.api.describing import Describing, Model, fraction, model_name
from contentlayer import lookup
from indexer.report import Progress
from kb.budget import Budget
from kb.editing import pictures
from kb.editing.change import Change
from kb.errors import Error, NotFound, Undecided
from kb.language import builtins
from kb.language.printer import quote
from kb.state import Reading
from kb.store import rows, tables

if TYPE_CHECKING:
    from closeup.assist.suggestions.listing import Offer
    from closeup.assist.suggestions.proposals import Proposal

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


class Suggesting(Describing):
    def suggest(
        self,
        query: str = "Document",
        *,
        above: float = CONFIDENT,
        model: Model | None = None,
        progress: Progress | None = None,
        executor: Executor | None = None,
        timeout: float | None = None,
    ) -> list[Suggestion]:
        """Runs the models on the query's yes, and gives what `suggestions` then lists. It changes no answer.

        `model` is the detector, which sees each picture once. A file that cannot be read gives a warning.
        Classes that it does not know are suggested from their examples, if `meaning` is switched on.
        """
        from closeup.assist.suggestions import detecting, learning
        from featurelayer.models import detection
        from indexer.model_tasks import explained

        fraction(above, "a score")
        model = detection.DEFAULT_MODEL if model is None else model_name(model)
        with self._kb.reading() as reading:
            documents = self._pictures(reading, query, Budget(timeout))
        with explained():
            known = detection.labels(model)
        for path, reason in detecting.detect(self._kb, documents, model, progress, executor):
            warnings.warn(f"Skipped {path}: {reason}", stacklevel=2)
        learning.learn(self._kb, self._vectors, documents, known, timeout)
        return self.suggestions(query, above=above, timeout=timeout)

    def suggestions(
        self, query: str = "Document", *, above: float = CONFIDENT, timeout: float | None = None
    ) -> list[Suggestion]:
        """What was suggested with at least that score and is not tagged or decided, surest first. It runs no model."""
        return self._listed(query, above, timeout, disputed=False)

    def likely_mistakes(
        self, query: str = "Document", *, above: float = CONFIDENT, timeout: float | None = None
    ) -> list[Suggestion]:
        """Likewise, the detections that go against a picture's being complete, or against a stated absence."""
        return self._listed(query, above, timeout, disputed=True)

    def accept(self, suggestions: Suggestion | Iterable[Suggestion], *, timeout: float | None = None) -> int:
        """Makes model-labelled tags of them in one change, which closes nothing. Gives how many the pictures lacked."""
        from closeup.assist.suggestions.listing import offers

        with self._kb.change("", timeout=timeout) as change:
            given = _given(suggestions)
            chosen = _still_open(change, given)
            with self._kb.reading() as reading:
                found = offers(reading, BitMap(one.document for one in chosen), Budget(timeout))
            wanted = [offer for offer in found if offer.proposal in chosen]
            for offer in wanted:
                _accept(change, offer)
            change.summary = f"Accept {_some(given, len(wanted))}"
        self._describe_regions({offer.proposal.document for offer in wanted})
        return len(wanted)

    def reject(self, suggestions: Suggestion | Iterable[Suggestion]) -> None:
        """They are not suggested again. It is one change, and says nothing of what the pictures show."""
        from closeup.assist.suggestions.proposals import REJECTED

        with self._kb.change("") as change:
            given = _given(suggestions)
            change.rows.put(tables.suggestions, [one._replace(state=REJECTED) for one in _still_open(change, given)])
            change.summary = f"Reject {_some(given, len(given))}"

    def _pictures(self, reading: Reading, query: str, budget: Budget) -> BitMap:
        verdicts = self._kb.answer(reading, reading.query(text(query, "a query")), budget, counted=False)
        documents = reading.facts.members_of(builtins.DOCUMENT)
        if verdicts.undecided & documents:
            raise Undecided(f"which pictures are '{query[:200]}' is not settled: {verdicts.reason}")
        return verdicts.yes & documents

    def _listed(self, query: str, above: float, timeout: float | None, disputed: bool) -> list[Suggestion]:
        from closeup.assist.suggestions.listing import offers

        above, budget = fraction(above, "a score"), Budget(timeout)
        with self._kb.reading() as reading:
            found = offers(reading, self._pictures(reading, query, budget), budget)
            found = [offer for offer in found if offer.disputed == disputed and offer.proposal.score >= above]
            names = reading.names.of(id for one in found for id in (one.proposal.document, one.class_id) if id)
        return [
            Suggestion(
                names[one.document], *one[:2], names[id] if id else one.label, not id, one.box, one.score, one.model
            )
            for one, id, *_ in found
        ]


def _given(suggestions: Suggestion | Iterable[Suggestion]) -> list[Suggestion]:
    given = list(suggestions) if isinstance(suggestions, Iterable) else [suggestions]
    if not all(isinstance(one, Suggestion) for one in given):
        raise Error("give suggestions as `suggest`, `suggestions` or `likely_mistakes` lists them")
    return list(dict.fromkeys(given))


def _still_open(change: Change, given: list[Suggestion]) -> set["Proposal"]:
    from closeup.assist.suggestions.proposals import still_open

    stored = {one[:2]: one for one in still_open(change.connection, {one.document_id for one in given})}
    for one in given:
        if (one.document_id, one.number) not in stored:
            raise NotFound(f"{quote(one.class_name)} is no longer suggested for {quote(one.document)}; list them again")
    return {stored[one.document_id, one.number] for one in given}


def _accept(change: Change, offer: "Offer") -> None:
    from closeup.assist.suggestions.proposals import ACCEPTED

    one, origin, thing = offer.proposal, rows.Origin.MODEL, offer.refines
    if thing is None:
        (thing,) = pictures.new_things(change, change.names.of([one.document])[one.document], 1)
        change.add([rows.link(one.document, builtins.DEPICTS, thing, origin)])
        if one.box:
            extra = json.dumps({"suggested": {"model": one.model, "score": one.score}})
            change.rows.put(tables.regions, [pictures.region_row(thing, one.document, one.box, (), origin, extra)])
    change.add([rows.member(thing, offer.class_id or lookup.made(change, one.label), origin)])
    change.rows.put(tables.suggestions, [one._replace(state=ACCEPTED).with_detail(thing=thing)])


def _some(given: list[Suggestion], count: int) -> str:
    return f"{given[0].class_name} in {given[0].document}" if len(given) == 1 else f"{count:,} suggestions"
