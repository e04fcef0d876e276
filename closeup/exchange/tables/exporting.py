"""CSV and TSV out: a row for each individual, with what is told of it."""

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
from closeup.exchange.tables.tags import written
from contentlayer.ancestry import ancestry, is_vaguer
from contentlayer.contents import contents, facts_about, is_numbered
from contentlayer.provenance import MODEL_LABELLED, model_labelled
from indexer.text import spreadsheet_text
from kb.batching import batches
from kb.facts.columns import Facts
from kb.language import builtins
from kb.language.values import Datatype
from kb.store import queries, rows

_BATCH = 2000
_BY_MODEL, _NAME, _CLASSES, _TAGS = -4, -3, -2, -1
_SIZES = (builtins.WIDTH, builtins.HEIGHT)


Cells = dict[int, dict[str, None]]


def write(export: Export) -> None:
    table = _Table(export)
    # The mark makes spreadsheets read the file as UTF-8.
    writer = csv.writer(
        codecs.getwriter("utf-8-sig")(export.target), "excel-tab" if export.format == "tsv" else "excel"
    )
    writer.writerow(map(spreadsheet_text, table.headings.values()))
    for batch in batches(table.individuals, _BATCH):
        writer.writerows(table.rows(batch))
        export.outcome.counts["rows"] += len(batch)
        export.progress(export.outcome.counts["rows"], len(table.individuals))
    table.list_the_rest()


class _Table:
    def __init__(self, export: Export) -> None:
        self._export, self._facts, self._names = export, export.snapshot.facts, export.snapshot.names
        self._numbered = self._things_in_rows()
        self.individuals = self._facts.individuals - self._numbered if export.chosen is None else export.chosen
        self.headings = {_NAME: "name"}
        self._by_model = BitMap(model_labelled(export.snapshot.connection))
        self._add_headings(self._facts)
        self._above = ancestry(self._facts).of
        self._lost = Counter[str]()

    def _things_in_rows(self) -> BitMap:
        """Things that are numbered after a picture are in its row."""
        facts, numbered = self._facts, BitMap(self._facts.members_of(builtins.REGION))
        depicts = facts.edges(builtins.DEPICTS)
        for batch in batches(self._export.among(depicts.domain), _BATCH):
            names = self._names.of(BitMap(batch) | (depicts.image(BitMap(batch)) - numbered))
            for id in batch:
                things = depicts.neighbours(id).tolist()
                numbered.update([one for one in things if one in names and is_numbered(names[one], names[id])])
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
        if hint == "text" and len(owners) > 50 * _BATCH:
            return False
        texts = values_of(self._export.snapshot.connection, feature, owners) if hint == "text" else []
        return is_plain_heading(self._facts.vocabulary[feature].name, texts)

    def rows(self, batch: list[int]) -> Iterator[list[str]]:
        connection = self._export.snapshot.connection
        told, shown = facts_about(connection, batch), contents(connection, batch)
        names = self._names.of([*batch, *(fact.object for fact in told if fact.kind == rows.LINK)])
        cells: dict[int, Cells] = {id: defaultdict(dict) for id in batch}
        for subject, kind, predicate, target, _, value in told:
            if kind == rows.MEMBER and predicate not in builtins.NAMES:
                cells[subject][_CLASSES][self._facts.vocabulary[predicate].name] = None
            elif kind == rows.VALUE and predicate in self.headings:
                cells[subject][predicate] = {value or "": None}
            elif (kind, predicate) == (rows.LINK, builtins.DEPICTS) and target in self._numbered:
                continue
            elif kind == rows.LINK and predicate in self.headings:
                cells[subject][predicate][names[target]] = None
            elif kind != rows.TERM:
                self._lost["facts with built-in names"] += 1
        for id, row in queries.documents(connection, batch).items():
            sizes = zip(_SIZES, (row.width, row.height), strict=True)
            cells[id].update({feature: {str(size): None} for feature, size in sizes if size})
        for id in batch:
            items = shown.get(id, [])
            unnamed = [item for item in items if item.depicted and not item.named]
            self._lost["boxes and outlines"] += sum(item.region is not None for item in items)
            self._lost["tags with no class or several"] += sum(not self._is_one_tag(item.classes) for item in unnamed)
            listed = written([item.classes for item in unnamed if item.classes], self._above)
            tags = [self._facts.vocabulary[one].name for one in listed]
            marked = (one for item in items if item.thing in self._by_model for one in item.classes)
            cells[id][_BY_MODEL] = dict.fromkeys(self._facts.vocabulary[one].name for one in marked)
            ready = {_NAME: spreadsheet_text(names[id]), _TAGS: spreadsheet_text(join_list(tags))}
            yield [ready[key] if key in ready else self._cell(key, list(cells[id][key])) for key in self.headings]

    def _is_one_tag(self, classes: list[int]) -> bool:
        return any(is_vaguer(classes, id, self._above) for id in classes)

    def _cell(self, column: int, items: list[str]) -> str:
        if column not in self._facts.features:
            return spreadsheet_text(join_list(items, commas=column == _CLASSES))
        text = "".join(items)
        return text if self._facts.vocabulary.datatype(column) is Datatype.NUMBER else spreadsheet_text(text)

    def list_the_rest(self) -> None:
        facts, skipped = self._facts, self._export.outcome.skipped
        skipped += [
            (f"{count:,} {what}", "a table has no place for them") for what, count in self._lost.items() if count
        ]
        axioms = [facts.terms[term] for term in facts.axioms] if self._export.chosen is None else []
        skipped += [(text, "a table has no place for the vocabulary") for text in self._names.write(axioms)]
        skipped += terms_about(self._export, self.individuals, "a table holds only classes, values and links")
