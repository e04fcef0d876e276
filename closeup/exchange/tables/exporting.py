"""Exports CSV and TSV, with a row for each individual that holds what is told of it."""

import codecs
import csv
from collections import Counter, defaultdict
from collections.abc import Iterator

from pyroaring import BitMap

from closeup.exchange.jobs import Export
from closeup.exchange.part import terms_about
from closeup.exchange.sheets.cells import join_list
from closeup.exchange.store import values_of
from closeup.exchange.tables.guessing import MEASURED, is_plain_heading
from closeup.exchange.tables.plan import READING_OF
from contentlayer import contents
from contentlayer.ancestry import ancestry
from contentlayer.contents import Item
from contentlayer.counting.rules import is_vaguer
from contentlayer.counting.tags import as_list
from contentlayer.naming import is_owned_by
from contentlayer.provenance import MODEL_LABELLED, model_labelled
from indexer.text import spreadsheet_text
from kb.batching import batches
from kb.facts.columns import Facts
from kb.language import builtins
from kb.language.values import DAY, Datatype, to_text
from kb.store import queries, rows
from kb.store.rows import Fact

_BATCH = 2000
# A column is keyed by the id of its feature or role. The other columns have keys that no id has.
_BY_MODEL, _NAME, _CLASSES, _TAGS = -4, -3, -2, -1
_SIZES = (builtins.WIDTH, builtins.HEIGHT)

Cells = dict[int, dict[str, None]]
"""One row. Each column has its items in order, without repeats."""


def write(export: Export) -> None:
    table = Table(export)
    # The mark makes spreadsheets read the file as UTF-8.
    writer = csv.writer(
        codecs.getwriter("utf-8-sig")(export.target), "excel-tab" if export.format == "tsv" else "excel"
    )
    writer.writerow(map(spreadsheet_text, table.headings.values()))
    are_numbers = [datatype is Datatype.NUMBER for datatype in table.datatypes]
    for row in table.rows():
        cells = zip(row, are_numbers, strict=True)
        writer.writerow([cell if is_number else spreadsheet_text(cell) for cell, is_number in cells])
    table.list_the_rest()


class Table:
    def __init__(self, export: Export) -> None:
        self._export, self._facts, self._names = export, export.snapshot.facts, export.snapshot.names
        self._numbered = self._things_in_rows()
        self.individuals = self._facts.individuals - self._numbered if export.chosen is None else export.chosen
        self.headings = {_NAME: "name"}
        self._by_model = BitMap(model_labelled(export.snapshot.connection))
        self._add_headings(self._facts)
        vocabulary = self._facts.vocabulary
        self.datatypes = [
            vocabulary[key].datatype if key > 0 and key != builtins.IMAGE else None for key in self.headings
        ]
        """For each column, the datatype of its feature, if it has one."""
        self._above = ancestry(self._facts).of
        self._lost = Counter[str]()

    def _things_in_rows(self) -> BitMap:
        """Returns the things that get no row of their own, because they are listed in their picture's."""
        facts, numbered = self._facts, BitMap(self._facts.members_of(builtins.REGION))
        depicts = facts.edges(builtins.DEPICTS)
        for batch in batches(self._export.among(depicts.domain), _BATCH):
            names = self._names.of(BitMap(batch) | (depicts.image(BitMap(batch)) - numbered))
            for id in batch:
                things = depicts.neighbours(id).tolist()
                numbered.update([one for one in things if one in names and is_owned_by(names[one], names[id])])
        return numbered

    def _add_headings(self, facts: Facts) -> None:
        chosen = self.individuals
        if any(members.intersect(chosen) for id, members in facts.members.items() if id not in builtins.NAMES):
            self.headings[_CLASSES] = "class"
        depicted = facts.edges(builtins.DEPICTS).image(chosen)
        if depicted.intersect(self._numbered):
            self.headings[_TAGS] = "tags"
        if depicted.intersect(self._by_model):
            self.headings[_BY_MODEL] = MODEL_LABELLED
        for id in sorted(facts.features.keys() - builtins.ALWAYS_CLOSED | set(_SIZES)):
            if facts.values(id).owners.intersect(chosen):
                name, hint = facts.vocabulary[id].name, READING_OF[facts.vocabulary.datatype(id)]
                plain = id in builtins.OPEN or (id not in _SIZES and self._is_obvious(id, hint))
                self.headings[id] = name if plain else f"{name} ({MEASURED if id in _SIZES else hint})"
        for id in sorted(facts.links.keys() - builtins.ALWAYS_CLOSED):
            if depicted - self._numbered if id == builtins.DEPICTS else facts.links[id].domain.intersect(chosen):
                self.headings[id] = f"{facts.vocabulary[id].name} (role)"

    def _is_obvious(self, feature: int, hint: str) -> bool:
        """Whether an import would read the column rightly without a hint in its heading."""
        owners = self._facts.values(feature).owners & self.individuals
        if hint == "date":
            values = self._facts.values(feature).among(owners)
            if (values.high - values.low >= DAY).any():  # A column of years would be taken for numbers.
                return False
        if hint == "text" and len(owners) > 50 * _BATCH:
            return False
        texts = values_of(self._export.snapshot.connection, feature, owners) if hint == "text" else []
        return is_plain_heading(self._facts.vocabulary[feature].name, texts)

    def rows(self) -> Iterator[list[str]]:
        counts = self._export.outcome.counts
        for batch in batches(self._export.in_order(self.individuals), _BATCH):
            yield from self._rows(batch)
            counts["rows"] += len(batch)
            self._export.progress(counts["rows"], len(self.individuals))

    def _rows(self, batch: list[int]) -> Iterator[list[str]]:
        connection = self._export.snapshot.connection
        told = queries.facts_about(connection, batch)
        shown = contents.items(connection, batch)
        names = self._names.of([*batch, *(fact.object for fact in told if fact.kind == rows.LINK)])
        cells: dict[int, Cells] = {id: defaultdict(dict) for id in batch}
        for fact in told:
            self._place(fact, cells[fact.subject], names)
        for id, row in queries.documents(connection, batch).items():
            sizes = zip(_SIZES, (row.width, row.height), strict=True)
            cells[id].update({feature: {str(size): None} for feature, size in sizes if size})
        for id in batch:
            items = shown.get(id, [])
            by_model = (one for item in items if item.thing in self._by_model for one in item.classes)
            cells[id][_BY_MODEL] = dict.fromkeys(self._facts.vocabulary[one].name for one in by_model)
            # Tags may repeat, so they do not go through `cells`.
            ready = {_NAME: names[id], _TAGS: join_list(self._tags(items))}
            yield [ready[key] if key in ready else self._cell(key, list(cells[id][key])) for key in self.headings]

    def _place(self, fact: Fact, row: Cells, names: dict[int, str]) -> None:
        """Puts a fact into its column, or counts it as lost."""
        kind, predicate = fact.kind, fact.predicate
        if kind == rows.MEMBER and predicate not in builtins.NAMES:
            row[_CLASSES][self._facts.vocabulary[predicate].name] = None
        elif kind == rows.VALUE and predicate in self.headings:
            self._place_value(fact, row)
        elif kind == rows.LINK and predicate == builtins.DEPICTS and fact.object in self._numbered:
            return  # It is among the tags.
        elif kind == rows.LINK and predicate in self.headings:
            row[predicate][names[fact.object]] = None
        elif kind != rows.TERM:
            self._lost["facts with built-in names"] += 1

    def _place_value(self, fact: Fact, row: Cells) -> None:
        """Where several sources give a date, a cell holds what follows from them all."""
        text = fact.value or ""
        if row[fact.predicate] and self._facts.vocabulary.datatype(fact.predicate) is Datatype.DATE:
            (narrowed,) = self._facts.values(fact.predicate).ends(fact.subject)
            text = text if text in row[fact.predicate] else to_text(narrowed)
        row[fact.predicate] = {text: None}

    def _tags(self, items: list[Item]) -> list[str]:
        """Returns the tags for what a picture shows, and counts what tags cannot say."""
        unnamed = [item for item in items if item.depicted and not item.named]
        self._lost["boxes and outlines"] += sum(item.region is not None for item in items)
        self._lost["tags with no class or several"] += sum(not self._is_one_tag(item.classes) for item in unnamed)
        listed = as_list([item.classes for item in unnamed if item.classes], self._above)
        return [self._facts.vocabulary[one].name for one in listed]

    def _is_one_tag(self, classes: list[int]) -> bool:
        return any(is_vaguer(classes, id, self._above) for id in classes)

    def _cell(self, column: int, items: list[str]) -> str:
        if column not in self._facts.features:
            return join_list(items, commas=column == _CLASSES)
        return "".join(items)

    def list_the_rest(self) -> None:
        facts, skipped = self._facts, self._export.outcome.skipped
        skipped += [
            (f"{count:,} {what}", "a table has no place for them") for what, count in self._lost.items() if count
        ]
        axioms = [facts.terms[term] for term in facts.axioms] if self._export.chosen is None else []
        skipped += [(text, "a table has no place for the vocabulary") for text in self._names.write(axioms)]
        skipped += terms_about(self._export, self.individuals, "a table holds only classes, values and links")
