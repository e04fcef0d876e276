"""What an interface shows: pages of answers, one picture, and sentences."""

from collections.abc import Iterable

from closeup.api.arguments import check_window, one_of, stored_names, text
from closeup.api.base import Base
from closeup.assist import review
from closeup.present import closures, fitting, items, pages, remedies, wording
from closeup.present.closures import Closure
from closeup.present.items import Item
from closeup.present.pages import Examples, Page
from closeup.present.parts import Part
from closeup.present.picture import Picture, picture
from closeup.present.settling import Settlement, settlements
from kb.budget import Budget
from kb.language import builtins


class Browsing(Base):
    def page(
        self,
        expression: str,
        show: str = "yes",
        sort: str = "name",
        offset: int = 0,
        limit: int = 100,
        *,
        pictures: bool = True,
        examples: Examples | None = None,
        timeout: float | None = None,
    ) -> Page:
        """Gives a part of one outcome of a query in order, with the counts of all outcomes.

        Args:
            expression: The query.
            show: One of yes, unknown, no and undecided.
            sort: One of name, newest, oldest, similarity and likely. The last goes by what the models suggest, and
                then by similarity.
            offset: How many to skip.
            limit: The most to give.
            pictures: Whether to list the pictures, or else all other individuals.
            examples: What to rank by.
            timeout: The seconds allowed. Whoever is not settled by then is undecided.

        Raises:
            LanguageError: If the query has a mistake or an unknown name.

        Example:
            >>> page = c.page("Document", limit=1)
            >>> [item.name for item in page.items], page.counts["yes"]
            (['Pictures/beach.jpg'], 3)
        """
        check_window(offset, limit)
        request = pages.Request(
            expression=text(expression, "a query"),
            show=one_of(show, pages.OUTCOMES),
            sort=one_of(sort, pages.SORTS),
            offset=offset,
            limit=limit,
            pictures=pictures,
            examples=examples or Examples(),
        )
        self._sketches.prepare_for(request.examples.by)
        self._sketches.prepare_for(request.examples.by)
        with self._kb.snapshot() as snapshot:
            return self._pager.page(snapshot, request, Budget(timeout))

    def query_for(self, parts: Iterable[Part], *, timeout: float | None = None) -> str:
        """Writes the query for some parts, as `write_query` does, after fitting them to this collection.

        A class of pictures is asked of the picture itself. Letter case does not matter, in names, captions or paths.

        Args:
            parts: The conditions. Their `classes` may also hold views, and the names of individuals.
            timeout: The seconds allowed.

        Raises:
            Error: If a part is of no known kind.

        Example:
            >>> c.classify("Pictures/beach.jpg", "Beach")
            >>> c.query_for([closeup.Part("no", classes=["beach"])])
            'not Beach'
        """
        with self._kb.snapshot() as snapshot:
            return fitting.query_for(snapshot, parts, Budget(timeout))

    def count_pictures(self) -> int:
        """Says how many documents there are, including those whose files are missing.

        Example:
            >>> c.count_pictures()
            3
        """
        with self._kb.snapshot() as snapshot:
            return len(snapshot.facts.members_of(builtins.DOCUMENT))

    def item(self, name: str) -> Item:
        """Gives an individual as a list shows it.

        Args:
            name: Its name.

        Raises:
            NotFound: If there is no such individual.

        Example:
            >>> c.item("Pictures/park.jpg").kind
            'document'
        """
        with self._database.reading() as connection:
            return items.named(connection, text(name, "a name"))

    def items(self, ids: Iterable[int]) -> list[Item]:
        """Gives individuals by their ids, which stay the same when a name changes.

        Args:
            ids: The ids, in the order wanted.

        Raises:
            NotFound: If one of them no longer exists.

        Example:
            >>> id = c.item("Pictures/park.jpg").id
            >>> [item.name for item in c.items([id])]
            ['Pictures/park.jpg']
        """
        with self._database.reading() as connection:
            return items.existing(connection, list(ids))

    def picture(self, name: str, *, timeout: float | None = None) -> Picture:
        """Gives a picture with its things, its values and its closures.

        Args:
            name: The picture.
            timeout: The seconds allowed for finding the classes that follow.

        Raises:
            NotFound: If there is no such individual.
            Error: If it is not a picture.

        Example:
            >>> c.add_class("Dog", "Animal")
            >>> name = c.tag("Pictures/park.jpg", "Dog")
            >>> [(thing.classes, thing.inferred) for thing in c.picture("Pictures/park.jpg").things]
            [(['Dog'], ['Animal'])]
        """
        with self._kb.snapshot() as snapshot:
            return picture(snapshot, text(name, "a name"), Budget(timeout))

    def open_conditions(self, name: str, expression: str, *, timeout: float | None = None) -> list[str]:
        """Lists the parts of an `and` that are unknown for an individual, for `settle` to take.

        Args:
            name: The individual.
            expression: The query. Its parts with `like` are measured rather than told, and are left out.
            timeout: The seconds allowed.

        Returns:
            The conditions. There are none once the answer is settled.

        Raises:
            NotFound: If there is no such individual.
            LanguageError: If the query has a mistake or an unknown name.

        Example:
            >>> c.add_class("Dog")
            >>> c.open_conditions("Pictures/park.jpg", "Document and depicts some Dog")
            ['depicts some Dog']
        """
        with self._kb.snapshot() as snapshot:
            return review.open_conditions(snapshot, text(name, "a name"), text(expression, "a query"), Budget(timeout))

    def settlements(
        self, name: str, expression: str, *, closing: bool = True, timeout: float | None = None
    ) -> list[Settlement]:
        """Lists what a person could say to settle an unknown, each with the answer that it would give.

        Args:
            name: The individual.
            expression: The query.
            closing: Whether to look for closures too, which takes longer.
            timeout: The seconds allowed.

        Returns:
            The ways, those that speak of the fewest pictures first. There are none once the answer is settled.

        Raises:
            NotFound: If there is no such individual.
            LanguageError: If the query has a mistake or an unknown name.
            Undecided: If they could not be tried out in time.

        Example:
            >>> c.add_class("Dog")
            >>> [(way.verdict, *way.sentences) for way in c.settlements("Pictures/park.jpg", "depicts some Dog")][:2]
            [('yes', 'This picture shows a Dog.'), ('no', 'This picture shows no Dog.')]
        """
        with self._kb.snapshot() as snapshot:
            return settlements(snapshot, text(name, "a name"), text(expression, "a query"), closing, Budget(timeout))

    def closures(self) -> list[Closure]:
        """Lists every closure in force, the widest first. What is told alike of many individuals is listed once.

        Example:
            >>> c.mark_complete(["Pictures/beach.jpg", "Pictures/park.jpg"])
            >>> [(closure.sentence, closure.pictures) for closure in c.closures()]
            [('Everything in the picture is tagged.', 2)]
        """
        with self._kb.snapshot() as snapshot:
            return closures.in_force(snapshot, self._database)

    def reopen(self, number: int, names: Iterable[str] | None = None) -> None:
        """Takes a closure back as one change, whether it was marked, told or imported.

        Args:
            number: The closure's, as `closures` gives it.
            names: The individuals for which to take it back. By default, that is all of whom it is told.

        Raises:
            NotFound: If the closure is not in force, or there is no such individual.

        Example:
            >>> c.mark_complete(["Pictures/beach.jpg"])
            >>> c.reopen(c.closures()[0].number)
            >>> c.closures()
            []
        """
        with self._kb.change("") as change:
            closures.reopen(change, number, None if names is None else stored_names(names))

    def in_words(self, statements: Iterable[str], *, about: str | None = None) -> list[str]:
        """Puts each of some statements into an English sentence.

        Args:
            statements: The statements. They need not have been told.
            about: The picture to call "this picture". By default it is the only one that they speak of.

        Raises:
            LanguageError: If one has a mistake.

        Example:
            >>> c.in_words(["Dog SubClassOf Animal"])
            ['Every Dog is an Animal.']
        """
        statements = [text(statement, "a statement") for statement in statements]
        with self._database.reading() as connection:
            return wording.in_words(connection, statements, about)

    def condition_in_words(self, expression: str) -> str:
        """Puts what a query says of an individual into English.

        Args:
            expression: The query.

        Raises:
            LanguageError: If it has a mistake or an unknown name.

        Example:
            >>> c.tell("Class: Dog, Person")
            >>> c.condition_in_words("depicts some Dog and depicts no Person")
            'shows a Dog and shows no Person'
        """
        with self._kb.snapshot() as snapshot:
            return wording.condition_in_words(snapshot, text(expression, "a query"))

    def retractable(self, statements: Iterable[str]) -> list[str | None]:
        """Says, for each statement of a contradiction, what to retract to be rid of it.

        Args:
            statements: Those of a `Contradiction`.

        Returns:
            For each, a statement for `retract`. It is None for a part of the refused change. It is empty for what
            cannot be retracted on its own: something built in, or the link from a picture to its own tag.

        Example:
            >>> c.tell("Dog DisjointWith Cat\\nrex Type Dog")
            >>> c.retractable(["rex Type Dog", "rex Type Cat"])
            ['rex Type Dog', None]
        """
        with self._kb.snapshot() as snapshot:
            return [remedies.retractable(snapshot, text(statement, "a statement")) for statement in statements]
