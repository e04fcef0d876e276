"""Follows another program that has taken a keyword or a person out of a picture's file or its sidecar."""

from collections.abc import Mapping
from typing import Any

from contentlayer import contents, things
from contentlayer.contents import Contents, Item
from contentlayer.corrections.conflicts import METADATA
from contentlayer.corrections.editions import BOXES
from contentlayer.store import corrections
from contentlayer.store.corrections import ConflictRow
from indexer.metadata import claims
from indexer.metadata.claims import Outcome, Reading, Tag
from kb.editing.change import Change
from kb.store import queries, rows


def note_dropped(memo: dict[str, Any], reading: Reading) -> None:
    """A name that both the file and its sidecar had counts as removed once either has lost it."""
    if not (reading.before.get("sidecar") or memo.get("dropped")):
        return
    (embedded, sidecar), (old_embedded, old_sidecar) = claims.notes_of(memo), claims.notes_of(reading.before)
    dropped = set(memo.get("dropped", ()))
    # A file that was saved without any metadata says nothing of its keywords.
    is_stripped = bool(old_embedded.values) and not embedded.to_json()
    if reading.is_edit and memo.get("stamp") and not is_stripped:
        dropped |= claims.leaves(old_embedded) & claims.leaves(old_sidecar)
    memo["dropped"] = sorted(dropped & (claims.leaves(embedded) ^ claims.leaves(sidecar)))


def note_exported(memo: dict[str, Any], reading: Reading, outcomes: Mapping[str, Outcome]) -> None:
    """Remembers the claims that only repeat a person's tag, because Closeup wrote them."""
    exported = set(memo.get("exported", ()))
    if reading.written is not None:
        new = outcomes.keys() - reading.before.get("tags", {}).keys()
        exported |= {claim for claim in new if not (outcomes[claim].owned or outcomes[claim].added)}
    memo["exported"] = sorted(exported & outcomes.keys())


def follow(change: Change, document: int, memo: dict[str, Any], reading: Reading, tags: Mapping[str, Tag]) -> list[str]:
    """Removes the tags that Closeup wrote and another program took out, and returns warnings.

    A tag that has a box, or more said of it, becomes a conflict instead.
    """
    before = claims.outcomes_of(reading.before)
    gone = [claim for claim in memo.get("exported", ()) if claim not in tags and claim in before]
    if not (gone and reading.is_edit and memo.get("stamp")):
        return []
    still_meant = {one.target for one in claims.outcomes_of(memo).values()}
    targets = {before[claim].target for claim in gone} - still_meant
    picture, warnings = contents.read_one(change.connection, document), []
    for item in contents.items_of(change.connection, document):
        if not targets & ({item.thing} if item.named else set(item.classes)):
            continue
        target = item.thing if item.named else min(targets.intersection(item.classes))
        called = change.names.of([target])[target]
        if _is_bare(change, picture, item):
            things.remove_from(change, document, item.thing, is_own=not item.named)
            warnings.append(f"its sidecar no longer has {called}, so that tag was removed")
        else:
            id = item.region.id if item.region else item.thing
            corrections.put_conflicts(change, [ConflictRow(document, BOXES, id, METADATA, "its sidecar", [], [id], [])])
            warnings.append(f"its sidecar no longer has {called}, which was kept here; see `closeup conflicts`")
    return warnings


def _is_bare(change: Change, picture: Contents, item: Item) -> bool:
    if item.region or item.named:
        return not item.region
    links = {fact.subject for fact in queries.links_to(change.connection, [item.thing])}
    only_classes = all(fact.kind == rows.MEMBER for fact in picture.facts[item.thing])
    is_mentioned = item.thing in change.before.facts.mentioned
    return len(item.classes) == 1 and only_classes and links == {picture.document} and not is_mentioned
