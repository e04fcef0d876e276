"""The collection with the rows of some sources laid over it, in memory."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from pyroaring import BitMap

from kb.errors import Error
from kb.facts.columns import Facts
from kb.facts.edges import NO_EDGES, Edges
from kb.facts.sets import NOBODY
from kb.facts.values import Values
from kb.language import selects as q
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.printer import quote
from kb.language.scope import a
from kb.snapshot import Snapshot
from kb.sources.definitions import Source
from kb.store import terms
from kb.store.names import Names

Columns = Sequence[Sequence[Any]]
"""Of names or values; once numbered, of ids or values."""


class TemporaryNames(Names):
    """The collection's names, and others with ids that last for one select."""

    def __init__(self, snapshot: Snapshot) -> None:
        super().__init__(snapshot.connection)
        self._vocabulary = snapshot.facts.vocabulary
        self._first = snapshot.head.next_id
        self._texts: list[str] = []
        self._ids: dict[str, int] = {}

    def admit(self, names: Iterable[str]) -> dict[str, int]:
        wanted = dict.fromkeys(names)
        for symbol in filter(None, map(self._vocabulary.exact, wanted)):
            raise Error(f"{quote(symbol.name)} is {a(symbol.kind)}, so it cannot name an individual; see --prefix")
        found = self.ids(wanted)
        for name in (name for name in wanted if name not in found):
            found[name] = self._ids[name] = self._first + len(self._texts)
            self._texts.append(name)
        return found

    def ids(self, texts: Iterable[str]) -> dict[str, int]:
        texts = list(texts)
        temporary = {text: self._ids[text] for text in texts if text in self._ids}
        return temporary | super().ids(text for text in texts if text not in temporary)

    def of(self, ids: Iterable[int]) -> dict[int, str]:
        wanted = set(ids)
        temporary = {id: self._texts[id - self._first] for id in wanted if id >= self._first}
        return temporary | super().of(wanted - temporary.keys())


def constants(parsed: q.Select) -> Iterator[s.Name]:
    """The names that stand where only an individual can."""
    for part in s.walk(parsed):
        if isinstance(part, q.Related | s.OneOf):
            yield from (member for member in part.members if isinstance(member, s.Name))
        elif isinstance(part, q.Typed | q.Linked | q.Test):
            yield from (term for term in part.parts() if isinstance(term, s.Name))


class Overlay:
    def __init__(self, snapshot: Snapshot, temporary: TemporaryNames, asked: Iterable[int]) -> None:
        """`asked` are the temporary ids that the query names."""
        self._snapshot = snapshot
        self._names = temporary
        self._asked = BitMap(asked)
        self._numbered: dict[Source, tuple[Columns, BitMap]] = {}

    def add(self, source: Source, columns: Columns) -> None:
        datatypes = source.datatypes(self._snapshot.facts.vocabulary)
        named = [datatype is None for datatype in datatypes]
        ids = self._names.admit(name for column, has in zip(columns, named, strict=True) if has for name in column)
        numbered = [
            [ids[name] for name in column] if has else column for column, has in zip(columns, named, strict=True)
        ]
        self._numbered[source] = numbered, BitMap(ids.values())

    @property
    def individuals(self) -> BitMap:
        return BitMap.union(NOBODY, *(named for _, named in self._numbered.values()))

    def snapshot(self, sources: Iterable[Source]) -> Snapshot:
        """As if their rows had been told. Nothing has checked that they leave a model."""
        now = self._snapshot
        facts = replace(now.facts, individuals=now.facts.individuals | self._asked)
        for source in sources:
            columns, named = self._numbered[source]
            if named:
                facts = _told(replace(facts, individuals=facts.individuals | named), source.definition, columns)
        snapshot = now.supposing(facts)
        snapshot.names, snapshot.keys_hold = self._names, False
        return snapshot


def _told(facts: Facts, definition: s.Expr | s.Role, columns: Columns) -> Facts:
    if isinstance(definition, s.Expr):
        return _with_members(facts, definition, BitMap(columns[0]))
    id, (subjects, targets) = definition.name.id, columns[:: -1 if definition.inverse else 1]
    if facts.vocabulary.kind(id) is s.Kind.FEATURE:
        values = Values.joined([facts.values(id), Values.of(facts.vocabulary.datatype(id), subjects, targets)])
        return replace(facts, features={**facts.features, id: values})
    edges = Edges.union([facts.links.get(id, NO_EDGES), Edges.of(np.array(subjects), np.array(targets))])
    return replace(facts, links={**facts.links, id: edges})


def _with_members(facts: Facts, definition: s.Expr, members: BitMap) -> Facts:
    if isinstance(definition, s.Class):
        return replace(facts, members=_extended(facts.members, definition.name.id, members))
    template = st.Instance(terms.HOLE, definition)
    facts = facts.supposing([(template, members.min())])
    term = next(term for term, statement in facts.terms.items() if statement == template)
    return replace(facts, subjects=_extended(facts.subjects, term, members))


def _extended(sets: Mapping[int, BitMap], key: int, members: BitMap) -> dict[int, BitMap]:
    return {**sets, key: sets.get(key, NOBODY) | members}
