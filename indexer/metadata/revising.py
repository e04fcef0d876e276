"""Three ways for a document's values: what its file says now, what it said before, and what people did since."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from contentlayer.corrections.conflicts import METADATA
from contentlayer.store import corrections
from contentlayer.store.corrections import ConflictRow
from indexer.metadata import claims, features
from indexer.metadata.claims import Reading
from indexer.metadata.notes import TEXT_FEATURES, prose
from indexer.store.documents import memo_of
from kb.editing.change import Change
from kb.facts.sets import union
from kb.store import queries, rows
from kb.store.rows import FROM_METADATA, Fact, Origin


class Reviser:
    """Collects the changes to a batch of documents, and writes them at once."""

    def __init__(self, change: Change, ids: Collection[int], withheld: Collection[str]) -> None:
        self._change = change
        self._withheld = withheld
        self._features = features.in_use(change.connection, change.vocabulary)
        self._stored = _stored_values(change, ids)
        self._old: list[Fact] = []
        self._new: list[Fact] = []
        self._conflicts: list[ConflictRow] = []
        self._settled: list[ConflictRow] = []

    def revise(self, id: int, memo: dict[str, Any], reading: Reading) -> list[str]:
        """Returns warnings. A value that is as it was is not told again: the user may have cleared it."""
        given, applied = claims.values_in(*claims.notes_of(memo)), memo.setdefault("values", {})
        warnings: list[str] = []
        for name in (*features.BUILT_IN, *TEXT_FEATURES):
            if applied.get(name) != given.get(name, [None])[0]:
                warnings += self._ensure_feature(name)
                self._revise(id, memo, reading, name, given.get(name))
        if reading.written:
            # A value may read back in another spelling, and still it is the one that the person gave.
            memo["written"] = memo.get("written", {}) | {name: one for name, one in reading.written.items() if one}
        return warnings

    def write(self) -> None:
        self._change.delete_facts(self._old)
        self._change.insert_facts(self._new)
        corrections.delete_conflicts(self._change, self._settled)
        corrections.put_conflicts(self._change, self._conflicts)

    def _ensure_feature(self, name: str) -> list[str]:
        if name in self._features:
            return []
        self._features[name] = features.make(self._change, name)
        called = self._change.vocabulary[self._features[name]].name
        if called.casefold() == name:
            return []
        return [f"the collection has a {name} of its own, so that of the files is called {called}"]

    def _revise(
        self, id: int, memo: dict[str, Any], reading: Reading, name: str, given: tuple[str, int] | None
    ) -> None:
        feature = self._features[name]
        told = [fact for fact in self._stored[id] if fact.predicate == feature]
        own = [fact for fact in told if fact.origin not in FROM_METADATA]
        if own and name in self._withheld:
            return
        base, written = memo["values"].pop(name, None), memo.setdefault("written", {}).pop(name, None)
        self._old += [fact for fact in told if fact not in own]
        is_ours = bool(own) or (base is not None and not told)  # The user may have cleared it.
        if is_ours:
            has_left = _has_left(name, memo, reading)
            source = "its sidecar" if has_left or name in claims.notes_of(memo)[1].values else "its own file"
            ours = sorted({prose(fact.value or "") for fact in own})
            conflict = ConflictRow(
                id, rows.VALUE, feature, METADATA, source, [base] if base else [], ours, [given[0]] if given else []
            )
            # A table that happened to agree with the file is a source of its own, and has not changed.
            is_unchanged = written in ours or (base in ours and all(fact.origin != Origin.IMPORT for fact in own))
            is_said = reading.is_edit and not (has_left and not memo.get("stamp"))
            if ours == conflict.theirs:
                self._settled.append(conflict)
            # Some programs leave out the fields that they do not know, so only an empty one clears a person's value.
            elif is_said and is_unchanged and not has_left:
                self._old += own
                self._settled.append(conflict)
                is_ours = False
            elif is_said:
                self._conflicts.append(conflict)
        memo["overridden"] = sorted({*memo.get("overridden", ()), name} - (set() if is_ours and own else {name}))
        if given and name not in self._withheld:
            memo["values"][name] = given[0]
            if not is_ours:
                self._new.append(rows.valued(id, feature, *given))


def uncover_values(change: Change) -> None:
    """After an undo: where the value that overrode a file's has gone, the file's holds as it was last read."""
    used = features.in_use(change.connection, change.vocabulary)
    valued = union(change.before.facts.values(feature).owners for feature in used.values())
    documents = queries.documents(change.connection, valued & change.touched)
    memos = {id: memo for id, row in documents.items() if "overridden" in (memo := memo_of(row.extra))}
    stored = _stored_values(change, memos)
    for id, memo in memos.items():
        given = claims.values_in(*claims.notes_of(memo))
        for name in used.keys() & memo["overridden"]:
            feature = used[name]
            told = [fact for fact in stored[id] if fact.predicate == feature]
            if id in change.before.facts.values(feature).owners and all(fact.origin in FROM_METADATA for fact in told):
                wanted = [rows.valued(id, feature, *given[name])] if name in memo.get("values", ()) else []
                change.delete_facts([fact for fact in told if fact not in wanted])
                change.insert_facts([fact for fact in wanted if fact not in told])


def _has_left(name: str, memo: dict[str, Any], reading: Reading) -> bool:
    """Whether the sidecar had the field, and has it no longer."""
    return name in claims.notes_of(reading.before)[1].values and name not in claims.notes_of(memo)[1].values


def _stored_values(change: Change, ids: Collection[int]) -> dict[int, list[Fact]]:
    found = defaultdict(list)
    for fact in change.facts_about(id for id in ids if id < change.before.head.next_id):
        if fact.kind == rows.VALUE:
            found[fact.subject].append(fact)
    return found
