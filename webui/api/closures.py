"""Every closure in force, and reopening one."""

from dataclasses import dataclass

from werkzeug.exceptions import NotFound

from webui.api.changes import Saved, saving
from webui.api.reports import Items
from webui.api.routing import endpoint, window
from webui.site import collection, name_of


@dataclass(frozen=True)
class Listed:
    number: int
    sentence: str
    subjects: int
    """Of how many individuals it is told. That is 0 if it closes a whole class, role or feature."""
    pictures: int
    """How many pictures it says something of."""


@dataclass(frozen=True)
class Closures:
    closures: list[Listed]
    count: int


@endpoint("GET", "/closures")
def list_closures(containing: str = "", offset: int = 0, limit: int = 100) -> Closures:
    """The closures in force, the widest first; or those whose sentences contain some text."""
    found = [one for one in collection().closures() if containing.casefold() in one.sentence.casefold()]
    page = window(found, offset, limit)
    return Closures([Listed(one.number, one.sentence, len(one.subjects), one.pictures) for one in page], len(found))


@endpoint("GET", "/closures/subjects")
def closure_subjects(number: int, offset: int = 0, limit: int = 100) -> Items:
    """A page of the individuals that a closure is told of."""
    for one in collection().closures():
        if one.number == number:
            return Items(list(map(collection().item, window(one.subjects, offset, limit))), len(one.subjects))
    raise NotFound("that closure is not in force; it may have been reopened elsewhere")


@endpoint("DELETE", "/closures")
def reopen(number: int, id: int | None = None) -> Saved:
    """Takes a closure back: for the individual with this id, or else wholly."""
    with saving() as saved:
        collection().reopen(number, None if id is None else [name_of(id)])
    return saved
