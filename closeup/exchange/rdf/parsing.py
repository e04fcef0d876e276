"""Parses RDF from the file alone: nothing that it refers to is ever opened."""

import logging
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self
from xml.parsers import expat

from rdflib import RDF, SKOS, BNode, Graph, Literal, Namespace
from rdflib.term import Node

from closeup.exchange.rdf.flat import Triple, read_flat
from closeup.exchange.rdf.iris import BASE, STANDARD, InexpressibleError
from closeup.exchange.source import Source, load_json
from kb.errors import Error

MAX_XML_DEPTH = 500
MAX_ENTITY = 1000

_XL = Namespace("http://www.w3.org/2008/05/skos-xl#")
_LITERAL_FORM = _XL.literalForm
_PLAIN_LABELS: dict[Node, Node] = {_XL[name]: SKOS[name] for name in ("prefLabel", "altLabel", "hiddenLabel")}


class Triples:
    def __init__(self, triples: list[Triple]) -> None:
        self.label_nodes = {subject for subject, predicate, _ in triples if predicate == _LITERAL_FORM}
        """The labels of SKOS-XL, which are read as plain ones."""
        if self.label_nodes:
            triples = _with_plain_labels(triples)
        # The parser's order is random, and names should get their ids in the same order every time.
        self.all = sorted(triples, key=lambda triple: f"{triple[0]!s}\0{triple[1]!s}\0{triple[2]!s}")
        self.about: dict[Node, dict[Node, list[Node]]] = defaultdict(dict)
        for subject, predicate, target in self.all:
            self.about[subject].setdefault(predicate, []).append(target)
        self.visited: set[Node] = set()
        """Blank nodes that were read as part of something else."""

    def each(self, subject: Node, predicate: Node) -> list[Node]:
        return self.about.get(subject, {}).get(predicate, [])

    def one(self, subject: Node, predicate: Node) -> Node | None:
        found = self.each(subject, predicate)
        if len(found) > 1:
            raise InexpressibleError("a part of an expression is given twice")
        return found[0] if found else None

    def items(self, start: Node | None) -> list[Node]:
        cells: dict[Node, Node] = {}
        while start != RDF.nil:
            if start is None or start in cells or (first := self.one(start, RDF.first)) is None:
                raise InexpressibleError("a list is broken")
            cells[start], start = first, self.one(start, RDF.rest)
        self.visited.update(cells)
        return list(cells.values())

    def spell(self, *nodes: Node, depth: int = 2) -> str:
        return " ".join(self._spell(node, depth) for node in nodes)

    def _spell(self, node: Node, depth: int) -> str:
        if isinstance(node, Literal):
            return f'"{str(node)[:200]}"' + (f"@{node.language}" if node.language else "")
        if isinstance(node, BNode):
            pairs = [
                (key, one) for key, some in self.about.get(node, {}).items() for one in some[:2] if key != RDF.type
            ]
            return f"[{'; '.join(self.spell(*pair, depth=depth - 1) for pair in pairs[:5]) if depth else '…'}]"
        short = (f"{prefix}:{str(node)[len(iri) :]}" for prefix, iri in STANDARD.items() if str(node).startswith(iri))
        return next(short, f"<{node}>")


def _with_plain_labels(triples: list[Triple]) -> list[Triple]:
    forms = defaultdict(list)
    for subject, predicate, target in triples:
        if predicate == _LITERAL_FORM:
            forms[subject].append(target)
    found: list[Triple] = []
    for subject, predicate, target in triples:
        if predicate in _PLAIN_LABELS and target in forms:
            found += [(subject, _PLAIN_LABELS[predicate], form) for form in forms[target]]
        elif subject not in forms or predicate not in (_LITERAL_FORM, RDF.type):
            found.append((subject, predicate, target))
    return list(dict.fromkeys(found))


class _Collector(Graph):
    """Only gathers the triples. rdflib's own store spends as long on indexes as the parser does on parsing."""

    def __init__(self) -> None:
        super().__init__()
        self.found: dict[Triple, None] = {}

    def add(self, triple: Triple) -> Self:
        self.found[triple] = None
        return self


def parse(source: Source) -> Triples:
    text, syntax = source.text(), "turtle"
    if source.is_xml:
        # The text is decoded by now, whatever encoding it declares.
        text, syntax = re.sub(r"\A(\s*)<\?xml[^>]*>", r"\1", text), "xml"
        _screen_xml(text)
    elif source.is_json:
        syntax = "json-ld"
        _screen_json(load_json(text))
    else:
        text = text if "\n" in text else text.replace("\r", "\n")
        with _quiet():
            if (flat := read_flat(text)) is not None:
                return Triples(flat)
    graph = _Collector() if syntax == "turtle" else Graph()
    try:
        with _quiet():
            graph.parse(data=text, format=syntax, publicID=BASE)
    except RecursionError:
        raise Error("the file is nested too deeply; give some of its blank nodes names") from None
    except MemoryError:
        raise
    # The parsers fail with errors of every kind, assertions among them.
    except Exception as error:
        raise Error(_explained(error, syntax, text)) from None
    if isinstance(graph, _Collector):
        return Triples(list(graph.found))
    return Triples([triple for triple, _ in graph.store.triples((None, None, None), None)])


def _explained(error: Exception, syntax: str, text: str) -> str:
    name = {"xml": "RDF/XML", "turtle": "Turtle or N-Triples", "json-ld": "JSON-LD"}[syntax]
    place = re.search(r"at line (\d+)|:(\d+):\d+:", str(error))
    if isinstance(error, IndexError) and syntax == "turtle":
        return f"line {text.count(chr(10)) + 1}: this is not {name}; the file seems to be cut short"
    cause = getattr(error, "_why", None) or " ".join(str(error).split())[:200]
    return (f"line {place[1] or place[2]}: " if place else "") + f"this is not {name} ({cause})"


@contextmanager
def _quiet() -> Iterator[None]:
    """rdflib logs a traceback for each odd literal or IRI; the report lists those instead."""
    logger = logging.getLogger("rdflib")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logger.setLevel(level)


def _screen_xml(text: str) -> None:
    """Ontologies abbreviate namespaces with entities, so short ones that stay inside the file are allowed."""
    parser, sizes, path = expat.ParserCreate(namespace_separator=" "), dict[str, int](), list[str]()

    def refuse(reason: str) -> None:
        raise Error(f"line {parser.CurrentLineNumber}: {reason}")

    def doctype(_name: str, system: str | None, *_rest: object) -> None:
        if system:
            refuse("the file refers to an external DTD, which is never opened; remove the reference")

    def entity(name: str, is_parameter: bool, value: str | None, *_rest: object) -> None:
        if value is None or is_parameter:
            refuse(f"{name} is an external entity or a parameter entity, which is never opened; write its text out")
        inner = re.findall(r"&(?!#|amp;|lt;|gt;|quot;|apos;)([^;]+);", value or "")
        sizes[name] = len(value or "") + sum(sizes.get(one, MAX_ENTITY) for one in inner)
        if sizes[name] > MAX_ENTITY:
            refuse(f"an entity may stand for {MAX_ENTITY:,} characters and use only earlier ones; write {name} out")

    def start(name: str, attributes: dict[str, str]) -> None:
        if not path and name == f"{STANDARD['owl']} Ontology" and f"{RDF} about" not in attributes:
            refuse("this is OWL/XML; save it as RDF/XML or Turtle")
        if not path and str(RDF) not in text:
            refuse("this XML is not RDF; Closeup imports COCO, LVIS, CSV, TSV, workbooks, RDF and statements")
        path.append(name)
        if len(path) > MAX_XML_DEPTH:
            refuse(f"elements may be nested at most {MAX_XML_DEPTH} levels deep")

    parser.StartDoctypeDeclHandler, parser.EntityDeclHandler = doctype, entity
    parser.StartElementHandler, parser.EndElementHandler = start, lambda _name: path.pop()
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise Error(f"line {error.lineno}, column {error.offset + 1}: this is not XML ({cause})") from None


def _screen_json(document: Any) -> None:
    waiting = [(False, document)]
    while waiting:
        is_context, part = waiting.pop()
        if isinstance(part, dict):
            waiting += [(key in ("@context", "@import"), value) for key, value in part.items()]
        elif isinstance(part, list):
            waiting += [(is_context, value) for value in part]
        elif is_context and part is not None:
            raise Error(f"the context {part!s:.200} is outside the file, and is never opened; write it into the file")
