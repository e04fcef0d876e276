"""Which tags a model labelled, so that no export passes them off as a person's work."""

import json
from typing import Any

import sqlalchemy as sa

from kb.store import rows, tables

MODEL_LABELLED = "model-labelled"


def model_labelled(connection: sa.Connection) -> dict[int, dict[str, Any]]:
    """By thing, the model and its score. They are not known for one that was imported."""
    facts, suggested = tables.facts.c, tables.suggestions.c
    things = sa.select(facts.subject).where(facts.origin == rows.Origin.MODEL.value, facts.kind == rows.MEMBER)
    found: dict[int, dict[str, Any]] = {id: {} for id in connection.scalars(things)}
    accepted = sa.select(suggested.model, suggested.score, suggested.detail).where(suggested.state == "accepted")
    for model, score, detail in connection.execute(accepted):
        if (thing := json.loads(detail).get("thing")) in found:
            found[thing] = {"model": model, "score": score}
    return found
