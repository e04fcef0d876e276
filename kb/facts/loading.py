"""Reads columns from the database: all of them, or again for the subjects that changed."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from kb.facts.columns import Facts
from kb.facts.edges import NO_EDGES, Edges
from kb.facts.sets import NOBODY, firsts, is_in, set_of, union
from kb.facts.spatial import Boxes
from kb.facts.values import Values
from kb.language import builtins
from kb.language.values import Datatype, from_text
from kb.language.vocabulary import Vocabulary
from kb.store import log, rows, scans, terms
from kb.store.database import Connection
from kb.store.log import Column, Touched
from kb.store.names import read_vocabulary

_IMAGES = (rows.VALUE, builtins.IMAGE)
# Columns of `scans.regions`.
_REGION, _DOCUMENT, _COVERAGE = 0, 1, 6


def load(connection: Connection) -> Facts:
    vocabulary = read_vocabulary(connection)
    reader = _Reader(connection, vocabulary, None)
    reader.read({log.INDIVIDUALS, log.DOCUMENTS, log.REGIONS})
    return _apply(Facts(), reader, {*reader.sets, *reader.edges, *reader.values, log.REGIONS})


def update(facts: Facts, connection: Connection, touched: Touched) -> Facts:
    # An `image` is stored as a link, and held as a value.
    columns = {_IMAGES if column == (rows.LINK, builtins.IMAGE) else column for column in touched.columns}
    if columns <= {log.VIEWS, log.VECTORS, log.DESCRIPTORS}:
        return facts
    columns |= log.DOCUMENT_COLUMNS if log.DOCUMENTS in columns else set()
    columns |= log.REGION_COLUMNS if log.REGIONS in columns else set()
    vocabulary = read_vocabulary(connection) if log.VOCABULARY in columns else facts.vocabulary
    reader = _Reader(connection, vocabulary, touched.subjects)
    # A told fact shares its column with what the rows of documents and regions stand for, so those are read too.
    sources = {log.DOCUMENTS: log.DOCUMENT_COLUMNS, log.REGIONS: log.REGION_COLUMNS}
    reader.read(columns | {source for source, derived in sources.items() if derived & columns})
    return _apply(facts, reader, columns)


def _apply(old: Facts, new: "_Reader", columns: set[Column]) -> Facts:
    """In each of these columns, replaces what the changed subjects had by what was read. The rest is shared."""
    changed = new.subjects or NOBODY
    members, subjects = dict(old.members), dict(old.subjects)
    links, features = dict(old.links), dict(old.features)
    axioms = set(old.axioms)
    for column in columns:
        kind, predicate = column
        if kind in (rows.MEMBER, rows.TERM):
            sets = members if kind == rows.MEMBER else subjects
            _keep(sets, predicate, (sets.get(predicate, NOBODY) - changed) | union(new.sets[column]))
        elif kind == rows.AXIOM:
            axioms.discard(predicate)
            if new.sets[column]:
                axioms.add(predicate)
        elif kind == rows.LINK:
            edges = Edges.union(new.edges[column])
            _keep(links, predicate, links.get(predicate, NO_EDGES).replacing(changed, edges))
        elif kind == rows.VALUE:
            features.pop(predicate, None)
            if predicate in new.vocabulary:
                values = Values.joined([*new.values[column], Values.of(new.vocabulary.datatype(predicate), [], [])])
                if predicate in old.features:
                    values = old.values(predicate).replacing(changed, values)
                features[predicate] = values
    individuals, boxes = old.individuals, old.boxes
    if log.INDIVIDUALS in columns:
        individuals = (individuals - changed) | union(new.sets[log.INDIVIDUALS])
    if log.REGIONS in columns:
        boxes = boxes.replacing(changed, Boxes.of(np.concatenate(new.boxes)))
    used = axioms | subjects.keys()
    statements = {id: old.terms[id] for id in used & old.terms.keys()}
    for id, text in terms.read(new.connection, used - old.terms.keys()).items():
        statements[id] = terms.statement_from(text)
    features = {id: column for id, column in features.items() if not isinstance(column, Values) or len(column.ids)}
    return Facts(
        new.vocabulary, individuals, members, links, features, subjects, tuple(sorted(axioms)), statements, boxes
    )


def _keep(columns: dict[int, Any], predicate: int, column: Any) -> None:
    if len(column):
        columns[predicate] = column
    else:
        columns.pop(predicate, None)


class _Reader:
    """Collects parts of columns. Without `subjects`, it reads everybody."""

    def __init__(self, connection: Connection, vocabulary: Vocabulary, subjects: BitMap | None) -> None:
        self.connection = connection
        self.vocabulary = vocabulary
        self.subjects = subjects
        self.sets: dict[Column, list[BitMap]] = defaultdict(list)
        self.edges: dict[Column, list[Edges]] = defaultdict(list)
        self.values: dict[Column, list[Values]] = defaultdict(list)
        self.boxes: list[NDArray[np.float64]] = [np.empty((0, 6))]

    def read(self, columns: set[Column]) -> None:
        self._facts()
        if log.INDIVIDUALS in columns:
            for batch in scans.individuals(self.connection, self.subjects):
                self.sets[log.INDIVIDUALS].append(BitMap([id for (id,) in batch]))
        if log.DOCUMENTS in columns:
            self._documents()
        if log.REGIONS in columns:
            self._regions()

    def _facts(self) -> None:
        for batch in scans.facts_without_value(self.connection, self.subjects):
            for column, part in _by_column(_table(batch, np.int64)):
                subjects, kinds, _, objects = part.T
                if column == (rows.LINK, builtins.IMAGE):
                    self._pictures(subjects, objects)
                elif kinds[0] == rows.LINK:
                    self.edges[column].append(Edges.of(subjects, objects))
                else:
                    self.sets[column].append(set_of(subjects))
        for batch in scans.values(self.connection, self.subjects):
            by_feature = defaultdict(list)
            for subject, feature, text in batch:
                by_feature[feature].append((subject, from_text(text, self.vocabulary.datatype(feature))))
            for feature, pairs in by_feature.items():
                self._told(feature, pairs)

    def _documents(self) -> None:
        for batch in scans.documents(self.connection, self.subjects):
            # A size that is not known becomes NaN.
            ids, widths, heights = np.array([row[:3] for row in batch], np.float64).T
            self._with_image(builtins.DOCUMENT, ids)
            for feature, sizes in ((builtins.WIDTH, widths), (builtins.HEIGHT, heights)):
                known = ~np.isnan(sizes)
                self._numbers(feature, ids[known], sizes[known])
            paths = [(id, name) for id, _, _, root, name in batch if root is not None]
            self._told(builtins.PATH, paths)
            self._told(builtins.FOLDER, [(id, path.rpartition("/")[0]) for id, path in paths])

    def _regions(self) -> None:
        for batch in scans.regions(self.connection, self.subjects):
            # The link to a region is its document's fact, and all the rest is the region's own.
            linked = own = table = _table(batch, np.float64)
            if self.subjects is not None:
                linked = table[is_in(table[:, _DOCUMENT].astype(np.uint32), self.subjects)]
                own = table[is_in(table[:, _REGION].astype(np.uint32), self.subjects)]
            self.edges[rows.LINK, builtins.HAS_REGION].append(Edges.of(linked[:, _DOCUMENT], linked[:, _REGION]))
            self._with_image(builtins.REGION, own[:, _REGION])
            self._numbers(builtins.COVERAGE, own[:, _REGION], own[:, _COVERAGE])
            self.boxes.append(own[:, :_COVERAGE])

    def _with_image(self, class_id: int, ids: NDArray[Any]) -> None:
        self.sets[rows.MEMBER, class_id].append(set_of(ids))
        self._pictures(ids, ids)

    def _pictures(self, ids: NDArray[Any], pictures: NDArray[Any]) -> None:
        self.values[_IMAGES].append(Values.merged(Datatype.PICTURE, ids.astype(np.uint32), pictures.astype(np.int64)))

    def _numbers(self, feature: int, ids: NDArray[Any], numbers: NDArray[np.float64]) -> None:
        self.values[rows.VALUE, feature].append(Values.merged(Datatype.NUMBER, ids.astype(np.uint32), numbers.copy()))

    def _told(self, feature: int, pairs: list[tuple[int, Any]]) -> None:
        ids, values = [id for id, _ in pairs], [value for _, value in pairs]
        self.values[rows.VALUE, feature].append(Values.of(self.vocabulary.datatype(feature), ids, values))


def _table(batch: scans.Batch, dtype: type[np.generic]) -> NDArray[Any]:
    return np.fromiter(chain.from_iterable(batch), dtype, len(batch) * len(batch[0])).reshape(len(batch), -1)


def _by_column(table: NDArray[np.int64]) -> Iterable[tuple[Column, NDArray[np.int64]]]:
    """Splits rows of facts by their kind and predicate."""
    codes = table[:, 1] << 32 | table[:, 2]
    order = np.argsort(codes, kind="stable")
    parts = np.split(table[order], np.flatnonzero(firsts(codes[order]))[1:])
    return (((int(part[0, 1]), int(part[0, 2])), part) for part in parts)
