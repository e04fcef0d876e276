"""Whether the schema implies a statement about classes, roles or features: nothing can be a counter-example."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import combinations

from kb.budget import Budget
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.values import RANGES
from kb.logic.concepts import TOP, Compared, Related
from kb.logic.constants import constants
from kb.logic.reach import Reach
from kb.logic.relations import positions
from kb.logic.roles import is_feature, signed
from kb.logic.schema import Schema
from kb.reasoner.subsumption import Satisfiability


def follows(statement: st.Statement, schema: Schema, budget: Budget) -> bool:
    examples = list(_CounterExamples(schema).of(statement))
    satisfiability = Satisfiability(schema, examples, budget)
    return not any(map(satisfiability.exists, examples))


class _CounterExamples:
    def __init__(self, schema: Schema) -> None:
        self._schema = schema
        self._concepts = schema.concepts
        # No axiom speaks of this class, so a model may put any one thing in it.
        self._marked = schema.concepts.atom(("marked",))

    def of(self, statement: st.Statement) -> Iterator[int]:
        """Concepts of which one has a member just if the statement fails."""
        concepts, concept = self._concepts, self._schema.concept
        match statement:
            case st.SubClass(sub, sup):
                yield concepts.both([concept(sub), -concept(sup)])
            case st.Equivalent(left, right):
                yield from (concepts.both([sign * concept(left), -sign * concept(right)]) for sign in (1, -1))
            case st.Disjoint(classes):
                yield from (self._in_both(*pair) for pair in combinations(classes, 2))
            case st.Domain(role, domain) if is_feature(role.name.id, self._schema.vocabulary):
                yield concepts.both([concepts.has(role.name.id), -concept(domain)])
            case st.Domain(role, domain):
                yield self._linked(signed(role), -concept(domain))
            case st.Range(role, filler):
                yield self._linked(-signed(role), -concept(filler))
            case st.FeatureRange(feature, datatype):
                yield from self._outside(feature.id, datatype)
            case _:
                yield from self._of_roles(statement)

    def _of_roles(self, statement: st.Statement) -> Iterator[int]:
        vocabulary, marked = self._schema.vocabulary, self._marked
        match statement:
            case st.SubRole(sub, sup) if vocabulary.kind(sub.name.id) is s.Kind.RELATION:
                pairs = zip(positions(sub.name.id, vocabulary), positions(sup.name.id, vocabulary), strict=True)
                yield from (self._beyond(signed(one), signed(other)) for one, other in pairs)
            case st.SubRole(sub, sup):
                yield self._beyond(signed(sub), signed(sup))
            case st.InverseOf(name, role):
                yield from (self._beyond(name.id, -signed(role)), self._beyond(-signed(role), name.id))
            case st.Characteristic("Symmetric", role):
                yield self._beyond(signed(role), -signed(role))
            case st.Characteristic("Transitive", role):
                way = signed(role)
                yield self._linked(way, self._some(way, self._some(way, marked)), -self._some(way, marked))
            case st.Characteristic("Functional", role) if not is_feature(role.name.id, vocabulary):
                # Without a count, which a transitive role would not allow.
                yield self._linked(signed(role), self._some(signed(role), marked), self._some(signed(role), -marked))

    def _some(self, role: int, filler: int) -> int:
        return self._concepts.at_least(1, role, filler)

    def _beyond(self, sub: int, sup: int) -> int:
        return self._linked(sub, self._some(sub, self._marked), -self._some(sup, self._marked))

    def _linked(self, role: int, *parts: int) -> int:
        """The source of a link. A tuple cannot be asked for, so it is seen from its member."""
        source = self._concepts.both([self._some(role, TOP), *parts])
        is_tuple = role < 0 and s.as_position(self._schema.vocabulary[-role].name)
        return self._some(-role, source) if is_tuple else source

    def _in_both(self, one: s.Expr, other: s.Expr) -> int:
        both = self._concepts.both(map(self._schema.concept, (one, other)))
        if isinstance(one, s.Class) and one.name.id in self._schema.relations:
            return self._some(signed(positions(one.name.id, self._schema.vocabulary)[0]), both)
        return both

    def _outside(self, feature: int, datatype: str) -> Iterator[int]:
        schema, has = self._schema, self._concepts.has(feature)
        if schema.vocabulary[feature].datatype is not RANGES[datatype]:
            yield has
        elif datatype == "integer" and feature not in schema.integers:
            yield self._concepts.both([has, *(-self._concepts.of(form) for form in self._whole_numbers(feature))])

    def _whole_numbers(self, feature: int) -> Iterator[Compared | Related]:
        """A value that equals none of these can be moved a little, and is then no integer."""
        schema = self._schema
        reach = Reach(schema, [self._concepts.has(feature), *(concept for _, concept in schema.rules.asserted)])
        forms = [self._concepts[concept] for concept in reach.concepts]
        related = {other for form in forms if isinstance(form, Related) for other in form.features}
        for other in sorted({feature, *related}):
            numbers = (value for value in constants(other, forms) if isinstance(value, Decimal))
            yield from (Compared(feature, "=", value) for value in numbers if value == int(value))
        yield from (Related(feature, "=", other) for other in sorted(related & schema.integers))
