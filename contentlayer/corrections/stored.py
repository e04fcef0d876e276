"""What the collection holds in a slot, and changing that. Tags and boxes are things, and have modules of their own."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from contentlayer import completeness, contents, former, vocabulary
from contentlayer.ancestry import below
from contentlayer.corrections import editions as slots
from contentlayer.corrections.editions import Slot, entry_of, fact_of, slot_of
from contentlayer.regions import box_of
from contentlayer.store import corrections as store
from contentlayer.store.corrections import Repeat
from kb.editing.change import Change
from kb.language import statements as st
from kb.language import syntax as s
from kb.store import queries
from kb.store.rows import Fact, Origin, RegionRow

IMPORTED = (Origin.IMPORT, Origin.MODEL)
"""The origins of what an import has told. A tag that a model labelled stays marked so on its way through a file."""


def shape_of(region: RegionRow) -> tuple[Any, ...]:
    """The box comes first, since two shapes are compared by that."""
    return (*box_of(region), region.coverage, region.polygons, region.document, int(region.origin), region.extra)


class Stored:
    """It reads the subjects' rows once, and writes with `flush`. So each slot may be changed only once."""

    def __init__(self, change: Change, subjects: Iterable[int], source: int) -> None:
        self._change = change
        self._source = source
        self._subjects = set(subjects)
        self.facts: dict[int, list[Fact]] = defaultdict(list)
        contents.load_facts(change.connection, self.facts, self._subjects)
        self._old: list[Fact] = []
        self._new: list[Fact] = []
        self._repeats: dict[tuple[int, ...], list[Repeat]] = defaultdict(list)
        for repeat in store.repeats(change.connection, self._subjects):
            self._repeats[repeat.subject, repeat.kind, repeat.predicate, repeat.object].append(repeat)

    def entries(self, slot: Slot) -> list[Any]:
        match slot.kind:
            case slots.SYNONYMS:
                return self._synonyms[slot.subject]
            case slots.NAME:
                return list(self._change.names.of([slot.subject]).values())
            case slots.CLOSED:
                return sorted(id for listed, some in self._closures.lists if slot.subject in some for id in listed)
            case slots.SHAPE:
                return [shape_of(self._regions[slot.subject])] if slot.subject in self._regions else []
        return list(self._rows(slot))

    def by_people(self, slot: Slot) -> set[Any]:
        return {entry for entry, told in self._rows(slot).items() if any(one.origin == Origin.USER for one in told)}

    def add(self, slot: Slot, entries: Iterable[Any], origins: dict[tuple[Slot, Any], int]) -> None:
        change, entries = self._change, list(entries)
        if slot.kind == slots.SYNONYMS:
            change.add_synonyms((slot.subject, label) for label in entries)
        elif slot.kind == slots.NAME:
            for name in entries:
                vocabulary.set_name(change, slot.subject, name)
        elif slot.kind == slots.CLOSED:
            if new := set(entries) - set(self.entries(slot)):
                term = change.term(completeness.closed_for(new))
                self._new.append(Fact(slot.subject, slots.TERM, term, 0, Origin.IMPORT))
        elif slot.kind == slots.SHAPE:
            for x, y, width, height, coverage, polygons, document, origin, extra in entries:
                shape = (x, y, width, height, coverage, polygons)
                change.put_regions([RegionRow(slot.subject, document, *shape, origin, extra)])
        else:
            told = self._rows(slot)
            for entry in entries:
                self._add_fact(slot, entry, origins.get((slot, entry), Origin.IMPORT), told.get(entry, []))

    def remove(self, slot: Slot, entries: Iterable[Any], whoever_said_it: bool) -> list[Any]:
        """Otherwise it takes back only this source's word. Gives the entries that are gone."""
        change, entries = self._change, list(entries)
        if slot.kind == slots.SYNONYMS:
            change.remove_synonyms((slot.subject, label) for label in entries)
            # Keywords go on using the label that a thesaurus has replaced.
            for label in entries if slot.subject in change.vocabulary else ():
                former.remember(change, s.Kind.CLASS, label, slot.subject)
            return entries
        if slot.kind == slots.CLOSED:
            for class_id in entries:
                completeness.reopen_for_class(change, [slot.subject], class_id)
            return entries
        if slot.kind == slots.SHAPE and entries:
            change.delete_regions([self._regions[slot.subject]])
        if slot.kind in (slots.NAME, slots.SHAPE):
            return entries
        told, gone = self._rows(slot), []
        for entry in entries:
            facts = told.get(entry, [])
            own = facts if whoever_said_it else [fact for fact in facts if fact.origin in IMPORTED]
            if own and (whoever_said_it or not self.is_said_by_another(contents.claim_of(own[0]))):
                self._old += own
                if len(own) == len(facts):
                    gone.append(entry)
        return gone

    def has_repeats(self, claim: tuple[int, ...]) -> bool:
        return bool(self._repeats.get(claim))

    def is_said_by_another(self, claim: tuple[int, ...]) -> bool:
        """For when this source stops saying it. If it said it first, another that repeats it takes its place."""
        repeats = self._repeats.get(claim, [])
        if not repeats:
            return False
        own = next((one for one in repeats if one.source == self._source), repeats[0])
        repeats.remove(own)
        store.delete_repeats(self._change, [own])
        return True

    def flush(self) -> None:
        self._change.delete_facts(dict.fromkeys(self._old))
        self._change.add(self._new)
        self._old, self._new = [], []

    def _add_fact(self, slot: Slot, entry: Any, origin: int, told: list[Fact]) -> None:
        if slot.kind == slots.PARENTS:
            fact = self._change.fact(below(slot.subject, entry), origin)
        else:
            fact = fact_of(slot, entry, origin)
        if fact in told:
            store.put_repeats(self._change, [Repeat(*contents.claim_of(fact), self._source)])
        self._new.append(fact)

    def _rows(self, slot: Slot) -> dict[Any, list[Fact]]:
        """By entry."""
        found = defaultdict(list)
        if slot.kind == slots.PARENTS:
            return self._parents.get(slot.subject, {})
        for fact in self.facts[slot.subject]:
            if slot_of(fact) == slot:
                found[entry_of(fact)].append(fact)
        return found

    @cached_property
    def _parents(self) -> dict[int, dict[Any, list[Fact]]]:
        found: dict[int, dict[Any, list[Fact]]] = defaultdict(lambda: defaultdict(list))
        axioms = self._change.facts_about([0])
        for repeat in store.repeats(self._change.connection, [] if 0 in self._subjects else [0]):
            self._repeats[repeat.subject, repeat.kind, repeat.predicate, repeat.object].append(repeat)
        for fact in axioms:
            match self._change.before.facts.terms.get(fact.predicate):
                case st.SubClass(s.Class(child), s.Class(parent)):
                    found[child.id][parent.id].append(fact)
        return found

    @cached_property
    def _synonyms(self) -> dict[int, list[str]]:
        found = defaultdict(list)
        for synonym in queries.synonyms(self._change.connection, self._subjects):
            found[synonym.id].append(synonym.label)
        return found

    @cached_property
    def _regions(self) -> dict[int, RegionRow]:
        return queries.regions(self._change.connection, self._subjects)

    @cached_property
    def _closures(self) -> completeness.ToldClosures:
        return completeness.ToldClosures(self._change.before.facts)
