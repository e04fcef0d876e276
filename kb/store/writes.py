"""A named method for each write of whole rows. All go through the change log, and so can be undone."""

from collections.abc import Collection, Iterable

from pyroaring import BitMap

from kb.language.vocabulary import Symbol
from kb.store import log, queries, tables
from kb.store.bulk import Row
from kb.store.database import Connection
from kb.store.rows import NameRow
from kb.store.writer import Writer


class Writes:
    """Rows are as in `kb.store.rows`, and plain tuples will do where there are very many.

    `insert_` takes rows that are not stored yet, `delete_` takes rows just as they are stored, and `put_` replaces
    any row with the same key.
    """

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.rows = Writer(connection)
        """For a store that writes a table with no method here."""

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

    def new_ids(self, count: int) -> range:
        return self.rows.new_ids(count)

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

    def _put_names(self, symbols: Iterable[Symbol]) -> None:
        names = [NameRow(id, name, str(kind), datatype and str(datatype)) for id, name, kind, datatype in symbols]
        self.rows.put(tables.names, names)

    def _stored_names(self, ids: Iterable[int]) -> list[NameRow]:
        return [NameRow(*row) for row in self.rows.stored(tables.names, [(id,) for id in ids]).values()]

    def _put_renamed(self, names: Collection[NameRow]) -> None:
        self.rows.put(tables.names, names)
        if queries.documents(self.connection, [name.id for name in names]):
            # A document's path is its name.
            self.rows.touch(log.DOCUMENTS)
