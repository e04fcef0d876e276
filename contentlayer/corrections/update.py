"""Applies the difference between two editions of a source, around what people have done since."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from contentlayer import contents, former, naming
from contentlayer.ancestry import ancestry
from contentlayer.contents import Item
from contentlayer.corrections import editions as slots
from contentlayer.corrections.editions import Drawn, Edition, Slot
from contentlayer.corrections.stored import IMPORTED, Stored
from contentlayer.corrections.things import Picture, Revised, compare, signature
from contentlayer.store import content
from contentlayer.store import corrections as store
from contentlayer.store.corrections import ConflictRow, Repeat
from contentlayer.tag_lists import TagLists
from kb.editing import removal
from kb.editing.change import Change
from kb.language import builtins
from kb.language.builtins import DEPICTS
from kb.store import queries, references, rows
from kb.store.rows import Origin

_SINGLE = (slots.VALUE, slots.NAME, slots.SHAPE)


class Source(NamedTuple):
    id: int
    name: str
    is_own: bool
    """Whether the earlier edition is Closeup's own export. That says all that was there, whoever had said it."""


class Applied(NamedTuple):
    slot: Slot
    before: list[Any]
    after: list[Any]


@dataclass
class Result:
    applied: list[Applied] = field(default_factory=list)
    conflicts: list[ConflictRow] = field(default_factory=list)
    dropped: list[int] = field(default_factory=list)
    """The records that the file no longer has."""


class Update:
    def __init__(self, change: Change, source: Source, old: Edition, new: Edition, deleted: Collection[int]) -> None:
        """`deleted` are the ids that reading the old edition had to make, since people had removed their names."""
        self._change = change
        self._source = source
        self._old = old
        self._new = new
        self._deleted = set(deleted)
        self._changed = sorted(slot for slot in old.slots.keys() | new.slots.keys() if self._differs(slot))
        subjects = {slot.subject for slot in self._changed} | (old.records - new.records)
        self._stored = Stored(change, subjects, source.id)
        pending = (one for one in store.conflicts(change.connection) if one.source == source.id)
        self._pending: dict[tuple[int, int], list[ConflictRow]] = defaultdict(list)
        for conflict in pending:
            self._pending[conflict.subject, conflict.kind].append(conflict)
        new_parents = [
            (slot.subject, one) for slot in self._changed if slot.kind == slots.PARENTS for one in new.get(slot)
        ]
        self._above = ancestry(change.before.facts, new_parents).of
        self._heirs = former.of(change).heirs()
        self._tags = TagLists(change)
        self._held: set[int] = set()
        self.result = Result()

    def run(self) -> None:
        """The names of dropped records are still there afterwards, for the report. `clean_up` removes them."""
        self.result.dropped = sorted(self._old.records - self._new.records - self._deleted - {0})
        returned = (one for id in self._new.records - self._old.records for one in self._pending[id, slots.RECORD])
        store.delete_conflicts(self._change, list(returned))
        held = self._deleted_by_people() | {id for id in self.result.dropped if not self._may_drop(id)}
        dropped_classes = {id for id in self.result.dropped if id in self._change.vocabulary}
        for slot in self._changed:
            if slot.subject not in held and slot.subject not in dropped_classes:
                self._revise(slot, held)
        self._stored.flush()
        self._tags.store([], self._source.is_own)
        repeats = (Repeat(owner, slots.TAGS, 0, id, self._source.id) for owner, id in self._tags.repeated)
        store.put_repeats(self._change, repeats)
        self._drop_classes(dropped_classes - held)
        store.put_conflicts(self._change, self.result.conflicts)
        self._held = held

    def clean_up(self) -> None:
        """Removes the names that only the old edition has, and that nothing speaks of."""
        change = self._change
        kept = {one.subject for one in self.result.conflicts if one.subject not in self._deleted}
        idle = {*self._deleted, *(id for id in self.result.dropped if id not in self._held)} - kept
        documents = queries.documents(change.connection, idle - self._deleted)
        with_files = {id for id, row in documents.items() if row.root is not None}
        spoken_of = {fact.subject for fact in change.facts_about(idle)}
        spoken_of |= {link.object for link in queries.links_to(change.connection, idle)}
        spoken_of |= removal.in_use(change, [id for id in idle if id in change.vocabulary])
        spoken_of.update(*references.mentions_in_terms(change.connection, idle))
        spoken_of |= {region.document for region in queries.regions_of(change.connection, idle)}
        removal.forget(change, idle - with_files - spoken_of)

    def _differs(self, slot: Slot) -> bool:
        old, new = self._old.get(slot), self._new.get(slot)
        if old == new:
            return False
        if slot.kind == slots.BOXES:
            return Counter(map(signature, old)) != Counter(map(signature, new))
        # A column that is taken out of an export is one that its editor does not care about.
        if self._source.is_own and self._new.has_columns and (slot.kind, slot.predicate) not in self._new.columns:
            return False
        return Counter(old) != Counter(new)

    def _deleted_by_people(self) -> set[int]:
        """Their deletion stands. If the source has changed such a record, that is a conflict."""
        records = self._deleted & self._old.records
        changed = {slot.subject for slot in self._changed} & records & self._new.records
        said = defaultdict(list)
        for slot, entries in self._new.slots.items() if changed else ():
            if slot.subject in changed:
                said[slot.subject].append([slot.kind, slot.predicate, entries])
        pending = [one for (_, kind), some in self._pending.items() if kind == slots.RECORD for one in some]
        for id, name in self._change.names.of(changed).items():
            store.delete_conflicts(self._change, [one for one in pending if one.base == [name]])
            self._conflict(Slot(id, slots.RECORD), [name], [], [str(self._change.vocabulary.kind(id)), *said[id]])
        return records

    def _may_drop(self, id: int) -> bool:
        change = self._change
        if id in change.vocabulary or id in change.before.facts.members_of(builtins.DOCUMENT):
            return not self._source.is_own
        name = change.names.of([id])[id]
        owner = naming.owner_of(change, name)
        if self._source.is_own and owner not in self._new.records:
            return False  # A row that is taken out of an export is one that its editor does not care about.
        parts = list(naming.things_of(change.connection, name).values())
        links = [link for link in queries.links_to(change.connection, [id]) if link.subject != owner]
        told = [*self._stored.facts[id], *change.facts_about(parts), *links]
        # An export repeats what people have said. A table that merely agrees with them does not make it its own.
        said = {claim for claim in map(_claim, told) if self._source.is_own and claim[1] in self._old.get(claim[0])}
        is_touched = any(fact.origin == Origin.USER and _claim(fact) not in said for fact in told)
        shapes = Slot(id, slots.SHAPE)
        if is_touched or not _same(slots.SHAPE, self._stored.entries(shapes), self._old.get(shapes)):
            self._conflict(Slot(id, slots.RECORD), [name], [name], [])
            return False
        return True

    def _drop_classes(self, classes: set[int]) -> None:
        """A term that is in use keeps its place, and so does each above it, or its members would lose classes."""
        change, facts = self._change, self._change.before.facts
        used = {id for id in classes if content.facts_with(change.connection, rows.MEMBER, id, facts.members_of(id))}
        needed = self._above(used) & classes
        for id in sorted(needed):
            name = change.vocabulary[id].name
            self._conflict(Slot(id, slots.RECORD), [name], [name], [])
        for slot in self._changed:
            if slot.subject in classes and slot.subject not in needed and slot.kind == slots.PARENTS:
                self._revise(slot, ())
        self._stored.flush()

    def _revise(self, slot: Slot, held: Collection[int]) -> None:
        base, theirs = self._old.get(slot), self._new.get(slot)
        if slot.kind == slots.BOXES:
            self._revise_boxes(slot, base, theirs)
            return
        # While a conflict is open, people's version still dates from the edition before it.
        for conflict in self._pending[slot.subject, slot.kind]:
            if conflict.predicate == slot.predicate:
                base = [tuple(entry) if isinstance(entry, list) else entry for entry in conflict.base]
                store.delete_conflicts(self._change, [conflict])
        if slot.kind == slots.LINK:
            # A link to a record that is held stays with it.
            theirs = theirs + [entry for entry in base if entry in held and entry not in theirs]
        if slot.kind == slots.TAGS:
            self._revise_tags(slot, base, theirs)
        elif slot.kind in _SINGLE:
            self._revise_single(slot, base, theirs)
        else:
            self._revise_set(slot, base, theirs)

    def _revise_single(self, slot: Slot, base: list[Any], theirs: list[Any]) -> None:
        ours = self._stored.entries(slot)
        if self._source.is_own and len(theirs) > len(base):
            theirs = [entry for entry in theirs if entry not in base]  # A colleague may have had the picture twice.
        if _same(slot.kind, base, theirs) or _same(slot.kind, ours, theirs):
            return
        if slot.kind == slots.NAME and not theirs:
            return
        # The value may be from a duplicate row, which has gone from the file since a person merged it.
        is_inherited = not theirs and slot.subject in self._heirs and self._stored.by_people(slot)
        if is_inherited or not _same(slot.kind, ours, base) or (slot.kind == slots.NAME and self._is_taken(theirs[0])):
            self._conflict(slot, base, ours, theirs)
            return
        gone = self._stored.remove(slot, ours, whoever_said_it=bool(theirs) or not self._is_repeated(slot))
        self._stored.add(slot, theirs, self._new.origins)
        if gone or theirs:
            self.result.applied.append(Applied(slot, ours, theirs))

    def _revise_set(self, slot: Slot, base: list[Any], theirs: list[Any]) -> None:
        ours = set(self._stored.entries(slot))
        added, removed = set(theirs) - set(base), set(base) - set(theirs)
        by_people = self._stored.by_people(slot) - set(theirs)
        if self._source.is_own:
            by_people -= set(base)
        if added - ours and _is_contested(slot, base, removed, ours, by_people):
            self._conflict(slot, base, sorted(by_people), theirs)
            return
        gone = self._stored.remove(slot, sorted(removed & ours), self._source.is_own)
        self._stored.add(slot, sorted(added), self._new.origins)
        if gone or added - ours:
            self.result.applied.append(Applied(slot, gone, sorted(added - ours)))

    def _revise_tags(self, slot: Slot, base: list[int], theirs: list[int]) -> None:
        picture = Picture(self._change, slot.subject, self._above, self._source.is_own)
        added, removed = Counter(theirs) - Counter(base), Counter(base) - Counter(theirs)
        found = [(id, picture.take_tag(id)) for id in removed.elements()]
        have = Counter(id for item in picture.items if item.depicted for id in self._above(item.classes))
        replacements = [id for id in picture.tagged_by_people() if id not in (*base, *theirs)]
        was_replaced = replacements and any(item is None and not have[id] for id, item in found)
        if (was_replaced and added - have) or any(item and picture.is_built_on(item) for _, item in found):
            self._conflict(slot, base, replacements if was_replaced else [], theirs)
            return
        gone = []
        for id, item in found:
            if item and not self._stored.is_said_by_another((slot.subject, slots.TAGS, 0, id)):
                picture.withdraw(item, id)
                have.subtract(self._above(item.classes))
                gone.append(id)
        for id, count in added.items():
            # No more than were added, so that a tag which a person has removed does not come back.
            self._tags.want(slot.subject, [id] * min(theirs.count(id), have[id] + count))
            if (slot, id) in self._new.origins:
                self._tags.by_model[slot.subject].add(id)
        if gone or added:
            self.result.applied.append(Applied(slot, gone, list(added.elements())))

    def _revise_boxes(self, slot: Slot, base: list[Drawn], theirs: list[Drawn]) -> None:
        base = self._before_conflicts(slot, base, theirs)
        picture = Picture(self._change, slot.subject, self._above, self._source.is_own)
        unchanged, revised = compare(base, theirs)
        for drawn in unchanged:
            picture.take_annotation(drawn)
        found = [(one, picture.take_annotation(one.before)) for one in revised if one.before]
        for one, item in found:
            assert one.before
            is_reclassified = one.after and one.after.class_id != one.before.class_id
            if item and one.after and not (item.named and is_reclassified):
                picture.revise(item, one.before, one.after)
            elif item and not one.after and not picture.is_built_on(item):
                picture.withdraw(item, one.before.class_id)
            else:
                self._contest_box(slot, picture, one, item)
                continue
            self.result.applied.append(Applied(slot, [one.before], [one.after] if one.after else []))
        for drawn in picture.add([one.after for one in revised if one.after and not one.before]):
            self.result.applied.append(Applied(slot, [], [drawn]))

    def _before_conflicts(self, slot: Slot, base: list[Drawn], theirs: list[Drawn]) -> list[Drawn]:
        """Where the source has changed a contested annotation once more, the conflict is worked out afresh."""
        said = set(map(signature, theirs))
        for conflict in self._pending[slot.subject, slot.kind]:
            (before,), after = map(as_drawn, conflict.base), list(map(as_drawn, conflict.theirs))
            if signature(after[0]) not in said if after else signature(before) in said:
                store.delete_conflicts(self._change, [conflict])
                base = [one for one in base if not after or signature(one) != signature(after[0])] + [before]
        return base

    def _contest_box(self, slot: Slot, picture: Picture, revised: Revised, item: Item | None) -> None:
        """It is no conflict if a person has made the same correction, or has removed the box too."""
        assert revised.before
        if item is None and revised.after and picture.take_annotation(revised.after):
            return
        item = item or picture.take_nearest(revised.before)
        ours = [item.region.id if item.region else item.thing] if item else []
        theirs = [revised.after] if revised.after else []
        if ours or theirs:
            self._conflict(slot._replace(predicate=revised.number), [revised.before], ours, theirs)

    def _conflict(self, slot: Slot, base: list[Any], ours: list[Any], theirs: list[Any]) -> None:
        self.result.conflicts.append(ConflictRow(*slot, self._source.id, self._source.name, base, ours, theirs))

    def _is_repeated(self, slot: Slot) -> bool:
        """Whether another import gives the value too, so that it outlasts this one's blank."""
        told = [fact for fact in self._stored.facts[slot.subject] if slots.slot_of(fact) == slot]
        return any(self._stored.has_repeats(contents.claim_of(fact)) for fact in told if fact.origin in IMPORTED)

    def _is_taken(self, name: str) -> bool:
        return bool(self._change.vocabulary.exact(name) or self._change.names.ids([name]))


def as_drawn(stored: list[Any]) -> Drawn:
    drawn = Drawn(*stored)
    return drawn._replace(box=tuple(drawn.box))


def _claim(fact: rows.Fact) -> tuple[Slot, Any]:
    return slots.slot_of(fact), slots.entry_of(fact)


def _same(kind: int, one: list[Any], other: list[Any]) -> bool:
    """A feature may hold a day, and a time on that day. A file may break a text's lines in other places."""
    if not one or not other:
        return not one and not other
    if kind == slots.SHAPE:
        return all(abs(a - b) <= 1e-6 for a, b in zip(one[0][:4], other[0][:4], strict=True))
    return any(a.split() == b.split() for a in one for b in other)


def _is_contested(slot: Slot, base: list[Any], removed: set[Any], ours: set[Any], by_people: set[Any]) -> bool:
    """For when the source adds an entry: whether it stands in the place of something that people have changed too."""
    both_removed = bool(removed - ours)
    # A cell of parents, or of links such as an artist, usually holds one entry. Classes and depicted things add up.
    if slot.kind == slots.PARENTS or (slot.kind == slots.LINK and slot.predicate != DEPICTS):
        return both_removed or bool(by_people & removed) or (not base and bool(by_people))
    return slot.kind in (slots.MEMBER, slots.LINK) and both_removed and bool(by_people)
