"""Annotations always stay with their document, but the user should hear when they may no longer fit."""

import numpy as np
import sqlalchemy as sa

from featurelayer.catalogue import DESCRIPTORS, STORED
from indexer.media.tasks import FileResult, Pixels
from kb.editing.change import Change
from kb.store.rows import FROM_METADATA, DocumentRow
from kb.store.tables import vectors

_OTHER_PROPORTIONS = 0.02


def doubt_about(change: Change, old: DocumentRow, result: FileResult) -> str | None:
    """Asked before the new vectors are stored."""
    pixels = result.pixels
    if not pixels or not (old.width and old.height) or old.content == result.content:
        return None
    if old.root is None and abs(old.width * pixels.height / (old.height * pixels.width) - 1) > _OTHER_PROPORTIONS:
        sizes = f"{pixels.width} × {pixels.height} pixels, not the imported {old.width} × {old.height}"
        return f"it has {sizes}; check that its regions fit"
    if _looks_different(change, old.id, pixels) and any(f.origin not in FROM_METADATA for f in change.facts_about([old.id])):
        return "it looks different now, and has kept its annotations; check that they still fit"
    return None


def _looks_different(change: Change, id: int, pixels: Pixels) -> bool:
    query = sa.select(vectors.c.data).filter_by(individual=id, descriptor="copy", version=STORED["copy"])
    stored = change.connection.scalar(query)
    distance = np.linalg.norm(np.frombuffer(stored, "<f4") - pixels.vectors["copy"]) / 2 if stored else 0
    return bool(distance > DESCRIPTORS["copy"].radius)
