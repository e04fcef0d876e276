"""The plain tableau, asked about one individual at a time, with nothing of the store or the fast paths."""

import itertools
from functools import cache

from pyroaring import BitMap

from kb.budget import Budget
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.parse_expressions import parse_query
from kb.language.parse_selects import parse_select
from kb.language.parse_statements import parse_statements
from kb.language.resolve import Resolver
from kb.language.resolve_selects import SelectResolver
from kb.language.scope import Scope
from kb.language.vocabulary import Vocabulary
from kb.logic.concepts import Compared
from kb.reasoner import plain


class Parsed:
    """Statements with ids for names."""

    def __init__(self, lines):
        self.individuals = {}
        scope = Scope(Vocabulary(), self, [], itertools.count(builtins.FIRST_FREE_ID).__next__)
        statements = Resolver(scope).statements(parse_statements("\n".join(lines)))
        self.vocabulary = scope.vocabulary
        self.individuals = {name: one.id for name, one in scope.created.items() if one.kind is s.Kind.INDIVIDUAL}
        self.everybody = BitMap(self.individuals.values())
        self.statements = [part for one in statements for part in self._spelled_out(one, statements)]

    def ids(self, names):
        return self.individuals

    def resembling(self, name):
        return []

    def query(self, text):
        return Resolver(Scope(self.vocabulary, self, [])).query(parse_query(text))

    def select(self, text):
        scope = Scope(self.vocabulary, self, [])
        return SelectResolver(Resolver(scope), scope).select(parse_select(text))

    @staticmethod
    def _spelled_out(statement, statements):
        if not isinstance(statement, st.Complete):
            return [] if isinstance(statement, st.Declaration) else [statement]
        depicts = s.Name(id=builtins.DEPICTS)
        links = [one for one in statements if isinstance(one, st.Link)]
        things = [one.target for one in links if (one.subject, one.role) == (statement.subject, depicts)]
        return [st.ClosedOn(statement.subject, s.Role(depicts)), *map(st.ClosedType, things)]


class Reference:
    def __init__(self, lines, seconds=60):
        self.parsed = Parsed(lines)
        self.budget = Budget(seconds)
        self._open = self.plain(self.parsed.statements, closed=False)
        self.defined = self._open.schema.defined
        self._entails = cache(lambda id, concept: not self._possible(self._open, id, -concept))
        self._closed = self.plain(self.parsed.statements)

    def plain(self, statements, closed=True):
        return plain.Plain(statements, self.parsed.vocabulary, self.parsed.everybody, self if closed else None, True)

    def consistent(self):
        return all(world.tableau([], self.budget).decide() is True for world in (self._open, self._closed))

    def answer(self, text, world=None):
        world = world or self._closed
        concept = world.schema.concept(self.parsed.query(text))
        tableau = world.tableau([concept, -concept], self.budget)
        individuals = self.parsed.individuals.items()
        return tuple(
            {name for name, id in individuals if tableau.decide((id, c)) is False} for c in (-concept, concept)
        )

    def _possible(self, world, id, concept):
        return world.tableau([concept], self.budget).decide((id, concept))

    def is_in(self, individual, of):
        return self._entails(individual, self._open.schema.concept(of))

    def has_value(self, individual, feature):
        concepts = self._open.schema.concepts
        if not self._entails(individual, concepts.has(feature)):
            return False
        return any(self._entails(individual, concepts.of(Compared(feature, "=", value))) for value in range(-1, 6))

    def neighbours(self, individual, role):
        concepts = self._open.schema.concepts
        if abs(role) in builtins.ALWAYS_CLOSED:
            return []
        linked = {id: concepts.at_least(1, role, concepts.one_of([id])) for id in self.parsed.everybody}
        return [id for id, concept in linked.items() if self._entails(individual, concept)]

    def participants(self, name):
        known = {
            s.Kind.CLASS: lambda id: self.is_in(id, s.Class(s.Name(id=name))),
            s.Kind.FEATURE: lambda id: self.has_value(id, name),
            s.Kind.ROLE: lambda id: self.neighbours(id, name),
        }[self.parsed.vocabulary.kind(abs(name))]
        return BitMap(filter(known, self.parsed.everybody))
