"""Translates triples into statements.

Each triple is translated, is part of one that is, or is listed as left out.
"""

from collections.abc import Callable
from itertools import pairwise

from rdflib import OWL, RDF, RDFS, SKOS, XSD, BNode, Literal, URIRef
from rdflib.term import Node

from closeup.exchange.naming import is_name
from closeup.exchange.rdf.anonymous import Anonymous
from closeup.exchange.rdf.entities import BROADER, DECLARATIONS, NARROWER, Entities
from closeup.exchange.rdf.expressions import CONSTRUCTORS, RESTRICTING, Expressions
from closeup.exchange.rdf.flat import Triple
from closeup.exchange.rdf.iris import OWN, InexpressibleError, is_standard
from closeup.exchange.rdf.literals import LIMITS, RANGE_OF, TYPED_DATE, limits
from closeup.exchange.rdf.parsing import Triples
from closeup.exchange.sheets.cells import tidy
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.syntax import Kind
from kb.language.values import Datatype, read_date

Statements = list[st.Statement]

_IMAGE = URIRef(f"{OWN}image")
_LABELS = {RDFS.label, SKOS.prefLabel, SKOS.altLabel, SKOS.hiddenLabel}
_TRAITS: dict[Node, str] = {
    OWL.FunctionalProperty: "Functional",
    OWL.InverseFunctionalProperty: "Functional",
    OWL.TransitiveProperty: "Transitive",
    OWL.SymmetricProperty: "Symmetric",
}
_WITHOUT_CONTENT = {OWL.Ontology, OWL.AnnotationProperty, OWL.Restriction, RDF.Property, RDF.List, SKOS.ConceptScheme}
_REASONS: dict[Node, str] = {
    OWL.imports: "owl:imports is never followed; import that file yourself",
    OWL.sameAs: "individuals with different names are different things",
}


class Translation:
    def __init__(self, triples: Triples, entities: Entities) -> None:
        self._triples, self._entities = triples, entities
        self._expressions = Expressions(triples, entities)
        self.statements: list[tuple[st.Statement, Triple]] = []
        self.labels: list[tuple[s.Name, str]] = []
        self.preferred: list[tuple[s.Name, str]] = []
        """Each preferred label, after its language and a space."""
        self.anonymous = Anonymous(triples, entities, self._expressions)
        self.skipped: list[tuple[Triple, str]] = []
        self._distinct: list[set[s.Name]] = []
        self._rules: dict[Node, Callable[[Node, Node], Statements]] = {
            RDF.type: self._type,
            **dict.fromkeys(BROADER, self._below),
            **dict.fromkeys(NARROWER, lambda parent, child: self._below(child, parent)),
            OWL.equivalentClass: lambda one, other: [st.Equivalent(self._of(one), self._of(other))],
            OWL.disjointWith: lambda one, other: [st.Disjoint((self._of(one), self._of(other)))],
            OWL.disjointUnionOf: self._disjoint_union,
            RDFS.subPropertyOf: self._sub_role,
            OWL.equivalentProperty: lambda one, other: self._sub_role(one, other) + self._sub_role(other, one),
            OWL.inverseOf: self._inverse,
            RDFS.domain: self._domain,
            RDFS.range: self._range,
            OWL.differentFrom: lambda *pair: self._different(list(pair)),
        }

    def run(self, progress: Callable[[int], object]) -> None:
        # Triples about a blank node are read when a statement reaches it. Those that none reached are reported.
        inner = []
        for done, triple in enumerate(self._triples.all):
            if done % 10_000 == 0:
                progress(done)
            if self.anonymous.has(triple):
                continue
            if isinstance(triple[0], BNode) and not self._is_axiom(*triple):
                inner.append(triple)
                continue
            try:
                self.statements += [(one, triple) for one in self._translated(*triple)]
            except InexpressibleError as error:
                self.skipped.append((triple, _REASONS.get(triple[1], str(error))))
        self.statements += self.anonymous.statements()
        self.skipped += self.anonymous.skipped
        self._leave_out_identities()
        for feature in sorted(self._expressions.whole, key=str):
            integers = st.FeatureRange(self._entities.name(feature, Kind.FEATURE), "integer")
            self.statements.append((integers, (feature, RDFS.range, XSD.integer)))
        for triple in inner:
            is_remark = not is_standard(triple[1]) or triple[1] in (*_LABELS, RDFS.comment)
            if (triple[0] not in self._triples.visited or is_remark) and triple[1:] != (RDF.type, OWL.Ontology):
                self.skipped.append((triple, "it is about a blank node that no statement takes in"))

    def _leave_out_identities(self) -> None:
        """In OWL two names may be one individual, and a list of members can say so, just as owl:sameAs does.

        Such a statement is kept only if the file also says that the individuals differ, which is a contradiction.
        """
        lists: dict[s.Expr, s.OneOf] = {}
        kept = []
        for statement, triple in self.statements:
            own, other = set[s.Name](), set[s.Name]()
            match statement:
                case st.Instance(subject, s.OneOf(members)) if subject not in members:
                    own, other = {subject}, set(members)
                case st.Equivalent(s.OneOf(members), s.OneOf(others)):
                    own, other = set(members), set(others)
                case st.Equivalent(named, s.OneOf() as listed) | st.Equivalent(s.OneOf() as listed, named):
                    own, other = set(lists.setdefault(named, listed).members), set(listed.members)
            strangers = [(one, other) for one in own - other] + [(one, own) for one in other - own]
            if strangers and not any(self._differs_from_all(*stranger) for stranger in strangers):
                self.skipped.append((triple, f"it makes two names one individual, but {_REASONS[OWL.sameAs]}"))
            else:
                kept.append((statement, triple))
        self.statements = kept

    def _differs_from_all(self, one: s.Name, others: set[s.Name]) -> bool:
        return not others.difference(*(group for group in self._distinct if one in group))

    def _is_axiom(self, _subject: Node, predicate: Node, target: Node) -> bool:
        """Other triples about a blank node are parts of an expression."""
        if predicate == RDF.type:
            return target in (OWL.AllDifferent, OWL.AllDisjointClasses, OWL.NegativePropertyAssertion, *_TRAITS)
        return predicate in self._rules and predicate != OWL.inverseOf

    def _translated(self, subject: Node, predicate: Node, target: Node) -> Statements:
        if predicate in self._rules:
            return self._rules[predicate](subject, target)
        if predicate in CONSTRUCTORS:
            return [st.Equivalent(self._of(subject), self._expressions.built(subject, predicate))]
        if predicate in RESTRICTING and self._triples.each(subject, OWL.onProperty):
            return []
        if predicate in _LABELS and Kind.CLASS in self._entities.kinds.get(subject, ()):
            if not isinstance(target, Literal) or not is_name(tidy(target)):
                raise InexpressibleError("the label cannot be a synonym")
            self.labels.append((self._entities.name(subject, Kind.CLASS), tidy(target)))
            if predicate == SKOS.prefLabel:
                self.preferred.append((self.labels[-1][0], f"{target.language or ''} {tidy(target)}"))
            return []
        if predicate == TYPED_DATE:  # It is read along with the bounds that it spells.
            return []
        if not self._entities.is_individual(subject) or predicate in self._entities.annotating:
            is_axiom = str(predicate).startswith(str(OWL)) and not isinstance(target, Literal)
            raise InexpressibleError("the language has no such axiom" if is_axiom else "it is an annotation")
        return [self._fact(subject, predicate, target)]

    def _of(self, node: Node | None) -> s.Expr:
        return self._expressions.of(node)

    def _individual(self, node: Node | None) -> s.Name:
        return self._entities.name(node, Kind.INDIVIDUAL)

    def _fact(self, subject: Node, predicate: Node, target: Node) -> st.Statement:
        if isinstance(target, Literal):
            value = self._expressions.sole_value(subject, predicate, target)
            feature = self._expressions.feature(predicate, value)
            return st.Valued(self._individual(subject), feature, value)
        role = self._expressions.role(predicate)
        if not self._entities.is_individual(target) and Kind.CLASS in self._entities.kinds.get(target, ()):
            # A picture whose subject is the concept `dog` has a subject that is a dog.
            return st.Instance(self._individual(subject), s.Restriction((role,), "some", self._of(target)))
        return st.Link(self._individual(subject), role.name, self._individual(target))

    def _type(self, subject: Node, target: Node) -> Statements:
        if isinstance(subject, BNode) and target not in _TRAITS:
            return self._about_several(subject, target)
        if target in _TRAITS:
            if target == OWL.FunctionalProperty and (self._entities.is_feature(subject) or subject == _IMAGE):
                return []
            role = self._expressions.role(subject)
            inverse = role.inverse != (target == OWL.InverseFunctionalProperty)
            return [st.Characteristic(_TRAITS[target], s.Role(role.name, inverse))]
        if target in DECLARATIONS or target == OWL.Thing:
            if not is_standard(subject):
                self._entities.name(subject, DECLARATIONS.get(target, Kind.INDIVIDUAL))
            return []
        if target in _WITHOUT_CONTENT:
            return []
        if is_standard(target) and target != OWL.Nothing:
            raise InexpressibleError("the language has no such axiom")
        of = self._of(target)
        return [self._as_typed(subject, of) or st.Instance(self._individual(subject), of)]

    def _as_typed(self, subject: Node, of: s.Expr) -> st.Statement | None:
        """Our exports give a day or a span as its two bounds, and its spelling in an annotation."""
        if not isinstance(of, s.And) or not isinstance(first := of.operands[0], s.Compare):
            return None
        for value in filter(None, (read_date(str(text)) for text in self._triples.each(subject, TYPED_DATE))):
            if of == s.connect(s.And, [s.Compare(first.feature, *limit) for limit in limits("=", value)]):
                return st.Valued(self._individual(subject), first.feature, value)
        return None

    def _about_several(self, node: Node, kind: Node) -> Statements:
        triples = self._triples
        triples.visited.add(node)
        if kind == OWL.NegativePropertyAssertion:
            on, value = triples.one(node, OWL.assertionProperty), triples.one(node, OWL.targetValue)
            if on is not None and value is not None:
                denied: s.Expr = self._expressions.compared(on, "=", self._expressions.value(on, value))
            else:
                target = s.OneOf((self._individual(triples.one(node, OWL.targetIndividual)),))
                denied = s.Restriction((self._expressions.role(on),), "value", target)
            return [st.Instance(self._individual(triples.one(node, OWL.sourceIndividual)), s.Not(denied))]
        members = triples.items(triples.one(node, OWL.members) or triples.one(node, OWL.distinctMembers))
        return self._different(members) if kind == OWL.AllDifferent else self._disjoint(members)

    def _different(self, individuals: list[Node]) -> Statements:
        """Individuals with different names are different anyway, but nobody can differ from itself."""
        names = sorted(map(self._individual, individuals), key=lambda name: name.id)
        self._distinct.append(set(names))
        return [st.Instance(one, s.Not(s.OneOf((one,)))) for one, other in pairwise(names) if one == other]

    def _disjoint(self, members: list[Node]) -> Statements:
        return [st.Disjoint(tuple(map(self._of, members)))] if len(members) > 1 else []

    def _disjoint_union(self, subject: Node, listed: Node) -> Statements:
        members = self._triples.items(listed)
        return [st.Equivalent(self._of(subject), s.connect(s.Or, map(self._of, members))), *self._disjoint(members)]

    def _below(self, child: Node, parent: Node) -> Statements:
        sub, sup = self._of(child), self._of(parent)
        return [st.SubClass(sub, sup)] if sup not in (s.THING, sub) else []

    def _sub_role(self, sub: Node, sup: Node) -> Statements:
        if sup in (OWL.topObjectProperty, OWL.topDataProperty):
            return []
        return [st.SubRole(self._role(sub), self._role(sup))]

    def _role(self, node: Node) -> s.Role:
        if node in self._entities.annotating or node == _IMAGE:
            raise InexpressibleError("it is about an annotation, or about a feature")
        return self._expressions.role(node)

    def _inverse(self, subject: Node, target: Node) -> Statements:
        one, other = self._role(subject), self._role(target)
        if subject in self._triples.each(target, OWL.inverseOf):
            # Said both ways, it defines neither, so either can still be closed.
            return [st.SubRole(one, s.Role(other.name, not other.inverse))]
        return [st.InverseOf(one.name, other)]

    def _domain(self, subject: Node, target: Node) -> Statements:
        if self._entities.is_feature(subject):
            return [st.Domain(s.Role(self._entities.name(subject, Kind.FEATURE)), self._of(target))]
        return [
            st.Domain(self._expressions.role(subject) if subject == _IMAGE else self._role(subject), self._of(target))
        ]

    def _range(self, subject: Node, target: Node) -> Statements:
        if not self._entities.is_feature(subject):
            return [st.Range(self._role(subject), self._of(target))]
        within, feature = self._expressions.within(subject, target), self._entities.name(subject, Kind.FEATURE)
        base = self._triples.one(target, OWL.onDatatype) or target
        range_name = "date" if self._entities.datatype(subject) is Datatype.DATE else RANGE_OF.get(base)
        found: Statements = [st.FeatureRange(feature, range_name)] if range_name and base in RANGE_OF else []
        # The limits of these two are a size in memory, which no real value reaches.
        has_limits = isinstance(target, BNode) or (target in LIMITS and target not in (XSD.int, XSD.long))
        return [*found, st.SubClass(s.Has(feature), within)] if has_limits else found
