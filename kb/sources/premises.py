"""Everything that an answer could rest on, without the individuals that it is told of."""

from collections.abc import Iterator, Sequence

from kb.facts.columns import Facts
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.logic.concepts import AtLeast, Compared, Conjunction, Reaches, Related
from kb.logic.roles import signed
from kb.logic.schema import Schema
from kb.sources.definitions import Source
from kb.store import terms

Clause = tuple[int, ...]
"""Concepts of which one holds."""


class Premises:
    def __init__(self, facts: Facts, schema: Schema, sources: Sequence[Source]) -> None:
        self.facts = facts
        self.schema = schema
        self.sources = sources
        self._concepts = schema.concepts
        told = [facts.terms[term] for term in [*facts.subjects, *facts.axioms]]
        self.own = [schema.named(id) for id in facts.members]
        """The concepts that the collection tells of somebody."""
        self.own += [schema.concept(one.of) for one in told if isinstance(one, st.Instance)]
        self.closures = [one for one in told if isinstance(one, (*st.CLOSURES, st.Complete))]
        self.closed_names = builtins.ALWAYS_CLOSED | {
            one.subject.id for one in self.closures if isinstance(one, st.Closed) and one.subject != terms.HOLE
        }
        self.rules = [*self._rules(), *self._closed_aspects()]

    def says(self, source: Source) -> int:
        """Its definition as a concept."""
        if isinstance(source.definition, s.Expr):
            return self.schema.concept(source.definition)
        return self.linked(source.definition.name.id)

    def linked(self, name: int) -> int:
        """Stands for having a link by the role, in either direction, or a value of the feature."""
        is_feature = self.schema.vocabulary.kind(name) is s.Kind.FEATURE
        return self._concepts.has(name) if is_feature else self._concepts.atom(("linked", abs(name)))

    def clauses(self) -> list[Clause]:
        told = [*self.own, *map(self.says, self.sources)]
        return [*self.rules, *((part,) for concept in told for part in self._concepts.conjuncts(concept))]

    def parts(self, concept: int) -> tuple[Clause, bool]:
        """What it is made of, and whether these are alternatives."""
        form, sign = self._concepts[concept], 1 if concept > 0 else -1
        if isinstance(form, Compared | Related):
            return tuple(way * self._concepts.has(one) for one in form.features for way in (1, -1)), False
        if isinstance(form, AtLeast):
            # A count sets neighbours against each other, so each part is an alternative to itself.
            parts = (self.linked(form.role), form.filler) * min(form.number, 2)
        elif isinstance(form, Reaches):
            parts = (*(self.linked(role) for moves in form.automaton.moves for role, _ in moves), form.goal)
        else:
            parts = form.parts if isinstance(form, Conjunction) else ()
        return tuple(sign * part for part in parts), sign < 0

    def closed_roles(self) -> set[int]:
        """Closed for somebody, at least."""
        roles = set(self.schema.vocabulary.of_kind(s.Kind.ROLE))
        if st.Closed(terms.HOLE) in self.closures:
            return roles
        aspects = {one.role.name.id for one in self.closures if isinstance(one, st.ClosedOn)}
        if terms.COMPLETE in self.closures:
            aspects.add(builtins.DEPICTS)
        return roles & (self.closed_names | aspects)

    def _rules(self) -> Iterator[Clause]:
        rules = self.schema.rules
        yield from ((-trigger, head) for trigger, heads in rules.unfoldings.items() for head in heads)
        joint = {rule for some in rules.joint.values() for rule in some}
        yield from ((*(-trigger for trigger in triggers), head) for triggers, head in joint)
        groups = {group for some in rules.disjoint.values() for group in some}
        yield from (tuple(-atom for atom in group) for group in groups)
        yield from ((-self.linked(role), domain) for role, some in rules.domains.items() for domain in some)
        yield from ((concept,) for concept in [*rules.universal, *(concept for _, concept in rules.asserted)])

    def _closed_aspects(self) -> Iterator[Clause]:
        """Closing a role for a class limits such neighbours, as a count does."""
        for closure in (one for one in self.closures if isinstance(one, st.ClosedOn)):
            for filler in map(self.schema.concept, closure.classes):
                yield (-self._concepts.at_least(2, signed(closure.role), filler),)
