"""From the names that a person types to ids, inside a change."""

from collections.abc import Iterable

from contentlayer import former, naming
from kb.editing.change import Change
from kb.errors import Error, LanguageError, NotFound
from kb.language import builtins
from kb.language.printer import quote
from kb.language.scope import suggest
from kb.language.syntax import Kind, names_in
from kb.store import queries
from kb.store.names import normal


def typed(given: str, what: str) -> str:
    """A name as it is stored. `what` says in the message what it was to be."""
    name = normal(given).strip()
    if not name:
        raise Error(f"{what} cannot be empty")
    return name


def documents(change: Change, names: Iterable[str]) -> dict[int, str]:
    """The names by id. Each must be a document's."""
    wanted = list(map(normal, names))
    ids = change.names.ids(wanted)
    known = change.before.facts.members_of(builtins.DOCUMENT)
    for name in wanted:
        # Asking for the one name raises with suggestions, if nobody has it.
        if (ids.get(name) or change.names.id(name)) not in known:
            raise Error(f"{quote(name)} is not a picture")
    return {ids[name]: name for name in wanted}


def document(change: Change, name: str) -> tuple[int, str]:
    """Its id, and its name as it is stored."""
    (found,) = documents(change, [name]).items()
    return found


def find(change: Change, name: str, kind: Kind) -> int | None:
    """By the exact name; or else, if that leaves just one, ignoring case or by a synonym."""
    vocabulary = change.vocabulary
    if exact := vocabulary.exact(name):
        return exact.id if exact.kind is kind else None
    found = {symbol.id for symbol in vocabulary.ignoring_case(name) if symbol.kind is kind}
    if not found:
        folded = name.casefold()
        matching = (one.id for one in queries.synonyms(change.connection) if one.label.casefold() == folded)
        found = {id for id in matching if vocabulary.kind(id) is kind}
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
    """As `existing`, but it is made if there is none. Built-ins that come from the files are not for telling."""
    name = typed(name, f"a {kind}'s name")
    id = find(change, name, kind) or change.symbol(name, kind)
    refuse_hiding(change)
    if id in builtins.ALWAYS_CLOSED:
        raise Error(f"{builtins.NAMES[id][0]} is built in and comes from the pictures themselves; choose another name")
    return id


def class_or_named(change: Change, name: str, create: bool = True) -> int:
    """What a tag can be: somebody who has this very name, or else a class."""
    name = typed(name, "a tag")
    if id := change.names.ids([name]).get(name):
        refuse_picture_part(change, id, name)
        return id
    if not find(change, name, Kind.CLASS) and (id := named_otherwise(change, name)):
        return id
    return made(change, name) if create else existing(change, name)


def named_otherwise(change: Change, name: str) -> int | None:
    """Whom a person means by a name that nobody has: one who has been merged, or is in another letter case."""
    id = former.merged_individual(change, name) or naming.in_other_case(change, name)
    return id if id and not naming.split(name) else None


def refuse_picture_part(change: Change, id: int, name: str) -> None:
    """Neither a picture nor a thing that is numbered after one can stand for somebody."""
    if id in change.before.facts.members_of(builtins.DOCUMENT) or naming.owner_of(change, name):
        raise Error(f"{quote(name)} is a picture or a part of one; choose another name")


def check_view_name(change: Change, name: str) -> None:
    """A class would hide the view; and a view called `dog` would change what queries mean that found `Dog` by it."""
    is_replaced = name in queries.view_names(change.connection) and not change.vocabulary.exact(name)
    if not is_replaced and (found := find(change, name, Kind.CLASS)):
        meant = quote(change.vocabulary[found].name)
        raise Error(f"in a query, {quote(name)} means the class {meant}; give the view another name")


def refuse_hiding(change: Change) -> None:
    """Raises if the change has given a class the name of a view. In a query, a view stands for a class."""
    before = change.before.facts.vocabulary
    if change.vocabulary is before:
        return
    for name in sorted(queries.view_names(change.connection)):
        symbol = change.vocabulary.exact(name)
        if symbol and symbol.kind is Kind.CLASS and not before.exact(name):
            reason = f"{quote(name)} is a view, and so only for queries; give the class another name, or drop the view"
            places = [one.at for told in change.told for one in names_in(told) if one.id == symbol.id]
            raise LanguageError(reason, *min(places)) if places else Error(reason)
