"""A person's edits to the things in a picture: tagging, drawing, naming and removing them."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from pyroaring import BitMap

from contentlayer import contents, handover, lookup, naming, provenance
from contentlayer.counting import boxes, stand_ins
from contentlayer.messages import some_pictures
from contentlayer.regions import Box, Polygon, region_row
from kb.editing import removal
from kb.editing.change import Change
from kb.errors import Error, NotFound
from kb.language.builtins import DEPICTS, SHOWS
from kb.language.printer import quote
from kb.store import queries, rows
from kb.store.names import normal
from kb.store.rows import Origin, RegionRow


class Shape(NamedTuple):
    box: Box | None
    polygons: Sequence[Polygon]


class Edited(NamedTuple):
    document: int
    thing: str
    """The name by which the caller finds the thing again."""


def tag(change: Change, document: str, class_name: str, shape: Shape | None, name: str | None) -> Edited:
    """Puts a thing of a class, or somebody named, into the picture. With a `name`, the thing gets it at once."""
    id, document = lookup.document(change, document)
    tagged = lookup.class_or_named(change, class_name)
    if name and tagged not in change.vocabulary:
        raise Error(f"{quote(class_name)} is a name already; give a class with the name, such as Person")
    thing = _add(change, id, document, tagged, is_drawn=shape is not None)
    if shape:
        _put_region(change, id, thing, shape)
    names = change.names.of([thing, tagged])
    if name:
        _give_name(change, id, thing, name)
    change.summary = f"Tag {name or names[tagged]} in {document}"
    # Without a region, a thing that is named ceases to exist.
    return Edited(id, name if name and not shape else names[thing])


def tag_lacking(change: Change, chosen: dict[int, str], tagged: int, showing: BitMap) -> int:
    """Tags the pictures that are not known to be `showing` one, and counts them. A second tag would claim two."""
    lacking = {id: name for id, name in chosen.items() if id not in showing}
    for id, name in lacking.items():
        _add(change, id, name, tagged, is_drawn=False)
    change.summary = f"Tag {change.names.of([tagged])[tagged]} in {some_pictures(lacking)}"
    return len(lacking)


def add_suggested(change: Change, document: int, box: Box | None, model: str, score: float) -> int:
    """A thing that a model found and a person accepted. The caller tells its class."""
    thing = naming.new_thing(change, change.names.of([document])[document])
    change.add([rows.link(document, DEPICTS, thing, Origin.MODEL)])
    if box:
        extra = provenance.suggested_by(model, score)
        change.put_regions([region_row(thing, document, box, origin=Origin.MODEL, extra=extra)])
    return thing


def untag(change: Change, document: str, thing: str) -> None:
    id, document = lookup.document(change, document)
    remove_from(change, id, *_find(change, id, document, thing))


def remove_from(change: Change, document: int, thing: int, is_own: bool) -> None:
    """Takes out one of the picture's own things, or else somebody named with the regions that show them."""
    regions = [thing] if is_own else contents.read_one(change.connection, document).showing(thing)
    for region in regions:
        for somebody in _stop_showing(change, document, region):
            handover.take_back(change, region, somebody, keep_class=True)
    removal.forget(change, regions)
    if not is_own:
        change.remove([rows.link(document, DEPICTS, thing)])
    stand_ins.release(change, document)


def remove_if_classless(change: Change, things: Collection[int]) -> None:
    """A tag of no class would be half a thing: it would still count, and its box would be around "something"."""
    for thing, name in change.names.of(things).items():
        document = naming.owner_of(change, name)
        if document and not any(fact.kind == rows.MEMBER for fact in change.facts_about([thing])):
            remove_from(change, document, thing, is_own=True)


def draw(change: Change, document: str, thing: str, shape: Shape | None) -> Edited:
    """Sets where a thing is. Without a shape, its region goes and the tag stays."""
    id, document = lookup.document(change, document)
    found, is_own = _find(change, id, document, thing)
    if not is_own:
        found = _add(change, id, document, found, is_drawn=shape is not None)
    name = change.names.of([found])[found]
    if shape:
        _put_region(change, id, found, shape)
    elif is_own:
        _erase(change, found)
    return Edited(id, name)


def name_thing(change: Change, thing: str, name: str | None) -> None:
    id = change.names.id(thing)
    region = _region(change, id)
    document = region.document if region else naming.owner_of(change, normal(thing))
    if document is None:
        raise Error(f"{quote(thing)} is not a tag or a region of a picture; to change its name, rename it")
    _give_name(change, document, id, name)
    stand_ins.release(change, document)


def forget_documents(change: Change, documents: Collection[int]) -> None:
    """Removes them with their things and regions. A thing that another picture depicts too stays."""
    connection = change.connection
    parts = naming.parts_of(connection, change.names.of(documents))
    going = {*documents, *parts}
    links = queries.links_to(connection, parts - queries.regions(connection, parts).keys())
    shared = {link.object for link in links if link.predicate == DEPICTS and link.subject not in going}
    removal.forget(change, going - shared)


def _add(change: Change, document: int, name: str, tagged: int, is_drawn: bool) -> int:
    """The thing for a new tag, which is a class or somebody named."""
    if tagged not in change.vocabulary:
        change.add([rows.link(document, DEPICTS, tagged)])
        if not is_drawn:
            return tagged
        # Somebody may be in many pictures, so each place where they are seen is a thing of its own.
        region = naming.new_thing(change, name)
        change.add([rows.link(region, SHOWS, tagged)])
        return region
    if is_drawn and (undrawn := boxes.undrawn_tag(contents.items_of(change.connection, document), tagged)):
        return undrawn
    thing = naming.new_thing(change, name)
    change.add([rows.member(thing, tagged), rows.link(document, DEPICTS, thing)])
    return thing


def _find(change: Change, document: int, name: str, thing: str) -> tuple[int, bool]:
    """The id of a thing in the picture, and whether it is this picture's alone."""
    id = change.names.id(thing)
    is_own = id in naming.parts_of(change.connection, {document: name})
    if not is_own and id not in contents.read_one(change.connection, document).depicted:
        raise NotFound(f"{quote(thing)} is not in {quote(name)}")
    return id, is_own


def _region(change: Change, thing: int) -> RegionRow | None:
    return queries.regions(change.connection, [thing]).get(thing)


def _shown(change: Change, thing: int) -> list[int]:
    return sorted({fact.object for fact in change.facts_about([thing]) if contents.is_link(fact, SHOWS)})


def _put_region(change: Change, document: int, thing: int, shape: Shape) -> None:
    try:
        polygons = [[list(point) for point in polygon] for polygon in shape.polygons]
    except TypeError:
        raise Error("polygons are lists of points, and a point is two numbers") from None
    old = _region(change, thing)
    change.put_regions([region_row(thing, document, shape.box, polygons, extra=old.extra if old else None)])


def _erase(change: Change, thing: int) -> None:
    region = _region(change, thing)
    if region is None:
        return
    change.delete_regions([region])
    # A thing that only marked where somebody is has nothing left to say.
    facts = change.facts_about([thing])
    if facts and all(contents.is_link(fact, SHOWS) for fact in facts):
        removal.forget(change, [thing])


def _stop_showing(change: Change, document: int, thing: int) -> list[int]:
    """Gives whom the thing showed. They stay in the picture if another region shows them."""
    shown = _shown(change, thing)
    if shown:
        change.remove([rows.link(thing, SHOWS, somebody) for somebody in shown])
        staying = contents.read_one(change.connection, document).everybody_shown
        change.remove([rows.link(document, DEPICTS, somebody) for somebody in shown if somebody not in staying])
    return shown


def _give_name(change: Change, document: int, thing: int, name: str | None) -> None:
    """Names or renames the thing. Without a name, it becomes a stranger again."""
    somebody, is_known = None, False
    if name:
        if taken := change.vocabulary.exact(name):
            kind = taken.kind
            raise Error(f"there is a {kind} {quote(name)} already; give a fuller name, or rename the {kind}")
        known = change.names.ids([name]).get(name) or lookup.named_otherwise(change, name)
        somebody, is_known = known or change.individuals([name])[0], known is not None
        lookup.refuse_picture_part(change, somebody, name)
    if _shown(change, thing) == ([somebody] if somebody else []):
        return

    shown_before = _stop_showing(change, document, thing)
    kinds = [fact.predicate for fact in change.facts_about(shown_before) if fact.kind == rows.MEMBER]
    own = [fact for wrong in shown_before for fact in handover.take_back(change, thing, wrong)]
    change.add(own)
    if not is_known and not any(fact.kind == rows.MEMBER for fact in own):
        # It was only ever known by the wrong name, and is presumably the same kind of thing.
        change.add(rows.member(thing, kind) for kind in kinds)
    if somebody is None:
        change.add([rows.link(document, DEPICTS, thing)])
        return

    handover.hand_over(change, thing, somebody)
    change.add([rows.link(document, DEPICTS, somebody)])
    if _region(change, thing):
        change.add([rows.link(thing, SHOWS, somebody)])
    else:
        removal.forget(change, [thing])
