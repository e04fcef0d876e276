"""Anonymous individuals, which say that something exists and leave open whether it is one of the named ones.

Each group of linked blank nodes is rolled up into one class expression, and hung on a named neighbour:
`:ann :owns [ a :Dog ]` becomes `ann Type owns some Dog`. A name would claim that the dog is none of the others.
"""

from collections import defaultdict
from collections.abc import Iterator

from rdflib import OWL, RDF, RDFS, BNode, Literal
from rdflib.term import Node

from closeup.exchange.rdf.entities import Entities
from closeup.exchange.rdf.expressions import Expressions
from closeup.exchange.rdf.flat import Triple
from closeup.exchange.rdf.iris import MAX_DEPTH, InexpressibleError, is_standard
from closeup.exchange.rdf.parsing import Triples
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.syntax import Kind

_OF_INDIVIDUALS = {OWL.sameAs, OWL.differentFrom, RDFS.label, RDFS.comment, RDFS.seeAlso, RDFS.isDefinedBy}
_PLAIN_TYPES = {OWL.Thing, OWL.Nothing, OWL.NamedIndividual, RDFS.Resource}
_CIRCLE = "anonymous individuals can be linked only as a tree, and this link closes a circle"


class Anonymous:
    def __init__(self, triples: Triples, entities: Entities, expressions: Expressions) -> None:
        self._triples, self._entities, self._expressions = triples, entities, expressions
        self._touching: dict[Node, list[Triple]] = defaultdict(list)
        for triple in triples.all:
            for node in (triple[0], triple[2]):
                if isinstance(node, BNode):
                    self._touching[node].append(triple)
        self._nodes = {node for node, some in self._touching.items() if all(self._fits(node, one) for one in some)}
        self._waiting = set(self._nodes)
        self._used: set[Triple] = set()
        self.skipped: list[tuple[Triple, str]] = []
        self.unattached: list[tuple[s.Expr, Triple]] = []
        """For each group without a named neighbour, the class that has to have some member."""

    def has(self, triple: Triple) -> bool:
        return triple[0] in self._nodes or triple[2] in self._nodes

    def statements(self) -> Iterator[tuple[st.Statement, Triple]]:
        """The result depends on no blank node's label, so that reading a file again gives the same statements."""
        found = {triple for node in self._nodes for triple in self._touching[node]}
        anchors = [one for one in found if not isinstance(one[0], BNode) or not isinstance(one[2], BNode | Literal)]
        for triple in sorted((one for one in anchors if one[1] != RDF.type), key=self._order):
            named, blank = (triple[0], triple[2]) if triple[2] in self._nodes else (triple[2], triple[0])
            if blank in self._waiting and self._entities.is_individual(named) and not is_standard(named):
                self._used.add(triple)
                try:
                    subject = self._entities.name(named, Kind.INDIVIDUAL)
                    yield st.Instance(subject, self._seen_from(named, triple, 0)), triple
                except InexpressibleError as error:
                    self.skipped.append((triple, str(error)))
        for node in sorted(self._waiting, key=lambda node: self._triples.spell(node)):
            if node in self._waiting:
                self.unattached.append((self._class_of(node, 0), self._touching[node][0]))

    def _order(self, triple: Triple) -> tuple[bool, str]:
        return isinstance(triple[0], BNode), self._triples.spell(*triple)

    def _fits(self, node: Node, triple: Triple) -> bool:
        """Whether the triple speaks of the node as an individual, and not as an expression, a list or an axiom."""
        subject, predicate, target = triple
        if predicate == RDF.type:
            return subject == node != target and (target in _PLAIN_TYPES or not is_standard(target))
        return node not in self._entities.described and (predicate in _OF_INDIVIDUALS or not is_standard(predicate))

    def _class_of(self, node: Node, depth: int) -> s.Expr:
        """What cannot be expressed is left out, which only says less of the individual."""
        self._waiting.remove(node)
        parts = []
        for triple in sorted(self._touching[node], key=self._order):
            if triple not in self._used:
                self._used.add(triple)
                try:
                    parts.append(self._seen_from(node, triple, depth + 1))
                except InexpressibleError as error:
                    self.skipped.append((triple, str(error)))
        return s.connect(s.And, [part for part in parts if part != s.THING] or [s.THING])

    def _seen_from(self, node: Node, triple: Triple, depth: int) -> s.Expr:
        """Returns the class that the triple puts one of its ends in."""
        subject, predicate, target = triple
        if predicate == RDF.type:
            return s.THING if target == OWL.NamedIndividual else self._expressions.of(target)
        is_identity = predicate in (OWL.sameAs, OWL.differentFrom)
        is_remark = is_standard(predicate) and not is_identity
        if is_remark or predicate in self._entities.annotating or not self._entities.is_individual(subject):
            raise InexpressibleError("it is an annotation")
        if isinstance(target, Literal):
            return self._expressions.compared(predicate, "=", self._expressions.sole_value(subject, predicate, target))
        other = target if subject == node else subject
        if predicate == OWL.sameAs:
            return self._described(other, depth)
        if predicate == OWL.differentFrom:
            if isinstance(other, BNode) or not isinstance(node, BNode):
                raise InexpressibleError("the language cannot say from whom an anonymous individual differs")
            return s.Not(self._described(other, depth))
        role = self._expressions.role(predicate)
        role = role if subject == node else s.Role(role.name, not role.inverse)
        filler = self._described(other, depth)
        return s.Restriction((role,), "some", filler)

    def _described(self, node: Node, depth: int) -> s.Expr:
        if node not in self._nodes:
            if not self._entities.is_individual(node) and Kind.CLASS in self._entities.kinds.get(node, ()):
                return self._expressions.of(node)
            return s.OneOf((self._entities.name(node, Kind.INDIVIDUAL),))
        if node not in self._waiting:
            raise InexpressibleError(_CIRCLE)
        if depth > MAX_DEPTH:
            raise InexpressibleError(f"an expression may have {MAX_DEPTH} levels")
        return self._class_of(node, depth)
