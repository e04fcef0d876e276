"""Merging and deleting named individuals. Their old names are remembered."""

from collections import defaultdict

from contentlayer import contents, former, lookup, naming, rewriting
from contentlayer.counting import stand_ins
from contentlayer.store import corrections as store
from contentlayer.store.corrections import ConflictRow
from kb.editing import removal
from kb.editing.change import Change
from kb.errors import Error
from kb.language import builtins
from kb.language import syntax as s
from kb.language.builtins import DEPICTS, SHOWS
from kb.language.printer import quote
from kb.store import queries, rows
from kb.store.rows import Fact, Origin


def merge(change: Change, name: str, into: str) -> None:
    """Where both have a value for one feature, the one that stays keeps its own, and a conflict holds the other."""
    old, new = _named(change, name), _named(change, into)
    if old == new:
        raise Error("an individual cannot be merged into itself")
    name = change.names.of([old])[old]
    rewriting.rewrite_statements(change, lambda statement: rewriting.swapped(statement, old, new))
    rewriting.rewrite_queries(change, lambda query: rewriting.swapped(query, old, new))

    said = {*change.facts_about([old]), *queries.links_to(change.connection, [old])}
    change.delete_facts(said)
    moved = {_moved(fact, old, new) for fact in said}
    change.add(sorted(moved - _set_aside(change, moved, new, name), key=contents.claim_of))
    change.add_synonyms([(new, one.label) for one in queries.synonyms(change.connection, [old])])
    _rename_things(change, name, change.names.of([new])[new])
    removal.remove_names(change, [old])
    former.remember(change, s.Kind.INDIVIDUAL, name, new, former_id=old)


def delete(change: Change, name: str) -> None:
    """A picture that showed it keeps an unnamed thing of its classes, or else would claim that nobody is there."""
    id = _named(change, name)
    name = change.names.of([id])[id]
    classes = [fact.predicate for fact in change.facts_about([id]) if fact.kind == rows.MEMBER]
    documents = change.before.facts.members_of(builtins.DOCUMENT)
    pictures = sorted({link.subject for link in queries.links_to(change.connection, [id]) if link.predicate == DEPICTS})
    pictures = [picture for picture in pictures if picture in documents]
    for picture in pictures:
        _leave_stranger(change, picture, id, classes)
    remove(change, id, name)
    for picture in pictures:
        stand_ins.release(change, picture)
    former.remember(change, s.Kind.INDIVIDUAL, name, 0, former_id=id)


def remove(change: Change, id: int, name: str) -> None:
    """Removes a record with the things that are numbered after it."""
    removal.forget(change, [id, *naming.things_of(change.connection, name).values()])


def _named(change: Change, name: str) -> int:
    name = lookup.typed(name, "a name")
    if symbol := change.vocabulary.exact(name):
        raise Error(f"{quote(name)} is a {symbol.kind}, and not an individual")
    id = change.names.id(name)
    if id in change.before.facts.members_of(builtins.DOCUMENT):
        raise Error(f"{quote(name)} is a picture; `relink` joins two pictures, and `forget` removes one")
    if naming.owner_of(change, name):
        raise Error(f"{quote(name)} is a part of a picture; name it or remove it there")
    return id


def _moved(fact: Fact, old: int, new: int) -> Fact:
    subject = new if fact.subject == old else fact.subject
    target = new if fact.kind == rows.LINK and fact.object == old else fact.object
    # A person has vouched for it, so it outlasts the duplicate row that it was imported from.
    origin = Origin.USER if fact.subject == old and fact.origin == Origin.IMPORT else fact.origin
    return fact._replace(subject=subject, object=target, origin=origin)


def _set_aside(change: Change, moved: set[Fact], new: int, name: str) -> set[Fact]:
    """The values that the one which stays cannot take. Each becomes a conflict."""
    own = defaultdict(set)
    for fact in change.facts_about([new]):
        if fact.kind == rows.VALUE:
            own[fact.predicate].add(fact.value)
    values = {fact for fact in moved if fact.kind == rows.VALUE and fact.predicate in own}
    differing = {fact for fact in values if fact.value not in own[fact.predicate]}
    (source,) = change.new_ids(1)
    store.put_conflicts(
        change,
        [
            ConflictRow(new, rows.VALUE, one.predicate, source, f"{name} (merged)", [], [], [one.value])
            for one in differing
        ],
    )
    return differing


def _rename_things(change: Change, old: str, new: str) -> None:
    """A record may have tags of its own. One that the other has too is the same thing, and counts once."""
    things = list(naming.things_of(change.connection, old).values())
    if not things:
        return
    own = list(naming.things_of(change.connection, new).values())
    said: dict[int, list[Fact]] = {}
    contents.load_facts(change.connection, said, [*things, *own])

    def claims(thing: int) -> set[tuple[int, int, int]]:
        return {(fact.kind, fact.predicate, fact.object) for fact in said[thing]}

    repeated = []
    for thing in things:
        if twin := next((one for one in own if claims(one) == claims(thing)), None):
            own.remove(twin)
            repeated.append(thing)
    removal.forget(change, repeated)
    staying = [thing for thing in things if thing not in repeated]
    change.rename(dict(zip(staying, naming.next_names(change.connection, new, len(staying)), strict=True)))


def _leave_stranger(change: Change, picture: int, id: int, classes: list[int]) -> None:
    regions = contents.read_one(change.connection, picture).showing(id)
    change.remove([rows.link(region, SHOWS, id) for region in regions])
    # Several regions of one picture may have shown it, and still it is one thing.
    thing = regions[0] if regions else naming.new_thing(change, change.names.of([picture])[picture])
    change.add([rows.link(picture, DEPICTS, thing), *(rows.member(thing, one, Origin.USER) for one in classes)])
