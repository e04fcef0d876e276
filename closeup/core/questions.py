"""Questions that need more than one call to the knowledge base."""

from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from typing import TypeAlias

from pyroaring import BitMap

from kb.base import KnowledgeBase
from kb.budget import Budget
from kb.errors import Undecided
from kb.explain.hierarchy import Hierarchy
from kb.facts.values import decimal_of
from kb.language import builtins
from kb.language.spans import Span
from kb.language.syntax import Kind
from kb.language.values import Value
from kb.query.containment import Containment
from kb.reasoner.bounds import Bounds
from kb.reasoner.known import forced_value
from kb.snapshot import Snapshot
from kb.store.queries import as_typed

PlainValue: TypeAlias = int | float | Decimal | str | bool | datetime


@dataclass(frozen=True)
class ClassInfo:
    """A class's place in the hierarchy, by all that the schema implies."""

    parents: list[str]
    """The smallest classes that contain it."""
    equivalents: list[str]
    empty: bool
    """Whether the schema leaves no room for a member."""


def plain(value: Value | int) -> PlainValue:
    """A value as Python programs expect it. A number stays a Decimal only if a float would change it."""
    if isinstance(value, Decimal):
        if value == int(value):
            return int(value)
        return float(value) if decimal_of(float(value)) == value else value
    if isinstance(value, Span):
        return value.text
    if isinstance(value, date) and not isinstance(value, datetime):
        return datetime.combine(value, time())
    return value


def values(snapshot: Snapshot, id: int, budget: Budget) -> dict[str, PlainValue]:
    """By feature, the values that are told or that follow."""
    obligations = snapshot.reasoner(budget).obligations
    bounds = Bounds(obligations.abox)
    # Only an individual that reasoning by cases can reach may have a value that nobody told.
    may_follow = id in obligations.involved or obligations.non_local
    vocabulary = snapshot.facts.vocabulary
    found = {}
    for feature in sorted(set(vocabulary.of_kind(Kind.FEATURE)) - builtins.SHARES.keys()):
        value = snapshot.facts.values(feature).get(id)
        if value is None and may_follow:
            value = forced_value(obligations, bounds, id, feature, budget)
        if isinstance(value, Span):
            value = as_typed(snapshot.connection, feature, {id: value})[id]
        if feature == builtins.IMAGE and isinstance(value, int):
            value = snapshot.names.of([value])[value]
        if value is not None:
            found[vocabulary[feature].name] = plain(value)
    return found


def contains(snapshot: Snapshot, query: str, view: str, budget: Budget) -> bool:
    narrow, wide = snapshot.queries(query, view)
    return Containment(snapshot.schema, snapshot.domain, snapshot.radii, budget).holds_for_selects(narrow, wide)


def hierarchy(snapshot: Snapshot, budget: Budget) -> dict[str, ClassInfo]:
    found = Hierarchy(snapshot.schema, budget)
    vocabulary = snapshot.facts.vocabulary

    def spell(ids: list[int]) -> list[str]:
        return sorted(vocabulary[id].name for id in ids)

    placed = {id: ClassInfo(spell(found.parents(id)), spell(found.equivalents(id)), False) for id in found.above}
    placed |= {id: ClassInfo([], [], empty=True) for id in found.empty}
    return dict(sorted((vocabulary[id].name, info) for id, info in placed.items()))


def pictures_matching(kb: KnowledgeBase, snapshot: Snapshot, query: str, budget: Budget) -> BitMap:
    """The documents among the query's yes. Raises sooner than give only some of them."""
    verdicts = kb.answer(snapshot, snapshot.query(query), budget, counted=False)
    documents = snapshot.facts.members_of(builtins.DOCUMENT)
    if verdicts.undecided & documents:
        raise Undecided(f"which pictures are '{query[:200]}' is not settled: {verdicts.reason}")
    return verdicts.yes & documents


def known_to_depict(snapshot: Snapshot, tag: int) -> BitMap:
    """The pictures that plainly show a thing of the class, or the named individual. It takes no reasoning by cases."""
    abox = snapshot.reasoner(Budget()).abox
    members = Bounds(abox).sure(abox.schema.named(tag)) if tag in snapshot.facts.vocabulary else BitMap([tag])
    return abox.links[builtins.DEPICTS].with_at_least(1, members)
