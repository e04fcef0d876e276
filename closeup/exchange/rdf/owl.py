"""Translates our statements into OWL 2 triples."""

from collections.abc import Callable, Container, Iterable
from datetime import date
from decimal import Decimal
from itertools import count

from rdflib import OWL, RDF, RDFS, XSD, BNode, Literal
from rdflib.term import Node

from closeup.exchange.rdf.flat import Triple
from closeup.exchange.rdf.iris import MAX_DEPTH, InexpressibleError
from closeup.exchange.rdf.literals import FACETS, TYPED_DATE, XSD_OF, limits, literal_of
from kb.facts.columns import Facts
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.spans import Span
from kb.language.values import Value, to_text

_TRAITS = {"Functional": OWL.FunctionalProperty, "Transitive": OWL.TransitiveProperty}
_TRAITS["Symmetric"] = OWL.SymmetricProperty
_COUNTS = {
    "min": (OWL.minCardinality, OWL.minQualifiedCardinality),
    "max": (OWL.maxCardinality, OWL.maxQualifiedCardinality),
    "exactly": (OWL.cardinality, OWL.qualifiedCardinality),
}


class Owl:
    def __init__(self, iri: Callable[[int], Node], facts: Facts, with_plain_days: Container[int]) -> None:
        """OWL 2 knows times but no days, so a day is written as some time within it.

        The features `with_plain_days` keep theirs as xsd:date, which other readers of RDF expect.
        """
        self._iri, self._with_plain_days = iri, with_plain_days
        self._facts, self._vocabulary = facts, facts.vocabulary
        self._numbers = count(1)
        self._triples: list[Triple] = []

    def triples(self, statement: st.Statement) -> list[Triple]:
        self._triples = []
        main = self._statement(statement)
        return [main, *self._triples]

    def all_different(self, individuals: Iterable[Node]) -> list[Triple]:
        self._triples = []
        self._node(OWL.AllDifferent, (OWL.members, self._list(individuals)))
        return self._triples

    def _statement(self, statement: st.Statement) -> Triple:
        match statement:
            case st.SubClass(sub, sup):
                return self._class(sub), RDFS.subClassOf, self._class(sup)
            case st.Equivalent(left, right):
                return self._class(left), OWL.equivalentClass, self._class(right)
            case st.Disjoint((left, right)):
                return self._class(left), OWL.disjointWith, self._class(right)
            case st.Disjoint(classes):
                return self._node(OWL.AllDisjointClasses), OWL.members, self._list(map(self._class, classes))
            case st.SubRole(lower, upper):
                return self._role(lower), RDFS.subPropertyOf, self._role(upper)
            case st.InverseOf(name, role):
                return self._iri(name.id), OWL.inverseOf, self._role(role)
            case st.Domain(role, of) | st.Range(role, of):
                is_domain = isinstance(statement, st.Domain) != role.inverse
                return self._iri(role.name.id), RDFS.domain if is_domain else RDFS.range, self._class(of)
            case st.FeatureRange(feature, datatype):
                return (
                    self._iri(feature.id),
                    RDFS.range,
                    XSD.date if feature.id in self._with_plain_days else XSD_OF[datatype],
                )
            case st.Characteristic(trait, role):
                backwards = role.inverse and trait == "Functional"
                return self._iri(role.name.id), RDF.type, OWL.InverseFunctionalProperty if backwards else _TRAITS[trait]
            case st.Instance(subject, of):
                return self._iri(subject.id), RDF.type, self._class(of)
            case st.Link(subject, name, target):
                return self._iri(subject.id), self._iri(name.id), self._iri(target.id)
            case st.Valued(subject, feature, value) if self._needs_bounds(subject.id, feature.id, value):
                self._triples.append((self._iri(subject.id), TYPED_DATE, Literal(to_text(value))))
                return self._iri(subject.id), RDF.type, self._compared(feature, "=", value)
            case st.Valued(subject, feature, value):
                return self._iri(subject.id), self._iri(feature.id), literal_of(value)
        raise InexpressibleError("OWL has no statement of this kind")

    def _needs_bounds(self, subject: int, feature: int, value: Value) -> bool:
        if type(value) is not date:
            return isinstance(value, Span)
        # A day and a time on that day would be two values.
        return feature not in self._with_plain_days or self._facts.values(feature).get(subject) != value

    def _class(self, expression: s.Expr, depth: int = 0) -> Node:
        if depth > MAX_DEPTH:
            raise InexpressibleError(f"an expression may have {MAX_DEPTH} levels")
        match expression:
            case s.Class(name):
                return self._iri(name.id)
            case s.Constant(holds):
                return OWL.Thing if holds else OWL.Nothing
            case s.OneOf(members):
                return self._node(OWL.Class, (OWL.oneOf, self._list(self._iri(one.id) for one in members)))
            case s.Not(operand):
                return self._not(self._class(operand, depth + 1))
            case s.And(operands) | s.Or(operands):
                key = OWL.intersectionOf if isinstance(expression, s.And) else OWL.unionOf
                return self._node(OWL.Class, (key, self._list(self._class(one, depth + 1) for one in operands)))
            case s.Restriction():
                return self._along(expression, depth + len(expression.path))
            case s.Count(role, quantifier, number, filler):
                qualified = filler != s.THING
                limit = (_COUNTS[quantifier][qualified], Literal(number, datatype=XSD.nonNegativeInteger))
                return self._on(role, limit, *([(OWL.onClass, self._class(filler, depth + 1))] if qualified else []))
            case s.Has(feature):
                return self._has(feature)
            case s.Compare(feature, sign, other):
                return self._compared(feature, sign, other)
        raise InexpressibleError("OWL has no expression of this kind")

    def _along(self, restriction: s.Restriction, depth: int) -> Node:
        path, quantifier, filler = list(restriction.path), restriction.quantifier, restriction.filler
        if quantifier == "all":
            parts = (s.Restriction(restriction.path, one, filler) for one in ("some", "only"))
            return self._class(s.connect(s.And, parts), depth)
        if quantifier == "value" and isinstance(filler, s.OneOf):
            node = self._on(path.pop(), (OWL.hasValue, self._iri(filler.members[0].id)))
        elif quantifier in ("some", "no", "only"):
            node = self._class(filler, depth)
        else:
            raise InexpressibleError("OWL has no expression of this kind")
        for role in reversed(path):
            node = self._on(role, (OWL.allValuesFrom if quantifier == "only" else OWL.someValuesFrom, node))
        return self._not(node) if quantifier == "no" else node

    def _has(self, feature: s.Name) -> Node:
        """Asks for some value of the feature's own datatype, since some reasoners do not take rdfs:Literal."""
        values = XSD_OF.get(self._vocabulary.datatype(feature.id), XSD.decimal)
        return self._on(s.Role(feature), (OWL.someValuesFrom, OWL.Thing if feature.id == builtins.IMAGE else values))

    def _compared(self, feature: s.Name, sign: str, other: Value | s.Name) -> Node:
        if sign == "!=":
            both = [self._has(feature), self._not(self._compared(feature, "=", other))]
            return self._node(OWL.Class, (OWL.intersectionOf, self._list(both)))
        if isinstance(other, s.Name) and feature.id != builtins.IMAGE:
            raise InexpressibleError("OWL cannot compare two features")
        if sign == "=" and type(other) is not date and not isinstance(other, Span):
            value = self._iri(other.id) if isinstance(other, s.Name) else literal_of(other)
            return self._on(s.Role(feature), (OWL.hasValue, value))
        if not isinstance(other, Decimal | date | Span):
            raise InexpressibleError("OWL neither orders text nor searches it as the language does")
        facets = [self._node(None, (FACETS[way], literal_of(limit))) for way, limit in limits(sign, other)]
        base = XSD.decimal if isinstance(other, Decimal) else XSD.dateTime
        values = self._node(RDFS.Datatype, (OWL.onDatatype, base), (OWL.withRestrictions, self._list(facets)))
        return self._on(s.Role(feature), (OWL.someValuesFrom, values))

    def _role(self, role: s.Node) -> Node:
        if not isinstance(role, s.Role):
            raise InexpressibleError("OWL has no repeats or choices in a path")
        return self._node(None, (OWL.inverseOf, self._iri(role.name.id))) if role.inverse else self._iri(role.name.id)

    def _on(self, role: s.Node, *pairs: tuple[Node, Node]) -> Node:
        return self._node(OWL.Restriction, (OWL.onProperty, self._role(role)), *pairs)

    def _not(self, node: Node) -> Node:
        return self._node(OWL.Class, (OWL.complementOf, node))

    def _node(self, kind: Node | None, *pairs: tuple[Node, Node]) -> Node:
        node = BNode(f"b{next(self._numbers)}")
        self._triples += [(node, *pair) for pair in [*([(RDF.type, kind)] if kind else []), *pairs]]
        return node

    def _list(self, items: Iterable[Node]) -> Node:
        rest: Node = RDF.nil
        for item in reversed(list(items)):
            rest = self._node(None, (RDF.first, item), (RDF.rest, rest))
        return rest
