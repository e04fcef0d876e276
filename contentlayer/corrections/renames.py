"""Tells a column or a term that has got another name from one that was replaced."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from contentlayer import former
from contentlayer.corrections import editions as slots
from contentlayer.corrections.editions import Edition, Slot
from kb.editing import removal
from kb.editing.change import Change
from kb.language.printer import quote
from kb.language.syntax import Kind
from kb.store import queries
from kb.store.rows import Origin

_ALIKE = 0.65
"""The share of its cells that a renamed column must have kept."""
_HOLD_CLASSES = (slots.MEMBER, slots.PARENTS, slots.TAGS, slots.CLOSED)


def follow(change: Change, old: Edition, new: Edition) -> list[str]:
    """Makes the new edition speak of the names that the collection has. Gives a note on each."""
    notes = []
    for fresh, known in _renamed_columns(change, old, new).items():
        heading, kind = change.vocabulary[fresh].name, change.vocabulary.kind(fresh)
        _replace(new, partial(_with_predicate, fresh, known))
        removal.remove_names(change, [fresh])
        former.remember(change, kind, heading, known)
        notes.append(f"the column {quote(heading)} is taken for the {kind} {quote(change.vocabulary[known].name)}")
    renamed = _renamed_terms(change, old, new)
    if renamed:
        _replace(new, lambda slot, entry: _with_classes(slot, entry, renamed))
        new.records = {renamed.get(id, id) for id in new.records}
    for fresh, known in renamed.items():
        old.say(Slot(known, slots.NAME), change.vocabulary[known].name)
        new.say(Slot(known, slots.NAME), change.vocabulary[fresh].name)
        labels = [one.label for one in queries.synonyms(change.connection, [fresh])]
        removal.remove_names(change, [fresh])
        change.add_synonyms((known, label) for label in labels)
    return notes


def _renamed_columns(change: Change, old: Edition, new: Edition) -> dict[int, int]:
    """A column that has come holds, in most rows, what one that has gone did."""
    before, after = _columns(old, old.columns - new.columns), _columns(new, new.columns - old.columns)
    found = {}
    for fresh, cells in after.items():
        if fresh < change.before.head.next_id:
            continue
        symbol = change.vocabulary[fresh]
        others = (change.vocabulary[known] for known in before)
        alike = [one.id for one in others if (one.kind, one.datatype) == (symbol.kind, symbol.datatype)]
        best = max(alike, key=lambda known: len(before[known] & cells), default=None)
        if best is not None and len(before[best] & cells) >= max(1, _ALIKE * min(len(cells), len(before[best]))):
            found[fresh] = best
            del before[best]
    return found


def _columns(edition: Edition, wanted: set[tuple[int, int]]) -> dict[int, set[tuple[int, Any]]]:
    cells: dict[int, set[tuple[int, Any]]] = defaultdict(set)
    for slot, entries in edition.slots.items() if wanted else ():
        if slot.predicate and (slot.kind, slot.predicate) in wanted:
            cells[slot.predicate].update((slot.subject, entry) for entry in entries)
    return dict(cells)


def _renamed_terms(change: Change, old: Edition, new: Edition) -> dict[int, int]:
    """Where terms have no ids, one that has the children or the labels of one that has gone is that one."""

    def by_traits(edition: Edition, ids: Iterable[int]) -> dict[frozenset[Any], list[int]]:
        traits: dict[int, set[Any]] = {id: set() for id in ids if change.vocabulary.kind(id) is Kind.CLASS}
        for slot, entries in edition.slots.items() if traits else ():
            if slot.kind == slots.PARENTS:
                for parent in traits.keys() & entries:
                    traits[parent].add(slot.subject)
        found = defaultdict(list)
        for id, children in traits.items():
            found[frozenset(children or edition.get(Slot(id, slots.SYNONYMS)))].append(id)
        return found

    first_new = change.before.head.next_id
    gone = by_traits(old, [id for id in old.records - new.records if 0 < id < first_new])
    come = by_traits(new, [id for id in new.records - old.records if id >= first_new])
    return {ids[0]: gone[key][0] for key, ids in come.items() if key and len(ids) == len(gone.get(key, ())) == 1}


def _with_predicate(fresh: int, known: int, slot: Slot, entry: Any) -> tuple[Slot, Any]:
    return slot._replace(predicate=known) if slot.predicate == fresh else slot, entry


def _with_classes(slot: Slot, entry: Any, renamed: dict[int, int]) -> tuple[Slot, Any]:
    slot = slot._replace(subject=renamed.get(slot.subject, slot.subject))
    if slot.kind == slots.BOXES:
        return slot, entry._replace(class_id=renamed.get(entry.class_id, entry.class_id))
    return slot, renamed.get(entry, entry) if slot.kind in _HOLD_CLASSES else entry


def _replace(edition: Edition, replaced: Callable[[Slot, Any], tuple[Slot, Any]]) -> None:
    said, origins = edition.slots, edition.origins
    edition.slots, edition.origins = defaultdict(list), {}
    for slot, entries in said.items():
        for entry in entries:
            edition.say(*replaced(slot, entry), origins.get((slot, entry), Origin.IMPORT))
