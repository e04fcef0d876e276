"""The categories of an export, and what its pictures may be said to be complete for."""

import json
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from pyroaring import BitMap

from closeup.exchange.coco.parsing import KEY, Record
from closeup.exchange.jobs import Export
from closeup.exchange.remarks import read_remarks
from contentlayer.ancestry import Ancestry, Classes, ancestry, is_taxonomy, named_class, told_parents
from contentlayer.completeness import ToldClosures
from contentlayer.extras import read_extra
from kb.facts.sets import union
from kb.language import builtins
from kb.language import syntax as s
from kb.language.printer import quote
from kb.store import queries

REMARK = "coco"
"""The topic of the remarks that hold a category's record, apart from what the class itself says."""
Id = int | str

_SAMPLE = 20


class FreeIds:
    """Gives out the id that something was imported with, while that is free. 7 and "7" are the same id."""

    def __init__(self) -> None:
        self._used: set[str] = set()
        self._next = 1
        self.changed: list[str] = []
        """The ids that were wished for after they had been given out."""

    def is_free(self, wish: Any) -> bool:
        return type(wish) in (int, str) and str(wish) not in self._used

    def take(self, wish: Any = None) -> Id:
        id: Id = wish
        if not self.is_free(wish):
            self.changed += [] if wish is None else [str(wish)]
            while str(self._next) in self._used:
                self._next += 1
            id = self._next
        self._used.add(str(id))
        return id

    def assign(self, wishes: Mapping[int, Any]) -> dict[int, Id]:
        """Wishes are met before any id is made up."""
        met = {key: self.take(wish) for key, wish in wishes.items() if self.is_free(wish)}
        return {key: met[key] if key in met else self.take(wish) for key, wish in wishes.items()}


def in_order(id: Id) -> tuple[bool, Id]:
    return isinstance(id, str), id


class Categories:
    def __init__(self, export: Export, documents: BitMap) -> None:
        self._export, self._documents = export, documents
        facts = self._facts = export.snapshot.facts
        self._told = ToldClosures(facts)
        regions = facts.members_of(builtins.REGION)
        self._all_parents = told_parents(facts)
        self._remarks = read_remarks(export.snapshot.connection, REMARK)
        classes = self._classes()
        self._imported = {id: self._imported_record(id, facts.members_of(id) & regions) for id in classes}
        self.free_ids = FreeIds()
        self.ids = self.free_ids.assign({id: record.get("id") for id, record in self._imported.items()})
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
        used |= self._remarks.keys()
        tops = {parent for some in self._all_parents.values() for parent in some} - self._all_parents.keys()
        # A class without members is listed too, unless it is defined or only heads the hierarchy.
        idle = set(facts.vocabulary.of_kind(s.Kind.CLASS)) - facts.members.keys() - tops
        return sorted((used | idle.difference(self._export.snapshot.schema.defined)) - builtins.NAMES.keys())

    def records(self) -> list[Record]:
        vocabulary, found = self._facts.vocabulary, []
        for id, number in sorted(self.ids.items(), key=lambda pair: in_order(pair[1])):
            name, parents = vocabulary[id].name, [vocabulary[one].name for one in self._parents_of(id)]
            found.append({"id": number, "name": name, "supercategory": parents[0] if parents else "none"})
            found[-1] |= {key: value for key, value in self._imported[id].items() if key != "id"}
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

    def _imported_record(self, class_id: int, regions: BitMap) -> Record:
        """Of several files' records for the class, the one holds that most of a sample of its regions came with."""
        sample = queries.regions(self._export.snapshot.connection, regions[:_SAMPLE]).values()
        imported = [read_extra(region.extra).get(KEY, {}).get("category_id") for region in sample]
        wishes = [wish for wish in imported if type(wish) in (int, str)]
        records: list[Record] = list(map(json.loads, self._remarks.get(class_id, ())))
        records = records or [{"id": wish} for wish in wishes]
        spelled = list(map(str, wishes))
        return max(records, key=lambda record: (spelled.count(str(record.get("id"))), len(record)), default={})
