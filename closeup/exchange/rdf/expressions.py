"""Translates OWL's class expressions and data ranges into ours."""

from decimal import Decimal

from rdflib import OWL, RDFS, XSD, BNode, Literal
from rdflib.term import Node

from closeup.exchange.rdf.entities import Entities
from closeup.exchange.rdf.iris import MAX_DEPTH, OWN, InexpressibleError, local_name
from closeup.exchange.rdf.literals import FACETS, LIMITS, RANGE_OF, limits, value_of
from closeup.exchange.rdf.parsing import Triples
from kb.language import syntax as s
from kb.language.spans import Span
from kb.language.syntax import Kind
from kb.language.tokens import MAX_COUNT
from kb.language.values import RANGES, Datatype, Value, datatype_of

MAX_PARTS = 100_000

_COUNTS: dict[Node, str] = {
    **dict.fromkeys([OWL.minCardinality, OWL.minQualifiedCardinality], "min"),
    **dict.fromkeys([OWL.maxCardinality, OWL.maxQualifiedCardinality], "max"),
    **dict.fromkeys([OWL.cardinality, OWL.qualifiedCardinality], "exactly"),
}
_QUANTIFIERS: dict[Node, str] = {OWL.someValuesFrom: "some", OWL.allValuesFrom: "only", OWL.hasValue: "value"}
_CONNECTIVES: dict[Node, type[s.And] | type[s.Or]] = {OWL.intersectionOf: s.And, OWL.unionOf: s.Or}
_SIGNS: dict[Node, str] = {facet: sign for sign, facet in FACETS.items()}
CONSTRUCTORS = frozenset({*_CONNECTIVES, OWL.complementOf, OWL.oneOf, OWL.onProperty})
RESTRICTING = frozenset({*_COUNTS, *_QUANTIFIERS, OWL.onClass, OWL.onDataRange})


class Expressions:
    def __init__(self, triples: Triples, entities: Entities) -> None:
        self._triples, self._entities = triples, entities
        self._parts = 0
        self.whole: set[Node] = set()
        """The features of which some expression asks for whole numbers."""
        self._roles: dict[Node | None, s.Role] = {}
        self._classes: dict[Node | None, s.Class] = {}

    def role(self, node: Node | None) -> s.Role:
        if node not in self._roles:
            self._roles[node] = self._role(node)
        return self._roles[node]

    def _role(self, node: Node | None) -> s.Role:
        inverse = self._triples.one(node, OWL.inverseOf) if isinstance(node, BNode) else None
        if self._entities.is_feature(inverse or node):
            raise InexpressibleError("the language says this of roles, and not of features")
        self._triples.visited.update([node] if inverse and node else [])
        return s.Role(self._entities.name(inverse or node, Kind.ROLE), inverse is not None)

    def of(self, node: Node | None, depth: int = 0) -> s.Expr:
        self._descend(depth)
        if node in self._classes:
            return self._classes[node]
        if node in (OWL.Thing, OWL.Nothing, RDFS.Resource):
            return s.Constant(node != OWL.Nothing)
        if not isinstance(node, BNode):
            return self._classes.setdefault(node, s.Class(self._entities.name(node, Kind.CLASS)))
        self._triples.visited.add(node)
        constructors = CONSTRUCTORS.intersection(self._triples.about.get(node, ()))
        if len(constructors) != 1:
            raise InexpressibleError("a blank node stands for a class, but does not say which")
        return self.built(node, next(iter(constructors)), depth)

    def built(self, node: Node, constructor: Node, depth: int = 0) -> s.Expr:
        self._descend(depth)
        given = self._triples.one(node, constructor)
        if constructor in _CONNECTIVES:
            return s.connect(_CONNECTIVES[constructor], [self.of(one, depth + 1) for one in self._triples.items(given)])
        if constructor == OWL.complementOf:
            operand = self.of(given, depth + 1)
            if isinstance(operand, s.Restriction) and operand.quantifier == "some":
                return s.Restriction(operand.path, "no", operand.filler)
            return s.Not(operand)
        if constructor == OWL.oneOf:
            members = [self._entities.name(one, Kind.INDIVIDUAL) for one in dict.fromkeys(self._triples.items(given))]
            return s.OneOf(tuple(members)) if members else s.NOTHING
        found = [key for key in self._triples.about[node] if key in _COUNTS or key in _QUANTIFIERS]
        if not found or given is None:
            raise InexpressibleError("the language has no restriction of this kind")
        return s.connect(s.And, [self._restriction(node, given, key, depth + 1) for key in found])

    def _descend(self, depth: int) -> None:
        """Blank nodes can be shared, so a short file can hold a vast expression, or an endless one."""
        self._parts = self._parts + 1 if depth else 0
        if depth > MAX_DEPTH or self._parts > MAX_PARTS:
            raise InexpressibleError(f"an expression may have {MAX_DEPTH} levels and {MAX_PARTS:,} parts")

    def _restriction(self, node: Node, on: Node, key: Node, depth: int) -> s.Expr:
        given, triples = self._triples.one(node, key), self._triples
        is_data = (key == OWL.hasValue and isinstance(given, Literal)) or given in RANGE_OF
        if is_data or self._entities.is_feature(on) or triples.each(node, OWL.onDataRange):
            return self._on_feature(node, on, key, depth)
        role = self.role(on)
        if str(on) == f"{OWN}image" or str(triples.one(on, OWL.inverseOf)) == f"{OWN}image":
            return _on_image(role, key, given, self._entities)
        if key in _COUNTS:
            return s.Count(
                role, _COUNTS[key], _count(given), self.of(triples.one(node, OWL.onClass) or OWL.Thing, depth)
            )
        if key == OWL.hasValue:
            return s.Restriction((role,), "value", s.OneOf((self._entities.name(given, Kind.INDIVIDUAL),)))
        return s.Restriction((role,), _QUANTIFIERS[key], self.of(given, depth))

    def _on_feature(self, node: Node, feature: Node, key: Node, depth: int) -> s.Expr:
        given = self._triples.one(node, key)
        if key == OWL.hasValue:
            return self.compared(feature, "=", self.value(feature, given))
        if key == OWL.someValuesFrom:
            return self.within(feature, given, depth)
        if key == OWL.allValuesFrom:
            lacks = s.Not(s.Has(self._entities.name(feature, Kind.FEATURE)))
            return s.connect(s.Or, [lacks, self.within(feature, given, depth)])
        has = self.within(feature, self._triples.one(node, OWL.onDataRange) or RDFS.Literal, depth)
        quantifier, count = _COUNTS[key], _count(given)
        if count > 1 and quantifier != "max":
            raise InexpressibleError("a feature has at most one value")
        # With one value at most, "max 1" and "min 0" always hold, and the other counts ask whether there is one.
        if count:
            return s.THING if quantifier == "max" else has
        return s.THING if quantifier == "min" else s.Not(has)

    def within(self, feature: Node, node: Node | None, depth: int = 0) -> s.Expr:
        """Returns the class of those whose value of the feature lies in the data range."""
        self._descend(depth)
        has, triples = s.Has(self._entities.name(feature, Kind.FEATURE)), self._triples
        if node == RDFS.Literal:
            return has
        if not isinstance(node, BNode):
            return self._of_datatype(feature, node)
        triples.visited.add(node)
        for key, connective in _CONNECTIVES.items():
            if listed := triples.one(node, key):
                return s.connect(connective, [self.within(feature, one, depth + 1) for one in triples.items(listed)])
        if listed := triples.one(node, OWL.oneOf):
            return s.connect(
                s.Or, [self.compared(feature, "=", self.value(feature, one)) for one in triples.items(listed)]
            )
        if other := triples.one(node, OWL.datatypeComplementOf):
            return s.connect(s.And, [has, s.Not(self.within(feature, other, depth + 1))])
        facets = triples.items(triples.one(node, OWL.withRestrictions))
        triples.visited.update(facets)
        bounds = [(key, one) for facet in facets for key, some in triples.about[facet].items() for one in some]
        if any(key not in _SIGNS for key, _ in bounds):
            raise InexpressibleError("the language limits values only from above and below")
        base = self._of_datatype(feature, triples.one(node, OWL.onDatatype))
        parts = [self.compared(feature, _SIGNS[key], self.value(feature, limit)) for key, limit in bounds]
        return s.connect(s.And, parts if parts and base == has else [base, *parts])

    def _of_datatype(self, feature: Node, node: Node | None) -> s.Expr:
        if node is None or node not in RANGE_OF:
            raise InexpressibleError("the language has no such datatype")
        if node == XSD.gYear and self._entities.datatype(feature) is Datatype.DATE:
            return s.Has(self._entities.name(feature, Kind.FEATURE))
        self._require(feature, RANGES[RANGE_OF[node]])
        if RANGE_OF[node] == "integer":
            self._require_whole(feature)
        bounds = zip((">=", "<="), LIMITS.get(node, ()), strict=False)
        parts = [self.compared(feature, sign, Decimal(limit)) for sign, limit in bounds if limit is not None]
        return s.connect(s.And, parts) if parts else s.Has(self._entities.name(feature, Kind.FEATURE))

    def _require_whole(self, feature: Node) -> None:
        """The language has no class of those with a whole number, so the feature must take nothing else."""
        if self._entities.takes_fractions(feature):
            raise InexpressibleError("the language cannot ask for the whole numbers among decimals")
        self.whole.add(feature)

    def value(self, feature: Node, node: Node | None) -> Value:
        as_date = self._entities.datatype(feature) is Datatype.DATE
        # A picture's time is the time on the clocks where it was taken.
        is_local = as_date and local_name(str(feature)) == "taken"
        return value_of(node, as_date=as_date, is_local=is_local)

    def sole_value(self, subject: Node, feature: Node, node: Node) -> Value:
        siblings = self._triples.each(subject, feature)
        if len(siblings) > 1 and len({self.value(feature, one) for one in siblings if isinstance(one, Literal)}) > 1:
            # Keeping one of them would deny the others.
            raise InexpressibleError("a feature has at most one value, and this has several")
        return self.value(feature, node)

    def compared(self, feature: Node, sign: str, value: Value) -> s.Expr:
        if isinstance(value, Span):
            return s.connect(s.And, [self.compared(feature, *limit) for limit in limits(sign, value)])
        if isinstance(value, bool) and sign != "=":
            raise InexpressibleError("truth values have no order")
        return s.Compare(self.feature(feature, value), sign, value)

    def feature(self, node: Node, value: Value) -> s.Name:
        """Returns the feature's name, after checking that it can take the value."""
        self._require(node, datatype_of(value))
        return self._entities.name(node, Kind.FEATURE)

    def _require(self, feature: Node, datatype: Datatype) -> None:
        if self._entities.datatype(feature, datatype) is not datatype:
            raise InexpressibleError("a feature's values are all of one datatype")


def _on_image(role: s.Role, key: Node, given: Node | None, entities: Entities) -> s.Expr:
    """`image` is a feature whose values are individuals."""
    if not role.inverse and key == OWL.hasValue:
        return s.Compare(role.name, "=", entities.name(given, Kind.INDIVIDUAL))
    if not role.inverse and (key, given) == (OWL.someValuesFrom, OWL.Thing):
        return s.Has(role.name)
    raise InexpressibleError("the language says this of roles, and not of features")


def _count(node: Node | None) -> int:
    text = str(node).strip()
    if not (text.isascii() and text.isdigit() and len(text) < 10 and int(text) <= MAX_COUNT):
        raise InexpressibleError(f"a count is a whole number from 0 to {MAX_COUNT:,}")
    return int(text)
