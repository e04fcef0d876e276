"""Proposes the classes that the detector does not know, from the pictures that have them and those that lack them."""

import json
from collections.abc import Collection, Iterator, Mapping

import sqlalchemy as sa
from pyroaring import BitMap

from closeup.assist.suggestions import proposals
from closeup.assist.suggestions.labels import Labels
from closeup.assist.suggestions.listing import depicting
from closeup.assist.suggestions.proposals import OPEN, REJECTED, WITHDRAWN, Proposal, label_for
from closeup.vectors import Space, Vectors
from featurelayer.catalogue import MEANING
from featurelayer.models.examples import scores
from featurelayer.vectors import Matrix
from indexer.documents import read_documents
from indexer.meaning_model import chosen_model
from kb.base import KnowledgeBase
from kb.budget import Budget
from kb.editing.history import INDEX
from kb.facts.sets import ids_of
from kb.language import builtins
from kb.query.evaluation import Evaluation
from kb.state import Reading
from kb.store import bulk, tables

_FEWEST_EXAMPLES = 2
_MOST_EXAMPLES = 2000
_LEAST_SCORE = 0.5
_ROWS = tables.suggestions.c

Scores = dict[int, dict[str, float]]
"""By document and label."""


def learn(
    kb: KnowledgeBase, vectors: Vectors, documents: BitMap, known: Collection[str], timeout: float | None
) -> None:
    """`known` are the detector's labels. It does nothing while `meaning` is switched off."""
    found: Scores = {}
    with kb.reading() as reading:
        model = chosen_model(reading.connection)
        if model is None:
            return
        space, wanted = vectors.space(reading.connection, MEANING), _own_classes(reading, known)
    # Class by class, so that queries need not wait for all of them.
    for class_id in wanted:
        with kb.reading() as reading:
            examples, absences, unknown = _sides(reading, class_id, space.owners, Budget(timeout))
        if len(examples) >= _FEWEST_EXAMPLES:
            for id, score in _scored(space, unknown & documents, examples, absences, model.radius):
                found.setdefault(id, {})[label_for(class_id)] = score
    _write(kb, model.name, documents, found)


def _own_classes(reading: Reading, known: Collection[str]) -> list[int]:
    labels, depicted = Labels(reading), reading.facts.edges(builtins.DEPICTS).inverse.domain
    others = {*map(labels.class_of, known), *builtins.NAMES}
    return sorted(id for id, members in reading.facts.members.items() if id not in others and members & depicted)


def _sides(reading: Reading, class_id: int, described: BitMap, budget: Budget) -> tuple[BitMap, BitMap, BitMap]:
    """The pictures that show it, those that do not or had it rejected, and those of which that is unknown."""
    if class_id not in reading.facts.vocabulary:
        return BitMap(), BitMap(), BitMap()
    among = reading.facts.members_of(builtins.DOCUMENT) & described
    verdicts = Evaluation(reading, budget).answer(depicting(class_id), among)
    query = sa.select(_ROWS.document).where(_ROWS.label == label_for(class_id), _ROWS.state == REJECTED)
    absences = (verdicts.no | BitMap(reading.connection.scalars(query)) - verdicts.yes) & among
    return verdicts.yes & among, absences, among - verdicts.yes - absences


def _scored(
    space: Space, candidates: BitMap, examples: BitMap, absences: BitMap, radius: float
) -> Iterator[tuple[int, float]]:
    def sample(members: BitMap) -> Matrix:
        return space.index.vectors(ids_of(members)[:: len(members) // _MOST_EXAMPLES + 1])

    sides = sample(examples), sample(absences)
    for some in bulk.batches(candidates, 5000):
        found = scores(space.index.vectors(some), *sides, radius).tolist()
        yield from ((id, round(score, 4)) for id, score in zip(some, found, strict=True) if score >= _LEAST_SCORE)


def _write(kb: KnowledgeBase, model: str, documents: BitMap, found: Scores) -> None:
    with kb.change("suggest tags from examples", INDEX) as change:
        query = sa.select(_ROWS.document).where(_ROWS.label.startswith("#"), _ROWS.state == OPEN)
        for some in bulk.batches(BitMap(found) | BitMap(change.connection.scalars(query)) & documents, 5000):
            earlier, rows = proposals.of_documents(change.connection, some), list[Proposal]()
            for id, stored in read_documents(change.connection, some).items():
                blank = Proposal(id, 0, model, "", 0.0, OPEN, json.dumps({"content": stored.content}))
                rows += _rows(blank, found.get(id, {}), earlier[id])
            change.rows.put(tables.suggestions, rows)


def _rows(blank: Proposal, found: Mapping[str, float], earlier: list[Proposal]) -> Iterator[Proposal]:
    """A picture has one row for a class, which stays as it is once a person has decided."""
    own = {one.label: one for one in earlier if one.label.startswith("#")}
    for label, old in own.items():
        if old.state in (OPEN, WITHDRAWN) and label in found:
            yield blank._replace(number=old.number, label=label, score=found[label])
        elif old.state == OPEN:
            yield old._replace(state=WITHDRAWN)
    for number, label in enumerate(sorted(found.keys() - own.keys()), proposals.next_number(earlier)):
        yield blank._replace(number=number, label=label, score=found[label])
