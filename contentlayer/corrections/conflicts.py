"""Conflicts and corrections as people see them, and settling a conflict."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from contentlayer import contents, former, individuals
from contentlayer.ancestry import ancestry
from contentlayer.corrections import editions as slots
from contentlayer.corrections.editions import Slot
from contentlayer.corrections.stored import Stored
from contentlayer.corrections.things import Picture
from contentlayer.corrections.update import Applied, as_drawn
from contentlayer.regions import box_of
from contentlayer.store import content
from contentlayer.store import corrections as store
from contentlayer.store.corrections import ConflictRow
from contentlayer.tag_lists import TagLists
from kb.editing import removal
from kb.editing.change import Change
from kb.errors import Error, NotFound
from kb.language.printer import quote
from kb.language.syntax import Kind
from kb.store import queries, terms
from kb.store.database import Connection
from kb.store.names import Names
from kb.store.rows import Fact, Origin

METADATA = 0
"""The source of a conflict with a picture's own file or sidecar."""

_FIELDS = {
    slots.MEMBER: "classes",
    slots.TERM: "statements",
    slots.AXIOM: "statements",
    slots.PARENTS: "parents",
    slots.SYNONYMS: "synonyms",
    slots.NAME: "name",
    slots.TAGS: "tags",
    slots.BOXES: "box",
    slots.CLOSED: "complete for",
    slots.SHAPE: "box",
    slots.RECORD: "record",
    slots.FILE: "completeness",
}
_HOLD_IDS = (slots.MEMBER, slots.LINK, slots.PARENTS, slots.TAGS, slots.CLOSED)


@dataclass(frozen=True)
class Correction:
    """One cell that a new edition of a file changes. None stands for a blank."""

    name: str
    field: str
    """A feature or a role, or a word such as tags, parents or box."""
    before: str | None
    after: str | None


@dataclass(frozen=True)
class Conflict:
    """A place where a source and a person have both changed something. None stands for a blank."""

    id: str
    """Stays the same for as long as the conflict is open."""
    name: str
    """The individual or the class."""
    field: str
    """A feature or a role, or a word such as tags, parents or box."""
    ours: str | None
    """What the collection says, and goes on saying until the conflict is settled."""
    theirs: str | None
    """What the source says."""
    source: str


def corrections(connection: Connection, applied: Sequence[Applied]) -> list[Correction]:
    words = _Words(connection, [(one.slot, [*one.before, *one.after]) for one in applied])
    return [
        Correction(words.name(slot.subject), words.field(slot), words.text(slot, before), words.text(slot, after))
        for slot, before, after in applied
    ]


def listed(connection: Connection, stored: Sequence[ConflictRow] | None = None) -> list[Conflict]:
    """By name. One that a later edit has made pointless is left out."""
    current = _current(connection, store.conflicts(connection) if stored is None else stored)
    words = _Words(connection, [(_slot(row), [*row.base, *row.ours, *row.theirs]) for _, row in current])
    found = []
    for id, row in current:
        slot = _slot(row)
        is_deleted = row.kind == slots.RECORD and not row.ours
        if not (is_deleted or words.name(row.subject)):
            continue
        ours, theirs = _sides(connection, words, row)
        if ours != theirs:
            name = row.base[0] if is_deleted else words.name(row.subject)
            found.append(Conflict(id, name, words.field(slot), ours, theirs, row.source_name))
    return sorted(found, key=lambda one: (one.name, one.field, one.id))


def count_with_files(connection: Connection) -> int:
    return len(listed(connection, [row for row in store.conflicts(connection) if row.source == METADATA]))


def settle(change: Change, ids: Iterable[str], take_theirs: bool) -> list[int]:
    """Gives the individuals that they were about."""
    stored = {_id(row): row for row in store.conflicts(change.connection)}
    wanted = list(dict.fromkeys(ids))
    if any(id not in stored for id in wanted):
        raise NotFound("that conflict has been settled already; list them again")
    chosen = [stored[id] for id in wanted]
    store.delete_conflicts(change, chosen)
    current = [row for _, row in _current(change.connection, chosen)]
    for row in current:
        exists = bool(change.names.of([row.subject]))
        if row.kind == slots.FILE:
            if exists and not take_theirs:
                change.add(Fact(*fact) for fact in row.ours if change.names.of([fact[0]]))
        elif take_theirs and row.kind == slots.RECORD:
            _take_record(change, row, exists)
        elif take_theirs and exists:
            _take(change, row)
    return [row.subject for row in current]


def _id(row: ConflictRow) -> str:
    return "-".join(map(str, row.key))


def _slot(row: ConflictRow) -> Slot:
    return Slot(row.subject, row.kind, row.predicate)


def _current(connection: Connection, stored: Iterable[ConflictRow]) -> list[tuple[str, ConflictRow]]:
    """Each with its id, and following the merges since it was noted."""
    heir = former.FormerNames(connection).heir
    found = []
    for row in stored:
        sides = (row.base, row.ours, row.theirs)
        base, ours, theirs = ([heir(id) for id in side] for side in sides) if row.kind in _HOLD_IDS else sides
        found.append((_id(row), row._replace(subject=heir(row.subject), base=base, ours=ours, theirs=theirs)))
    return found


def _sides(connection: Connection, words: "_Words", row: ConflictRow) -> tuple[str | None, str | None]:
    """Ours is read afresh, since people may have gone on editing."""
    slot = _slot(row)
    if row.kind == slots.FILE:
        return "complete, as it was marked", "open, since the file is another picture now"
    if row.kind == slots.RECORD:
        return ("kept", "deleted") if row.ours else ("deleted", "changed")
    if row.kind == slots.BOXES:
        return words.thing(row.subject, row.ours), words.text(slot, row.theirs)
    if row.kind == slots.TAGS:
        return words.tags(row.subject), words.text(slot, row.theirs)
    if row.kind == slots.NAME:
        return words.name(row.subject), row.theirs[0]
    ours = row.ours
    if row.kind in (slots.VALUE, slots.LINK, slots.MEMBER):
        facts = queries.facts_about(connection, [row.subject])
        ours = list(dict.fromkeys(slots.entry_of(fact) for fact in facts if slots.slot_of(fact) == slot))
    return words.text(slot, ours), words.text(slot, row.theirs)


def _take(change: Change, row: ConflictRow) -> None:
    slot = _slot(row)
    if row.kind in _HOLD_IDS:
        existing = change.names.of(row.theirs)
        if missing := [id for id in row.theirs if id not in existing]:
            raise Error(f"{len(missing):,} of the names in this conflict have been removed since; keep ours instead")
    if row.kind == slots.TAGS:
        _take_tags(change, row)
    elif row.kind == slots.BOXES:
        _take_box(change, row)
    else:
        stored = Stored(change, [row.subject], row.source)
        theirs = [tuple(entry) if isinstance(entry, list) else entry for entry in row.theirs]
        ours = stored.entries(slot)
        contested = ours if row.kind == slots.VALUE else [one for one in ours if one in (*row.base, *row.ours)]
        stored.remove(slot, [entry for entry in contested if entry not in theirs], whoever_said_it=True)
        # As a sidecar's word, the value goes on following that sidecar.
        origins = {(slot, entry): int(Origin.SIDECAR) for entry in theirs} if row.source == METADATA else {}
        stored.add(slot, [entry for entry in theirs if entry not in ours], origins)
        stored.flush()


def _take_tags(change: Change, row: ConflictRow) -> None:
    picture = Picture(change, row.subject, ancestry(change.before.facts).of, is_own=True)
    added = list((Counter(row.theirs) - Counter(row.base)).elements())
    for class_id in [*(Counter(row.base) - Counter(row.theirs)).elements(), *row.ours]:
        if item := picture.take_tag(class_id):
            if added:
                picture.reclassify(item, class_id, added.pop())  # It keeps its box.
            else:
                picture.remove(item)
    tags = TagLists(change)
    tags.want(row.subject, [id for id in row.theirs if id in added])
    tags.store([], is_own=False)


def _take_box(change: Change, row: ConflictRow) -> None:
    picture = Picture(change, row.subject, ancestry(change.before.facts).of, is_own=True)
    item = next((one for one in picture.items if (one.region.id if one.region else one.thing) in row.ours), None)
    if not row.theirs:
        if item:
            picture.remove(item)
        return
    after = as_drawn(row.theirs[0])
    after = after._replace(class_id=former.of(change).heir(after.class_id))
    if item is None:
        picture.add([after])
    else:
        is_of_class = after.class_id in item.classes or not item.classes
        picture.revise(item, after if is_of_class else after._replace(class_id=item.classes[0]), after)


def _take_record(change: Change, row: ConflictRow, exists: bool) -> None:
    (name,) = row.base
    if row.theirs:
        _restore_record(change, row, name)
    elif exists and row.subject in change.vocabulary:
        name = change.vocabulary[row.subject].name
        if content.has_members(change.connection, row.subject):
            raise Error(f"tags still use {quote(name)}; merge it into another class, or keep ours")
        stored, parents = Stored(change, [row.subject], row.source), Slot(row.subject, slots.PARENTS)
        stored.remove(parents, stored.entries(parents), whoever_said_it=True)
        stored.flush()
        removal.remove_names(change, {row.subject} - removal.in_use(change, [row.subject]))
    elif exists:
        individuals.remove(change, row.subject, change.names.of([row.subject])[row.subject])


def _restore_record(change: Change, row: ConflictRow, name: str) -> None:
    kind, *said = row.theirs
    id = change.individuals([name])[0] if kind == Kind.INDIVIDUAL else change.symbol(name, Kind(kind))
    for slot_kind, predicate, entries in said:
        existing = change.names.of(entries) if slot_kind in _HOLD_IDS else entries
        entries = [entry for entry in entries if entry in existing]
        if slot_kind != slots.BOXES and (not predicate or predicate in change.vocabulary):
            _take(change, row._replace(subject=id, kind=slot_kind, predicate=predicate, base=[], theirs=entries))


class _Words:
    """Spells slots and their entries. It reads all the names that it needs at once."""

    def __init__(self, connection: Connection, said: Sequence[tuple[Slot, list[Any]]]) -> None:
        self._connection = connection
        ids = {id for slot, _ in said for id in (slot.subject, slot.predicate)}
        ids.update(id for slot, entries in said if slot.kind in _HOLD_IDS for id in entries)
        self._names = Names(connection).of(ids)

    def name(self, id: int) -> str:
        if id not in self._names:
            self._names[id] = Names(self._connection).of([id]).get(id, "")
        return self._names[id]

    def field(self, slot: Slot) -> str:
        return _FIELDS.get(slot.kind) or self.name(slot.predicate)

    def text(self, slot: Slot, entries: list[Any]) -> str | None:
        if slot.kind in _HOLD_IDS:
            spelled = sorted(map(self.name, entries))
        elif slot.kind == slots.BOXES:
            drawn = [as_drawn(list(entry)) for entry in entries]
            spelled = [self.name(one.class_id) + (_at(one.box) if one.coverage else "") for one in drawn]
        elif slot.kind == slots.SHAPE:
            spelled = [_at(entry[:4]).strip() for entry in entries]
        elif slot.kind in (slots.TERM, slots.AXIOM):
            texts = terms.read(self._connection, entries).values()
            told = (terms.statement_from(text) for text in texts)
            spelled = Names(self._connection).write(
                terms.about(one, slot.subject) if slot.subject else one for one in told
            )
        else:
            spelled = entries
        return " | ".join(spelled) or None

    def tags(self, owner: int) -> str | None:
        items = contents.items_of(self._connection, owner)
        return self.text(Slot(owner, slots.TAGS), [id for item in items if not item.named for id in item.classes])

    def thing(self, picture: int, ids: list[int]) -> str | None:
        for item in contents.items_of(self._connection, picture):
            if (item.region.id if item.region else item.thing) in ids:
                called = self.name(item.thing) if item.named else ", ".join(map(self.name, item.classes))
                return called + (_at(box_of(item.region)) if item.region else "")
        return None


def _at(box: Sequence[float]) -> str:
    return " at " + ", ".join(f"{side:.1%}" for side in box)
