"""Brings the store in line with what documents' files and sidecars say."""

from collections.abc import Collection, Mapping, Sequence

from indexer.metadata import claims, removals
from indexer.metadata.claims import Reading
from indexer.metadata.revising import Reviser
from indexer.metadata.tagging import Tagger
from indexer.metadata.taxonomy import Taxonomy
from indexer.store.documents import memo_of, with_memo
from kb.editing.change import Change
from kb.language import builtins
from kb.store import queries
from kb.store.rows import DocumentRow

_UNNAMED = "it has the face of {} where you have an unnamed person; name that one, if they are the same"


def store_documents(
    change: Change, documents: Sequence[DocumentRow], readings: Mapping[int, Reading], withheld: Collection[str] = ()
) -> dict[int, list[str]]:
    """Puts rows that have fresh notes, and applies those, apart from the claims that are `withheld`.

    Gives the warnings about each document.
    """
    memos = {row.id: memo_of(row.extra) for row in documents}
    for id, memo in memos.items():
        removals.note_dropped(memo, readings[id])
    taxonomy = Taxonomy(change, memos)
    tags = {id: claims.tags_of(memo) for id, memo in memos.items()}
    # People first, so that a keyword with one's name finds them.
    for id, memo in memos.items():
        if any(tag.person for tag in tags[id].values()):
            for name in Tagger(change, taxonomy, id, claims.outcomes_of(memo)).people_in(tags[id], withheld):
                taxonomy.person(name)
    warnings: dict[int, list[str]] = {id: [] for id in memos}
    for id, memo in memos.items():
        if tags[id] or memo.get("tags"):
            tagger = Tagger(change, taxonomy, id, claims.outcomes_of(memo))
            tagger.update(tags[id], withheld)
            memo["tags"] = tagger.outcomes
            warnings[id] += map(_UNNAMED.format, tagger.unnamed)
            warnings[id] += removals.follow(change, id, memo, readings[id], tags[id])
            removals.note_exported(memo, readings[id], tagger.outcomes)
    # Values come last, so that a keyword such as City has its name before the feature does.
    reviser = Reviser(change, memos, withheld)
    for id, memo in memos.items():
        warnings[id] += reviser.revise(id, memo, readings[id])
    reviser.write()
    change.put_documents([with_memo(row, **memos[row.id]) for row in documents])
    _reconsider(change, taxonomy, {id for id in memos if tags[id]})
    return warnings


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
                tagger.reconsider(claims.tags_of(memo), unsettled)
                updated.append(with_memo(row, tags=tagger.outcomes))
        change.put_documents(updated)
    for id in taxonomy.displaced:
        taxonomy.drop_if_unused(id)
