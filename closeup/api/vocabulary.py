"""The vocabulary as a person sees it: a tree with counts, and completion."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import sqlalchemy as sa

from closeup.api.completeness import EVERY_PICTURE_OF, closed_classes
from closeup.api.core import Core, text
from closeup.present import counting
from kb.budget import Budget
from kb.explain.hierarchy import Hierarchy
from kb.facts.columns import Facts
from kb.facts.sets import union
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.vocabulary import Symbol
from kb.logic.schema import Schema
from kb.state import Reading
from kb.store import tables
from kb.store.names import normal, read_vocabulary, storable

_HIERARCHIES: WeakKeyDictionary[Schema, dict[int, list[int]]] = WeakKeyDictionary()
_SCANNED = 200
# As the RDF import writes one. Asking that package would load rdflib at every start.
_IRI = re.compile(r"<[A-Za-z][A-Za-z0-9+.-]*:[^<>]*>")


@dataclass(frozen=True)
class ClassEntry:
    """A class as `Collection.classes` lists it."""

    name: str
    parents: list[str]
    """The smallest classes that contain it, whether that is stated or follows."""
    stated_parents: list[str]
    synonyms: list[str]
    disjoint: list[str]
    """The classes that it is stated to share no member with."""
    query: str
    """Finds the pictures that show one or, for a class of pictures, that are one."""
    pictures: int
    """How many are a yes of `query`."""
    exact: bool
    """False if that could not be settled in time, and there may be more."""
    closed_in: int
    """How many pictures are marked complete for this class by name, and not only as a whole."""
    closed: bool
    """Whether `Closed:` was told of the class itself."""
    definition: str | None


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


@dataclass
class _Stated:
    parents: dict[int, set[int]] = field(default_factory=lambda: defaultdict(set))
    disjoint: dict[int, set[int]] = field(default_factory=lambda: defaultdict(set))
    definitions: dict[int, s.Expr] = field(default_factory=dict)
    closed: set[int] = field(default_factory=set)


class VocabularyListing(Core):
    def classes(self, *, timeout: float | None = None) -> list[ClassEntry]:
        """Every class but the built-in ones, by name."""
        with self._kb.reading() as reading:
            facts, budget = reading.facts, Budget(timeout)
            parents, counts, stated = _parents(reading, budget), counting.counts(reading, budget), _stated(facts)
            labels, closed_in = _synonyms(reading.connection), _closed_in(facts)
            written = dict(zip(stated.definitions, reading.names.write(stated.definitions.values()), strict=True))

        def spell(ids: set[int] | list[int]) -> list[str]:
            return sorted(facts.vocabulary[id].name for id in ids if id not in builtins.NAMES)

        entries = [
            ClassEntry(
                name=facts.vocabulary[id].name,
                parents=spell(parents.get(id, [])),
                stated_parents=spell(stated.parents[id]),
                synonyms=labels[id],
                disjoint=spell(stated.disjoint[id]),
                query=count.query,
                pictures=count.pictures,
                exact=count.exact,
                closed_in=closed_in.get(id, 0),
                closed=id in stated.closed,
                definition=written.get(id),
            )
            for id, count in counts.items()
        ]
        return sorted(entries, key=lambda entry: entry.name.casefold())

    def tagged_everywhere(self) -> list[str]:
        """The named individuals of whom `mark_tagged_everywhere` was said."""
        with self._kb.reading() as reading:
            return sorted(reading.names.of(reading.facts.told_of(EVERY_PICTURE_OF)).values())

    def completions(self, start: str, kinds: tuple[str, ...] = tuple(s.Kind), limit: int = 12) -> list[Completion]:
        """Names and synonyms that hold the text, best first. Individuals must start with it."""
        start = normal(text(start, "the start of a name"))
        if not storable(start):
            return []
        with self._database.reading() as connection:
            labels, vocabulary = _synonyms(connection), read_vocabulary(connection)
            symbols = [symbol for symbol in vocabulary if symbol.kind in kinds and symbol.id not in builtins.SHARES]
            found = [match for symbol in symbols if (match := _match(symbol, labels[symbol.id], start.casefold()))]
            if start and s.Kind.INDIVIDUAL in kinds:
                found += [Completion(name, "individual") for name in _individuals(connection, start)]
        return sorted(found, key=lambda one: _rank(one, start))[:limit]


def _match(symbol: Symbol, labels: list[str], wanted: str) -> Completion | None:
    matching = [label for label in (symbol.name, *labels) if wanted in label.casefold()]
    best = min(matching, key=lambda label: label.casefold() != wanted, default=None)
    if best is None:
        return None
    synonym = None if best == symbol.name else best
    return Completion(symbol.name, str(symbol.kind), synonym, symbol.id in builtins.ALWAYS_CLOSED)


def _rank(found: Completion, start: str) -> tuple[bool, bool, bool, bool, bool, str]:
    label, wanted = (found.synonym or found.name).casefold(), start.casefold()
    return found.name != start, label != wanted, "/" in label, not label.startswith(wanted), found.built_in, label


def _individuals(connection: sa.Connection, start: str) -> set[str]:
    """Without the numbered things, of which there may be millions."""
    names, found = tables.names.c, set()
    for prefix in {start, start.lower(), start.title()}:
        starting = names.name.between(prefix, f"{prefix}\U0010ffff")
        query = sa.select(names.name, names.kind).where(starting).order_by(names.name).limit(_SCANNED)
        found |= {name for name, kind in connection.execute(query) if kind == "individual" and name.startswith(prefix)}
    return {name for name in found if "#" not in name or "#" in start or not name.rpartition("#")[2].isdigit()}


def _synonyms(connection: sa.Connection) -> dict[int, list[str]]:
    found = defaultdict(list)
    for id, label in connection.execute(sa.select(tables.synonyms).order_by(tables.synonyms.c.label)):
        # An imported IRI is kept for later imports and exports, and is no word for people.
        if not _IRI.fullmatch(label):
            found[id].append(label)
    return found


def _parents(reading: Reading, budget: Budget) -> dict[int, list[int]]:
    schema = reading.state.schema
    if schema not in _HIERARCHIES:
        hierarchy = Hierarchy(schema, budget)
        _HIERARCHIES[schema] = {id: hierarchy.parents(id) for id in hierarchy.above}
    return _HIERARCHIES[schema]


def _closed_in(facts: Facts) -> dict[int, int]:
    documents, closed = facts.members_of(builtins.DOCUMENT), defaultdict(list)
    for term, subjects in facts.subjects.items():
        for id in closed_classes(facts.terms[term]):
            closed[id].append(subjects)
    return {id: union(some).intersection_cardinality(documents) for id, some in closed.items()}


def _stated(facts: Facts) -> _Stated:
    stated = _Stated()
    for axiom in (facts.terms[term] for term in facts.axioms):
        match axiom:
            case st.SubClass(s.Class(sub), s.Class(sup)):
                stated.parents[sub.id].add(sup.id)
            case st.Equivalent(s.Class(name), definition):
                stated.definitions[name.id] = definition
            case st.Closed(name):
                stated.closed.add(name.id)
            case st.Disjoint(classes):
                ids = {one.name.id for one in classes if isinstance(one, s.Class)}
                for id in ids:
                    stated.disjoint[id] |= ids - {id}
    return stated
