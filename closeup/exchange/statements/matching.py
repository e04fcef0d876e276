"""Finds this collection's pictures and things in a full export that comes from another.

A colleague may have indexed the same files under another folder's name, and each collection numbers its things on its
own. So a picture is found by its content, and a thing by its place and its classes.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import count
from typing import Any, NamedTuple

from closeup.exchange.matching import match_contents
from closeup.exchange.statements.records import Records
from contentlayer import contents, former, naming
from contentlayer.counting.rules import SAME_OBJECT
from contentlayer.regions import box_of
from featurelayer.boxes import overlap
from kb.editing.change import Change
from kb.language import statements as st
from kb.language import syntax as s

_SAME_BOX = 0.9999


class Described(NamedTuple):
    """A thing, by what tells it from the others in its picture."""

    name: str
    kinds: frozenset[str]
    """The names of its classes, and of whom it shows."""
    box: Sequence[float] | None


def local_names(
    change: Change,
    parsed: list[st.Statement],
    records: dict[str, Records],
    expected: dict[str, list[Described]],
    is_update: bool,
) -> dict[str, str]:
    """Gives the name here for each name of the file that differs.

    `expected` has, by picture, the things that an earlier edition had and the collection lacks. This adds to it.
    """
    names = _corrected(change, parsed)
    pictures = match_contents(
        change, {fields["name"]: fields["content"] for _, fields in records["document"]}, is_update
    )
    theirs = _things_in_file(parsed, records["region"], names)
    for picture, (id, local) in pictures.items():
        names[picture] = local
        ours = [*_things_here(change, id, local), *expected.get(local, ())]
        paired = _pair(theirs[picture], ours)
        taken = {one.name for one in ours}
        free = (name for number in count(1) if (name := naming.join(local, number)) not in taken)
        for thing in theirs[picture]:
            if thing.name not in paired:
                paired[thing.name] = next(free)
                expected.setdefault(local, []).append(thing._replace(name=paired[thing.name]))
        names |= paired
    return {name: local for name, local in names.items() if name != local}


def renamed_records(records: dict[str, Records], names: dict[str, str]) -> dict[str, Records]:
    def renamed(fields: dict[str, Any]) -> dict[str, Any]:
        return fields | {key: names[fields[key]] for key in ("name", "document", "thing") if fields.get(key) in names}

    found = defaultdict(list, records)
    for word in ("document", "region", "vector", "suggestion", "synonym", "feature"):
        found[word] = [(line, renamed(fields)) for line, fields in records[word]]
    return found


def _corrected(change: Change, parsed: list[st.Statement]) -> dict[str, str]:
    """The names that have been renamed or merged here since the file was written."""
    found = {}
    for one in parsed if former.of(change) else ():
        if isinstance(one, st.Declaration) and not change.vocabulary.exact(name := one.name.text):
            is_individual = one.kind is s.Kind.INDIVIDUAL
            id = former.individual(change, name) if is_individual else former.symbol(change, name, one.kind)
            if id and not change.names.ids([name]):
                found[name] = change.names.of([id])[id]
    return found


def _things_in_file(parsed: list[st.Statement], regions: Records, names: dict[str, str]) -> dict[str, list[Described]]:
    kinds: dict[str, set[str]] = {}
    for statement in parsed:
        for mentioned in s.names_in(statement):
            kinds.setdefault(mentioned.text, set())
        match statement:
            case st.Instance(subject, s.Class(kind)) | st.Link(subject, s.Name("shows"), kind):
                kinds[subject.text].add(names.get(kind.text, kind.text))
    boxes = {fields["name"]: fields["box"] for _, fields in regions if _is_box(fields["box"])}
    found = defaultdict(list)
    for name, some in kinds.items():
        if numbered := naming.split(name):
            found[numbered.owner].append(Described(name, frozenset(some), boxes.get(name)))
    return found


def _things_here(change: Change, id: int, name: str) -> list[Described]:
    connection = change.connection
    picture = contents.read_one(connection, id)
    things = [thing for thing in naming.things_of(connection, name).values() if thing < change.before.head.next_id]
    contents.load_facts(connection, picture.facts, things)
    kinds = {thing: [*picture.classes(thing), *picture.shown(thing)] for thing in things}
    spelled = change.names.of([*things, *(one for some in kinds.values() for one in some)])
    return [
        Described(
            spelled[thing],
            frozenset(spelled[one] for one in kinds[thing]),
            box_of(picture.regions[thing]) if thing in picture.regions else None,
        )
        for thing in things
    ]


def _pair(theirs: list[Described], ours: list[Described]) -> dict[str, str]:
    """The surest pairs are made first."""

    def shared(one: Described, other: Described) -> float:
        return overlap(one.box, other.box) if one.box and other.box else 0

    def is_akin(one: Described, other: Described) -> bool:
        return bool(one.kinds & other.kinds) or one.kinds == other.kinds

    def may_be(one: Described, other: Described) -> bool:
        return is_akin(one, other) and (not one.box or not other.box or shared(one, other) > 0)

    def has_number(one: Described, other: Described) -> bool:
        return naming.digits_of(one.name) == naming.digits_of(other.name)

    rules: list[Callable[[Described, Described], bool]] = [
        lambda one, other: shared(one, other) > _SAME_BOX and is_akin(one, other),
        lambda one, other: shared(one, other) > _SAME_BOX,
        lambda one, other: is_akin(one, other) and shared(one, other) >= SAME_OBJECT,
        lambda one, other: may_be(one, other) and has_number(one, other),
        lambda one, other: is_akin(one, other) and not (one.box and other.box),
    ]
    paired: dict[str, str] = {}
    free = list(ours)
    for fits in rules:
        for thing in (one for one in theirs if one.name not in paired):
            fitting = (other for other in free if fits(thing, other))
            if twin := max(fitting, key=lambda other: (has_number(thing, other), shared(thing, other)), default=None):
                paired[thing.name] = twin.name
                free.remove(twin)
    return paired


def _is_box(given: list[Any]) -> bool:
    """A damaged one is refused with its line when the region is stored."""
    return len(given) == 4 and all(isinstance(side, int | float) for side in given)
