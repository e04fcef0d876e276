"""One revision in memory, which all queries share, and the snapshot through which one query sees it.

A revision's facts never change: a change makes new ones that share the columns it left alone. So a query needs no
lock, and goes on seeing its revision whatever is committed meanwhile.
"""

import copy
import threading
from collections.abc import Mapping
from hashlib import blake2b

import numpy as np

from kb.budget import Budget
from kb.caching import lazy_property
from kb.domain import ConcreteDomain, Space
from kb.errors import LanguageError
from kb.facts.columns import Facts
from kb.facts.postings import Postings
from kb.facts.texts import ColumnIndex, TextIndex
from kb.facts.values import Values
from kb.language import builtins
from kb.language import syntax as s
from kb.language.computed import all_computed
from kb.language.parse_expressions import parse_query
from kb.language.parse_selects import is_select, parse_select
from kb.language.resolve import Resolver
from kb.language.resolve_selects import SelectResolver
from kb.language.scope import Scope
from kb.language.selects import Select
from kb.language.values import Datatype
from kb.language.vocabulary import Symbol
from kb.logic.restrictions import check_counts
from kb.logic.schema import Schema
from kb.reasoner.abox import InconsistentError, Shares
from kb.reasoner.reasoner import Reasoner, axioms_of
from kb.store import queries, terms
from kb.store.database import Connection, Head
from kb.store.names import Names

# Queries add concepts to a schema, so one that has served very many is made afresh.
_MAX_CONCEPTS = 500_000


class NoModelError(Exception):
    """A check found no model. The trouble is at or near one of the culprits, in the reasoner's last ABox."""

    def __init__(self, cause: InconsistentError, reasoner: Reasoner) -> None:
        self.culprits = cause.culprits
        self.reasoner = reasoner


class _Prepared:
    """The TBox and the saturated ABox of some facts. The first query that needs one makes it, for all the others."""

    def __init__(self, facts: Facts, schema: Schema | None) -> None:
        self._facts = facts
        self.schema_so_far = schema
        self._reasoner: Reasoner | None = None
        self._unfinished: Reasoner | None = None
        self._making_schema = threading.Lock()
        self._saturating = threading.Lock()

    def schema(self) -> Schema:
        if self.schema_so_far is None:
            with self._making_schema:
                if self.schema_so_far is None:
                    self.schema_so_far = Schema(axioms_of(self._facts), self._facts.vocabulary)
        return self.schema_so_far

    def reasoner(self, shares: Shares, budget: Budget) -> Reasoner:
        if self._reasoner is None:
            # To wait costs no more than to do the same work again. If the other's time runs out, this one goes on.
            with budget.holding(self._saturating):
                if self._reasoner is None:
                    reasoner = self._unfinished = self._unfinished or Reasoner(self._facts, self.schema())
                    try:
                        reasoner.close(shares, budget)
                    finally:
                        reasoner.release_shares()
                    self._reasoner = reasoner
        return self._reasoner

    def check(self, shares: Shares, budget: Budget) -> None:
        reasoner = Reasoner(self._facts, self.schema())
        try:
            reasoner.close(shares, budget, check=True)
        except InconsistentError as error:
            raise NoModelError(error, reasoner) from None
        reasoner.release_shares()
        self._reasoner = reasoner


class State:
    """One revision's facts, with what has been derived from them. Any thread may use it. It holds no connection."""

    def __init__(self, head: Head, facts: Facts, domain: ConcreteDomain, earlier: "State | None" = None) -> None:
        """The TBox of the `earlier` state is taken over, if the axioms and the vocabulary are the same."""
        self.head = head
        self.facts = facts
        self.domain = domain
        # These three are filled as snapshots ask for them.
        self.spaces: dict[str, Space] = {}
        self.radii: dict[str, float] = {}
        self.share_columns: dict[int, Values] = {}
        schema = earlier.prepared.schema_so_far if earlier and earlier._has_schema_of(facts) else None
        self.prepared: _Prepared = _Prepared(facts, schema)

    def at(self, head: Head) -> "State":
        """The same facts and caches, as another revision."""
        later = copy.copy(self)
        later.head = head
        return later

    @property
    def schema(self) -> Schema:
        return self.prepared.schema()

    @lazy_property
    def schema_stamp(self) -> str:
        """The same for the same axioms and datatypes, in any process."""
        typed = sorted((symbol.id, symbol.datatype.value) for symbol in self.facts.vocabulary if symbol.datatype)
        return blake2b(repr([sorted(self.facts.axioms), typed]).encode(), digest_size=16).hexdigest()

    @property
    def is_worn(self) -> bool:
        schema = self.prepared.schema_so_far
        return schema is not None and len(schema.concepts) > _MAX_CONCEPTS

    def _has_schema_of(self, facts: Facts) -> bool:
        return self.facts.axioms == facts.axioms and self.facts.vocabulary is facts.vocabulary and not self.is_worn


class _ShareColumns:
    """The shares of the basic colours as features, read from the concrete domain through one connection."""

    def __init__(self, state: State, connection: Connection) -> None:
        self._state = state
        self._connection = connection

    def __call__(self, feature: int) -> Values:
        columns = self._state.share_columns
        if feature not in columns:
            columns.setdefault(feature, self._read(feature))
        return columns[feature]

    def _read(self, feature: int) -> Values:
        measured = Values(Datatype.NUMBER, *self._state.domain.shares(self._connection, builtins.SHARES[feature]))
        images = self._state.facts.values(builtins.IMAGE)
        own = measured.among(images.owners - images.borrowed.owners)
        # Whoever has another's picture as its `image` has that picture's shares.
        borrowers = images.borrowed.select(np.isin(images.borrowed.low, measured.ids))
        borrowed = Values(Datatype.NUMBER, borrowers.ids, measured.low[measured.ids.searchsorted(borrowers.low)])
        return Values.joined([own, borrowed])


class Snapshot:
    """One query's view of one revision: the shared state, and a connection of its own that sees the same revision.

    A snapshot belongs to one thread at a time.
    """

    def __init__(
        self, state: State, connection: Connection, committed: bool = False, texts: TextIndex | None = None
    ) -> None:
        """What is read through a connection that sees only what is `committed` serves other snapshots too.

        `texts` is the collection's full-text index, which knows only what is committed.
        """
        self.connection = connection
        self.names = Names(connection)
        self.head = state.head
        self.domain = state.domain
        self.typed: list[Symbol] = []
        """Features that had no datatype before the last query compared them."""
        self.keys_hold = True
        """Whether its facts were checked against the keys, so that a plan may rely on them."""
        self._spaces, self._radii = (state.spaces, state.radii) if committed else ({}, {})
        self._texts, self._indexed_facts = texts, state.facts
        self._own_texts: dict[int, ColumnIndex] = {}
        self._look_at(state)

    def _look_at(self, state: State) -> None:
        self.state = state
        self.facts = state.facts
        self.shares: Shares = _ShareColumns(state, self.connection)
        self._reasoner: Reasoner | None = None

    def supposing(self, facts: Facts) -> "Snapshot":
        """A snapshot with other facts, which are in memory only. Nothing has checked that they have a model."""
        other = Snapshot(State(self.head, facts, self.domain, self.state), self.connection)
        other._texts, other._indexed_facts = self._texts, self._indexed_facts
        return other

    @property
    def schema(self) -> Schema:
        return self.state.schema

    def reasoner(self, budget: Budget) -> Reasoner:
        """The saturated ABox with its closures. The facts are taken to have a model."""
        if self._reasoner is None:
            self._reasoner = self.state.prepared.reasoner(self.shares, budget).with_shares(self.shares)
        return self._reasoner

    def check(self, budget: Budget) -> None:
        """Saturates the facts afresh, and raises NoModelError if they have no model."""
        self.state.prepared.check(self.shares, budget)
        self._reasoner = None

    def space(self, descriptor: str) -> Space:
        if descriptor not in self._spaces:
            self._spaces.setdefault(descriptor, self.domain.space(self.connection, descriptor))
        return self._spaces[descriptor]

    def text_index(self, feature: int, budget: Budget) -> ColumnIndex:
        """Of a feature that has strings as its values."""
        if self._texts and self.facts.features[feature] is self._indexed_facts.features.get(feature):
            return self._texts.of(feature, self._indexed_facts, self.head, self.connection, budget)
        if feature not in self._own_texts:
            self._own_texts[feature] = ColumnIndex(Postings.of(self.facts.values(feature)))
        return self._own_texts[feature]

    @property
    def radii(self) -> Mapping[str, float]:
        """Every descriptor, with its default radius."""
        if not self._radii:
            # From a plain dict this is one step, so no other thread sees half of them.
            self._radii.update(dict(self.domain.radii(self.connection)))
        return self._radii

    def saved(self, names: set[str] | None = None) -> dict[str, s.Expr | Select]:
        """The named views, of both kinds."""
        return {view.name: terms.view_from(view.text) for view in queries.saved_views(self.connection, names)}

    def saved_views(self, names: set[str] | None = None) -> dict[str, s.Expr]:
        return {name: view for name, view in self.saved(names).items() if isinstance(view, s.Expr)}

    def saved_selects(self) -> dict[str, Select]:
        return {name: view for name, view in self.saved().items() if isinstance(view, Select)}

    def is_well_formed(self, expression: s.Node) -> bool:
        """A role that a view counts may have become transitive since, and a descriptor that it uses may be gone."""
        try:
            check_counts(expression, self.schema)
        except LanguageError:
            return False
        return all(descriptor in self.radii for part in all_computed(expression) for descriptor in part.descriptors)

    def query(self, text: str) -> s.Expr:
        """Parses a class expression, and gives its names their ids."""
        (resolved,) = self._resolved([parse_query(text)])
        assert isinstance(resolved, s.Expr)
        return resolved

    def select(self, text: str) -> Select:
        (resolved,) = self._resolved([parse_select(text)])
        assert isinstance(resolved, Select)
        return resolved

    def queries(self, *texts: str) -> list[s.Expr | Select]:
        """Of either kind. Resolved together, so that they agree on the datatype of a feature that has none yet."""
        return self._resolved([parse_select(text) if is_select(text) else parse_query(text) for text in texts])

    def _resolved(self, parsed: list[s.Expr | Select]) -> list[s.Expr | Select]:
        mentioned = {name.text for expression in parsed for name in s.names_in(expression)}
        scope = Scope(self.facts.vocabulary, self.names, mentioned, synonyms=self._classes_called)
        unknown = {text for text in mentioned if not scope.knows(text)}
        scope.view_names = queries.view_names(self.connection) if unknown else []
        views = self._views_called(unknown, scope.view_names)
        uses_descriptors = any(part.descriptors for one in parsed for part in all_computed(one))
        resolver = Resolver(scope, self.radii if uses_descriptors else {}, views)
        resolved = [
            resolver.query(one) if isinstance(one, s.Expr) else SelectResolver(resolver, scope).select(one)
            for one in parsed
        ]
        self.typed = list(scope.typed.values())
        if scope.typed:
            # No other query may see these datatypes, so this snapshot goes on with a state of its own.
            self._look_at(State(self.head, self.facts.retyped(scope.vocabulary), self.domain))
        for expression in resolved:
            check_counts(expression, self.schema)
        return resolved

    def _classes_called(self, label: str) -> set[int]:
        """Those that have it as a synonym: exactly, or else ignoring case."""
        synonyms = queries.synonyms(self.connection, self.facts.vocabulary.of_kind(s.Kind.CLASS))
        exact = {one.id for one in synonyms if one.label == label}
        return exact or {one.id for one in synonyms if one.label.casefold() == label.casefold()}

    def _views_called(self, texts: set[str], names: list[str]) -> dict[str, s.Expr]:
        """By exact name, or else ignoring case where that can mean nothing else."""
        meant = {text: text for text in texts.intersection(names)}
        for text in texts - meant.keys():
            alike = [name for name in names if name.casefold() == text.casefold()]
            if len(alike) == 1 and not self.facts.vocabulary.ignoring_case(text) and not self._classes_called(text):
                meant[text] = alike[0]
        saved = self.saved_views(set(meant.values())) if meant else {}
        return {text: saved[name] for text, name in meant.items() if name in saved}
