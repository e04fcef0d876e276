"""Everything that one change can do to the store. Nothing is visible to others until the change commits."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np
import sqlalchemy as sa
from numpy.typing import NDArray
from pyroaring import BitMap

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
from kb.store import bulk, log, rows, tables, terms
from kb.store.bulk import Row
from kb.store.names import Names, normal, read_vocabulary, storable
from kb.store.rows import Fact

USER_VECTORS = 0
"""The version of vectors that the user brought."""


class Change:
    def __init__(self, connection: sa.Connection, before: State) -> None:
        self.connection = connection
        self.before = before
        self.rows = log.Writer(connection)
        """For the tables that have no method here. What goes through it can be undone."""
        self.names = Names(connection)
        self.vocabulary = before.facts.vocabulary
        self.summary = ""
        """What the history shows."""
        self.told: list[st.Statement] = []
        """Statements that came as text, so that an error can point at one."""
        self.retracted: list[st.Statement] = []
        self._terms: dict[str, int] = {}

    @property
    def revision(self) -> int:
        """The number that this change will have."""
        return self.rows.revision

    @property
    def changed(self) -> bool:
        """Whether anything has been written. If not, the change makes no revision."""
        return self.rows.changed

    @property
    def touched(self) -> BitMap:
        """The individuals whose rows have been written so far, and the far ends of links that have."""
        return self.rows.touched.subjects

    def snapshot(self) -> Snapshot:
        """The collection as this change has left it so far. Nothing has checked that it has a model."""
        facts = loading.update(self.before.facts, self.connection, self.rows.touched)
        return Snapshot(State(self.before.head, facts, self.before.domain, self.before), self.connection)

    def new_ids(self, count: int) -> range:
        return self.rows.new_ids(count)

    # Whole rows, for which plain tuples will do. `insert_` takes rows that are not stored yet, `delete_` takes
    # rows just as they are stored, and `put_` replaces any row with the same key.

    def insert_individuals(self, named: Iterable[tuple[int, str]]) -> None:
        """Each is a new id and a name that the caller knows to be valid and free."""
        self.rows.insert(tables.names, ((id, name, "individual", None) for id, name in named))

    def insert_facts(self, facts: Iterable[Row]) -> None:
        self.rows.insert(tables.facts, facts)

    def delete_facts(self, facts: Iterable[Row]) -> None:
        self.rows.delete(tables.facts, facts)

    def insert_documents(self, documents: Iterable[Row]) -> None:
        self.rows.insert(tables.documents, documents)

    def put_documents(self, documents: Iterable[Row]) -> None:
        self.rows.put(tables.documents, documents)

    def insert_regions(self, regions: Iterable[Row]) -> None:
        self.rows.insert(tables.regions, regions)

    def put_regions(self, regions: Iterable[Row]) -> None:
        self.rows.put(tables.regions, regions)

    def delete_regions(self, regions: Iterable[Row]) -> None:
        self.rows.delete(tables.regions, regions)

    def put_roots(self, roots: Iterable[Row]) -> None:
        self.rows.put(tables.roots, roots)

    def delete_roots(self, roots: Iterable[Row]) -> None:
        self.rows.delete(tables.roots, roots)

    def put_suggestions(self, suggestions: Iterable[Row]) -> None:
        self.rows.put(tables.suggestions, suggestions)

    def add_synonyms(self, synonyms: Iterable[tuple[int, str]]) -> int:
        """Each is the id of a name and a label. Returns how many were new."""
        wanted = dict.fromkeys(synonyms)
        stored = self.rows.stored(tables.synonyms, wanted)
        new = [synonym for synonym in wanted if synonym not in stored]
        self.rows.insert(tables.synonyms, new)
        return len(new)

    def remove_synonyms(self, synonyms: Iterable[tuple[int, str]]) -> None:
        """Those that are not stored are ignored."""
        self.rows.delete_keys(tables.synonyms, synonyms)

    def put_view(self, name: str, term: int) -> None:
        self.rows.put(tables.views, [(name, term)])

    def delete_view(self, name: str) -> None:
        self.rows.delete_keys(tables.views, [(name,)])

    def put_source(self, name: str, term: int, location: str) -> None:
        self.rows.put(tables.sources, [(name, term, location)])

    def delete_source(self, name: str) -> None:
        self.rows.delete_keys(tables.sources, [(name,)])

    def put_descriptor(self, name: str, dimensions: int, radius: float) -> None:
        self.rows.put(tables.descriptors, [(name, dimensions, radius)])

    def put_setting(self, name: str, value: str) -> None:
        self.rows.put(tables.settings, [(name, value)])

    def individuals(self, names: Iterable[str]) -> list[int]:
        """The ids of these individuals, which are made where they do not exist."""
        wanted = [self._checked(name) for name in names]
        ids = self.names.ids(set(wanted))
        new = [name for name in dict.fromkeys(wanted) if name not in ids]
        for name in new:
            if symbol := self.vocabulary.exact(name):
                raise Error(f"{quote(name)} is {a(symbol.kind)}, so it cannot name an individual")
        ids.update(zip(new, self.rows.new_ids(len(new)), strict=True))
        self.rows.insert(tables.names, ((ids[name], name, "individual", None) for name in new))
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
        symbol = Symbol(found.id if found else self.rows.new_ids(1)[0], name, kind, datatype)
        self.put_symbols([symbol])
        return symbol.id

    def put_symbols(self, symbols: Collection[Symbol]) -> None:
        self.rows.put(
            tables.names, [(id, name, str(kind), datatype and str(datatype)) for id, name, kind, datatype in symbols]
        )
        for symbol in symbols:
            if symbol.kind is not s.Kind.INDIVIDUAL:
                if self.vocabulary is self.before.facts.vocabulary:
                    self.vocabulary = Vocabulary(self.vocabulary)
                self.vocabulary.add(symbol)

    def rename(self, new_names: dict[int, str]) -> None:
        """All at once, so that two may swap. Every statement about them stays."""
        new_names = {id: self._checked(name) for id, name in new_names.items()}
        stored = self.rows.stored(tables.names, [(id,) for id in new_names])
        if len(stored) < len(new_names):
            raise Error("a built-in name cannot be changed")
        holders = self.names.ids(new_names.values())
        holders |= {name: symbol.id for name in new_names.values() if (symbol := self.vocabulary.exact(name))}
        given: set[str] = set()
        for id, name in new_names.items():
            if name in given or holders.get(name, id) not in new_names:
                raise Error(f"the name {quote(name)} is taken; choose another")
            given.add(name)
        self.rows.put(tables.names, [(id, new_names[id], *rest) for id, _, *rest in stored.values()])
        if any(id in self.vocabulary for id in new_names):
            self.vocabulary = read_vocabulary(self.connection)
        # A document's path is its name.
        documents = tables.documents.c
        if any(bulk.among(self.connection, sa.select(documents.id), documents.id, new_names)):
            self.rows.touch(log.DOCUMENTS)

    def term(self, node: s.Node) -> int:
        key = terms.key_of(node)
        if key not in self._terms:
            id = self.connection.scalar(sa.select(tables.terms.c.id).where(tables.terms.c.digest == key))
            if id is None:
                id = self.rows.new_ids(1)[0]
                text = terms.text_of(node)
                # Views that stand in views can outgrow the limits, and what is stored has to read back.
                (terms.statement_from if isinstance(node, st.Statement) else terms.view_from)(text)
                bulk.insert(self.connection, tables.terms, [(id, key, text)])
            self._terms[key] = id
        return self._terms[key]

    def fact(self, statement: st.Statement, origin: int = rows.Origin.USER) -> Fact:
        """The row for a statement whose names are ids."""
        return terms.to_fact(statement, self.vocabulary, self.term, origin)

    def facts_about(self, subjects: Iterable[int]) -> list[Fact]:
        """Axioms are about the subject 0."""
        facts = tables.facts
        return [Fact(*row) for row in bulk.among(self.connection, sa.select(facts), facts.c.subject, subjects)]

    def add(self, facts: Iterable[Fact]) -> None:
        """Facts that are there already, from the same origin, change nothing."""
        first_new = self.before.head.next_id
        for batch in batches(facts, 200_000):
            old = set(self.facts_about({fact[0] for fact in batch if fact[0] < first_new}))
            self.rows.insert(tables.facts, [fact for fact in dict.fromkeys(batch) if fact not in old] if old else batch)

    def remove(self, facts: Collection[Fact]) -> list[Fact]:
        """Whatever their origin. Gives those that were not there."""
        wanted = {fact[:4] for fact in facts}
        found = [fact for fact in self.facts_about({fact.subject for fact in facts}) if fact[:4] in wanted]
        self.rows.delete(tables.facts, found)
        removed = {fact[:4] for fact in found}
        return [fact for fact in facts if fact[:4] not in removed]

    def replace(self, subjects: Iterable[int], origin: int, facts: Collection[Fact]) -> None:
        """Makes these the only facts from the origin about the subjects."""
        wanted = set(facts)
        self.rows.delete(
            tables.facts, [f for f in self.facts_about(subjects) if f.origin == origin and f not in wanted]
        )
        self.add(facts)

    def put_vectors(self, descriptor: str, version: int, ids: Sequence[int], matrix: NDArray[np.float32]) -> None:
        """Undoing leaves them alone, unless this is done under `kb.editing.vectors.undoable`."""
        packed = np.asarray(matrix, "<f4")
        self.write_vectors((id, descriptor, version, row.tobytes()) for id, row in zip(ids, packed, strict=True))

    def write_vectors(self, vectors: Iterable[tuple[int, str, int, bytes | None]]) -> None:
        """Each is an individual, a descriptor, a version and the data."""
        new = ((id, descriptor, version, self.rows.revision, data) for id, descriptor, version, data in vectors)
        replacing = "version = excluded.version, revision = excluded.revision, data = excluded.data"
        for batch in batches(new, 20_000):
            conflict = f"ON CONFLICT (individual, descriptor) DO UPDATE SET {replacing}"
            bulk.insert(self.connection, tables.vectors, batch, conflict)
            self.rows.touch(log.VECTORS, (row[0] for row in batch))

    def drop_vectors(self, ids: Iterable[int]) -> None:
        """The measured ones, apart from any that this change has put: the pixels are different now."""
        vectors, revision = tables.vectors.c, self.rows.revision
        outdated = (vectors.version != USER_VECTORS, vectors.revision < revision, vectors.data.is_not(None))
        for batch in batches(ids, 5000):
            update = tables.vectors.update().where(vectors.individual.in_(batch), *outdated)
            if self.connection.execute(update.values(data=None, revision=revision)).rowcount:
                self.rows.touch(log.VECTORS, batch)

    @staticmethod
    def _checked(name: str) -> str:
        if not isinstance(name, str) or not 0 < len(name) <= MAX_NAME_LENGTH or not storable(name):
            raise Error(f"a name is text of 1 to {MAX_NAME_LENGTH:,} valid characters, unlike {name!r:.80}")
        return name if name.isascii() else normal(name)
