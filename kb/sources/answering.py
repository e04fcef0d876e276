"""Answers a select with the rows of the sources that it needs."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

from pyroaring import BitMap

from kb.algorithms import minimal
from kb.budget import Budget
from kb.errors import Error, Undecided
from kb.joins.hints import Row
from kb.keys.breaches import first_breach
from kb.keys.rules import keys_of
from kb.language import selects as q
from kb.language import syntax as s
from kb.language.parse_selects import parse_select
from kb.language.printer import quote
from kb.language.scope import Scope
from kb.language.values import Datatype
from kb.query.selecting import Selection, select
from kb.snapshot import NoModelError, Snapshot
from kb.sources.definitions import Source
from kb.sources.overlay import Columns, Overlay, TemporaryNames, constants
from kb.sources.planning import Plan

_NAMES_SHOWN = 3


class Request(NamedTuple):
    source: Source
    datatypes: tuple[Datatype | None, ...]


@dataclass
class Delivery:
    """What reading a source gave."""

    columns: Columns = ()
    notes: list[str] = field(default_factory=list)
    failure: str = ""


class UnreadError(Exception):
    """These have to be read first. The caller does that without holding up other readers, and asks again."""

    def __init__(self, requests: list[Request]) -> None:
        self.requests = requests


def resolved(snapshot: Snapshot, text: str) -> tuple[q.Select, dict[int, s.Name]]:
    """Also gives the individuals that only a source could know. The snapshot learns their names."""
    snapshot.names = temporary = TemporaryNames(snapshot)
    written = {name.text: name for name in constants(parse_select(text))}
    known = temporary.ids(written)
    ids = temporary.admit(name for name in written if name not in known and not snapshot.facts.vocabulary.exact(name))
    return snapshot.select(text), {id: written[name] for name, id in ids.items()}


class Mediator:
    """Reads the sources that a select needs, leaves out those that contradict what is known, and joins the rest."""

    def __init__(
        self, snapshot: Snapshot, unknown: dict[int, s.Name], deliveries: dict[Request, Delivery], budget: Budget
    ) -> None:
        assert isinstance(snapshot.names, TemporaryNames)
        self._snapshot, self._unknown, self._deliveries, self._budget = snapshot, unknown, deliveries, budget
        self._overlay = Overlay(snapshot, snapshot.names, unknown)
        self._taken: dict[Source, bool] = {}
        self._warnings: dict[Source, list[str]] = defaultdict(list)
        self._checked = cache(self._check)
        self._used: list[Source] = []

    @property
    def warnings(self) -> list[str]:
        return [f"the source {quote(one.name)}{text}" for one, texts in self._warnings.items() for text in texts]

    def select(self, query: q.Select, sources: Sequence[Source], plans: Sequence[Plan]) -> Selection:
        needed = [source for source in sources if any(source.name in plan.sources for plan in plans)]
        usable = self._take(needed)
        self._check_unknown_names(sources)
        self._used = self._agreeing(usable, [source for source in sources if source not in needed])
        found = self._selection(query, frozenset(self._used))
        assert found
        self._check_keys()
        used = ", ".join(quote(source.name) for source in self._used) or "none"
        return replace(found, plan=[*(f"plan: {plan}" for plan in plans), f"sources used: {used}", *found.plan])

    def provenance(self, query: q.Select, rows: Collection[Row]) -> dict[Row, frozenset[str]]:
        """For each row, sources that give it. Each is tried without in turn, for all rows at once."""
        groups = {frozenset(self._used): set(rows)}
        for source in reversed(self._used):
            for kept, some in list(groups.items()):
                without = self._selection(query, kept - {source}) if some else None
                groups[kept - {source}] = spared = some.intersection(without.rows if without else ())
                some -= spared
            groups = {kept: some for kept, some in groups.items() if some}
        return {row: frozenset(source.name for source in kept) for kept, some in groups.items() for row in some}

    def _selection(self, query: q.Select, sources: frozenset[Source]) -> Selection | None:
        snapshot = self._checked(sources)
        return select(snapshot, query, self._budget) if isinstance(snapshot, Snapshot) else None

    def _take(self, sources: Sequence[Source]) -> list[Source]:
        """Those of them that could be read."""
        requests = [Request(source, source.datatypes(self._snapshot.facts.vocabulary)) for source in sources]
        if unread := [request for request in requests if request not in self._deliveries]:
            raise UnreadError(unread)
        for request in (request for request in requests if request.source not in self._taken):
            self._taken[request.source] = self._add(request.source, self._deliveries[request])
        return [source for source in sources if self._taken[source]]

    def _add(self, source: Source, delivery: Delivery) -> bool:
        try:
            if delivery.failure:
                raise Error(delivery.failure)
            if isinstance(source.definition, s.Expr) and not self._snapshot.is_well_formed(source.definition):
                raise Error("its definition counts a role that has become transitive; define it anew")
            self._overlay.add(source, delivery.columns)
        except Error as error:
            self._leave_out(source, str(error))
            return False
        self._warnings[source] += [f": {note}" for note in delivery.notes]
        return True

    def _leave_out(self, source: Source, reason: str) -> None:
        self._warnings[source] = [f" was left out, so rows may be missing: {reason}"]

    def _check_unknown_names(self, sources: Sequence[Source]) -> None:
        """A name that nobody knows is a slip of the pen, as in any query."""
        if not BitMap(self._unknown) <= self._overlay.individuals and len(self._take(sources)) == len(sources):
            for id in BitMap(self._unknown) - self._overlay.individuals:
                scope = Scope(self._snapshot.facts.vocabulary, self._snapshot.names, ())
                raise scope.unknown(self._unknown[id], (s.Kind.INDIVIDUAL,))

    def _agreeing(self, sources: list[Source], others: list[Source]) -> list[Source]:
        """Without all that take part in a contradiction, since nothing says which of them is right."""
        if self._clash(sources) and others:
            # Under a closure, further rows can mend a contradiction.
            warnings = self._warnings.copy()
            everything = [*sources, *self._take(others)]
            if not self._clash(everything):
                return everything
            self._warnings = warnings
        while self._clash(sources):
            alone = next(([source] for source in sources if self._clash([source])), None)
            clashing = alone or minimal(sources, lambda some: bool(self._clash(some)))
            for source in clashing:
                partners = " and ".join(quote(other.name) for other in clashing if other != source)
                together = f"together with those of {partners}, " if partners else ""
                self._leave_out(source, f"{together}its rows {self._clash(clashing)}")
            sources = [source for source in sources if source not in clashing]
        return sources

    def _check_keys(self) -> None:
        """No answer rests on a key here, so the rows stay. But one thing under two names makes joins miss."""
        try:
            if self._used and keys_of(self._snapshot.schema) and self._breach(self._used):
                guilty = minimal(self._used, lambda some: bool(self._breach(some)))
                partners = "".join(f" and those of {quote(other.name)}" for other in guilty[1:])
                self._warnings[guilty[0]].append(f": its rows{partners} break {self._breach(guilty)}")
        except Undecided as reason:
            self._warnings[self._used[0]].append(f": its rows were not checked against the keys, since {reason}")

    def _breach(self, sources: Iterable[Source]) -> str:
        snapshot = self._checked(frozenset(sources))
        if isinstance(snapshot, str) or not (
            breach := first_breach(snapshot.reasoner(self._budget).module, self._budget)
        ):
            return ""
        records = " and ".join(map(quote, sorted(snapshot.names.of([breach.one, breach.other]).values())))
        return f"'{snapshot.names.write([breach.key])[0]}' with the records {records}"

    def _clash(self, sources: Iterable[Source]) -> str:
        outcome = self._checked(frozenset(sources))
        return outcome if isinstance(outcome, str) else ""

    def _check(self, sources: frozenset[Source]) -> Snapshot | str:
        """The snapshot with their rows, or what is wrong with it."""
        snapshot = self._overlay.snapshot(sources)
        try:
            if sources:
                snapshot.check(self._budget)
            else:
                snapshot.reasoner(self._budget)
        except NoModelError as error:
            names = snapshot.names.of((error.culprits & snapshot.facts.individuals)[:_NAMES_SHOWN])
            near = f", at or near {', '.join(map(quote, sorted(names.values())))}" if names else ""
            return f"contradict what is known{near}"
        except Undecided as reason:
            raise Undecided(
                f"it could not be settled whether the sources agree with the collection: {reason}"
            ) from None
        return snapshot
