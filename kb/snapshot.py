"""One revision in memory, and one look at it."""

from collections.abc import Mapping
from functools import cached_property
from hashlib import blake2b

from kb.budget import Budget
from kb.domain import ConcreteDomain, Space
from kb.errors import LanguageError
from kb.facts.columns import Facts
from kb.language import syntax as s
from kb.language.parse_expressions import parse_query
from kb.language.parse_selects import is_select, parse_select
from kb.language.resolve import Resolver
from kb.language.resolve_selects import SelectResolver
from kb.language.scope import Scope
from kb.language.selects import Select
from kb.language.vocabulary import Symbol
from kb.logic.restrictions import check_counts
from kb.logic.schema import Schema
from kb.reasoner.reasoner import Reasoner, axioms_of
from kb.shares import Shares
from kb.store import queries, terms
from kb.store.database import Connection, Head
from kb.store.names import Names

# Queries add concepts to a schema, so one that has served very many is made afresh.
_MAX_CONCEPTS = 500_000


class State:
    """Derived from the store. Only the holder of the knowledge base's lock may reason with it."""

    def __init__(self, head: Head, facts: Facts, domain: ConcreteDomain, earlier: "State | None" = None) -> None:
        self.head = head
        self.facts = facts
        self.domain = domain
        # No method of this class, or the reasoner would keep an outdated state's columns alive in a cycle.
        self.shares = Shares(facts, domain)
        self.spaces: dict[str, Space] = {}
        self.radii: dict[str, float] = {}
        """Both as committed. They are filled as readings ask."""
        self._schema: Schema | None = earlier._schema if earlier and earlier._has_schema_of(facts) else None

    @property
    def schema(self) -> Schema:
        if self._schema is None:
            self._schema = Schema(axioms_of(self.facts), self.facts.vocabulary)
        return self._schema

    @cached_property
    def schema_stamp(self) -> str:
        """The same for the same axioms and datatypes, in any process."""
        typed = sorted((symbol.id, symbol.datatype.value) for symbol in self.facts.vocabulary if symbol.datatype)
        return blake2b(repr([sorted(self.facts.axioms), typed]).encode(), digest_size=16).hexdigest()

    @cached_property
    def reasoner(self) -> Reasoner:
        return Reasoner(self.facts, self.schema, self.shares)

    @property
    def is_worn(self) -> bool:
        return self._schema is not None and len(self._schema.concepts) > _MAX_CONCEPTS

    def _has_schema_of(self, facts: Facts) -> bool:
        return self.facts.axioms == facts.axioms and self.facts.vocabulary is facts.vocabulary and not self.is_worn


class Snapshot:
    """A state, and a connection that sees the same revision."""

    def __init__(self, state: State, connection: Connection, committed: bool = False) -> None:
        """What is read through a connection that sees only what is `committed` serves later readings too."""
        self.state = state
        self.facts = state.facts
        self.domain = state.domain
        self.connection = state.shares.connection = connection
        self.names = Names(connection)
        self._spaces, self._radii = (state.spaces, state.radii) if committed else ({}, {})
        self.typed: list[Symbol] = []
        """Features that had no datatype before the last query compared them."""
        self.keys_hold = True
        """Whether its facts were checked against the keys, so that a plan may rely on them."""

    @property
    def head(self) -> Head:
        return self.state.head

    @property
    def schema(self) -> Schema:
        return self.state.schema

    def space(self, descriptor: str) -> Space:
        if descriptor not in self._spaces:
            self._spaces[descriptor] = self.domain.space(self.connection, descriptor)
        return self._spaces[descriptor]

    def reasoner(self, budget: Budget) -> Reasoner:
        return self.state.reasoner.close(budget)

    @property
    def radii(self) -> Mapping[str, float]:
        if not self._radii:
            self._radii.update(self.domain.radii(self.connection))
        return self._radii

    def saved(self, names: set[str] | None = None) -> dict[str, s.Expr | Select]:
        """The named views, of both kinds."""
        return {view.name: terms.view_from(view.text) for view in queries.saved_views(self.connection, names)}

    def saved_views(self, names: set[str] | None = None) -> dict[str, s.Expr]:
        return {name: view for name, view in self.saved(names).items() if isinstance(view, s.Expr)}

    def saved_selects(self) -> dict[str, Select]:
        return {name: view for name, view in self.saved().items() if isinstance(view, Select)}

    def is_well_formed(self, expression: s.Node) -> bool:
        """A role that a view counts may have become transitive since."""
        try:
            check_counts(expression, self.state.schema)
        except LanguageError:
            return False
        return all(part.descriptor in self.radii for part in s.walk(expression) if isinstance(part, s.Near))

    def query(self, text: str) -> s.Expr:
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

    def _resolved(self, parsed: list[s.Expr | Select]) -> list[s.Expr | Select]:
        mentioned = {name.text for expression in parsed for name in s.names_in(expression)}
        vocabulary = self.facts.vocabulary
        scope = Scope(vocabulary, self.names, mentioned, synonyms=self._classes_called)
        unknown = {text for text in mentioned if not scope.knows(text)}
        scope.view_names = queries.view_names(self.connection) if unknown else []
        views = self._views_called(unknown, scope.view_names)
        near = any(isinstance(part, s.Near) for expression in parsed for part in s.walk(expression))
        resolver = Resolver(scope, self.radii if near else {}, views)
        resolved = [
            resolver.query(one) if isinstance(one, s.Expr) else SelectResolver(resolver, scope).select(one)
            for one in parsed
        ]
        self.typed = list(scope.typed.values())
        if scope.typed:
            self.state = State(self.state.head, self.facts.retyped(scope.vocabulary), self.domain)
            self.facts, self.state.shares.connection = self.state.facts, self.connection
        for expression in resolved:
            check_counts(expression, self.state.schema)
        return resolved
