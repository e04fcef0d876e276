"""Statements, queries and views."""

from closeup.api.arguments import is_valid_name, stored_name, text
from closeup.api.base import Base
from closeup.core import edits, questions, selecting, views
from closeup.core.answers import Answer
from closeup.core.questions import PlainValue
from closeup.core.selecting import Rows
from closeup.core.views import View
from closeup.present.why import Why, why
from kb.budget import Budget
from kb.errors import Error
from kb.keys.asking import implies
from kb.language.scope import MAX_NAME_LENGTH


class Questions(Base):
    def tell(self, statements: str, *, timeout: float | None = None, spare_crowds: bool = False) -> None:
        """Adds statements as one change: all of them, or none.

        Args:
            statements: One on each line, in any order. Names that are new are made.
            timeout: The seconds allowed for checking that they agree with the collection.
            spare_crowds: Whether to refuse a closure that would make a crowd count as one thing. Otherwise such a
                closure is taken at its word, with a warning.

        Raises:
            LanguageError: If one has a mistake.
            Contradiction: If they would leave no model.
            Undecided: If that could not be checked in time.

        Example:
            >>> c.tell('''
            ...     Dog SubClassOf Animal
            ...     rex Type Dog
            ... ''')
            >>> list(c.query("Animal").yes)
            ['rex']
        """
        edits.tell(self._kb, text(statements, "statements"), spare_crowds, timeout)

    def retract(self, statements: str, *, timeout: float | None = None) -> None:
        """Takes statements back as one change: all of them, or none.

        Args:
            statements: One on each line, as they were told.
            timeout: The seconds allowed for checking what is left.

        Raises:
            NotFound: If one was never told, even if it follows from others.
            Contradiction: If a closure would be left without a model.

        Example:
            >>> c.tell("rex Type Dog")
            >>> c.retract("rex Type Dog")
            >>> "rex" in c.query("Dog").unknown
            True
        """
        edits.retract(self._kb, text(statements, "statements"), timeout)

    def query(self, expression: str, *, views: bool = True, timeout: float | None = None) -> Answer:
        """Sorts every individual into yes, no and unknown.

        Args:
            expression: A class expression.
            views: Whether cached answers may be used. They never change the answer.
            timeout: The seconds allowed. Whoever is not settled by then is undecided.

        Raises:
            LanguageError: If the query has a mistake or an unknown name.

        Example:
            >>> thing = c.tag("Pictures/park.jpg", "Dog")
            >>> c.mark_complete(["Pictures/beach.jpg"])
            >>> answer = c.query("Document and depicts some Dog")
            >>> list(answer.yes), list(answer.unknown)
            (['Pictures/park.jpg'], ['Pictures/park copy.jpg'])
            >>> "Pictures/beach.jpg" in answer.no
            True
        """
        with self._kb.snapshot() as snapshot:
            query = snapshot.query(text(expression, "a query"))
            return Answer(self._kb, self._kb.answer(snapshot, query, Budget(timeout), views, lazy=True))

    def select(self, query: str, *, views: bool = True, provenance: bool = False, timeout: float | None = None) -> Rows:
        """Finds the rows that hold in every model. Sources take part.

        Args:
            query: A `select`, or an `ask`, which gives `[()]` or `[]`.
            views: Whether cached answers may be used.
            provenance: Whether to list the sources of each row.
            timeout: The seconds allowed, apart from reading sources.

        Returns:
            The rows, sorted. If a source had to be left out, their `warnings` say so.

        Raises:
            LanguageError: If the query has a mistake or an unknown name.
            Undecided: If only some of the rows could be found in time.

        Example:
            >>> c.tell("ann owns rex")
            >>> c.select("select ?who, ?pet where ?who owns ?pet")
            [('ann', 'rex')]
        """
        return selecting.select(self._kb, text(query, "a query"), views, provenance, timeout)

    def why(self, name: str, expression: str, *, timeout: float | None = None) -> Why:
        """Says why an individual is a yes or a no of a query, or what would settle an unknown.

        Args:
            name: The individual.
            expression: The query.
            timeout: The seconds allowed.

        Raises:
            NotFound: If there is no such individual.
            LanguageError: If the query has a mistake or an unknown name.

        Example:
            >>> c.tell("Dog SubClassOf Animal\\nrex Type Dog")
            >>> why = c.why("rex", "Animal")
            >>> why.verdict, sorted(why.statements)
            ('yes', ['Dog SubClassOf Animal', 'rex Type Dog'])
        """
        with self._kb.snapshot() as snapshot:
            return why(snapshot, text(name, "a name"), text(expression, "a query"), Budget(timeout))

    def values(self, name: str, *, timeout: float | None = None) -> dict[str, PlainValue]:
        """Gives an individual's values that are told or that follow.

        Args:
            name: The individual.
            timeout: The seconds allowed.

        Returns:
            The values by feature. A date without a time is given as its midnight.

        Raises:
            NotFound: If there is no such individual.

        Example:
            >>> c.values("Pictures/park.jpg")["width"]
            320
        """
        with self._kb.snapshot() as snapshot:
            return questions.values(snapshot, snapshot.names.id(text(name, "a name")), Budget(timeout))

    def contains(self, query: str, view: str, *, timeout: float | None = None) -> bool:
        """Says whether the schema alone makes everything that matches one query match another.

        Args:
            query: The narrower class expression or select.
            view: The wider one.
            timeout: The seconds allowed.

        Raises:
            LanguageError: If either has a mistake or an unknown name.
            Undecided: If there is neither a proof nor a counterexample in time.

        Example:
            >>> c.tell("Dog SubClassOf Animal")
            >>> c.contains("depicts some Dog", "depicts some Animal")
            True
        """
        with self._kb.snapshot() as snapshot:
            return questions.contains(snapshot, text(query, "a query"), text(view, "a view"), Budget(timeout))

    def implies(self, statement: str, *, timeout: float | None = None) -> bool:
        """Says whether the schema alone implies a statement.

        Args:
            statement: A schema statement, or `select … determines ?x`.
            timeout: The seconds allowed.

        Raises:
            LanguageError: If the statement has a mistake or an unknown name.
            Undecided: If there is neither a proof nor a counterexample in time.

        Example:
            >>> c.tell("Poodle SubClassOf Dog\\nDog SubClassOf Animal")
            >>> c.implies("Poodle SubClassOf Animal")
            True
        """
        with self._kb.snapshot() as snapshot:
            return implies(snapshot, text(statement, "a statement"), Budget(timeout))

    def save_view(self, name: str, expression: str, *, timeout: float | None = None) -> None:
        """Keeps a query's answer under a name, which other queries can then use.

        Args:
            name: The view's name. A view that has it already is replaced.
            expression: A class expression or a select.
            timeout: The seconds allowed for the first answer.

        Raises:
            LanguageError: If the query has a mistake or an unknown name.
            Error: If the name means a class.

        Example:
            >>> c.save_view("Wide", "Document and width > 200")
            >>> len(c.query("Wide").yes)
            2
        """
        name = stored_name(name, "a view's name")
        if not is_valid_name(name):
            raise Error(f"a view's name is text of 1 to {MAX_NAME_LENGTH:,} valid characters")
        views.save(self._kb, name, text(expression, "a query"), timeout)

    def drop_view(self, name: str) -> None:
        """Removes a named view.

        Args:
            name: The view's exact name.

        Raises:
            NotFound: If there is no such view.

        Example:
            >>> c.save_view("Wide", "width > 200")
            >>> c.drop_view("Wide")
            >>> c.views()
            {}
        """
        views.drop(self._kb, stored_name(name, "a view's name"))

    def views(self) -> dict[str, str]:
        """Gives the query of each named view.

        Example:
            >>> c.save_view("Wide", "width > 200")
            >>> c.views()
            {'Wide': 'width > 200'}
        """
        with self._kb.snapshot() as snapshot:
            return views.written(snapshot)

    def view_taxonomy(self, *, timeout: float | None = None) -> list[View]:
        """Lists the named views with their sizes, and how they contain one another.

        Args:
            timeout: The seconds allowed. A containment that was not found by then is left out.

        Example:
            >>> c.save_view("Wide", "width > 200")
            >>> c.save_view("Very wide", "width > 2000")
            >>> [(view.name, view.within) for view in c.view_taxonomy()]
            [('Very wide', ['Wide']), ('Wide', [])]
        """
        with self._kb.snapshot() as snapshot:
            return views.taxonomy(self._kb, snapshot, Budget(timeout))
