"""Reads the flat Turtle and N-Triples of large data files, several times as fast as rdflib's parser.

It knows absolute IRIs, prefixed names, one-line strings and integers. At anything else, errors included, it gives up
and leaves the whole file to rdflib.
"""

import json
import re
from collections.abc import Iterator

from rdflib import RDF, XSD, Literal, URIRef
from rdflib.term import Node

Triple = tuple[Node, Node, Node]

_IRI = r'<[A-Za-z][A-Za-z0-9+.-]*:[^\x00-\x20<>"{}|\\^`]*>'
_PREFIX = r"(?:[A-Za-z][A-Za-z0-9_-]*)?:"
_NAME = rf"{_IRI}|{_PREFIX}(?:[A-Za-z0-9_][A-Za-z0-9_-]*)?"
_STRING = r'"(?:[^"\\\r\n]++|\\["\\nrt]|\\u(?![dD][89a-fA-F])[0-9a-fA-F]{4})*+"'
_TERM = rf"(?>{_NAME}|{_STRING}(?:@[A-Za-z]+(?:-[A-Za-z0-9]+)*|\^\^(?:{_NAME}))?|0|[1-9][0-9]{{0,17}}|a|@prefix)"
_STOP = r"\.(?![^ \t\r\n])"
# From the first thing that is no token, the rest is given as the empty one.
_TOKEN = re.compile(rf"(?:[ \t\n]++|\r\n|#[^\n]*+)*+(?:({_TERM}(?=[ \t\r\n;,]|{_STOP})|[;,]|{_STOP})|.+)", re.DOTALL)


class _NotFlatError(Exception):
    pass


class _Terms(dict[str, Node]):
    """Makes each term once, so that later look-ups find it by identity, without rdflib's slow comparison."""

    def __init__(self) -> None:
        self._prefixes: dict[str, str] = {}

    def declare(self, prefix: str, iri: str, stop: str) -> None:
        if not re.fullmatch(_PREFIX, prefix) or iri[:1] != "<" or stop != ".":
            raise _NotFlatError
        self._prefixes[prefix[:-1]] = iri[1:-1]
        self.clear()

    def __missing__(self, token: str) -> Node:
        self[token] = found = self._literal(token) if token[:1] == '"' or token.isdigit() else self._iri(token)
        return found

    def _iri(self, token: str) -> URIRef:
        if token[:1] == "<":
            return URIRef(token[1:-1])
        prefix, colon, local = token.partition(":")
        if not colon or prefix not in self._prefixes:
            raise _NotFlatError
        return URIRef(self._prefixes[prefix] + local)

    def _literal(self, token: str) -> Literal:
        if token.isdigit():
            return Literal(token, datatype=XSD.integer)
        text, _, rest = token[1:].rpartition('"')
        text = json.loads(f'"{text}"', strict=False) if "\\" in text else text
        return Literal(text, datatype=self._iri(rest[2:])) if rest[:1] == "^" else Literal(text, rest[1:] or None)


def read_flat(text: str) -> list[Triple] | None:
    """Returns the triples without repeats, or None if the text is not flat."""
    # The stop that is added comes out as the last token only if nothing before it was given up on.
    *tokens, last = _TOKEN.findall(f"{text} \n.")
    try:
        return list(dict.fromkeys(_triples(iter(tokens)))) if last == "." else None
    except (_NotFlatError, ValueError):
        return None


def _triples(tokens: Iterator[str]) -> Iterator[Triple]:
    terms, is_a = _Terms(), RDF.type
    for token in tokens:
        if token == "@prefix":
            terms.declare(next(tokens, ""), next(tokens, ""), next(tokens, ""))
            continue
        subject, mark = terms[token], ";"
        while mark == ";":
            predicate, mark = is_a if (token := next(tokens, "")) == "a" else terms[token], ","
            if type(subject) is not URIRef or type(predicate) is not URIRef:
                raise _NotFlatError
            while mark == ",":
                yield subject, predicate, terms[next(tokens, "")]
                mark = next(tokens, "")
        if mark != ".":
            raise _NotFlatError
