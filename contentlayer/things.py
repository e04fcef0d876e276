"""The edits behind tagging: making, drawing, naming and removing the things in a picture."""

from collections.abc import Sequence

from contentlayer import lookup
from kb.editing import pictures, removal
from kb.editing.change import Change
from kb.editing.pictures import Box, Polygon
from kb.errors import Error, NotFound
from kb.language import builtins
from kb.language.printer import quote
from kb.store import rows, tables
from kb.store.rows import Fact, RegionRow

DEPICTS, SHOWS = builtins.DEPICTS, builtins.SHOWS


def linked(change: Change, subject: int, role: int) -> list[int]:
    return sorted({fact.object for fact in change.facts_about([subject]) if fact[1:3] == (rows.LINK, role)})


def region(change: Change, thing: int) -> RegionRow | None:
    stored = change.rows.stored(tables.regions, [(thing,)]).get((thing,))
    return RegionRow(*stored) if stored else None


def add(change: Change, document: int, name: str, tag: int, drawn: bool) -> int:
    """The thing for a new tag, which is a class or somebody named."""
    if tag not in change.vocabulary:
        change.add([rows.link(document, DEPICTS, tag)])
        return _region_for(change, name, tag) if drawn else tag
    if drawn and (undrawn := _undrawn(change, document, name, tag)):
        return undrawn
    (thing,) = pictures.new_things(change, name, 1)
    change.add([rows.member(thing, tag), rows.link(document, DEPICTS, thing)])
    return thing


def _undrawn(change: Change, document: int, name: str, tag: int) -> int | None:
    facts = change.before.facts
    depicted, drawn = set(linked(change, document, DEPICTS)), facts.members_of(builtins.REGION)
    own = pictures.things_of(change.connection, name).values()
    return next((id for id in own if id in depicted and id in facts.members_of(tag) and id not in drawn), None)


def _region_for(change: Change, document: str, somebody: int) -> int:
    """A named individual may be in many pictures, so each place where it is seen is a thing of its own."""
    (thing,) = pictures.new_things(change, document, 1)
    change.add([rows.link(thing, SHOWS, somebody)])
    return thing


def inside(change: Change, document: int, name: str, thing: str) -> tuple[int, bool]:
    """Its id, and whether it is this picture's alone."""
    id, drawn = change.names.id(thing), change.before.facts.edges(builtins.HAS_REGION).neighbours(document)
    own = id in drawn or id in pictures.things_of(change.connection, name).values()
    if not own and id not in linked(change, document, DEPICTS):
        raise NotFound(f"{quote(thing)} is not in {quote(name)}")
    return id, own


def draw(change: Change, document: int, thing: int, box: Box | None, polygons: Sequence[Polygon]) -> None:
    try:
        outlines = [[list(point) for point in polygon] for polygon in polygons]
    except TypeError:
        raise Error("polygons are lists of points, and a point is two numbers") from None
    old = region(change, thing)
    row = pictures.region_row(thing, document, box, outlines, extra=old.extra if old else None)
    change.rows.put(tables.regions, [row])


def erase(change: Change, thing: int) -> None:
    """Takes the box away and leaves the tag."""
    if row := region(change, thing):
        change.rows.delete(tables.regions, [row])
        if linked(change, thing, SHOWS) and all(
            fact[1:3] == (rows.LINK, SHOWS) for fact in change.facts_about([thing])
        ):
            removal.forget(change, [thing])


def remove(change: Change, document: int, thing: int, own: bool) -> None:
    if not own:
        removal.forget(change, _showing(change, document, thing))
        change.remove([rows.link(document, DEPICTS, thing)])
        return
    _stop_showing(change, document, thing)
    removal.forget(change, [thing])


def _showing(change: Change, document: int, somebody: int) -> list[int]:
    regions = change.before.facts.edges(builtins.HAS_REGION).neighbours(document).tolist()
    return sorted({fact.subject for fact in change.facts_about(regions) if fact[1:4] == (rows.LINK, SHOWS, somebody)})


def _stop_showing(change: Change, document: int, thing: int) -> list[int]:
    """Gives whom it showed. They stay in the picture if another region shows them."""
    shown = linked(change, thing, SHOWS)
    change.remove([rows.link(thing, SHOWS, somebody) for somebody in shown])
    change.remove([rows.link(document, DEPICTS, one) for one in shown if not _showing(change, document, one)])
    return shown


def give_name(change: Change, document: int, thing: int, name: str | None) -> None:
    """Names, renames or, without a name, makes it a stranger again."""
    if name and (taken := change.vocabulary.exact(name)):
        raise Error(f"there is a {taken.kind} {quote(name)} already; give a fuller name, or rename the {taken.kind}")
    known = bool(name and change.names.ids([name]))
    somebody = lookup.nameable(change, change.individuals([name])[0], name) if name else None
    if linked(change, thing, SHOWS) == ([somebody] if somebody else []):
        return
    shown = _stop_showing(change, document, thing)
    if not known:
        # The wrong name is corrected, and it is still the same kind of thing.
        change.add(rows.member(thing, fact.predicate) for fact in change.facts_about(shown) if fact.kind == rows.MEMBER)
    if somebody is None:
        change.add([rows.link(document, DEPICTS, thing)])
        return
    drawn = region(change, thing) is not None
    _hand_over(change, thing, somebody)
    change.add([rows.link(document, DEPICTS, somebody), *[rows.link(thing, SHOWS, somebody)] * drawn])
    if not drawn:
        removal.forget(change, [thing])


def _hand_over(change: Change, thing: int, somebody: int) -> None:
    """All that was said of the thing is said of the named one instead: else there would be two people."""

    def moved(fact: Fact) -> Fact:
        target = somebody if fact.kind == rows.LINK and fact.object == thing else fact.object
        subject = somebody if fact.subject == thing else fact.subject
        # It is the user's now: reading a sidecar again must not take it back.
        return fact._replace(subject=subject, object=target, origin=rows.Origin.USER)

    said = {*change.facts_about([thing]), *removal.links_to(change.connection, [thing])}
    said = {fact for fact in said if fact.predicate not in builtins.ALWAYS_CLOSED}
    change.rows.delete(tables.facts, said)
    change.add(sorted({moved(fact) for fact in said}, key=lambda fact: fact[:4]))
