"""What pictures are told to show, read for many of them at once."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

import sqlalchemy as sa

from kb.facts.columns import Facts
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
from kb.store import bulk, rows, tables
from kb.store.names import Names
from kb.store.rows import Fact, RegionRow


class Item(NamedTuple):
    """A region, or a depicted thing that has none."""

    thing: int
    """For a region that shows somebody, that individual."""
    classes: list[int]
    region: RegionRow | None
    named: bool
    depicted: bool


def facts_about(connection: sa.Connection, subjects: Iterable[int]) -> list[Fact]:
    return [Fact(*row) for row in bulk.among(connection, tables.facts.select(), tables.facts.c.subject, subjects)]


def is_numbered(name: str, owner: str) -> bool:
    stem, _, number = name.rpartition("#")
    return stem == owner and number.isascii() and number.isdigit()


def contents(connection: sa.Connection, pictures: Collection[int]) -> dict[int, list[Item]]:
    regions = tables.regions
    drawn = sorted(RegionRow(*row) for row in bulk.among(connection, regions.select(), regions.c.document, pictures))
    depicted = _objects(connection, pictures, rows.LINK, builtins.DEPICTS)
    shown = _objects(connection, [region.id for region in drawn], rows.LINK, builtins.SHOWS)
    things = {region.id for region in drawn}.union(*depicted.values(), *shown.values())
    classes, found = _objects(connection, things, rows.MEMBER), defaultdict(list)
    for region in drawn:
        there = depicted.get(region.document, {})
        for thing in [region.id] if region.id in there else shown.get(region.id, [region.id]):
            own = list(classes.get(thing, {}) | classes.get(region.id, {}))
            found[region.document].append(Item(thing, own, region, thing != region.id, thing in there))
    bare = {id: sorted(some.keys() - {item.thing for item in found[id]}) for id, some in depicted.items()}
    names = Names(connection).of(id for picture, some in bare.items() if some for id in (picture, *some))
    for picture, some in bare.items():
        for thing in some:
            is_named = not is_numbered(names[thing], names[picture])
            found[picture].append(Item(thing, list(classes.get(thing, {})), None, is_named, True))
    return dict(found)


def _objects(
    connection: sa.Connection, subjects: Iterable[int], kind: int, role: int | None = None
) -> dict[int, dict[int, None]]:
    """Each subject's classes, or those whom a role links it to, in order and without repeats."""
    facts, found = tables.facts.c, defaultdict[int, dict[int, None]](dict)
    query = sa.select(facts.subject, facts.object if role else facts.predicate).where(facts.kind == kind)
    query = query.where(facts.predicate == role if role else facts.predicate >= builtins.FIRST_FREE_ID)
    for subject, other in bulk.among(connection, query, facts.subject, subjects):
        found[subject][other] = None
    return dict(found)


def told_parents(facts: Facts) -> dict[int, list[int]]:
    """From the statements that put one named class below another."""
    parents = defaultdict(list)
    for term in facts.axioms:
        match facts.terms[term]:
            case st.SubClass(s.Class(child), s.Class(parent)):
                parents[child.id].append(parent.id)
    return dict(parents)


def is_parent(statement: st.Statement) -> bool:
    return isinstance(statement, st.SubClass) and type(statement.sub) is type(statement.sup) is s.Class


def is_taxonomy(facts: Facts) -> bool:
    """Whether the told classes and their ancestors are all that is known of anybody."""
    harmless = (*st.CLOSURES, st.Complete, st.FeatureRange)
    return all(isinstance(one, harmless) or is_parent(one) for one in facts.terms.values())
