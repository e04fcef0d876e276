"""Answers a page at a time, in an order that suits a person."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property

from pyroaring import BitMap

from closeup.api.core import text
from closeup.api.duplicates import Deduplicating
from closeup.api.inspecting import Inspecting
from closeup.api.querying import plain
from closeup.api.remedies import Remedies
from closeup.api.review import Review
from closeup.api.vocabulary_editing import VocabularyEditing
from closeup.api.wording import Wording
from closeup.assist.ranking import Ranking, examples_in, sole
from closeup.assist.suggestions import likelihood
from closeup.present import items
from closeup.present.items import Item
from closeup.present.ordering import Orders, check_window
from featurelayer.catalogue import MEANING
from kb.budget import Budget
from kb.errors import Error, NotFound
from kb.language import builtins
from kb.language import syntax as s
from kb.query.verdicts import Verdicts
from kb.state import Reading

_OUTCOMES = ("yes", "unknown", "no", "undecided")
_SORTS = ("name", "newest", "oldest", "similarity", "likely")


@dataclass(frozen=True)
class Examples:
    """What to rank by. Without any, it is whom the query's `like` names, or else the query's yes."""

    good: Sequence[str] = ()
    bad: Sequence[str] = ()
    file: bytes | None = None
    """The content of a picture from outside the collection, as one more good example."""
    within: Mapping[str, float] = field(default_factory=dict)
    """By descriptor, how far from `file` a yes may be. It narrows the answer as `like` would."""
    by: str | None = None


@dataclass(frozen=True)
class Page:
    """A part of one outcome, and the counts of all."""

    items: list[Item]
    distances: dict[int, float]
    """By id, when sorted by similarity."""
    dates: dict[int, datetime]
    """By id, when sorted by date, for those that have one."""
    counts: dict[str, int]
    elsewhere: int
    """How many of the query's yes are left out, for being or not being pictures."""
    views: list[str]
    reason: str
    """Why some are undecided."""


class Browsing(Inspecting, VocabularyEditing, Review, Deduplicating, Wording, Remedies):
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
        """A part of one outcome: of the pictures alone or, without `pictures`, of all other individuals.

        `sort` is name, newest, oldest, similarity, or likely: by what the models suggest, and else by similarity.
        """
        _check(show, sort, offset, limit)
        examples = examples or Examples()
        with self._kb.reading() as reading:
            query = reading.query(text(expression, "a query"))
            # Neither scrolling on nor merely counting is a hit for a view.
            whole = self._kb.answer(reading, query, Budget(timeout), counted=limit > 0 and not offset)
            verdicts = self._narrowed(reading, _scoped(reading, whole, pictures), examples)
            members = verdicts.unsettled - verdicts.undecided if show == "unknown" else getattr(verdicts, show)
            span, first, last = (offset, offset + limit), list[int](), list[int]()
            if sort == "likely":
                first, members, span, last = likelihood.page(reading, query, members, span)
                sort, examples = "similarity", _by_meaning(reading, query, examples)
            ranked = self._ranked(reading, query, verdicts, members, examples, span) if sort == "similarity" else None
            ids = list(ranked or self._orders.page(reading, members, "name" if sort == "similarity" else sort, *span))
            return Page(
                items.items(reading.connection, [*first, *ids, *last]),
                {id: distance for id, distance in (ranked or {}).items() if distance is not None},
                _dates(reading, ids) if sort in ("newest", "oldest") else {},
                verdicts.counts,
                len(whole.yes) - whole.yes.intersection_cardinality(verdicts.asked),
                list(whole.views),
                whole.reason if verdicts.undecided else "",
            )

    def count_pictures(self) -> int:
        """How many documents there are, those whose files are missing included."""
        with self._kb.reading() as reading:
            return len(reading.facts.members_of(builtins.DOCUMENT))

    def items(self, ids: Iterable[int]) -> list[Item]:
        """The individuals with these ids, all of which must still exist."""
        wanted = list(ids)
        with self._database.reading() as connection:
            found = items.items(connection, [id for id in wanted if 0 < id < 1 << 31])
        for id in set(wanted) - {item.id for item in found}:
            raise NotFound(f"there is no picture or thing with the number {id}; it may have been removed")
        return found

    def item(self, name: str) -> Item:
        """The individual with this name."""
        with self._database.reading() as connection:
            return items.named(connection, text(name, "a name"))

    @cached_property
    def _orders(self) -> Orders:
        return Orders()

    def _narrowed(self, reading: Reading, verdicts: Verdicts, examples: Examples) -> Verdicts:
        for descriptor, radius in examples.within.items():
            if not examples.file or not 0 <= radius <= 1:
                raise Error("a distance needs an example file, and lies between 0 and 1")
            ranking = Ranking(reading, self._vectors, descriptor)
            near, far = ranking.split(examples.file, verdicts.asked - verdicts.no, radius)
            verdicts = Verdicts(verdicts.asked, verdicts.yes & near, verdicts.no | far, verdicts.undecided - far)
        return verdicts

    def _ranked(
        self,
        reading: Reading,
        query: s.Expr,
        verdicts: Verdicts,
        members: BitMap,
        examples: Examples,
        span: tuple[int, int],
    ) -> dict[int, float | None] | None:
        named, descriptors = examples_in(query)
        good, bad = (BitMap(map(reading.names.id, names)) for names in (examples.good, examples.bad))
        good = good | named if good or named or examples.file else verdicts.yes - bad
        ranking = Ranking(reading, self._vectors, examples.by or sole(examples.within or descriptors))
        target = ranking.target(good, bad, examples.file)
        return None if target is None else ranking.page(target, members, *span)


def _check(show: str, sort: str, offset: int, limit: int) -> None:
    for given, choices in ((show, _OUTCOMES), (sort, _SORTS)):
        if given not in choices:
            raise Error(f"{given!r:.80} is not one of {', '.join(choices)}")
    check_window(offset, limit)


def _dates(reading: Reading, ids: list[int]) -> dict[int, datetime]:
    column = reading.facts.values(builtins.TAKEN)
    known = {id: plain(ends[0]) for id in ids if (ends := column.ends(id))}
    return {id: when for id, when in known.items() if isinstance(when, datetime)}


def _by_meaning(reading: Reading, query: s.Expr, examples: Examples) -> Examples:
    """Where it is switched on, and nothing names another descriptor."""
    chosen = examples.by or examples.within or examples_in(query)[1]
    return replace(examples, by=MEANING) if MEANING in reading.radii and not chosen else examples


def _scoped(reading: Reading, whole: Verdicts, pictures: bool) -> Verdicts:
    documents = reading.facts.members_of(builtins.DOCUMENT)
    asked = documents if pictures else whole.asked - documents
    return Verdicts(asked, whole.yes & asked, whole.no & asked, whole.undecided & asked)
