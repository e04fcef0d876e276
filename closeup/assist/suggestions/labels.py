"""From a model's labels to the user's classes."""

import re
from collections import defaultdict
from functools import cached_property

import sqlalchemy as sa

from closeup.assist.suggestions.proposals import label_for
from contentlayer.contents import told_parents
from kb.language import builtins
from kb.language.syntax import Kind
from kb.state import Reading
from kb.store import bulk, tables

_SPELLINGS = (str, str.casefold, lambda name: re.sub(r"[\s_-]", "", name.casefold()))


class Labels:
    def __init__(self, reading: Reading) -> None:
        self._reading, self._vocabulary = reading, reading.facts.vocabulary
        ids = set(self._vocabulary.of_kind(Kind.CLASS)) - builtins.NAMES.keys()
        names = [(id, self._vocabulary[id].name) for id in ids]
        synonyms = list(bulk.among(reading.connection, sa.select(tables.synonyms), tables.synonyms.c.id, ids))
        self._own = {label_for(id): id for id in ids}
        self._tables = [
            (spell, _grouped([(spell(name), id) for id, name in pairs]))
            for pairs in (names, synonyms)
            for spell in _SPELLINGS
        ]

    def class_of(self, label: str) -> int | None:
        """By name before synonym, and exactly before ignoring case and spaces. An ambiguous label has none."""
        found = self._matches(label)
        return min(found) if len(found) == 1 else None

    def could_be_new(self, label: str) -> bool:
        """Whether a class of this name may be made, without clashing or adding to an ambiguity."""
        taken = self._matches(label) or self._vocabulary.exact(label) or self._reading.names.ids([label])
        return not (taken or label.startswith("#"))

    def above(self, class_id: int) -> set[int]:
        """The class, and those that it is told to be a kind of."""
        found, new = set(), {class_id}
        while new:
            found |= new
            new = {parent for one in new for parent in self._parents.get(one, ())} - found
        return found

    @cached_property
    def _parents(self) -> dict[int, list[int]]:
        return told_parents(self._reading.facts)

    def _matches(self, label: str) -> set[int]:
        if label in self._own:
            return {self._own[label]}
        return next((table[spell(label)] for spell, table in self._tables if spell(label) in table), set())


def _grouped(pairs: list[tuple[str, int]]) -> dict[str, set[int]]:
    found = defaultdict(set)
    for key, id in pairs:
        found[key].add(id)
    return dict(found)
