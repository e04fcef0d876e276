"""Similarity, and what pretrained models add. A model's opinion ranks and suggests, and never answers."""

from collections.abc import Iterable
from concurrent.futures import Executor

from numpy.typing import ArrayLike

from closeup.api.arguments import Model, check_scheduler, check_window, fraction, model_name, stored_name, text
from closeup.api.base import Base
from closeup.assist.duplicates import Duplicates
from closeup.assist.suggestions import deciding
from closeup.assist.suggestions.deciding import CONFIDENT, Suggestion
from closeup.core import describing, similarity
from closeup.core.describing import WordsStatus
from closeup.core.similarity import Example
from featurelayer.descriptors.registry import MEANING, SHORT_NAMES, SKETCH
from indexer.report import DescribeReport, Progress
from kb.budget import Budget
from kb.errors import Error
from kb.language.printer import quote


class Models(Base):
    def similar(
        self,
        example: Example,
        by: str = "look",
        among: str = "Document",
        limit: int = 20,
        *,
        timeout: float | None = None,
    ) -> list[tuple[str, float]]:
        """Ranks by distance from an example.

        Args:
            example: An individual's name, or a picture from outside: its path or its content. A string that names no
                individual is taken for a file only if it is an absolute path.
            by: The descriptor.
            among: A query. Only its yes are ranked.
            limit: The most to give.
            timeout: The seconds allowed for that query.

        Returns:
            Names and distances, nearest first, without the example itself.

        Raises:
            NotFound: If there is no such individual.
            Undecided: If the query was not settled in time.
            Error: If there is no such descriptor, or the example has no vector for it.

        Example:
            >>> [name for name, distance in c.similar("Pictures/park.jpg", by="colour")]
            ['Pictures/park copy.jpg', 'Pictures/beach.jpg']
        """
        if not isinstance(limit, int) or limit < 0:
            raise Error(f"the limit must be a whole number, 0 or more, not {limit!r}")
        by, among = text(by, "a descriptor"), text(among, "a query")
        self._sketches.prepare_for(by)
        return similarity.similar(self._kb, self._vectors, example, by, among, limit, Budget(timeout))

    def descriptors(self) -> dict[str, float]:
        """Gives every descriptor, with its default radius.

        Example:
            >>> c.descriptors()["colour"]
            0.35
        """
        with self._database.reading() as connection:
            return dict(self._vectors.radii(connection))

    def add_vectors(
        self, descriptor: str, names: Iterable[str], matrix: ArrayLike, *, radius: float | None = None
    ) -> None:
        """Stores vectors of your own, which `like` and `similar` can then use.

        Args:
            descriptor: Their name, which is made if need be.
            names: The individuals.
            matrix: A row for each. It is scaled to unit length.
            radius: The default for `like`.

        Raises:
            NotFound: If one of the individuals does not exist.
            Error: If a row is empty or not finite, or has another length than the descriptor's.

        Example:
            >>> c.add_vectors("mood", ["Pictures/park.jpg", "Pictures/beach.jpg"], [[1, 0], [-1, 0]])
            >>> c.similar("Pictures/park.jpg", by="mood")
            [('Pictures/beach.jpg', 1.0)]
        """
        if radius is not None and not 0 <= radius <= 1:
            raise Error(f"a radius lies between 0 and 1, unlike {radius}")
        descriptor = stored_name(descriptor, "a descriptor's name")
        similarity.add_vectors(self._kb, descriptor, [stored_name(name) for name in names], matrix, radius)

    def duplicates(self, offset: int = 0, limit: int | None = None, *, timeout: float | None = None) -> Duplicates:
        """Groups the pictures that are copies of one another.

        `like … by copy` gives the candidates, and their thumbnails are then compared in finer detail.
        Each call goes on comparing from where the last one stopped. A large collection takes several, so look at
        `finished`. After a change, only what it touched is compared again.

        Args:
            offset: How many groups to skip.
            limit: The most groups to give.
            timeout: The seconds to spend on comparing.

        Example:
            >>> found = c.duplicates()
            >>> found.finished, [sorted(group) for group in found.groups]
            (True, [['Pictures/park copy.jpg', 'Pictures/park.jpg']])
        """
        check_window(offset, limit or 0)
        return self._duplicates.advance(offset, limit, Budget(timeout))

    def describe(
        self,
        descriptor: str = MEANING,
        model: Model | None = None,
        progress: Progress | None = None,
        *,
        radius: float | None = None,
        executor: Executor | None = None,
        scheduler: str | None = None,
    ) -> DescribeReport:
        """Computes an optional descriptor wherever it is missing. From then on, indexing keeps it current.

        The work is committed in batches. A run that fails or is stopped keeps what it has done, and the next resumes.

        Args:
            descriptor: `meaning`, for likeness of subject, or `words`, which orders what a search leaves unknown.
                `sketch` needs no model, and is computed from the thumbnails where it is lacking.
            model: A name on the Hugging Face hub, or a folder. By default it is the one in use, or else
                facebook/dinov2-small for `meaning` and google/siglip-base-patch16-224 for `words`. With another one,
                everything is described afresh.
            progress: Is called with how many pictures are done, and how many there are.
            radius: Becomes the default for `like`.
            executor: Runs the work in place of this process.
            scheduler: The address of a Dask cluster that runs it instead.

        Raises:
            Error: If the extra `models` is not installed, or the model cannot be loaded.

        Example:
            >>> report = c.describe("meaning")
            >>> c.similar("Pictures/park.jpg", by="meaning")[0][0]
            'Pictures/park copy.jpg'
        """
        names = {MEANING: MEANING} | {name: stored for stored, short in SHORT_NAMES.items() for name in (stored, short)}
        chosen = names.get(text(descriptor, "a descriptor").casefold())
        if chosen is None:
            raise Error(f"choose one optional descriptor, meaning or words, not {quote(descriptor[:200])}")
        if chosen == SKETCH:
            return DescribeReport("thumbnails", self._sketches.complete(progress))
        check_scheduler(scheduler, has_own_workers=bool(executor))
        radius = None if radius is None else fraction(radius, "a radius")
        return describing.describe_by_model(self._kb, chosen, model_name(model), radius, progress, executor, scheduler)

    def words_status(self) -> WordsStatus:
        """Says whether `words` is switched on, what it would download, and how many pictures it has described.

        Example:
            >>> c.words_status().switched_on
            False
        """
        return describing.words_status(self._kb)

    def suggest(
        self,
        query: str = "Document",
        *,
        above: float = CONFIDENT,
        model: Model | None = None,
        progress: Progress | None = None,
        executor: Executor | None = None,
        timeout: float | None = None,
    ) -> list[Suggestion]:
        """Runs the models on a query's yes, and gives what `suggestions` then lists. It changes no answer.

        The detector sees each picture once. Classes that it does not know are suggested from their examples, if
        `meaning` is switched on. A file that cannot be read gives a warning. The work is committed in batches.

        Args:
            query: Which pictures to look at.
            above: The least score to list.
            model: The detector: a name on the Hugging Face hub, or a folder.
            progress: Is called with how many pictures are done, and how many there are.
            executor: Runs the detector in place of this process.
            timeout: The seconds allowed for each step of reasoning.

        Raises:
            Undecided: If the query was not settled in time.
            Error: If the extra `models` is not installed, or the model cannot be loaded.

        Example:
            >>> for suggestion in c.suggest("Document", above=0.95):
            ...     print(suggestion.document, suggestion.class_name)
            Pictures/park copy.jpg dog
            Pictures/park.jpg dog
        """
        query, above = text(query, "a query"), fraction(above, "a score")
        deciding.suggest(self._kb, self._vectors, query, model_name(model), progress, executor, timeout)
        return deciding.listed(self._kb, query, above, disputed=False, budget=Budget(timeout))

    def suggestions(
        self, query: str = "Document", *, above: float = CONFIDENT, timeout: float | None = None
    ) -> list[Suggestion]:
        """Lists what has been suggested and is neither tagged nor decided, surest first. It runs no model.

        Args:
            query: Which pictures are meant.
            above: The least score.
            timeout: The seconds allowed.

        Raises:
            Undecided: If what the pictures show was not settled in time.

        Example:
            >>> c.suggest() == c.suggestions()
            True
        """
        query, above = text(query, "a query"), fraction(above, "a score")
        return deciding.listed(self._kb, query, above, disputed=False, budget=Budget(timeout))

    def likely_mistakes(
        self, query: str = "Document", *, above: float = CONFIDENT, timeout: float | None = None
    ) -> list[Suggestion]:
        """Lists the detections that go against a picture's being complete, or against a stated absence.

        Args:
            query: Which pictures are meant.
            above: The least score.
            timeout: The seconds allowed.

        Raises:
            Undecided: If what the pictures show was not settled in time.

        Example:
            >>> suggestions = c.suggest()
            >>> c.mark_absent(["Pictures/park.jpg"], "dog")
            >>> [(one.document, one.class_name) for one in c.likely_mistakes()]
            [('Pictures/park.jpg', 'dog')]
        """
        query, above = text(query, "a query"), fraction(above, "a score")
        return deciding.listed(self._kb, query, above, disputed=True, budget=Budget(timeout))

    def accept(self, suggestions: Suggestion | Iterable[Suggestion], *, timeout: float | None = None) -> int:
        """Makes model-labelled tags of suggestions, as one change. It closes nothing.

        Args:
            suggestions: One or several, as they were listed.
            timeout: The seconds allowed for checking.

        Returns:
            How many of them the pictures still lacked.

        Raises:
            NotFound: If one is no longer suggested.
            Contradiction: If a picture has been said to show no such thing.

        Example:
            >>> c.accept(c.suggest())
            2
        """
        return deciding.accept(self._kb, _suggestions(suggestions), timeout)

    def reject(self, suggestions: Suggestion | Iterable[Suggestion]) -> None:
        """Keeps suggestions from being made again, as one change. It says nothing of what the pictures show.

        Args:
            suggestions: One or several, as they were listed.

        Raises:
            NotFound: If one is no longer suggested.

        Example:
            >>> c.reject(c.suggest())
            >>> c.suggestions()
            []
        """
        deciding.reject(self._kb, _suggestions(suggestions))


def _suggestions(given: Suggestion | Iterable[Suggestion]) -> list[Suggestion]:
    listed = list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(one, Suggestion) for one in listed):
        raise Error("give suggestions as `suggest`, `suggestions` or `likely_mistakes` lists them")
    return list(dict.fromkeys(listed))
