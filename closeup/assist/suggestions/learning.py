"""Proposes the classes that the detector does not know, from the pictures that have them and those that lack them."""

import json
from collections.abc import Collection, Iterator, Mapping

from pyroaring import BitMap

from closeup.assist.suggestions.labels import Labels
from closeup.core.vectors import Space, Vectors
from closeup.store import proposals
from closeup.store.proposals import OPEN, WITHDRAWN, Proposal, is_own_class, label_for
from contentlayer.completeness import depicting
from featurelayer.descriptors.registry import MEANING
from featurelayer.models.examples import scores
from featurelayer.vectors import Matrix
from indexer.store.models import chosen_model
from kb.base import KnowledgeBase
from kb.batching import batches
from kb.budget import Budget
from kb.editing.history import INDEX
from kb.facts.sets import ids_of
from kb.language import builtins
from kb.query.evaluation import Evaluation
from kb.snapshot import Snapshot
from kb.store import queries

_FEWEST_EXAMPLES = 2
_MOST_EXAMPLES = 2000
_LEAST_SCORE = 0.5

Scores = dict[int, dict[str, float]]
"""By document and label."""


def learn(
    kb: KnowledgeBase, vectors: Vectors, documents: BitMap, known: Collection[str], timeout: float | None
) -> None:
    """`known` are the detector's labels. It does nothing while `meaning` is switched off."""
    found: Scores = {}
    with kb.snapshot() as snapshot:
        model = chosen_model(snapshot.connection)
        if model is None:
            return
        space, wanted = vectors.space(snapshot.connection, MEANING), _own_classes(snapshot, known)
    # Each class gets a snapshot and a budget of its own.
    for class_id in wanted:
        with kb.snapshot() as snapshot:
            examples, absences, unknown = _sides(snapshot, class_id, space.owners, Budget(timeout))
        if len(examples) >= _FEWEST_EXAMPLES:
            for id, score in _scored(space, unknown & documents, examples, absences, model.radius):
                found.setdefault(id, {})[label_for(class_id)] = score
    _write(kb, model.name, documents, found)


def _own_classes(snapshot: Snapshot, known: Collection[str]) -> list[int]:
    labels, depicted = Labels(snapshot), snapshot.facts.edges(builtins.DEPICTS).inverse.domain
    others = {*map(labels.class_of, known), *builtins.NAMES}
    return sorted(id for id, members in snapshot.facts.members.items() if id not in others and members & depicted)


def _sides(snapshot: Snapshot, class_id: int, described: BitMap, budget: Budget) -> tuple[BitMap, BitMap, BitMap]:
    """The pictures that show it, those that do not or had it rejected, and those of which that is unknown."""
    if class_id not in snapshot.facts.vocabulary:
        return BitMap(), BitMap(), BitMap()
    among = snapshot.facts.members_of(builtins.DOCUMENT) & described
    verdicts = Evaluation(snapshot, budget).answer(depicting(class_id), among)
    rejected = proposals.rejected_in(snapshot.connection, label_for(class_id))
    absences = (verdicts.no | (rejected - verdicts.yes)) & among
    return verdicts.yes & among, absences, among - verdicts.yes - absences


def _scored(
    space: Space, candidates: BitMap, examples: BitMap, absences: BitMap, radius: float
) -> Iterator[tuple[int, float]]:
    def sample(members: BitMap) -> Matrix:
        return space.index.vectors(ids_of(members)[:: len(members) // _MOST_EXAMPLES + 1])

    sides = sample(examples), sample(absences)
    for some in batches(candidates, 5000):
        found = scores(space.index.vectors(some), *sides, radius).tolist()
        yield from ((id, round(score, 4)) for id, score in zip(some, found, strict=True) if score >= _LEAST_SCORE)


def _write(kb: KnowledgeBase, model: str, documents: BitMap, found: Scores) -> None:
    with kb.change("suggest tags from examples", INDEX) as change:
        outdated = proposals.with_own_classes(change.connection) & documents
        for some in batches(BitMap(found) | outdated, 5000):
            earlier, rows = proposals.of_documents(change.connection, some), list[Proposal]()
            for id, stored in queries.documents(change.connection, some).items():
                blank = Proposal(id, 0, model, "", 0.0, OPEN, json.dumps({"content": stored.content}))
                rows += _rows(blank, found.get(id, {}), earlier[id])
            change.put_suggestions(rows)


def _rows(blank: Proposal, found: Mapping[str, float], earlier: list[Proposal]) -> Iterator[Proposal]:
    """A picture has one row for a class, which stays as it is once a person has decided."""
    own = {one.label: one for one in earlier if is_own_class(one.label)}
    for label, old in own.items():
        if old.state in (OPEN, WITHDRAWN) and label in found:
            yield blank._replace(number=old.number, label=label, score=found[label])
        elif old.state == OPEN:
            yield old._replace(state=WITHDRAWN)
    for number, label in enumerate(sorted(found.keys() - own.keys()), proposals.next_number(earlier)):
        yield blank._replace(number=number, label=label, score=found[label])
