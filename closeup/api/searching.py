"""Searching in plain words, and judging what the words alone cannot settle."""

from collections.abc import Iterable

from closeup.api import arguments
from closeup.api.arguments import check_window, is_valid_name, optional_text, stored_name, stored_names
from closeup.api.base import Base
from closeup.core import judging
from closeup.present import matches
from closeup.present.found import Found
from closeup.present.matches import TextMatch
from closeup.present.reading import Choice, Reader, Reading
from contentlayer import judgements
from kb.budget import Budget
from kb.errors import Error
from kb.language.scope import MAX_NAME_LENGTH


class Searching(Base):
    def search(self, text: str, *, views: bool = True, timeout: float | None = None) -> Found:
        """Finds documents by plain words, or by a query. No text is an error.

        Args:
            text: Such as "a dog and no people in 2019". A word that names nothing is looked for in the texts.
            views: Whether cached answers may be used. They never change the answer.
            timeout: The seconds allowed. Whoever is not settled by then is undecided.

        Example:
            >>> thing = c.tag("Pictures/park.jpg", "Dog")
            >>> c.mark_complete(["Pictures/beach.jpg"])
            >>> found = c.search("photos of dogs")
            >>> found.expression
            'Document and depicts some Dog'
            >>> list(found.ranked)
            ['Pictures/park.jpg', 'Pictures/park copy.jpg']
        """
        with self._kb.snapshot() as snapshot:
            reading = Reader(snapshot, self._directories).reading(arguments.text(text, "a search"))
            query = snapshot.query(reading.expression)
            verdicts = self._kb.answer(snapshot, query, Budget(timeout), views, lazy=True)
            return Found(self._kb, self._vectors, reading, query, verdicts)

    def read_words(self, text: str) -> Reading:
        """Says how `search` would read a text, without answering it.

        Args:
            text: Plain words, or a query.

        Example:
            >>> c.add_class("Dog")
            >>> [term.label for term in c.read_words("harbour without dogs since 2019").terms]
            ['about “harbour”', 'no Dog', 'taken since 2019']
        """
        with self._kb.snapshot() as snapshot:
            return Reader(snapshot, self._directories).reading(arguments.text(text, "a search"))

    def complete_words(self, text: str, limit: int = 10) -> list[Choice]:
        """Offers ways to finish the last words of a search: names, judged phrases, and words of the texts.

        Args:
            text: The search as far as it has been typed.
            limit: The most to give.

        Example:
            >>> c.add_class("Parrot")
            >>> [(choice.sense, choice.text) for choice in c.complete_words("no par")]
            [('class', 'no Parrot'), ('text', 'no park')]
        """
        check_window(0, limit)
        with self._kb.snapshot() as snapshot:
            return Reader(snapshot, self._directories).completions(arguments.text(text, "a search"), limit)

    def text_matches(self, names: Iterable[str], expression: str) -> dict[str, list[TextMatch]]:
        """Finds where the words of a query's `mentions` and `about` stand in the text of some individuals.

        Args:
            names: The individuals, such as a page of results.
            expression: The query.

        Raises:
            NotFound: If one of them does not exist.
            LanguageError: If the query has a mistake or an unknown name.

        Example:
            >>> c.text_matches(["Pictures/park.jpg"], 'about "Park"')
            {'Pictures/park.jpg': [TextMatch(feature='path', text='Pictures/park.jpg', spans=[(9, 13)])]}
        """
        with self._kb.snapshot() as snapshot:
            return matches.text_matches(snapshot, stored_names(names), arguments.text(expression, "a query"))

    def judge(self, phrase: str, *, yes: Iterable[str] = (), no: Iterable[str] = (), clear: Iterable[str] = ()) -> None:
        """Records, as one change, which individuals are about a phrase and which are not.

        A judgement replaces an earlier one. It decides `about` for that phrase, and implies nothing about any class.

        Args:
            phrase: The words. Their letter case and accents make no difference.
            yes: Those that are about it.
            no: Those that are not.
            clear: Those whose judgement is taken back.

        Raises:
            NotFound: If one of them does not exist.
            Error: If the phrase is empty, or a name stands in two of the lists.

        Example:
            >>> c.judge("Low tide", yes=["Pictures/beach.jpg"], no=["Pictures/park.jpg"])
            >>> found = c.search("low tide")
            >>> list(found.yes), list(found.unknown)
            (['Pictures/beach.jpg'], ['Pictures/park copy.jpg'])
        """
        phrase, chosen = _phrase(phrase), [stored_names(names) for names in (yes, no, clear)]
        with self._kb.change("") as change:
            judgements.judge(change, phrase, *chosen)

    def judgements(self, name: str | None = None) -> dict[str, dict[str, bool]]:
        """Lists the judgements by phrase, which is in lower case and without accents, and then by individual.

        Args:
            name: The one individual to list them for. By default, all are listed.

        Raises:
            NotFound: If there is no such individual.

        Example:
            >>> c.judge("Café", no=["Pictures/park.jpg"])
            >>> c.judgements()
            {'cafe': {'Pictures/park.jpg': False}}
        """
        with self._kb.snapshot() as snapshot:
            return judging.listed(snapshot, optional_text(name, "a name"))

    def phrase_to_class(self, phrase: str, class_name: str | None = None) -> None:
        """Turns the judgements on a phrase into tags and absences, as one change.

        The phrase becomes a synonym of the class. The judgements go, unless a named view asks `about` the phrase.

        Args:
            phrase: The words that were judged.
            class_name: The class, which is made if need be. By default it is called as the phrase is.

        Raises:
            NotFound: If nothing has been judged on the phrase.
            Contradiction: If a picture that was judged not to be about it has such a tag, or the reverse.

        Example:
            >>> c.judge("low tide", yes=["Pictures/beach.jpg"])
            >>> c.phrase_to_class("low tide", "Ebb")
            >>> c.search("low tide").expression
            'Document and depicts some Ebb'
        """
        phrase = _phrase(phrase)
        judging.make_class(self._kb, phrase, phrase if class_name is None else stored_name(class_name, "a class"))


def _phrase(given: object) -> str:
    phrase = stored_name(given, "a phrase").strip()
    if not is_valid_name(phrase):
        raise Error(f"a phrase is text of 1 to {MAX_NAME_LENGTH:,} valid characters")
    return phrase
