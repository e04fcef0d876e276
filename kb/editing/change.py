"""Everything that one change can do to the store. Nothing is visible to others until the change commits."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import AbstractContextManager

import numpy as np
from numpy.typing import NDArray

from kb.batching import batches
from kb.errors import Error
from kb.facts import loading
from kb.language import statements as st
from kb.language import syntax as s
from kb.language.printer import quote
from kb.language.scope import MAX_NAME_LENGTH, a
from kb.language.values import Datatype
from kb.language.vocabulary import Symbol, Vocabulary
from kb.snapshot import Snapshot, State
from kb.store import queries, rows, terms, vectors
from kb.store.database import Connection
from kb.store.names import Names, normal, read_vocabulary, storable
from kb.store.rows import Fact
from kb.store.writes import Writes

USER_VECTORS = vectors.USER_VECTORS


class Change(Writes):
    """Adds to the writes of whole rows those that check names and turn statements into facts."""

    def __init__(self, connection: Connection, before: State) -> None:
        super().__init__(connection)
        self.before = before
        self.names = Names(connection)
        self.vocabulary = before.facts.vocabulary
        self.summary = ""
        """What the history shows."""
        self.told: list[st.Statement] = []
        """Statements that came as text, so that an error can point at one."""
        self.retracted: list[st.Statement] = []
        self._terms: dict[str, int] = {}

    def snapshot(self) -> Snapshot:
        """The collection as this change has left it so far. Nothing has checked that it has a model."""
        facts = loading.update(self.before.facts, self.connection, self.rows.touched)
        return Snapshot(State(self.before.head, facts, self.before.domain, self.before), self.connection)

    def individuals(self, names: Iterable[str]) -> list[int]:
        """The ids of these individuals, which are made where they do not exist."""
        wanted = [self._checked(name) for name in names]
        ids = self.names.ids(set(wanted))
        new = [name for name in dict.fromkeys(wanted) if name not in ids]
        for name in new:
            if symbol := self.vocabulary.exact(name):
                raise Error(f"{quote(name)} is {a(symbol.kind)}, so it cannot name an individual")
        ids.update(zip(new, self.new_ids(len(new)), strict=True))
        self.insert_individuals((ids[name], name) for name in new)
        return [ids[name] for name in wanted]

    def symbol(self, name: str, kind: s.Kind, datatype: Datatype | None = None) -> int:
        """The id of the class, role or feature with exactly this name, which is made if it does not exist."""
        name = self._checked(name)
        found = self.vocabulary.exact(name)
        if (found and found.kind is not kind) or (not found and self.names.ids([name])):
            raise Error(f"{quote(name)} is {a(found.kind if found else 'individual')}, so it cannot be {a(kind)}")
        if found and datatype and found.datatype not in (None, datatype):
            raise Error(f"{quote(name)} takes {a(str(found.datatype))}, not {a(datatype)}")
        if found and (found.datatype or not datatype):
            return found.id
        symbol = Symbol(found.id if found else self.new_ids(1)[0], name, kind, datatype)
        self.put_symbols([symbol])
        return symbol.id

    def put_symbols(self, symbols: Collection[Symbol]) -> None:
        self._put_names(symbols)
        for symbol in symbols:
            if symbol.kind is not s.Kind.INDIVIDUAL:
                # Queries may be reading the earlier vocabulary, so the first addition copies it.
                if self.vocabulary is self.before.facts.vocabulary:
                    self.vocabulary = Vocabulary(self.vocabulary)
                self.vocabulary.add(symbol)

    def rename(self, new_names: dict[int, str]) -> None:
        """All at once, so that two may swap. Every statement about them stays."""
        new_names = {id: self._checked(name) for id, name in new_names.items()}
        stored = self._stored_names(new_names)
        if len(stored) < len(new_names):
            raise Error("a built-in name cannot be changed")
        holders = self.names.ids(new_names.values())
        holders |= {name: symbol.id for name in new_names.values() if (symbol := self.vocabulary.exact(name))}
        given: set[str] = set()
        for id, name in new_names.items():
            if name in given or holders.get(name, id) not in new_names:
                raise Error(f"the name {quote(name)} is taken; choose another")
            given.add(name)
        self._put_renamed([row._replace(name=new_names[row.id]) for row in stored])
        if any(id in self.vocabulary for id in new_names):
            self.vocabulary = read_vocabulary(self.connection)

    def term(self, node: s.Node) -> int:
        """The id of a statement or query as a term, which is stored if it is new."""
        key = terms.key_of(node)
        if key not in self._terms:
            id = terms.find(self.connection, key)
            if id is None:
                (id,) = self.new_ids(1)
                terms.insert(self.connection, id, node)
            self._terms[key] = id
        return self._terms[key]

    def fact(self, statement: st.Statement, origin: int = rows.Origin.USER) -> Fact:
        """The row for a statement whose names are ids."""
        return terms.to_fact(statement, self.vocabulary, self.term, origin)

    def facts_about(self, subjects: Iterable[int]) -> list[Fact]:
        """Axioms are about the subject 0."""
        return queries.facts_about(self.connection, subjects)

    def add(self, facts: Iterable[Fact]) -> None:
        """Facts that are there already, from the same origin, change nothing."""
        # An individual that this change has made has no earlier facts to look up.
        first_new = self.before.head.next_id
        for batch in batches(facts, 200_000):
            old = set(self.facts_about({fact[0] for fact in batch if fact[0] < first_new}))
            self.insert_facts([fact for fact in dict.fromkeys(batch) if fact not in old] if old else batch)

    def remove(self, facts: Collection[Fact]) -> list[Fact]:
        """Whatever their origin. Gives those that were not there."""
        wanted = {fact[:4] for fact in facts}
        found = [fact for fact in self.facts_about({fact.subject for fact in facts}) if fact[:4] in wanted]
        self.delete_facts(found)
        removed = {fact[:4] for fact in found}
        return [fact for fact in facts if fact[:4] not in removed]

    def replace(self, subjects: Iterable[int], origin: int, facts: Collection[Fact]) -> None:
        """Makes these the only facts from the origin about the subjects."""
        wanted = set(facts)
        self.delete_facts([f for f in self.facts_about(subjects) if f.origin == origin and f not in wanted])
        self.add(facts)

    def put_vectors(self, descriptor: str, version: int, ids: Sequence[int], matrix: NDArray[np.float32]) -> None:
        """Undoing leaves them alone, unless this is done under `undoable_vectors`."""
        packed = np.asarray(matrix, "<f4")
        self.write_vectors((id, descriptor, version, row.tobytes()) for id, row in zip(ids, packed, strict=True))

    def write_vectors(self, new: Iterable[tuple[int, str, int, bytes | None]]) -> None:
        """Each is an individual, a descriptor, a version and the data."""
        vectors.write(self.rows, new)

    def drop_vectors(self, ids: Iterable[int]) -> None:
        """Drops the measured ones, apart from any that this change has put, because the pixels are different."""
        vectors.drop_measured(self.rows, ids)

    def undoable_vectors(self, ids: Collection[int], descriptor: str | None = None) -> AbstractContextManager[None]:
        """Logs what the block does to the vectors of these individuals, so that undo puts them back."""
        return vectors.undoable(self.rows, ids, descriptor)

    @staticmethod
    def _checked(name: str) -> str:
        if not isinstance(name, str) or not 0 < len(name) <= MAX_NAME_LENGTH or not storable(name):
            raise Error(f"a name is text of 1 to {MAX_NAME_LENGTH:,} valid characters, unlike {name!r:.80}")
        return name if name.isascii() else normal(name)
