"""From the names that a person types to ids, inside a change."""

from collections.abc import Iterable

import sqlalchemy as sa

from closeup.api.core import text
from contentlayer.view_names import refuse_hiding, view_names
from kb.editing.change import Change
from kb.errors import Error, NotFound
from kb.language import builtins
from kb.language.printer import quote
from kb.language.scope import suggest
from kb.language.syntax import Kind
from kb.store import tables
from kb.store.names import normal


def typed(given: object, what: str) -> str:
    name = normal(text(given, what)).strip()
    if not name:
        raise Error(f"{what} cannot be empty")
    return name


def documents(change: Change, names: str | Iterable[str]) -> dict[int, str]:
    """By id. Every name must be a document's."""
    wanted = [normal(text(name, "a picture's name")) for name in ([names] if isinstance(names, str) else names)]
    ids, known = change.names.ids(wanted), change.before.facts.members_of(builtins.DOCUMENT)
    for name in wanted:
        if (ids.get(name) or change.names.id(name)) not in known:
            raise Error(f"{quote(name)} is not a picture")
    return {ids[name]: name for name in wanted}


def find(change: Change, name: str, kind: Kind) -> int | None:
    """By its exact name; or else, if that leaves just one, ignoring case or by a synonym."""
    vocabulary = change.vocabulary
    if exact := vocabulary.exact(name):
        return exact.id if exact.kind is kind else None
    found = {symbol.id for symbol in vocabulary.ignoring_case(name) if symbol.kind is kind}
    if not found:
        labels = change.connection.execute(sa.select(tables.synonyms))
        found = {id for id, label in labels if label.casefold() == name.casefold() and vocabulary.kind(id) is kind}
    if len(found) > 1:
        choices = " or ".join(sorted(quote(vocabulary[id].name) for id in found))
        raise Error(f"{quote(name)} could be {choices}; write it exactly")
    return min(found, default=None)


def existing(change: Change, name: str, kind: Kind = Kind.CLASS) -> int:
    found = find(change, typed(name, f"a {kind}'s name"), kind)
    if found is None:
        known = [symbol.name for symbol in change.vocabulary if symbol.kind is kind]
        raise NotFound(f"there is no {kind} {quote(name[:200])}{suggest(name, known)}")
    return found


def made(change: Change, name: str, kind: Kind = Kind.CLASS) -> int:
    """Made if there is none. Built-ins that are always closed come from the files, and are not for telling."""
    name = typed(name, f"a {kind}'s name")
    id = find(change, name, kind) or change.symbol(name, kind)
    refuse_hiding(change)
    if id in builtins.ALWAYS_CLOSED:
        raise Error(f"{builtins.NAMES[id][0]} is built in and comes from the pictures themselves; choose another name")
    return id


def check_view_name(change: Change, name: str) -> None:
    """A class would hide the view; and a view called `dog` would change what queries mean that found `Dog` by it."""
    is_replaced = name in view_names(change) and not change.vocabulary.exact(name)
    if not is_replaced and (found := find(change, name, Kind.CLASS)):
        meant = quote(change.vocabulary[found].name)
        raise Error(f"in a query, {quote(name)} means the class {meant}; give the view another name")


def class_or_named(change: Change, name: str, create: bool = True) -> int:
    """What a tag can be: somebody who has this very name, or else a class."""
    name = typed(name, "a tag")
    if id := change.names.ids([name]).get(name):
        return nameable(change, id, name)
    return made(change, name) if create else existing(change, name)


def nameable(change: Change, id: int, name: str) -> int:
    """Refuses pictures, and the things that are named after them."""
    if id in change.before.facts.members_of(builtins.DOCUMENT) or owner(change, name):
        raise Error(f"{quote(name)} is a picture or a part of one; choose another name")
    return id


def owner(change: Change, thing: str) -> int | None:
    """The document that an unnamed thing is named after."""
    document, _, number = thing.rpartition("#")
    id = change.names.ids([document]).get(document) if number.isascii() and number.isdigit() else None
    return id if id and id in change.before.facts.members_of(builtins.DOCUMENT) else None


def some_pictures(names: dict[int, str]) -> str:
    """For a change's summary."""
    return next(iter(names.values())) if len(names) == 1 else f"{len(names):,} pictures"
