"""Annotating. A write that replaces something says in `was` what it replaces, so that two tabs lose nothing."""

from dataclasses import dataclass

from werkzeug.exceptions import BadRequest, Conflict, NotFound

import closeup
from webui import limits
from webui.api.changes import Saved, describe_regions, saving
from webui.api.queries import pictures_that
from webui.api.routing import endpoint
from webui.failures import Unexpected
from webui.site import collection, name_of

Polygons = list[list[list[float]]]


@dataclass(frozen=True)
class Shown:
    picture: closeup.Picture
    sentences: dict[str, str]
    """For each of the statements of the picture and its things."""
    searches: dict[str, str]
    """For everybody named in it, the query for all their pictures."""


@endpoint("GET", "/pictures/<int:id>")
def get_picture(id: int) -> Shown:
    """All that is stated of a picture and the things in it, and what follows."""
    picture = _picture(id)
    told = [*picture.statements, *(statement for thing in picture.things for statement in thing.statements)]
    sentences = dict(zip(told, collection().in_words(told, about=picture.name), strict=True))
    named = [thing.who for thing in picture.things if thing.named]
    return Shown(picture, sentences, {who: pictures_that(closeup.Part("has", individuals=[who])) for who in named})


def _picture(id: int) -> closeup.Picture:
    return collection().picture(name_of(id), timeout=limits.SECONDS)


def _thing(picture: int, id: int) -> closeup.Thing:
    for thing in _picture(picture).things:
        if thing.id == id:
            return thing
    raise NotFound("that is no longer in this picture; it was removed or named elsewhere")


def _expect(was: str | None, now: str, what: str) -> None:
    if was is None or was == now:
        return
    if not now:
        raise Unexpected(f"{what} was removed elsewhere meanwhile; save again to set yours", now)
    state = f"was changed elsewhere meanwhile, to “{now[:500]}”" if was else f"has been set to “{now[:500]}” already"
    raise Unexpected(f"{what} {state}; save again to replace that with yours", now)


@endpoint("POST", "/pictures/<int:id>/things")
def tag(
    id: int, tag: str, box: list[float] | None = None, polygons: Polygons | None = None, name: str | None = None
) -> Saved:
    """Tags the picture with a class, made if need be, or with somebody named.

    `box` is x, y, width and height. It and the points of `polygons` are fractions of the picture.
    `name` says at once who the new thing is.
    """
    with saving() as saved:
        thing = collection().tag(name_of(id), tag, box, polygons or (), name=name, describe=False)
        saved.id = collection().item(thing).id
    if box or polygons:
        describe_regions(id)
    return saved


@endpoint("DELETE", "/pictures/<int:id>/things/<int:thing>")
def untag(id: int, thing: int) -> Saved:
    """Takes a thing out of the picture."""
    with saving() as saved:
        collection().untag(name_of(id), name_of(thing))
    return saved


@endpoint("PUT", "/pictures/<int:id>/things/<int:thing>/shape")
def draw(
    id: int,
    thing: int,
    box: list[float] | None = None,
    polygons: Polygons | None = None,
    was: list[float] | None = None,
) -> Saved:
    """Draws or moves a thing's region, or with no shape erases it.

    `was` is the old box followed by the numbers of the old polygons; empty if there was no region.
    """
    with saving() as saved:
        old = _thing(id, thing)
        points = [number for polygon in old.polygons for point in polygon for number in point]
        if was is not None and was != [*(old.box or ()), *points]:
            raise Conflict("this outline was changed elsewhere meanwhile, so yours was not saved; look and try again")
        region = collection().draw(name_of(id), old.name, box, polygons or (), describe=False)
        saved.id = collection().item(region).id if box or polygons else None
    describe_regions(id)
    return saved


@endpoint("PUT", "/pictures/<int:id>/things/<int:thing>/name")
def name_thing(id: int, thing: int, name: str | None, was: str | None = None) -> Saved:
    """Says who a thing is; null makes it a stranger again. `was` is the old name, or empty."""
    with saving() as saved:
        old = _thing(id, thing)
        _expect(was, old.who if old.named else "", "the name")
        collection().name_thing(old.name, name)
    return saved


@endpoint("PUT", "/pictures/<int:id>/values")
def set_value(id: int, feature: str, value: str | None, thing: int | None = None, was: str | None = None) -> Saved:
    """Sets a feature of the picture or of a thing in it; null removes it. `was` is the old value, or empty."""
    with saving() as saved:
        holder = _picture(id) if thing is None else _thing(id, thing)
        alike = {name.casefold(): old for name, old in holder.values.items()}
        _expect(was, holder.values.get(feature, alike.get(feature.strip().casefold(), "")), f"the {feature}")
        collection().set_value(holder.who if isinstance(holder, closeup.Thing) else holder.name, feature, value)
    return saved


@endpoint("POST", "/items/<int:id>/classes")
def classify(id: int, name: str, instead_of: str | None = None) -> Saved:
    """Says that an individual is of a class, and no longer of `instead_of`."""
    with saving() as saved:
        collection().classify(name_of(id), name, instead_of)
    return saved


@endpoint("DELETE", "/items/<int:id>/classes")
def unclassify(id: int, name: str) -> Saved:
    """Takes back that an individual is of a class."""
    with saving() as saved:
        collection().unclassify(name_of(id), name)
    return saved


@endpoint("POST", "/items/<int:id>/links")
def relate(id: int, role: str, target: int) -> Saved:
    """Links two individuals by a role, made if need be."""
    with saving() as saved:
        collection().relate(name_of(id), role, name_of(target))
    return saved


def _selection(ids: list[int]) -> list[str]:
    if not 0 < len(ids) <= limits.SELECTION:
        raise BadRequest(f"choose 1 to {limits.SELECTION:,} pictures at a time")
    return [item.name for item in collection().items(ids)]


@endpoint("POST", "/selection/tags")
def tag_all(ids: list[int], tag: str) -> Saved:
    """Tags those of the pictures that have no such tag yet."""
    with saving() as saved:
        collection().tag_all(_selection(ids), tag)
    return saved


@endpoint("POST", "/selection/absent")
def mark_absent(ids: list[int], tag: str) -> Saved:
    """Says that the pictures show nothing of a class, or do not show somebody named."""
    with saving() as saved:
        collection().mark_absent(_selection(ids), tag)
    return saved


@endpoint("POST", "/selection/complete")
def mark_complete(ids: list[int], complete: bool = True, of: str | None = None) -> Saved:
    """Says that everything in the pictures is tagged, or everything `of` a class; or reopens them."""
    with saving() as saved:
        collection().mark_complete(_selection(ids), complete, of=of)
    return saved
