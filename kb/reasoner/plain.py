"""The plain tableau over a list of statements, with each closure spelled out as the language defines it.

It is the reference for the fast paths, and what explanations are checked with.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Protocol

from pyroaring import BitMap

from kb.budget import Budget
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.values import Value
from kb.language.vocabulary import Vocabulary
from kb.logic.concepts import TOP, Atom, Compared, Has, OneOf
from kb.logic.reach import Reach
from kb.logic.roles import signed
from kb.logic.schema import Schema
from kb.reasoner.tuples import as_facts
from kb.tableau.problem import PROBE, PROBE_ROLE, Claim, Node, Problem
from kb.tableau.tableau import Tableau

ABOUT_INDIVIDUALS = (st.Instance, st.Tuple, st.Link, st.Valued, st.Closed, st.ClosedType, st.ClosedOn)
_ALL_NOMINALS_UP_TO = 14


class Knowledge(Protocol):
    """What is known in the whole collection, which is what its closures stand for."""

    defined: Collection[int]

    def is_in(self, individual: int, of: s.Expr) -> bool: ...

    def has_value(self, individual: int, feature: int) -> bool: ...

    def neighbours(self, individual: int, role: int) -> Collection[int]: ...

    def participants(self, name: int) -> BitMap:
        """The members of a closed class, the owners of a feature, or the sources of a (signed) role."""


class Plain:
    def __init__(
        self,
        statements: Sequence[st.Statement],
        vocabulary: Vocabulary,
        individuals: BitMap,
        knowledge: Knowledge | None = None,
        all_nominals: bool = False,
        tuples: Mapping[tuple[int, ...], int] | None = None,
    ) -> None:
        """Without `knowledge`, nothing is closed. Without `all_nominals`, many individuals may give no verdict."""
        self._all_nominals = all_nominals
        self._tuples = tuples or {}
        self._statements = [part for one in statements for part in as_facts(one, self._tuples)]
        self._vocabulary = vocabulary
        self._knowledge = knowledge
        self._individuals = individuals
        told = {one.subject.id for one in statements if isinstance(one, st.Closed) and one.subject.id in vocabulary}
        self._closed = told | builtins.ALWAYS_CLOSED if knowledge else set()
        axioms = [one for one in statements if not isinstance(one, ABOUT_INDIVIDUALS)]
        self.schema = Schema(axioms, vocabulary).closing(self._closed)

    def tableau(self, concepts: Iterable[int], budget: Budget, given: Iterable[Claim] = ()) -> Tableau:
        """For claims about these concepts. `given` claims hold as well."""
        schema = self.schema
        tuples = set(self._tuples.values())
        nodes = {id: Node({schema.universal, TOP if id in tuples else schema.proper}) for id in self._individuals}
        for id, concept in [*self._told(nodes), *given]:
            nodes[id].assertions.add(concept)
        if not nodes:
            nodes[PROBE] = Node({schema.concepts.at_least(1, PROBE_ROLE, schema.proper)})
        starts = [*concepts, *(assertion for node in nodes.values() for assertion in node.assertions)]
        reach = self._close(nodes, starts)
        nominals = self._nominals(nodes, reach)
        for node in nodes.values():
            node.flexible = {(other, family) for other in node.links for family in reach.families}

        def other_members(concept: int) -> list[list[int]]:
            members = self._members(concept)
            return [[]] if len(members) > len(nominals) or not nominals.issuperset(members) else []

        return Tableau(
            Problem(schema, reach, nodes, nominals, other_members, nominals >= set(self._individuals)), budget
        )

    def _told(self, nodes: dict[int, Node]) -> Iterator[Claim]:
        schema = self.schema
        for members, concept in schema.rules.asserted:
            yield from ((id, concept) for id in members if id in nodes)
        for statement in self._statements:
            match statement:
                case st.Instance(subject, of):
                    yield subject.id, schema.concept(of)
                case st.Valued(subject, feature, value):
                    yield subject.id, self._valued(feature.id, value)
                case st.Link(subject, role, target) if role.id == builtins.IMAGE:
                    yield subject.id, self._valued(role.id, target.id)
                case st.Link(subject, role, target):
                    for one, other, way in ((subject.id, target.id, role.id), (target.id, subject.id, -role.id)):
                        nodes[one].links.setdefault(other, set()).update(schema.roles.above(way))
                        yield one, schema.domain(way)

    def _valued(self, feature: int, value: Value | int) -> int:
        return self.schema.concepts.of(Compared(feature, "=", value))

    def _close(self, nodes: dict[int, Node], starts: list[int]) -> Reach:
        """Adds what the closures stand for, as far as anything in reach could notice."""
        while True:
            reach = Reach(self.schema, starts)
            new = [(id, c) for id, c in self._expansions(reach) if c not in nodes[id].assertions]
            if not new:
                return reach
            for id, concept in new:
                nodes[id].assertions.add(concept)
                starts.append(concept)

    def _expansions(self, reach: Reach) -> Iterator[Claim]:
        if self._knowledge is None:
            return
        forms = [self.schema.concepts[concept] for concept in reach.concepts if concept > 0]
        classes = {form.key for form in forms if isinstance(form, Atom) and isinstance(form.key, int)}
        aspects = {form.feature for form in forms if isinstance(form, Has)} | set(reach.roles)
        primitive = [
            name
            for name in [*classes, *aspects]
            if name > 0 and name in self._vocabulary and name not in self._knowledge.defined
        ]
        for id in self._individuals:
            yield from self._closing(id, [name for name in [*classes, *aspects] if abs(name) in self._closed])
        for statement in self._statements:
            match statement:
                case st.Closed(subject) if subject.id not in self._vocabulary:
                    yield from self._closing(subject.id, primitive)
                case st.ClosedType(subject):
                    yield from self._closing(subject.id, classes.intersection(primitive))
                case st.ClosedOn(subject, role, ()):
                    yield from self._closing(subject.id, [signed(role)])
                case st.ClosedOn(subject, role, fillers):
                    yield from ((subject.id, self._only_known(subject.id, signed(role), one)) for one in fillers)

    def _closing(self, id: int, names: Iterable[int]) -> Iterator[Claim]:
        assert self._knowledge
        for name in names:
            kind = self._vocabulary.kind(abs(name))
            if kind is s.Kind.ROLE:
                yield id, self._only_known(id, name, s.THING)
            elif kind is s.Kind.FEATURE and not self._knowledge.has_value(id, name):
                yield id, -self.schema.concepts.has(name)
            elif kind is not s.Kind.FEATURE and not self._knowledge.is_in(id, s.Class(s.Name(id=name))):
                yield id, -self.schema.concepts.atom(name)

    def _only_known(self, id: int, role: int, filler: s.Expr) -> int:
        assert self._knowledge
        concepts, neighbours = self.schema.concepts, self._knowledge.neighbours(id, role)
        known = neighbours if filler == s.THING else [one for one in neighbours if self._knowledge.is_in(one, filler)]
        return concepts.only(role, concepts.either([-self.schema.concept(filler), concepts.one_of(known)]))

    def _members(self, concept: int) -> BitMap:
        match self.schema.concepts[concept]:
            case OneOf(members):
                return BitMap(members)
            case Atom(int(name)) | Atom(("uses", int(name))) | Has(name) if self._knowledge:
                return self._knowledge.participants(name)
        raise TypeError(concept)

    def _nominals(self, nodes: dict[int, Node], reach: Reach) -> set[int]:
        if self._all_nominals or len(nodes) <= _ALL_NOMINALS_UP_TO:
            return set(self._individuals)
        closed = [self._members(concept) for concept in reach.closed_for_unnamed]
        return {id for id in self._individuals if any(id in members for members in closed)}
