"""Exports OWL and SKOS."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

from rdflib import OWL, RDF, RDFS, SKOS, Graph, Literal, URIRef
from rdflib.term import Node

from closeup.exchange.jobs import Export
from closeup.exchange.part import Part, is_relational
from closeup.exchange.rdf.closures import Compiler
from closeup.exchange.rdf.flat import Triple
from closeup.exchange.rdf.iris import OWN, PREFERRED, InexpressibleError, from_synonym, is_standard, local_name, own_iri
from closeup.exchange.rdf.literals import TYPED_DATE, XSD_OF
from closeup.exchange.rdf.owl import Owl
from closeup.exchange.remarks import is_remark, read_remarks
from contentlayer.ancestry import is_parent, named_class, told_parents
from contentlayer.provenance import MODEL_LABELLED, model_labelled
from kb.batching import batches
from kb.errors import Error
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.syntax import Kind
from kb.language.values import DAY, Datatype
from kb.store import queries
from kb.store.names import normal

MAX_IN_MEMORY = 2_000_000
"""The most triples in a syntax that has to be built in memory. Only N-Triples is written as it goes."""

_DECLARED = {Kind.CLASS: OWL.Class, Kind.ROLE: OWL.ObjectProperty, Kind.FEATURE: OWL.DatatypeProperty}
_MEASURED = (builtins.PATH, builtins.FOLDER, builtins.WIDTH, builtins.HEIGHT, builtins.COVERAGE)
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write(export: Export) -> None:
    if export.closures and export.chosen is not None:
        raise Error("closures stand for what the whole collection knows; leave out either --closures or --query")
    writer = _Writer(export)
    triples = writer.skos() if export.format == "skos" else writer.owl()
    syntax = {"ntriples": "nt", "turtle": "turtle", "skos": "turtle"}.get(export.format, "xml")
    for number, batch in enumerate(batches(triples, 50_000 if syntax == "nt" else MAX_IN_MEMORY + 1)):
        if len(batch) > MAX_IN_MEMORY or (number and syntax != "nt"):
            raise Error(
                f"this syntax takes at most {MAX_IN_MEMORY:,} triples; export to .nt, or narrow it with --query"
            )
        _serialise(export, batch, syntax)


def _serialise(export: Export, triples: list[Triple], syntax: str) -> None:
    graph = Graph(store="SimpleMemory")
    graph.bind("", OWN)
    for triple in triples:
        if syntax == "xml" and _NOT_XML.search(str(triple[2])):
            raise Error(f"XML cannot hold the control character in {str(triple[2])!r:.80}; export to .ttl or .nt")
        if syntax == "xml" and re.search(r"[%()][^/#]*$", str(triple[1])):
            raise Error(f"RDF/XML cannot write the property <{triple[1]}>; export to .ttl or .nt")
        graph.add(triple)
    try:
        graph.serialize(export.target, syntax, encoding="utf-8")
    except (ValueError, RecursionError) as error:
        raise Error(f"this syntax cannot hold the collection ({error!s:.200}); export to .nt") from None
    export.outcome.counts["triples"] += len(graph)


class _Writer:
    def __init__(self, export: Export) -> None:
        self._export, self._facts, self._part = export, export.snapshot.facts, Part(export)
        self._labels: dict[int, list[str]] = defaultdict(list)
        self._imported: dict[int, str] = {}
        for id, label in queries.synonyms(export.snapshot.connection):
            if iri := from_synonym(label):
                self._imported.setdefault(id, iri)
            elif not is_remark(label):
                self._labels[id].append(label)
        # rdfs:label and rdfs:comment are annotations, of which OWL lets no axiom speak.
        in_terms = {name.id for term in self._facts.terms.values() for name in s.names_in(term)}
        for id in [id for id, iri in self._imported.items() if is_standard(iri)]:
            if export.closures or id in in_terms:
                del self._imported[id]
        ids = [*self._part.individuals, *(symbol.id for symbol in self._facts.vocabulary)]
        self._names = export.snapshot.names.of(ids)
        self._iri = lru_cache(100_000)(self._make_iri)
        self._owl = Owl(self._iri, self._facts, set() if export.closures else self._with_plain_days())

    def _with_plain_days(self) -> set[int]:
        """Returns the features of dates that no statement compares with a time, and whose range can be xsd:date."""
        terms = self._facts.terms.values()
        ranged = {term.feature.id for term in terms if isinstance(term, st.FeatureRange)}
        compared = {part.feature.id for term in terms for part in s.walk(term) if isinstance(part, s.Compare | s.Has)}
        found = set()
        for id in {one.id for one in self._facts.vocabulary if one.datatype is Datatype.DATE} - compared:
            values = self._facts.values(id)
            if id not in ranged or (len(values.ids) and (values.high - values.low == DAY - 1).all()):
                found.add(id)
        return found

    def _make_iri(self, id: int) -> Node:
        if id in builtins.SHARES:
            raise InexpressibleError("the shares of colour are measured, and are not exported")
        if id in self._facts.vocabulary and is_relational(self._facts.vocabulary[id]):
            raise InexpressibleError("OWL has no n-ary relations")
        return URIRef(self._imported.get(id) or own_iri(self._names[id], self._facts.vocabulary.kind(id)))

    def owl(self) -> Iterator[Triple]:
        yield URIRef(OWN.rstrip("#")), RDF.type, OWL.Ontology
        yield TYPED_DATE, RDF.type, OWL.AnnotationProperty
        yield from self._declarations()
        for statement in self._statements():
            try:
                yield from self._owl.triples(statement)
            except InexpressibleError as error:
                self._skip([statement], str(error))
        for id, source in model_labelled(self._export.snapshot.connection).items():
            if id in self._part.individuals:
                yield self._iri(id), RDFS.comment, Literal(", ".join(map(str, [MODEL_LABELLED, *source.values()])))
        if len(self._part.individuals) > 1:
            yield from self._owl.all_different(map(self._iri, self._part.individuals))
        self._skip_the_rest()

    def _declarations(self) -> Iterator[Triple]:
        for id, _, kind, datatype in self._facts.vocabulary:
            if id in builtins.SHARES or is_relational(self._facts.vocabulary[id]) or is_standard(self._iri(id)):
                continue
            yield self._iri(id), RDF.type, _DECLARED.get(Kind.ROLE if id == builtins.IMAGE else kind, RDF.Property)
            yield from ((self._iri(id), RDFS.label, Literal(label)) for label in self._labels.get(id, ()))
            if kind is Kind.FEATURE:
                yield self._iri(id), RDF.type, OWL.FunctionalProperty
            if self._export.closures and datatype and datatype is not Datatype.PICTURE:
                number = "integer" if id in self._export.snapshot.schema.integers else "decimal"
                yield self._iri(id), RDFS.range, XSD_OF.get(datatype, XSD_OF[number])
        yield from ((self._iri(id), RDF.type, OWL.NamedIndividual) for id in self._part.individuals)

    def _statements(self) -> Iterator[st.Statement]:
        compiler = Compiler(self._export) if self._export.closures else None
        for batch in self._part.statements():
            closures: list[st.Statement] = []
            for statement in dict.fromkeys(statement for _, statement in batch):
                if not isinstance(statement, (*st.CLOSURES, st.Complete)):
                    yield statement
                elif compiler:
                    yield from compiler.compiled(statement)
                else:
                    closures.append(statement)
            self._skip(closures, "OWL has no closures; --closures writes what they stand for now")
        yield from self._measured()
        yield from compiler.built_in() if compiler else ()

    def _measured(self) -> Iterator[st.Statement]:
        """Yields the statements that files and regions stand for, which the store does not hold as facts."""
        facts, chosen = self._facts, self._part.individuals
        for class_id in (builtins.DOCUMENT, builtins.REGION):
            yield from (st.Instance(s.Name(id=id), named_class(class_id)) for id in facts.members_of(class_id) & chosen)
        for role in (builtins.HAS_REGION, *(builtins.SPATIAL if self._export.closures else ())):
            pairs = zip(*(ends.tolist() for ends in facts.edges(role).leaving(chosen)), strict=True)
            yield from (st.Link(s.Name(id=one), s.Name(id=role), s.Name(id=other)) for one, other in pairs)
        images = facts.values(builtins.IMAGE)
        for id in (images.owners - images.borrowed.owners) & chosen:
            yield st.Link(s.Name(id=id), s.Name(id=builtins.IMAGE), s.Name(id=id))
        for feature in _MEASURED:
            values = facts.values(feature)
            for id in values.owners & chosen:
                yield from (st.Valued(s.Name(id=id), s.Name(id=feature), value) for value in values.ends(id))

    def skos(self) -> Iterator[Triple]:
        scheme, parents = URIRef(OWN.rstrip("#")), told_parents(self._facts)
        remarks = read_remarks(self._export.snapshot.connection, PREFERRED)
        yield scheme, RDF.type, SKOS.ConceptScheme
        for id in sorted(set(self._facts.vocabulary.of_kind(Kind.CLASS)) - builtins.NAMES.keys()):
            node, preferred = self._iri(id), self._preferred(id, remarks.get(id, []))
            others = [label for label in self._labels.get(id, ()) if label not in preferred.values()]
            yield from ((node, RDF.type, SKOS.Concept), (node, SKOS.inScheme, scheme))
            yield from (
                (node, SKOS.prefLabel, Literal(label, language or None)) for language, label in preferred.items()
            )
            yield from ((node, SKOS.altLabel, Literal(label)) for label in others)
            yield from ((node, SKOS.broader, self._iri(parent)) for parent in parents.get(id, ()))
            if id not in parents:
                yield scheme, SKOS.hasTopConcept, node
        axioms = [self._facts.terms[term] for term in self._facts.axioms]
        self._skip([one for one in axioms if not is_parent(one)], "SKOS holds only the hierarchy of classes")
        if self._part.individuals:
            self._export.outcome.skipped.append((f"{len(self._part.individuals):,} individuals", "SKOS holds no facts"))
        self._skip_the_rest()

    def _preferred(self, id: int, remarks: list[str]) -> dict[str, str]:
        """Returns a concept's preferred label in each language."""
        name, labels, iri = self._names[id], self._labels.get(id, []), self._imported.get(id)
        imported = {language: label for language, _, label in (remark.partition(" ") for remark in remarks)}
        imported = {language: label for language, label in imported.items() if label in (name, *labels)}
        # A name that is not from the IRI was chosen by a person.
        is_chosen = iri is not None and name != normal(local_name(iri)) and not name.startswith(iri)
        if imported and (not is_chosen or name in imported.values()):
            return imported
        is_number = iri is not None and not is_chosen and any(map(str.isdigit, name))
        return {"": labels[0] if is_number and labels else name}

    def _skip(self, statements: list[st.Statement], reason: str) -> None:
        self._export.outcome.skipped += [(text, reason) for text in self._export.snapshot.names.write(statements)]

    def _skip_the_rest(self) -> None:
        regions = len(self._facts.members_of(builtins.REGION) & self._part.individuals)
        rest = [f"the view {name}" for name in self._export.snapshot.saved()]
        if regions:
            rest.append(f"the boxes and outlines of {regions:,} regions")
        self._export.outcome.skipped += [(what, "RDF has no words for it; .closeup keeps it") for what in rest]
