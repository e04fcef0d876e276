"""The vocabulary and other names: listing, renaming, merging and removing. Each edit is one change."""

from collections.abc import Callable
from functools import partial
from typing import Any

from closeup.api.arguments import one_of, optional_text, stored_name, text
from closeup.api.base import Base
from closeup.core import questions
from closeup.core import vocabulary as editing
from closeup.core.questions import ClassInfo
from closeup.core.vocabulary import Preview
from closeup.present.classes import ClassEntry, classes
from closeup.present.completions import Completion, completions
from contentlayer import individuals, vocabulary
from contentlayer.completeness import EVERY_PICTURE_OF
from kb.budget import Budget
from kb.errors import Error
from kb.language.syntax import Kind

_CLASS = partial(text, what="a class's name")
_PARENT = partial(optional_text, what="a class's name")
_NAME = partial(text, what="a name")

_EDITS: dict[str, tuple[Callable[..., None], tuple[Callable[[Any], object], ...], tuple[object, ...]]] = {
    "add_class": (vocabulary.add_class, (_CLASS, _PARENT), (None,)),
    "rename": (vocabulary.rename, (_NAME, _NAME), ()),
    "move_class": (vocabulary.move_class, (_CLASS, _PARENT), ()),
    "merge_classes": (vocabulary.merge_classes, (_CLASS, _CLASS), ()),
    "remove_class": (vocabulary.remove_class, (_CLASS,), ()),
    "set_synonym": (vocabulary.set_synonym, (_CLASS, _NAME, bool), (True,)),
    "set_disjoint": (vocabulary.set_disjoint, (_CLASS, _CLASS, bool), (True,)),
}
"""By method: the edit, a check for each argument, and the defaults of the last ones."""


class Vocabulary(Base):
    def classes(self, *, timeout: float | None = None) -> list[ClassEntry]:
        """Lists every class but the built-in ones by name, with its place and its number of pictures.

        Args:
            timeout: The seconds allowed. A count that was not settled by then is marked as not `exact`.

        Raises:
            Undecided: If the classes could not be placed in time.

        Example:
            >>> thing = c.tag("Pictures/park.jpg", "Dog")
            >>> [(entry.name, entry.pictures) for entry in c.classes()]
            [('Dog', 1)]
        """
        with self._kb.snapshot() as snapshot:
            return classes(snapshot, Budget(timeout))

    def hierarchy(self, *, timeout: float | None = None) -> dict[str, ClassInfo]:
        """Places every class by all that the schema implies.

        Args:
            timeout: The seconds allowed.

        Raises:
            Undecided: If that takes longer.

        Example:
            >>> c.tell("Puppy EquivalentTo Dog and Young")
            >>> c.hierarchy()["Puppy"].parents
            ['Dog', 'Young']
        """
        with self._kb.snapshot() as snapshot:
            return questions.hierarchy(snapshot, Budget(timeout))

    def completions(self, start: str, kinds: tuple[str, ...] = tuple(Kind), limit: int = 12) -> list[Completion]:
        """Finds the names that fit what has been typed, best first.

        Args:
            start: The text so far. An individual's name must start with it; other names and synonyms must hold it.
            kinds: Which of class, role, feature and individual to offer.
            limit: The most to give.

        Example:
            >>> [one.name for one in c.completions("Pictures/b")]
            ['Pictures/beach.jpg']
        """
        with self._database.reading() as connection:
            return completions(connection, stored_name(start, "the start of a name"), kinds)[:limit]

    def tagged_everywhere(self) -> list[str]:
        """Lists the named individuals of whom `mark_tagged_everywhere` was said.

        Example:
            >>> rex = c.tag("Pictures/park.jpg", "Dog", name="Rex")
            >>> c.mark_tagged_everywhere("Rex")
            >>> c.tagged_everywhere()
            ['Rex']
        """
        with self._kb.snapshot() as snapshot:
            return sorted(snapshot.names.of(snapshot.facts.told_of(EVERY_PICTURE_OF)).values())

    def add_class(self, name: str, parent: str | None = None) -> None:
        """Adds a class.

        Args:
            name: Its name.
            parent: The class to put it under, which is made if need be. By default it is at the top.

        Raises:
            Error: If the name is taken, or already means a class.

        Example:
            >>> c.add_class("Dog", "Animal")
            >>> c.implies("Dog SubClassOf Animal")
            True
        """
        editing.apply(self._kb, f"Add the class {name}", _edit("add_class", name, parent))

    def rename(self, name: str, new_name: str) -> None:
        """Renames a class, a role, a feature or somebody named. Every statement and view follows.

        Keywords and tables that go on using the old name find it.

        Args:
            name: The present name.
            new_name: The new one.

        Raises:
            NotFound: If there is no such name.
            Error: If the new name is taken, or is another class's synonym.

        Example:
            >>> c.add_class("Dgo")
            >>> c.rename("Dgo", "Dog")
            >>> [entry.name for entry in c.classes()]
            ['Dog']
        """
        editing.apply(self._kb, f"Rename {name} to {new_name}", _edit("rename", name, new_name))

    def move_class(self, name: str, parent: str | None) -> None:
        """Puts a class under another, in place of those that it was stated to be under.

        Args:
            name: The class.
            parent: Its new parent, which is made if need be. None puts it at the top.

        Raises:
            NotFound: If there is no such class.
            Error: If the parent lies below the class, or nothing could be of the class there.

        Example:
            >>> c.add_class("Whale", "Fish")
            >>> c.move_class("Whale", "Mammal")
            >>> c.hierarchy()["Whale"].parents
            ['Mammal']
        """
        editing.apply(
            self._kb,
            f"Move {name} under {parent}" if parent else f"Move {name} to the top",
            _edit("move_class", name, parent),
        )

    def merge_classes(self, name: str, into: str) -> None:
        """Makes two classes one. Every statement and view follows, and the old name becomes a synonym.

        The class that stays keeps its own parents, and takes on none of the other's.

        Args:
            name: The class that goes.
            into: The class that stays.

        Raises:
            NotFound: If either does not exist.
            Error: If they are said to exclude each other.

        Example:
            >>> c.tell("Class: Dog, Hound")
            >>> c.merge_classes("Hound", "Dog")
            >>> [(entry.name, entry.synonyms) for entry in c.classes()]
            [('Dog', ['Hound'])]
        """
        editing.apply(self._kb, f"Merge {name} into {into}", _edit("merge_classes", name, into))

    def remove_class(self, name: str) -> None:
        """Removes a class that nothing uses but its own place in the tree.

        Args:
            name: The class.

        Raises:
            NotFound: If there is no such class.
            Error: If tags, classes, statements or views still use it.

        Example:
            >>> c.add_class("Unicorn")
            >>> c.remove_class("Unicorn")
            >>> c.classes()
            []
        """
        editing.apply(self._kb, f"Remove the class {name}", _edit("remove_class", name))

    def set_synonym(self, name: str, synonym: str, present: bool = True) -> None:
        """Gives a class another name, which tagging, queries and completion accept.

        Args:
            name: The class.
            synonym: The other name.
            present: False removes the synonym.

        Raises:
            NotFound: If there is no such class.
            Error: If the synonym means another class.

        Example:
            >>> thing = c.tag("Pictures/park.jpg", "Dog")
            >>> c.set_synonym("Dog", "Hound")
            >>> list(c.query("depicts some Hound").yes)
            ['Pictures/park.jpg']
        """
        editing.apply(
            self._kb,
            f"{'Add' if present else 'Remove'} the synonym {synonym} of {name}",
            _edit("set_synonym", name, synonym, present),
        )

    def set_disjoint(self, name: str, other: str, disjoint: bool = True) -> None:
        """Says that nothing is of both of two classes.

        Args:
            name: One class.
            other: The other.
            disjoint: False takes it back, for just this pair.

        Raises:
            NotFound: If either does not exist.
            Contradiction: If something is of both.
            Error: If one is a kind of the other.

        Example:
            >>> c.tell("rex Type Dog\\nClass: Cat")
            >>> c.set_disjoint("Dog", "Cat")
            >>> "rex" in c.query("Cat").no
            True
        """
        editing.apply(
            self._kb,
            f"Say that {name} {'is never' if disjoint else 'may be'} {other}",
            _edit("set_disjoint", name, other, disjoint),
        )

    def preview(self, edit: str, *arguments: str | bool | None, timeout: float | None = None) -> Preview:
        """Says how many answers an edit of the vocabulary would change, and changes nothing.

        Args:
            edit: The name of the method, such as `move_class`, `merge_classes` or `set_disjoint`.
            *arguments: What that method takes, in its order.
            timeout: The seconds allowed.

        Raises:
            Undecided: If the answers could not be compared in time.
            Error: Whatever the edit itself would raise.

        Example:
            >>> c.add_class("Whale", "Fish")
            >>> thing = c.tag("Pictures/beach.jpg", "Whale")
            >>> c.preview("move_class", "Whale", "Mammal")
            Preview(classes={'Fish': 1}, changed=1)
        """
        return editing.preview(self._kb, _edit(one_of(edit, _EDITS), *arguments), Budget(timeout))

    def merge(self, name: str, into: str) -> None:
        """Makes two individuals one. All that was said of either is said of the one that stays.

        Files that go on using the old name find it. Where both have a value for one feature, the one that stays keeps
        its own, and `conflicts` lists the other.

        Args:
            name: The individual that goes.
            into: The one that stays.

        Raises:
            NotFound: If either does not exist.
            Contradiction: If they cannot be one.

        Example:
            >>> jon = c.tag("Pictures/park.jpg", "Person", name="Jon Smyth")
            >>> john = c.tag("Pictures/beach.jpg", "Person", name="John Smith")
            >>> c.merge("Jon Smyth", "John Smith")
            >>> len(c.query("depicts value 'John Smith'").yes)
            2
        """
        with self._kb.change(f"Merge {name} into {into}") as change:
            individuals.merge(change, text(name, "a name"), text(into, "a name"))

    def delete(self, name: str) -> None:
        """Removes a record or a named individual, with all that is said of it.

        A picture that showed it keeps an unnamed thing of its classes. An update of a table does not bring it back.

        Args:
            name: The individual. For a picture, use `forget`.

        Raises:
            NotFound: If there is no such individual.
            Error: If a statement or a view names it inside an expression.

        Example:
            >>> c.tell("A1 Type Artwork")
            >>> c.delete("A1")
            >>> list(c.query("Artwork").yes)
            []
        """
        with self._kb.change(f"Delete {name}") as change:
            individuals.delete(change, text(name, "a name"))


def _edit(method: str, *arguments: object) -> editing.Edit:
    """Checks the arguments of one of the edits, and binds them to it."""
    function, checks, defaults = _EDITS[method]
    missing = len(checks) - len(arguments)
    if not 0 <= missing <= len(defaults):
        raise Error(f"{method} takes {len(checks)} arguments, not {len(arguments)}")
    given = (*arguments, *defaults[len(defaults) - missing :])
    checked = [check(one) for check, one in zip(checks, given, strict=True)]
    return lambda change: function(change, *checked)
