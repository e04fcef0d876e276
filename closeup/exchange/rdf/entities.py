"""Decides whether each IRI is a class, a role, a feature or an individual, and which name it gets."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal

from rdflib import OWL, RDF, RDFS, SKOS, XSD, BNode, Literal, URIRef
from rdflib.term import Node

from closeup.exchange.jobs import Outcome
from closeup.exchange.naming import is_name
from closeup.exchange.rdf.iris import OWN, InexpressibleError, as_synonym, from_synonym, is_standard, local_name
from closeup.exchange.rdf.literals import RANGE_OF, is_datatype
from closeup.exchange.rdf.parsing import Triples
from closeup.exchange.store import ids_by_synonym
from closeup.exchange.storing import add_synonyms
from contentlayer import former
from kb.editing.change import Change
from kb.errors import Error
from kb.language import builtins
from kb.language import syntax as s
from kb.language.syntax import Kind
from kb.language.values import RANGES, Datatype
from kb.language.vocabulary import Symbol
from kb.store import queries
from kb.store.names import normal

DECLARATIONS: dict[Node, Kind] = {
    **dict.fromkeys([OWL.Class, RDFS.Class, SKOS.Concept], Kind.CLASS),
    **dict.fromkeys([OWL.ObjectProperty, OWL.TransitiveProperty, OWL.SymmetricProperty], Kind.ROLE),
    OWL.InverseFunctionalProperty: Kind.ROLE,
    OWL.DatatypeProperty: Kind.FEATURE,
    OWL.NamedIndividual: Kind.INDIVIDUAL,
}
BROADER = (RDFS.subClassOf, SKOS.broader, SKOS.broaderTransitive)
NARROWER = (SKOS.narrower, SKOS.narrowerTransitive)

_NOT_INDIVIDUALS = {OWL.Ontology, OWL.AnnotationProperty, RDFS.Datatype, SKOS.ConceptScheme, SKOS.Collection}
_NOT_INDIVIDUALS |= {RDF.Property, OWL.FunctionalProperty}
# Looked up once: rdflib makes a term anew each time, and compares terms slowly.
_TEXT, _YEAR = RDF.langString, XSD.gYear
_TELLING = {RDF.type, *BROADER, *NARROWER, RDFS.domain, RDFS.range, RDFS.subPropertyOf, OWL.inverseOf}


class Entities:
    """Gives out provisional ids while the file is translated, since only the IRIs that are used compete for names."""

    def __init__(self, triples: Triples, change: Change) -> None:
        self._change = change
        self.kinds: dict[Node, set[Kind]] = defaultdict(set)
        self.described: set[Node] = set(triples.label_nodes)
        """Ontologies, schemes and the like, of which nothing can be said."""
        self.annotating: set[Node] = set()
        self._ranges: dict[Node, Datatype] = {}
        self._objects: dict[Node, Counter[Datatype | None]] = defaultdict(Counter)
        self._years = Counter[Node]()
        self._fractional: set[Node] = set()
        self._survey(triples)
        self._provisional: dict[tuple[Node, Kind], s.Name] = {}
        nodes = {node for triple in triples.all for node in triple}
        self._earlier = ids_by_synonym(
            change.connection, (as_synonym(str(node)) for node in nodes if isinstance(node, URIRef))
        )

    def _survey(self, triples: Triples) -> None:
        for subject, predicate, target in triples.all:
            # A predicate's objects are counted by datatype, with None for those that are no literals.
            if isinstance(target, Literal):
                datatype = RANGES.get(RANGE_OF.get(target.datatype or _TEXT, ""))
                self._objects[predicate][datatype] += datatype is not None
                if datatype is Datatype.NUMBER:
                    self._years[predicate] += target.datatype == _YEAR
                    if isinstance(target.value, float | Decimal) and not float(target.value).is_integer():
                        self._fractional.add(predicate)
            else:
                self._objects[predicate][None] += 1
            if predicate not in _TELLING:
                continue
            if predicate == RDF.type:
                self._note_type(subject, target)
            elif predicate in (*BROADER, *NARROWER):
                self.kinds[subject].add(Kind.CLASS)
                self.kinds[target].add(Kind.CLASS)
            elif predicate == RDFS.range and is_datatype(target):
                self.kinds[subject].add(Kind.FEATURE)
                if target in RANGE_OF:
                    self._ranges[subject] = RANGES[RANGE_OF[target]]
                    self._fractional.update([subject] if RANGE_OF[target] == "decimal" else [])
            elif predicate in (RDFS.domain, RDFS.range, RDFS.subPropertyOf, OWL.inverseOf):
                self.described.add(subject)

    def _note_type(self, subject: Node, target: Node) -> None:
        kinds = self.kinds[subject]
        if target in DECLARATIONS:
            kinds.add(DECLARATIONS[target])
        self.kinds[target].add(Kind.CLASS)
        if target in _NOT_INDIVIDUALS:
            self.described.add(subject)
        if target == OWL.AnnotationProperty:
            self.annotating.add(subject)

    def is_individual(self, node: Node) -> bool:
        kinds = self.kinds.get(node)
        return Kind.INDIVIDUAL in kinds if kinds else node not in self.described

    def is_feature(self, node: Node | None) -> bool:
        if not isinstance(node, URIRef):
            return False
        if declared := self.kinds.get(node, set()) & {Kind.ROLE, Kind.FEATURE}:
            return Kind.FEATURE in declared
        if used := +self._objects.get(node, Counter()):
            return used.most_common(1)[0][0] is not None
        known = self._known(node)
        return bool(known and known.kind is Kind.FEATURE and known.id != builtins.IMAGE)

    def datatype(self, feature: Node, wish: Datatype | None = None) -> Datatype | None:
        """Returns a feature's datatype.

        Its range counts first, then what the collection has, then most of its values, and last the `wish`.
        """
        if feature not in self._ranges:
            known = self._known(feature)
            used = [kind for kind, _ in (+self._objects.get(feature, Counter())).most_common()]
            # Years alone are numbers, but beside dates they are dates known in part.
            namesake = self._change.vocabulary.exact(local_name(str(feature)))
            if self._years[feature] and Datatype.DATE in (*used, namesake and namesake.datatype):
                used = [Datatype.DATE]
            if found := next(filter(None, [known and known.datatype, *used, wish]), None):
                self._ranges[feature] = found
        return self._ranges.get(feature)

    def takes_fractions(self, feature: Node) -> bool:
        """Whether the file or the collection gives the feature a number that is not whole."""
        known = self._known(feature) or self._change.vocabulary.exact(local_name(str(feature)))
        facts = self._change.before.facts
        if feature in self._fractional or not known or known.datatype is not Datatype.NUMBER:
            return feature in self._fractional
        return known.id in facts.features and bool(facts.values(known.id).fractional)

    def _known(self, node: Node) -> Symbol | None:
        vocabulary, id = self._change.vocabulary, self._earlier.get(as_synonym(str(node)), 0)
        if str(node).startswith(OWN):
            return vocabulary.exact(local_name(str(node)))
        return None if vocabulary.kind(id) is Kind.INDIVIDUAL else vocabulary[id]

    def name(self, node: Node | None, kind: Kind) -> s.Name:
        if node is not None and (found := self._provisional.get((node, kind))):
            return found
        if isinstance(node, BNode) and kind is Kind.INDIVIDUAL:
            raise InexpressibleError("an anonymous individual cannot stand here, since it has no name")
        if not isinstance(node, URIRef) or (is_standard(node) and node not in (RDFS.label, RDFS.comment)):
            raise InexpressibleError(f"the language has no such {kind}")
        if not is_name(local_name(node) if node.startswith(OWN) else f"{node} (individual)"):
            raise InexpressibleError("the IRI is too long for a name, or holds invalid characters")
        return self._provisional.setdefault((node, kind), s.Name(id=len(self._provisional) + 1))

    def settle(self, outcome: Outcome) -> dict[int, int]:
        """Names everything, and returns the lasting id for each provisional one."""
        wanted = sorted(self._provisional, key=lambda pair: (list(Kind).index(pair[1]), str(pair[0])))
        symbols = _Namer(self._change, self._earlier, [(str(node), kind) for node, kind in wanted])
        found = [
            symbols.choose(str(node), kind, self.datatype(node) if kind is Kind.FEATURE else None)
            for node, kind in wanted
        ]
        first_new, vocabulary = self._change.before.head.next_id, self._change.vocabulary
        retyped = [one for one in found if one.id in vocabulary and vocabulary[one.id] != one]
        self._change.put_symbols([*retyped, *(one for one in found if one.id >= first_new)])
        outcome.counts["individuals"] += sum(one.id >= first_new and one.kind is Kind.INDIVIDUAL for one in found)
        pairs = list(zip(wanted, found, strict=True))
        iris = [(one.id, as_synonym(str(node))) for (node, _), one in pairs if not str(node).startswith(OWN)]
        add_synonyms(self._change, Outcome(), iris)
        whole = [one.name for (node, _), one in pairs if one.name.startswith(str(node)) and one.id >= first_new]
        outcome.note_some("these are named by their whole IRI, since its last part is not unique", whole)
        return {self._provisional[key].id: one.id for key, one in pairs}


class _Namer:
    def __init__(self, change: Change, earlier: dict[str, int], wanted: list[tuple[str, Kind]]) -> None:
        self._change, self._earlier = change, earlier
        self._local = {iri: normal(local_name(iri)) for iri, _ in wanted}
        self._locals = Counter(self._local.values())
        spellings = {name for iri, kind in wanted for name in self._spellings(iri, kind)}
        individuals = change.names.ids(spellings) | {name: id for id, name in change.names.of(earlier.values()).items()}
        self._holders = {name: Symbol(id, name, Kind.INDIVIDUAL) for name, id in individuals.items()}
        self._holders |= {symbol.name: symbol for symbol in change.vocabulary}
        self._by_id = {symbol.id: symbol for symbol in self._holders.values()}
        self._views = set(queries.view_names(change.connection))
        stored = queries.synonyms(change.connection, self._by_id)
        self._iris = {id: iri for id, label in stored if (iri := from_synonym(label))}

    def choose(self, iri: str, kind: Kind, datatype: Datatype | None) -> Symbol:
        earlier = self._by_id.get(self._earlier.get(as_synonym(iri), 0))
        if earlier and self._suits(earlier, iri, kind, datatype):
            return earlier._replace(datatype=earlier.datatype or datatype)
        if iri.startswith(OWN) and self._local[iri] not in self._holders and (found := self._corrected(iri, kind)):
            return found
        for name in self._spellings(iri, kind):
            holder = self._holders.get(name)
            if holder and self._suits(holder, iri, kind, datatype):
                return holder._replace(datatype=holder.datatype or datatype)
            if not holder and name not in self._views and not (kind is Kind.ROLE and s.as_position(name)):
                new = self._holders[name] = Symbol(self._change.new_ids(1)[0], name, kind, datatype)
                return new
        raise Error(f"every name for <{iri[:200]}> is taken in this collection; rename what holds it")

    def _corrected(self, iri: str, kind: Kind) -> Symbol | None:
        """Our own exports name things as they were called then, and a person may have renamed them since."""
        change, name = self._change, self._local[iri]
        if kind is Kind.INDIVIDUAL:
            id = former.individual(change, name)
            return Symbol(id, change.names.of([id])[id], kind) if id else None
        id = former.symbol(change, name, kind)
        return change.vocabulary[id] if id else None

    def _suits(self, holder: Symbol, iri: str, kind: Kind, datatype: Datatype | None) -> bool:
        is_own = iri.startswith(OWN)
        if holder.id in builtins.ALWAYS_CLOSED and not is_own:
            return False
        fits = holder.kind is kind and (None in (holder.datatype, datatype) or holder.datatype is datatype)
        return (fits or (holder.id, kind) == (builtins.IMAGE, Kind.ROLE)) and (
            is_own or holder.id in builtins.NAMES or self._iris.get(holder.id, iri) == iri
        )

    def _spellings(self, iri: str, kind: Kind) -> Iterator[str]:
        local = self._local[iri]
        if is_name(local) and (self._locals[local] == 1 or iri.startswith(OWN)):
            yield local
        yield from filter(is_name, (normal(iri), normal(f"{iri} ({kind})")))
