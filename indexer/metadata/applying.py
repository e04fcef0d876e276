"""Brings the store in line with what documents' files and sidecars say. It touches no fact of another origin."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

from indexer.metadata import claims
from indexer.metadata.claims import FEATURES
from indexer.metadata.tagging import Tagger
from indexer.metadata.taxonomy import Taxonomy
from indexer.store.documents import memo_of, with_memo
from kb.editing.change import Change
from kb.facts.sets import union
from kb.language import builtins
from kb.store import queries, rows
from kb.store.rows import FROM_METADATA, DocumentRow, Fact


def store_documents(
    change: Change, documents: Sequence[DocumentRow], withheld: Collection[str] = ()
) -> dict[int, list[str]]:
    """Puts rows that have fresh notes, and applies those, apart from the claims that are `withheld`.

    Gives for each document the people who were left out, since the user has an unnamed person where their face is.
    """
    memos = {row.id: memo_of(row.extra) for row in documents}
    taxonomy, stored = Taxonomy(change, memos), _stored_values(change, memos)
    tags = {id: claims.tags_in(*claims.notes_of(memo)) for id, memo in memos.items()}
    # People first, so that a keyword with one's name finds them.
    for id, memo in memos.items():
        if any(tag.person for tag in tags[id].values()):
            for name in Tagger(change, taxonomy, id, claims.outcomes_of(memo)).people_in(tags[id], withheld):
                taxonomy.person(name)
    old: list[Fact] = []
    new: list[Fact] = []
    unnamed = {}
    for id, memo in memos.items():
        _update_values(id, memo, stored[id], withheld, old, new)
        if tags[id] or memo.get("tags"):
            tagger = Tagger(change, taxonomy, id, claims.outcomes_of(memo))
            tagger.update(tags[id], withheld)
            memo["tags"], unnamed[id] = tagger.outcomes, tagger.unnamed
    change.delete_facts(old)
    change.insert_facts(new)
    change.put_documents([with_memo(row, **memos[row.id]) for row in documents])
    _reconsider(change, taxonomy, {id for id in memos if tags[id]})
    return unnamed


def _stored_values(change: Change, ids: Collection[int]) -> dict[int, list[Fact]]:
    found = defaultdict(list)
    for fact in change.facts_about(id for id in ids if id < change.before.head.next_id):
        if fact.kind == rows.VALUE:
            found[fact.subject].append(fact)
    return found


def _update_values(
    id: int, memo: dict[str, Any], stored: list[Fact], withheld: Collection[str], old: list[Fact], new: list[Fact]
) -> None:
    """A value that is as it was is not told again: the user may have cleared it."""
    given, applied = claims.values_in(*claims.notes_of(memo)), memo.setdefault("values", {})
    for name, feature in FEATURES.items():
        value, origin = given.get(name, (None, 0))
        if applied.get(name) == value:
            continue
        applied.pop(name, None)
        told = [fact for fact in stored if fact.predicate == feature]
        old += [fact for fact in told if fact.origin in FROM_METADATA]
        is_overridden = any(fact.origin not in FROM_METADATA for fact in told)
        memo["overridden"] = sorted({*memo.get("overridden", ()), name} - (set() if is_overridden else {name}))
        if value and name not in withheld:
            applied[name] = value
            if not is_overridden:
                new.append(rows.valued(id, feature, value, origin))


def uncover_values(change: Change) -> None:
    """After an undo: where the value that overrode a file's has gone, the file's holds as it was last read."""
    valued = union(change.before.facts.values(feature).owners for feature in FEATURES.values())
    documents = queries.documents(change.connection, valued & change.touched)
    memos = {id: memo for id, row in documents.items() if "overridden" in (memo := memo_of(row.extra))}
    stored = _stored_values(change, memos)
    for id, memo in memos.items():
        given = claims.values_in(*claims.notes_of(memo))
        for name in memo["overridden"]:
            feature = FEATURES[name]
            told = [fact for fact in stored[id] if fact.predicate == feature]
            if id in change.before.facts.values(feature).owners and all(fact.origin in FROM_METADATA for fact in told):
                wanted = [rows.valued(id, feature, *given[name])] if name in memo.get("values", ()) else []
                change.delete_facts([fact for fact in told if fact not in wanted])
                change.insert_facts([fact for fact in wanted if fact not in told])


def _reconsider(change: Change, taxonomy: Taxonomy, tagged: set[int]) -> None:
    """Pictures that were indexed earlier end up as if they had come last."""
    while unsettled := set(taxonomy.unsettled):
        taxonomy.unsettled.clear()
        members = [member for id in unsettled for member in change.before.facts.members_of(id)]
        tagged |= {
            fact.subject for fact in queries.links_to(change.connection, members) if fact.predicate == builtins.DEPICTS
        }
        updated = []
        for row in queries.documents(change.connection, tagged).values():
            memo = memo_of(row.extra)
            outcomes = claims.outcomes_of(memo)
            if any(outcome.target in unsettled for outcome in outcomes.values()):
                tagger = Tagger(change, taxonomy, row.id, outcomes)
                tagger.reconsider(claims.tags_in(*claims.notes_of(memo)), unsettled)
                updated.append(with_memo(row, tags=tagger.outcomes))
        change.put_documents(updated)
    for id in taxonomy.displaced:
        taxonomy.drop_if_unused(id)
