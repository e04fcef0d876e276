"""Annotations always stay with their document, but the user should hear when they may no longer fit."""

import numpy as np

from contentlayer.corrections.replaced import reopen_replaced
from featurelayer.descriptors.registry import radii
from indexer.media.tasks import FileResult, Pixels
from indexer.store.vectors import current_vector
from kb.editing.change import Change
from kb.store.rows import FROM_METADATA, DocumentRow

_OTHER_PROPORTIONS = 0.02


def check_against(change: Change, old: DocumentRow, result: FileResult) -> str | None:
    """Reopens a document whose file has become another picture, and gives a warning. It needs the old vectors."""
    pixels = result.pixels
    if not pixels or not (old.width and old.height) or old.content == result.content:
        return None
    if old.root is None and abs(old.width * pixels.height / (old.height * pixels.width) - 1) > _OTHER_PROPORTIONS:
        sizes = f"{pixels.width} × {pixels.height} pixels, not the imported {old.width} × {old.height}"
        return f"it has {sizes}; check that its regions fit"
    if _looks_different(change, old.id, pixels) and _has_annotations(change, old.id):
        if reopen_replaced(change, old.id):
            return "it looks different now, so it has kept its tags but is no longer complete; see `closeup conflicts`"
        return "it looks different now, and has kept its annotations; check that they still fit"
    return None


def _has_annotations(change: Change, id: int) -> bool:
    return any(fact.origin not in FROM_METADATA for fact in change.facts_about([id]))


def _looks_different(change: Change, id: int, pixels: Pixels) -> bool:
    stored = current_vector(change.connection, id, "copy")
    if stored is None:
        return False
    distance = np.linalg.norm(np.frombuffer(stored, "<f4") - pixels.vectors["copy"]) / 2
    return bool(distance > radii()["copy"])
