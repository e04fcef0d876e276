"""The vocabulary: listing and editing classes. Each edit is one change."""

from closeup.api.arguments import optional_text, stored_name, text
from closeup.api.base import Base
from closeup.core import questions
from closeup.core.questions import ClassInfo
from closeup.present.classes import ClassEntry, classes
from closeup.present.completions import Completion, completions
from contentlayer import vocabulary
from contentlayer.completeness import EVERY_PICTURE_OF
from kb.budget import Budget
from kb.language.syntax import Kind

_CLASS = "a class's name"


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
        with self._kb.change(f"Add the class {name}") as change:
            vocabulary.add_class(change, text(name, _CLASS), optional_text(parent, _CLASS))

    def rename(self, name: str, new_name: str) -> None:
        """Renames a class, or somebody named. Every statement and view follows.

        Args:
            name: The present name.
            new_name: The new one.

        Raises:
            NotFound: If there is no such class or individual.
            Error: If the new name is taken.

        Example:
            >>> c.add_class("Dgo")
            >>> c.rename("Dgo", "Dog")
            >>> [entry.name for entry in c.classes()]
            ['Dog']
        """
        with self._kb.change(f"Rename {name} to {new_name}") as change:
            vocabulary.rename(change, text(name, "a tag"), text(new_name, "a name"))

    def move_class(self, name: str, parent: str | None) -> None:
        """Puts a class under another, in place of those that it was stated to be under.

        Args:
            name: The class.
            parent: Its new parent, which is made if need be. None puts it at the top.

        Raises:
            NotFound: If there is no such class.
            Error: If the parent lies below the class.

        Example:
            >>> c.add_class("Whale", "Fish")
            >>> c.move_class("Whale", "Mammal")
            >>> c.hierarchy()["Whale"].parents
            ['Mammal']
        """
        with self._kb.change(f"Move {name} under {parent}" if parent else f"Move {name} to the top") as change:
            vocabulary.move_class(change, text(name, _CLASS), optional_text(parent, _CLASS))

    def merge_classes(self, name: str, into: str) -> None:
        """Makes two classes one. Every statement and view follows, and the old name becomes a synonym.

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
        with self._kb.change(f"Merge {name} into {into}") as change:
            vocabulary.merge_classes(change, text(name, _CLASS), text(into, _CLASS))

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
        with self._kb.change(f"Remove the class {name}") as change:
            vocabulary.remove_class(change, text(name, _CLASS))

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
        with self._kb.change(f"{'Add' if present else 'Remove'} the synonym {synonym} of {name}") as change:
            vocabulary.set_synonym(change, text(name, _CLASS), text(synonym, "a synonym"), present)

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
        with self._kb.change(f"Say that {name} {'is never' if disjoint else 'may be'} {other}") as change:
            vocabulary.set_disjoint(change, text(name, _CLASS), text(other, _CLASS), disjoint)
