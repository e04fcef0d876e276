"""Answers a page at a time, in an order that suits a person."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from pyroaring import BitMap

from closeup.assist.likeliest import by_words
from closeup.assist.ranking import Ranking, examples_in, sole
from closeup.assist.suggestions import likelihood
from closeup.core.questions import plain
from closeup.core.vectors import Vectors
from closeup.present import distances, items
from closeup.present.items import Item
from closeup.present.ordering import Orders
from featurelayer.descriptors.registry import MEANING
from kb.base import KnowledgeBase
from kb.budget import Budget
from kb.errors import Error
from kb.language import builtins
from kb.language import syntax as s
from kb.query.verdicts import Verdicts
from kb.snapshot import Snapshot

OUTCOMES = ("yes", "unknown", "no", "undecided")
SORTS = ("name", "newest", "oldest", "similarity", "likely")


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
    measured: dict[int, dict[str, float]] = field(default_factory=dict)
    """By id and descriptor, the distances that are asked about: by `within`, and by a `like` of one example."""


@dataclass(frozen=True)
class Request:
    """The arguments of `Collection.page`."""

    expression: str
    show: str
    sort: str
    offset: int
    limit: int
    pictures: bool
    examples: Examples


class Pager:
    """It keeps the orders of names and dates from page to page."""

    def __init__(self, kb: KnowledgeBase, vectors: Vectors) -> None:
        self._kb = kb
        self._vectors = vectors
        self._orders = Orders()

    def page(self, snapshot: Snapshot, request: Request, budget: Budget) -> Page:
        query = snapshot.query(request.expression)
        # Neither scrolling on nor merely counting is a hit for a view.
        whole = self._kb.answer(snapshot, query, budget, counted=request.limit > 0 and not request.offset)
        examples = request.examples
        verdicts = self._narrowed(snapshot, _scoped(snapshot, whole, request.pictures), examples)
        ordered = self._ordered(snapshot, query, verdicts, request)
        return Page(
            items=items.items(snapshot.connection, list(ordered)),
            distances={id: distance for id, distance in ordered.items() if distance is not None},
            dates=_dates(snapshot, list(ordered)) if request.sort in ("newest", "oldest") else {},
            counts=verdicts.counts,
            elsewhere=len(whole.yes) - whole.yes.intersection_cardinality(verdicts.asked),
            views=list(whole.views),
            reason=whole.reason if verdicts.undecided else "",
            measured=distances.asked(snapshot, self._vectors, query, examples.file, examples.within, list(ordered)),
        )

    def _narrowed(self, snapshot: Snapshot, verdicts: Verdicts, examples: Examples) -> Verdicts:
        """A file from outside cannot stand in a query, so its `like` is applied to the answer."""
        for descriptor, radius in examples.within.items():
            if not examples.file or not 0 <= radius <= 1:
                raise Error("a distance needs an example file, and lies between 0 and 1")
            ranking = Ranking(snapshot, self._vectors, descriptor)
            near, far = ranking.split(examples.file, verdicts.asked - verdicts.no, radius)
            verdicts = Verdicts(verdicts.asked, verdicts.yes & near, verdicts.no | far, verdicts.undecided - far)
        return verdicts

    def _ordered(
        self, snapshot: Snapshot, query: s.Expr, verdicts: Verdicts, request: Request
    ) -> dict[int, float | None]:
        """The page's ids in order, each with its distance if it was ranked by one."""
        show, sort, examples = request.show, request.sort, request.examples
        members = verdicts.unsettled - verdicts.undecided if show == "unknown" else getattr(verdicts, show)
        span = (request.offset, request.offset + request.limit)
        first: list[int] = []
        last: list[int] = []
        if sort == "likely":
            has_examples = examples.good or examples.bad or examples.file or examples_in(query)[1]
            ids = None if has_examples else by_words(self._kb, snapshot, self._vectors, query, members, span)
            if ids is not None:
                return dict.fromkeys(ids)
            # Suggestions decide both ends of the order, and similarity the middle.
            first, members, span, last = likelihood.page(snapshot, query, members, span)
            sort, examples = "similarity", _by_meaning(snapshot, query, examples)
        middle = self._ranked(snapshot, query, verdicts, members, examples, span) if sort == "similarity" else {}
        if not middle:
            middle = dict.fromkeys(
                self._orders.page(snapshot, members, "name" if sort == "similarity" else sort, *span)
            )
        return {**dict.fromkeys(first), **middle, **dict.fromkeys(last)}

    def _ranked(
        self,
        snapshot: Snapshot,
        query: s.Expr,
        verdicts: Verdicts,
        members: BitMap,
        examples: Examples,
        span: tuple[int, int],
    ) -> dict[int, float | None]:
        """It is empty if no example has a vector."""
        named, descriptors = examples_in(query)
        good = named | BitMap(map(snapshot.names.id, examples.good))
        bad = BitMap(map(snapshot.names.id, examples.bad))
        if not good and not examples.file:
            good = verdicts.yes - bad
        ranking = Ranking(snapshot, self._vectors, examples.by or sole(examples.within or descriptors))
        target = ranking.target(good, bad, examples.file)
        return {} if target is None else ranking.page(target, members, *span)


def _dates(snapshot: Snapshot, ids: list[int]) -> dict[int, datetime]:
    column = snapshot.facts.values(builtins.TAKEN)
    known = {id: plain(ends[0]) for id in ids if (ends := column.ends(id))}
    return {id: when for id, when in known.items() if isinstance(when, datetime)}


def _by_meaning(snapshot: Snapshot, query: s.Expr, examples: Examples) -> Examples:
    """Where it is switched on, and nothing names another descriptor."""
    chosen = examples.by or examples.within or examples_in(query)[1]
    return replace(examples, by=MEANING) if MEANING in snapshot.radii and not chosen else examples


def _scoped(snapshot: Snapshot, whole: Verdicts, pictures: bool) -> Verdicts:
    documents = snapshot.facts.members_of(builtins.DOCUMENT)
    asked = documents if pictures else whole.asked - documents
    return Verdicts(asked, whole.yes & asked, whole.no & asked, whole.undecided & asked)
