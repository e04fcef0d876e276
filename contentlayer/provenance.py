"""Who said what is in a picture: its own metadata, an import, a model or a person."""

import json
from collections.abc import Collection
from typing import Any

from contentlayer.contents import Contents, Item, claim_of
from contentlayer.extras import read_extra
from contentlayer.store import content as store
from kb.store import rows
from kb.store.database import Connection
from kb.store.rows import FROM_METADATA, Fact, Origin

MODEL_LABELLED = "model-labelled"
"""How exports mark a model's tags, so that none passes for a person's work."""

ANNOTATION = "coco"
"""The key in a region's `extra` for the fields of the annotation that it was imported from."""
_SUGGESTED = "suggested"
"""The key in a region's `extra` for the model that drew it."""


def maker(item: Item) -> Origin | None:
    """Who drew a box that came from an import or a model. It holds after the user has moved the box, too."""
    extra = read_extra(item.region.extra) if item.region else {}
    if ANNOTATION in extra:
        return Origin.IMPORT
    return Origin.MODEL if _SUGGESTED in extra else None


def suggested_by(model: str, score: float) -> str:
    """The `extra` of a region that a model drew."""
    return json.dumps({_SUGGESTED: {"model": model, "score": score}})


def is_from_metadata(fact: Fact, beside: Collection[Fact]) -> bool:
    """A keyword that its sidecar marks as model-labelled is told twice, and the second time as a model's."""
    if fact.origin == Origin.MODEL:
        return any(claim_of(other) == claim_of(fact) and other.origin in FROM_METADATA for other in beside)
    return fact.origin in FROM_METADATA


def model_labelled(connection: Connection) -> dict[int, dict[str, Any]]:
    """For each thing that a model labelled, the model and its score. They are not known for one that was imported."""
    found: dict[int, dict[str, Any]] = {id: {} for id in store.classified_by_model(connection)}
    for accepted in store.accepted_suggestions(connection):
        if accepted.thing in found:
            found[accepted.thing] = {"model": accepted.model, "score": accepted.score}
    return found


def classes_from_models(contents: Contents, named: Collection[int]) -> list[int]:
    """The classes that only a model has seen in the picture. Somebody `named` has always been seen by a person."""
    told = [fact for thing in contents.depicted for fact in contents.facts[thing] if fact.kind == rows.MEMBER]
    by_model = [fact for fact in told if fact.origin == Origin.MODEL and fact.subject not in named]
    marked = set(map(claim_of, by_model))
    by_others = [fact for fact in told if claim_of(fact) not in marked or fact.origin == Origin.USER]
    return sorted({fact.predicate for fact in by_model} - {fact.predicate for fact in by_others})
