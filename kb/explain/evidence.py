"""The statements around some individuals, and what the whole collection's closures stand for."""

from collections.abc import Collection, Iterator
from itertools import islice

from pyroaring import BitMap

from kb.explain.relevance import relevant
from kb.facts.sets import NOBODY, set_of, union
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.logic.concepts import OneOf
from kb.logic.reach import Reach
from kb.reasoner.bounds import Bounds
from kb.reasoner.cbox import CBox
from kb.reasoner.tuples import as_facts, tuple_ids
from kb.snapshot import Snapshot
from kb.store import queries, terms

MAX_INDIVIDUALS = 1500
_DERIVED_FEATURES = (
    builtins.PATH,
    builtins.FOLDER,
    builtins.WIDTH,
    builtins.HEIGHT,
    builtins.COVERAGE,
    *builtins.SHARES,
)


class WholeCollection:
    """The `Knowledge` that `Plain` asks for."""

    def __init__(self, snapshot: Snapshot, cbox: CBox) -> None:
        self._schema = snapshot.schema
        self._cbox = cbox
        self.defined: Collection[int] = self._schema.defined

    def is_in(self, individual: int, of: s.Expr) -> bool:
        return individual in self._cbox.known_in(self._schema.concept(of))

    def has_value(self, individual: int, feature: int) -> bool:
        return individual in self._cbox.known(self._schema.concepts.has(feature))

    def neighbours(self, individual: int, role: int) -> Collection[int]:
        return list(map(int, self._cbox.links[role].neighbours(individual)))

    def participants(self, name: int) -> BitMap:
        return self._cbox.known(self._schema.markers(abs(name))[name < 0])


class Evidence:
    def __init__(self, snapshot: Snapshot, about: Collection[s.Expr] = ()) -> None:
        self._snapshot = snapshot
        self._facts = facts = snapshot.facts
        self._mentioned = facts.mentioned.union(*map(s.ids_in, about))
        self._tuples = tuple_ids(facts)
        self._about = about

    def axioms(self, statements: Collection[st.Statement]) -> list[st.Statement]:
        """Those that can bear on these statements and on what is asked."""
        names = (id for node in [*statements, *self._about] for id in s.ids_in(node))
        return relevant([self._facts.terms[term] for term in self._facts.axioms], names)

    def neighbourhoods(self, start: BitMap, bounds: Bounds, reach: Reach, non_local: BitMap) -> Iterator[BitMap]:
        """Ever more individuals around the start: first by a few links of each, and in the end by many."""
        schema = bounds.abox.schema
        roles = [
            sign * role for role in schema.vocabulary.of_kind(s.Kind.ROLE) if self._matters(role) for sign in (1, -1)
        ]
        forms = [schema.concepts[concept] for concept in reach.concepts]
        named = BitMap(id for form in forms if isinstance(form, OneOf) for id in form.members)
        named |= BitMap(id for members, _ in schema.rules.asserted for id in members)
        unlinked = [named, non_local, *map(bounds.sure, filter(schema.is_closed, reach.concepts))]
        yield start
        for width in (12, 100, MAX_INDIVIDUALS):
            neighbourhood, new, steps = start, start, 0
            while len(neighbourhood) <= MAX_INDIVIDUALS:
                around = [set_of(bounds.abox.links[role].neighbours(id)) for id in new for role in roles]
                new = union(self._telling(some, bounds, reach, width) for some in around) - neighbourhood
                if not new or steps == 2:
                    # A proof may also need individuals that no link leads to: named ones, or those of a closed class.
                    new |= union(self._telling(some, bounds, reach, width) for some in unlinked) - neighbourhood
                if not new:
                    break
                neighbourhood, steps = neighbourhood | new, steps + 1
                # Along a long chain, only every power of two is worth a try.
                if len(neighbourhood) <= MAX_INDIVIDUALS and (steps < 6 or steps.bit_count() == 1):
                    yield neighbourhood
            if steps >= 6 and len(neighbourhood) <= MAX_INDIVIDUALS:
                yield neighbourhood

    def statements(self, neighbourhood: BitMap) -> list[st.Statement]:
        """Those that are told, or that files and regions stand for, of these individuals and between them."""
        facts = self._facts
        stored = queries.facts_about(self._snapshot.connection, neighbourhood)
        told = (terms.to_statement(fact, facts.vocabulary, facts.terms.__getitem__) for fact in stored)
        found = [one for one in [*told, *self._derived(neighbourhood)] if not isinstance(one, st.Complete | st.Judged)]
        return [
            one
            for one in dict.fromkeys(found)
            if all(self._stays(part, neighbourhood) for part in as_facts(one, self._tuples))
        ]

    @staticmethod
    def _stays(statement: st.Statement, neighbourhood: BitMap) -> bool:
        if not isinstance(statement, st.Link) or statement.role.id == builtins.IMAGE:
            return True
        return statement.subject.id in neighbourhood and statement.target.id in neighbourhood

    def _matters(self, role: int) -> bool:
        return role not in builtins.SPATIAL or role in self._mentioned

    @staticmethod
    def _telling(members: BitMap, bounds: Bounds, reach: Reach, width: int) -> BitMap:
        """Of very many, a few that are in each concept that is asked about."""
        if len(members) <= width:
            return members
        fillers = {
            abs(c)
            for by_family in (reach.some_fillers, reach.only_fillers)
            for some in by_family.values()
            for c in some
        }
        kinds = [members & bounds.sure(sign * concept) for concept in fillers for sign in (1, -1)]
        return union(BitMap(islice(kind, width // 2)) for kind in kinds) if kinds else NOBODY

    def _derived(self, neighbourhood: BitMap) -> Iterator[st.Statement]:
        facts = self._facts
        complete = facts.told_of(terms.COMPLETE)
        yield from (terms.about(terms.CLOSED_DEPICTS, id) for id in neighbourhood & complete)
        things = neighbourhood & facts.edges(builtins.DEPICTS).image(complete)
        yield from (terms.about(terms.CLOSED_TYPE, id) for id in things)
        for class_id in {builtins.DOCUMENT, builtins.REGION}:
            yield from (
                st.Instance(s.Name(id=id), s.Class(s.Name(id=class_id)))
                for id in neighbourhood & facts.members_of(class_id)
            )
        for role in filter(self._matters, (builtins.HAS_REGION, *builtins.SPATIAL)):
            pairs = zip(*(ends.tolist() for ends in facts.edges(role).leaving(neighbourhood)), strict=True)
            yield from (st.Link(s.Name(id=one), s.Name(id=role), s.Name(id=other)) for one, other in pairs)
        images = facts.values(builtins.IMAGE)
        for id in (
            neighbourhood & (facts.members_of(builtins.DOCUMENT) | facts.members_of(builtins.REGION)) & images.owners
        ):
            yield st.Link(s.Name(id=id), s.Name(id=builtins.IMAGE), s.Name(id=id))
        clashing = [
            id for id in _DERIVED_FEATURES if id in facts.features and id not in self._mentioned and facts.has_clash(id)
        ]
        for feature in [*self._mentioned.intersection(_DERIVED_FEATURES), *clashing]:
            yield from self._derived_values(feature, neighbourhood)

    def _derived_values(self, feature: int, neighbourhood: BitMap) -> Iterator[st.Statement]:
        values = self._snapshot.shares(feature) if feature in builtins.SHARES else self._facts.values(feature)
        for id in neighbourhood & values.owners:
            for value in values.ends(id):
                yield st.Valued(s.Name(id=id), s.Name(id=feature), value)
