"""Converts between names and IRIs."""

import re
from urllib.parse import quote, unquote

from rdflib import OWL, RDF, RDFS, SKOS, XSD

from kb.language.syntax import Kind

OWN = "https://closeup.invalid/names#"
"""Where names go that did not come from RDF. The domain is reserved, so it can never be somebody's."""
BASE = "https://closeup.invalid/file"
"""For relative IRIs, so that they do not depend on where the file lies."""
STANDARD = {"rdf": str(RDF), "rdfs": str(RDFS), "owl": str(OWL), "skos": str(SKOS), "xsd": str(XSD)}
MAX_DEPTH = 100
PREFERRED = "preferred"
"""The topic of the remarks that hold a concept's preferred labels, each after its language and a space."""

_WRITABLE = re.compile(r'[a-zA-Z][\w+.-]*:[^\x00-\x20<>"{}|\\^`]+')


class InexpressibleError(Exception):
    """One side has no words for what the other says. The argument is the reason."""


def own_iri(name: str, kind: Kind) -> str:
    if kind in (Kind.CLASS, Kind.INDIVIDUAL):
        return OWN + quote(name, safe="").replace("_x", "%5Fx").replace(".", "%2E")
    # RDF/XML writes properties as element names, which cannot hold a percent sign.
    return OWN + re.sub(r"^[0-9-]|_(?=x)|[^A-Za-z0-9_-]", lambda found: f"_x{ord(found[0]):X}_", name)


def local_name(iri: str) -> str:
    if iri.startswith(OWN):
        return unquote(re.sub(r"_x(10[0-9A-F]{4}|[0-9A-F]{1,5})_", _unescaped, iri.removeprefix(OWN)))
    return unquote(re.split("[#/]" if re.search("[#/]", iri) else ":", iri.rstrip("/#"))[-1])


def _unescaped(found: re.Match[str]) -> str:
    return quote(chr(int(found[1], 16)), errors="replace")


def as_synonym(iri: str) -> str:
    """An imported name keeps its IRI as a synonym, by which later imports find it and exports name it."""
    return f"<{iri}>"


def from_synonym(label: str) -> str | None:
    return label[1:-1] if label[:1] + label[-1:] == "<>" and _WRITABLE.fullmatch(label[1:-1]) else None


def is_standard(iri: object) -> bool:
    return str(iri).startswith(tuple(STANDARD.values()))
