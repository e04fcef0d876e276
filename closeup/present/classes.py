"""The vocabulary as a person sees it: a tree of classes, with counts."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from closeup.present import counting
from closeup.present.completions import synonyms
from contentlayer.ancestry import told_parents
from contentlayer.completeness import ToldClosures
from kb.budget import Budget
from kb.explain.hierarchy import Hierarchy
from kb.facts.columns import Facts
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.logic.schema import Schema
from kb.snapshot import Snapshot

# Classifying may take seconds, and holds for as long as the schema does.
_PARENTS: WeakKeyDictionary[Schema, dict[int, list[int]]] = WeakKeyDictionary()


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


@dataclass
class _Stated:
    disjoint: dict[int, set[int]] = field(default_factory=lambda: defaultdict(set))
    definitions: dict[int, s.Expr] = field(default_factory=dict)
    closed: set[int] = field(default_factory=set)


def classes(snapshot: Snapshot, budget: Budget) -> list[ClassEntry]:
    facts = snapshot.facts
    parents = _parents(snapshot, budget)
    counts = counting.counts(snapshot, budget)
    stated, stated_parents = _stated(facts), told_parents(facts)
    definitions = dict(zip(stated.definitions, snapshot.names.write(stated.definitions.values()), strict=True))
    labels = synonyms(snapshot.connection)
    documents = facts.members_of(builtins.DOCUMENT)
    closed = ToldClosures(facts).by_class()

    def spell(ids: Iterable[int]) -> list[str]:
        return sorted(facts.vocabulary[id].name for id in ids if id not in builtins.NAMES)

    entries = [
        ClassEntry(
            name=facts.vocabulary[id].name,
            parents=spell(parents.get(id, ())),
            stated_parents=spell(stated_parents.get(id, ())),
            synonyms=labels[id],
            disjoint=spell(stated.disjoint[id]),
            query=count.query,
            pictures=count.pictures,
            exact=count.exact,
            closed_in=closed[id].intersection_cardinality(documents) if id in closed else 0,
            closed=id in stated.closed,
            definition=definitions.get(id),
        )
        for id, count in counts.items()
    ]
    return sorted(entries, key=lambda entry: entry.name.casefold())


def _parents(snapshot: Snapshot, budget: Budget) -> dict[int, list[int]]:
    schema = snapshot.schema
    if schema not in _PARENTS:
        hierarchy = Hierarchy(schema, budget)
        _PARENTS[schema] = {id: hierarchy.parents(id) for id in hierarchy.above}
    return _PARENTS[schema]


def _stated(facts: Facts) -> _Stated:
    stated = _Stated()
    for axiom in (facts.terms[term] for term in facts.axioms):
        match axiom:
            case st.Equivalent(s.Class(name), definition):
                stated.definitions[name.id] = definition
            case st.Closed(name):
                stated.closed.add(name.id)
            case st.Disjoint(classes):
                ids = {one.name.id for one in classes if isinstance(one, s.Class)}
                for id in ids:
                    stated.disjoint[id] |= ids - {id}
    return stated
