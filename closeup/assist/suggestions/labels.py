"""From a model's labels to the user's classes."""

import re
from collections import defaultdict

from closeup.store.proposals import is_own_class, label_for
from kb.language import builtins
from kb.language.syntax import Kind
from kb.snapshot import Snapshot
from kb.store import queries

_SPELLINGS = (str, str.casefold, lambda name: re.sub(r"[\s_-]", "", name.casefold()))


class Labels:
    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot, self._vocabulary = snapshot, snapshot.facts.vocabulary
        ids = set(self._vocabulary.of_kind(Kind.CLASS)) - builtins.NAMES.keys()
        names = [(id, self._vocabulary[id].name) for id in ids]
        synonyms = [(one.id, one.label) for one in queries.synonyms(snapshot.connection, ids)]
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
        taken = self._matches(label) or self._vocabulary.exact(label) or self._snapshot.names.ids([label])
        return not (taken or is_own_class(label))

    def _matches(self, label: str) -> set[int]:
        if label in self._own:
            return {self._own[label]}
        return next((table[spell(label)] for spell, table in self._tables if spell(label) in table), set())


def _grouped(pairs: list[tuple[str, int]]) -> dict[str, set[int]]:
    found = defaultdict(set)
    for key, id in pairs:
        found[key].add(id)
    return dict(found)
