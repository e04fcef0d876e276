"""Reading and editing the vocabulary."""

from dataclasses import dataclass
from typing import Literal

import closeup
from webui import limits
from webui.api.changes import Saved, saving
from webui.api.routing import endpoint
from webui.site import collection


@dataclass(frozen=True)
class Vocabulary:
    classes: list[closeup.ClassEntry]
    tagged_everywhere: list[str]


@endpoint("GET", "/classes")
def list_classes() -> Vocabulary:
    """Every class with its place and its count, and the named individuals who are tagged everywhere."""
    return Vocabulary(collection().classes(timeout=limits.SECONDS), collection().tagged_everywhere())


@endpoint("POST", "/classes")
def add_class(name: str, parent: str | None = None) -> Saved:
    """Adds a class."""
    with saving() as saved:
        collection().add_class(name, parent)
    return saved


@endpoint("DELETE", "/classes")
def remove_class(name: str) -> Saved:
    """Removes a class that nothing uses."""
    with saving() as saved:
        collection().remove_class(name)
    return saved


@endpoint("POST", "/classes/rename")
def rename(name: str, to: str) -> Saved:
    """Renames a class, a role, a feature or somebody named."""
    with saving() as saved:
        collection().rename(name, to)
    return saved


@endpoint("POST", "/classes/move")
def move_class(name: str, parent: str | None) -> Saved:
    """Puts a class under another, or with null at the top."""
    with saving() as saved:
        collection().move_class(name, parent)
    return saved


@endpoint("POST", "/classes/merge")
def merge_classes(name: str, into: str) -> Saved:
    """Merges a class into another, which keeps its name as a synonym."""
    with saving() as saved:
        collection().merge_classes(name, into)
    return saved


@endpoint("POST", "/classes/synonym")
def set_synonym(name: str, synonym: str, present: bool = True) -> Saved:
    """Adds or removes a synonym."""
    with saving() as saved:
        collection().set_synonym(name, synonym, present)
    return saved


@endpoint("POST", "/classes/disjoint")
def set_disjoint(name: str, other: str, disjoint: bool = True) -> Saved:
    """Says that nothing is of both classes, or takes that back."""
    with saving() as saved:
        collection().set_disjoint(name, other, disjoint)
    return saved


@endpoint("POST", "/classes/complete")
def mark_tagged_everywhere(name: str, complete: bool = True, every_mark: bool = False) -> Saved:
    """Says that a class, or somebody named, is tagged throughout the collection; or reopens that.

    With `every_mark`, it also reopens the pictures that were closed for the class singly or by an import.
    """
    with saving() as saved:
        collection().mark_tagged_everywhere(name, complete, every_mark=every_mark)
    return saved


@endpoint("POST", "/classes/from-phrase")
def phrase_to_class(phrase: str, name: str) -> Saved:
    """Turns the judgements on a phrase into tags and absences of a class, which is made if need be."""
    with saving() as saved:
        collection().phrase_to_class(phrase, name)
    return saved


@endpoint("GET", "/classes/preview")
def preview(edit: Literal["move", "merge", "disjoint"], name: str, other: str | None = None) -> closeup.Preview:
    """How many answers would change if a class were moved under, merged into or made disjoint from another."""
    method = {"move": "move_class", "merge": "merge_classes", "disjoint": "set_disjoint"}[edit]
    return collection().preview(method, name, other, timeout=limits.SECONDS)


@endpoint("POST", "/names/merge")
def merge_individuals(name: str, into: str) -> Saved:
    """Makes two named individuals one, which is called `into`."""
    with saving() as saved:
        collection().merge(name, into)
    return saved


@endpoint("DELETE", "/names")
def delete_individual(name: str) -> Saved:
    """Removes a record or somebody named, with all that is said of it."""
    with saving() as saved:
        collection().delete(name)
    return saved
