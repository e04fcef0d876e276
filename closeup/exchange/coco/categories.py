"""The categories of an export, and what its pictures may be said to be complete for."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from pyroaring import BitMap

from closeup.exchange.coco.parsing import KEY, Record
from closeup.exchange.jobs import Export
from contentlayer.ancestry import Ancestry, Classes, ancestry, is_taxonomy, named_class, told_parents
from contentlayer.completeness import ToldClosures
from contentlayer.extras import read_extra
from kb.facts.sets import union
from kb.language import builtins
from kb.language import syntax as s
from kb.language.printer import quote
from kb.store import queries

_SAMPLE = 20


class FreeIds:
    """Gives out the id that something was imported with, while that is free."""

    def __init__(self) -> None:
        self._used: set[int] = set()
        self._next = 1

    def take(self, wish: Any = None) -> int:
        if type(wish) is not int or wish in self._used:
            while self._next in self._used:
                self._next += 1
            wish = self._next
        self._used.add(wish)
        return int(wish)

    def assign(self, wishes: Mapping[int, Any]) -> dict[int, int]:
        """Wishes are met before any id is made up."""
        met = {key: self.take(wish) for key, wish in wishes.items() if type(wish) is int and wish not in self._used}
        return {key: met[key] if key in met else self.take() for key in wishes}


class Categories:
    def __init__(self, export: Export, documents: BitMap) -> None:
        self._export, self._documents = export, documents
        facts = self._facts = export.snapshot.facts
        self._told = ToldClosures(facts)
        regions = facts.members_of(builtins.REGION)
        self._all_parents = told_parents(facts)
        classes = self._classes()
        self.ids = FreeIds().assign({id: self._imported_id(facts.members_of(id) & regions) for id in classes})
        self._parents = {id: some[:1] for id in classes if (some := self._parents_of(id))}
        self.above = Ancestry(self._parents)
        """The hierarchy as the file shows it, where a category has one supercategory."""
        self._written: dict[int, BitMap] = defaultdict(BitMap)
        self._unsure: dict[int, set[int]] = defaultdict(set)

    def _classes(self) -> list[int]:
        """The categories do not depend on the query, so that a training set and a test set agree on them."""
        facts = self._facts
        things = facts.members_of(builtins.REGION) | facts.edges(builtins.DEPICTS).inverse.domain
        used = {id for id, members in facts.members.items() if members.intersect(things)}
        used = used.union(*(classes for classes, _ in self._told.lists))
        tops = {parent for some in self._all_parents.values() for parent in some} - self._all_parents.keys()
        # A class without members is listed too, unless it is defined or only heads the hierarchy.
        idle = set(facts.vocabulary.of_kind(s.Kind.CLASS)) - facts.members.keys() - tops
        return sorted((used | idle.difference(self._export.snapshot.schema.defined)) - builtins.NAMES.keys())

    def records(self) -> list[Record]:
        vocabulary, found = self._facts.vocabulary, []
        for id, number in sorted(self.ids.items(), key=lambda pair: pair[1]):
            name, parents = vocabulary[id].name, [vocabulary[one].name for one in self._parents_of(id)]
            found.append({"id": number, "name": name, "supercategory": parents[0] if parents else "none"})
            for parent in parents[1:]:
                self._export.outcome.skipped.append(
                    (f"{quote(name)} SubClassOf {quote(parent)}", "a category has just one supercategory")
                )
        return found

    def wrote(self, picture: int, thing: int, classes: list[int], countable: bool) -> None:
        """Notes that the file shows this thing with these classes. A crowd is not `countable`."""
        for id in classes:
            self._written[id].add(thing)
        if not countable:
            self._unsure[picture] |= self.above.of(classes)

    def complete_for(self) -> dict[int, Classes]:
        """A closure is passed on only where the file shows just the things that are known to be of the class."""
        everything = frozenset(self.ids)
        told = self._told.by_picture(self._documents) | dict.fromkeys(self._told.wholly & self._documents, everything)
        depicts = self._facts.edges(builtins.DEPICTS)
        for id, differing in self._differences(everything & frozenset[int]().union(*set(told.values()))).items():
            for picture in depicts.inverse.image(differing) & self._documents if differing else ():
                self._unsure[picture].add(id)
        for expression, subjects in self._told.unnamed:
            if subjects.intersect(self._documents):
                closure = f"Closed: … on depicts for {self._export.snapshot.names.write([expression])[0]}"
                self._export.outcome.skipped.append((closure, "a category is a named class"))
        return {picture: (classes & everything) - self._unsure.get(picture, set()) for picture, classes in told.items()}

    def _differences(self, closed: Classes) -> dict[int, BitMap]:
        """Returns, for each class, the things on which the file and the collection disagree."""
        facts, written, known = self._facts, defaultdict(list), defaultdict(list)
        for id, things in self._written.items():
            for class_id in self.above.of([id]) & closed:
                written[class_id].append(things)
        if not is_taxonomy(facts):
            return {id: union(written[id]) ^ self._export.yes(named_class(id)) for id in closed}
        above = ancestry(facts).of
        for id, members in facts.members.items():
            for class_id in above([id]) & closed:
                known[class_id].append(members)
        return {id: union(written[id]) ^ union(known[id]) for id in closed}

    def _parents_of(self, id: int) -> list[int]:
        return [one for one in self._all_parents.get(id, ()) if one not in builtins.NAMES and one != id]

    def _imported_id(self, regions: BitMap) -> Any:
        """Returns the id that most of a sample of these regions were imported with, if any was."""
        sample = queries.regions(self._export.snapshot.connection, regions[:_SAMPLE]).values()
        imported = [read_extra(region.extra).get(KEY, {}).get("category_id") for region in sample]
        wishes = [wish for wish in imported if type(wish) is int]
        return max(wishes, key=wishes.count, default=None)
