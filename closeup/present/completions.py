"""The names that fit what a person has typed so far."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from closeup.store import individuals
from contentlayer import naming
from kb.language import builtins
from kb.language.syntax import Kind
from kb.language.vocabulary import Symbol
from kb.store import queries
from kb.store.database import Connection
from kb.store.names import read_vocabulary, storable

_SCANNED = 200
# As the RDF import writes one. Asking that package would load rdflib at every start.
_IRI = re.compile(r"<[A-Za-z][A-Za-z0-9+.-]*:[^<>]*>")


@dataclass(frozen=True)
class Completion:
    """A name that fits what has been typed."""

    name: str
    kind: str
    """One of class, role, feature and individual."""
    synonym: str | None = None
    """The synonym that matched, if the name did not."""
    built_in: bool = False
    """Whether it comes from the pictures themselves, and so cannot be told."""


def completions(connection: Connection, start: str, kinds: Collection[str]) -> list[Completion]:
    """Best first."""
    if not storable(start):
        return []
    labels = synonyms(connection)
    symbols = [one for one in read_vocabulary(connection) if one.kind in kinds and one.id not in builtins.SHARES]
    found = [match for symbol in symbols if (match := _match(symbol, labels[symbol.id], start.casefold()))]
    if start and Kind.INDIVIDUAL in kinds:
        found += [Completion(name, "individual") for name in _individuals(connection, start)]
    return sorted(found, key=lambda one: _rank(one, start))


def synonyms(connection: Connection) -> dict[int, list[str]]:
    """By id, in alphabetical order. An imported IRI is stored as a synonym too, but is no word for people."""
    found = defaultdict(list)
    for synonym in sorted(queries.synonyms(connection), key=lambda one: one.label):
        if not _IRI.fullmatch(synonym.label):
            found[synonym.id].append(synonym.label)
    return found


def _match(symbol: Symbol, labels: list[str], wanted: str) -> Completion | None:
    matching = [label for label in (symbol.name, *labels) if wanted in label.casefold()]
    best = min(matching, key=lambda label: label.casefold() != wanted, default=None)
    if best is None:
        return None
    synonym = None if best == symbol.name else best
    return Completion(symbol.name, str(symbol.kind), synonym, symbol.id in builtins.ALWAYS_CLOSED)


def _rank(found: Completion, start: str) -> tuple[bool | str, ...]:
    label, wanted = (found.synonym or found.name).casefold(), start.casefold()
    is_file = "/" in label
    return found.name != start, label != wanted, is_file, not label.startswith(wanted), found.built_in, label


def _individuals(connection: Connection, start: str) -> set[str]:
    """Numbered things, of which there may be millions, are left out until their separator is typed."""
    found: set[str] = set()
    for spelling in {start, start.lower(), start.title()}:
        found.update(individuals.starting_with(connection, spelling, _SCANNED))
    return found if naming.SEPARATOR in start else {name for name in found if not naming.split(name)}
