"""The one reader of what pictures are told to show."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from contentlayer import naming
from kb.language import builtins
from kb.language.builtins import DEPICTS, SHOWS
from kb.store import queries, rows
from kb.store.database import Connection
from kb.store.names import Names
from kb.store.rows import Fact, RegionRow


class Item(NamedTuple):
    """A region, or a depicted thing that has none."""

    thing: int
    """For a region that shows somebody, that individual."""
    classes: list[int]
    """The told ones, without those that are built in."""
    region: RegionRow | None
    named: bool
    """Whether it has a name of its own, and so may be in other pictures too."""
    depicted: bool


@dataclass
class Contents:
    """The stored rows behind one picture, each with its origin."""

    document: int
    regions: dict[int, RegionRow] = field(default_factory=dict)
    """By id, in ascending order."""
    facts: dict[int, list[Fact]] = field(default_factory=lambda: defaultdict(list))
    """By subject: the document, its regions, and whatever they depict or show."""

    @property
    def depicted(self) -> list[int]:
        return self._linked(self.document, DEPICTS)

    def shown(self, region: int) -> list[int]:
        """Whom the region has been named as."""
        return self._linked(region, SHOWS)

    def showing(self, somebody: int) -> list[int]:
        """The regions that have been named as this individual."""
        return [region for region in self.regions if somebody in self.shown(region)]

    @property
    def everybody_shown(self) -> set[int]:
        return {somebody for region in self.regions for somebody in self.shown(region)}

    def classes(self, thing: int) -> list[int]:
        return sorted({fact.predicate for fact in self.facts[thing] if fact.kind == rows.MEMBER})

    def links(self, thing: int | None = None) -> list[Fact]:
        """The facts which say that the picture depicts the thing, or anything. Each source has its own."""
        links = (fact for fact in self.facts[self.document] if is_link(fact, DEPICTS))
        return [link for link in links if thing is None or link.object == thing]

    def memberships(self, thing: int, class_id: int) -> list[Fact]:
        """The facts which say that the thing is of the class."""
        return [fact for fact in self.facts[thing] if fact.kind == rows.MEMBER and fact.predicate == class_id]

    def _linked(self, subject: int, role: int) -> list[int]:
        return sorted({fact.object for fact in self.facts[subject] if is_link(fact, role)})


def is_link(fact: Fact, role: int) -> bool:
    return fact.kind == rows.LINK and fact.predicate == role


def claim_of(fact: Fact) -> tuple[int, int, int, int]:
    """What the fact says, whoever said it."""
    return fact.subject, fact.kind, fact.predicate, fact.object


def read(connection: Connection, documents: Collection[int]) -> dict[int, Contents]:
    """Three queries, however many documents there are. They share one table of facts."""
    facts: dict[int, list[Fact]] = defaultdict(list)
    found = {id: Contents(id, facts=facts) for id in documents}
    regions = queries.regions_of(connection, documents)
    for region in regions:
        found[region.document].regions[region.id] = region

    load_facts(connection, facts, [*documents, *(region.id for region in regions)])
    links = (fact for some in facts.values() for fact in some if fact.kind == rows.LINK)
    load_facts(connection, facts, {link.object for link in links if link.predicate in (DEPICTS, SHOWS)})
    return found


def read_one(connection: Connection, document: int) -> Contents:
    return read(connection, [document])[document]


def load_facts(connection: Connection, facts: dict[int, list[Fact]], subjects: Iterable[int]) -> None:
    """Adds the facts about those subjects that have not been read yet."""
    unread = sorted({id for id in subjects if id not in facts})
    for id in unread:
        facts[id] = []
    for fact in queries.facts_about(connection, unread):
        facts[fact.subject].append(fact)


def items(connection: Connection, documents: Collection[int]) -> dict[int, list[Item]]:
    """For each of the documents that has any: its regions in the order of their ids, and then its other things."""
    pictures = read(connection, documents)
    found = {id: list(_drawn_items(contents)) for id, contents in pictures.items()}

    undrawn = {}
    for id, contents in pictures.items():
        drawn = {item.thing for item in found[id]}
        if things := [thing for thing in contents.depicted if thing not in drawn]:
            undrawn[id] = things
    # Only its name tells whether a thing without a region is the picture's own.
    names = Names(connection).of(one for id, things in undrawn.items() for one in (id, *things))
    for id, things in undrawn.items():
        for thing in things:
            is_named = not naming.is_owned_by(names[thing], names[id])
            found[id].append(Item(thing, _own_classes(pictures[id], thing), None, is_named, depicted=True))
    return {id: some for id, some in found.items() if some}


def items_of(connection: Connection, document: int) -> list[Item]:
    return items(connection, [document]).get(document, [])


def _drawn_items(contents: Contents) -> Iterator[Item]:
    depicted = set(contents.depicted)
    for id, region in contents.regions.items():
        if id in depicted or not (shown := contents.shown(id)):
            yield Item(id, _own_classes(contents, id), region, named=False, depicted=id in depicted)
            continue
        for somebody in shown:
            classes = list(dict.fromkeys(_own_classes(contents, somebody) + _own_classes(contents, id)))
            yield Item(somebody, classes, region, named=somebody != id, depicted=somebody in depicted)


def _own_classes(contents: Contents, thing: int) -> list[int]:
    return [id for id in contents.classes(thing) if id >= builtins.FIRST_FREE_ID]
