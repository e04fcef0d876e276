"""Exports COCO. What COCO has no field for goes under our own key, or is listed as left out."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from closeup.exchange.coco.categories import Categories, FreeIds, in_order
from closeup.exchange.coco.parsing import KEY, OWN, Record
from closeup.exchange.coco.shapes import shape_of
from closeup.exchange.jobs import Export
from closeup.exchange.matching import clean_path
from closeup.exchange.part import terms_about
from contentlayer import contents
from contentlayer.ancestry import Classes, ancestry, is_parent
from contentlayer.contents import Item
from contentlayer.counting import stand_ins
from contentlayer.crowds import has_crowd
from contentlayer.extras import read_extra
from contentlayer.provenance import MODEL_LABELLED, maker, model_labelled
from kb.batching import batches
from kb.language import builtins
from kb.language import statements as st
from kb.store import queries, terms
from kb.store.rows import DocumentRow

_LINKS_CARRIED = (builtins.DEPICTS, builtins.HAS_REGION, builtins.SHOWS)


def write(export: Export) -> None:
    writer = _Writer(export)
    export.target.write(b'{"info":{"description":"Exported from Closeup"},\n')
    # Annotations come first because they settle what the pictures are complete for.
    _write_list(export, "annotations", writer.annotations())
    _write_list(export, "images", writer.images())
    _write_list(export, "categories", writer.categories.records())
    _write_list(export, "licenses", writer.licences.values())
    lists = [sorted((writer.categories.ids[id] for id in classes), key=in_order) for classes in writer.lists]
    _list_the_rest(export)
    own: Record = {"category_lists": lists}
    if contents := writer.contents():
        own["contents"] = contents
    export.target.write(f'"{OWN}":{json.dumps(own)}}}\n'.encode())


def _list_the_rest(export: Export) -> None:
    """Reports the statements, values and links that the file does not carry."""
    facts, skipped, reason = export.snapshot.facts, export.outcome.skipped, "COCO has no place for it"
    documents = export.among(facts.members_of(builtins.DOCUMENT))
    around = facts.individuals if export.chosen is None else documents | facts.edges(builtins.DEPICTS).image(documents)
    skipped += terms_about(export, around, reason, carried=_is_carried)
    axioms = [facts.terms[term] for term in facts.axioms]
    skipped += [(text, reason) for text in export.snapshot.names.write(one for one in axioms if not is_parent(one))]
    told = {id: facts.values(id).owners & around for id in facts.features.keys() - builtins.ALWAYS_CLOSED}
    told |= {id: edges.domain & around for id, edges in facts.links.items() if id not in _LINKS_CARRIED}
    told |= {id: members & documents for id, members in facts.members.items() if id not in builtins.NAMES}
    skipped += [(f"{facts.vocabulary[id].name}, told of {len(some):,}", reason) for id, some in told.items() if some]


def _is_carried(statement: st.Statement) -> bool:
    closes_depicts = isinstance(statement, st.ClosedOn) and statement.role == terms.CLOSED_DEPICTS.role
    return closes_depicts or statement == terms.COMPLETE


def _write_list(export: Export, key: str, records: Iterable[Record]) -> None:
    export.target.write(f'"{key}":['.encode())
    count = 0
    for count, record in enumerate(records, 1):
        export.target.write(f"{',' * (count > 1)}\n{json.dumps(record, separators=(',', ':'))}".encode())
    export.target.write(b"],\n")
    export.outcome.counts[key] += count


class _Writer:
    def __init__(self, export: Export) -> None:
        self._export, self._connection = export, export.snapshot.connection
        documents = export.among(export.snapshot.facts.members_of(builtins.DOCUMENT))
        others = export.snapshot.names.of(export.chosen - documents) if export.chosen else {}
        export.outcome.skipped += [(name, "it is no document") for name in others.values()]
        self.categories = Categories(export, documents)
        self._names = export.snapshot.names.of(documents)
        stored = queries.documents(self._connection, list(documents))
        self._rows = {id: stored.get(id) or DocumentRow(id) for id in export.in_order(documents)}
        self._free_image_ids = FreeIds()
        self._image_ids = self._free_image_ids.assign(
            {id: _fields(row.extra).get("id") for id, row in self._rows.items()}
        )
        self._annotation_ids, self._licence_ids = FreeIds(), FreeIds()
        self._tags: dict[int, list[Record]] = defaultdict(list)
        self._above = ancestry(export.snapshot.facts).of
        self._by_model = model_labelled(self._connection)
        self.licences: dict[str, Record] = {}
        self.lists: dict[Classes, int] = {}

    def annotations(self) -> Iterator[Record]:
        # An id that is made up must not be one that a later annotation was imported with, so those without wait.
        has_imports, waiting = any(_fields(row.extra) for row in self._rows.values()), []
        for number, batch in enumerate(batches(self._rows, 2000)):
            self._export.progress(number * 2000, len(self._rows))
            there = contents.items(self._connection, batch)
            for record in (one for id in batch for one in self._of_picture(self._rows[id], there.get(id, []))):
                if has_imports and not self._annotation_ids.is_free(record["id"]):
                    waiting.append(record)
                else:
                    yield record | {"id": self._annotation_ids.take(record["id"])}
        yield from (record | {"id": self._annotation_ids.take(record["id"])} for record in waiting)
        given = {
            "images": self._free_image_ids,
            "annotations": self._annotation_ids,
            "categories": self.categories.free_ids,
        }
        for what, ids in given.items():
            self._export.outcome.note_some(f"several {what} came with the same id, so some have a new one", ids.changed)
        self._export.outcome.note_some(
            "these pictures have tags without a box, which only Closeup reads back",
            [self._names[id] for id in self._tags],
        )

    def _of_picture(self, row: DocumentRow, items: list[Item]) -> Iterator[Record]:
        for item in self._once_each(items):
            if not (item.classes and item.depicted):
                self._skip(item.thing, "it has no class" if item.depicted else "its picture does not depict it")
                continue
            if item.named:
                self._skip(item.thing, "an annotation has no name; its class and box are written")
            self.categories.wrote(row.id, item.thing, item.classes, not has_crowd(item))
            if item.region and row.width and row.height:
                kept = _fields(item.region.extra)
                shape = shape_of(item.region, kept, row.width, row.height)
                for what in shape.lost:
                    self._skip(item.region.id, f"it is written without {what}")
                ids = {"id": kept.get("id"), "image_id": self._image_ids[row.id]}
                yield ids | shape.record | ids | self._classified(item)
            else:
                self._tags[row.id].append(self._classified(item))

    def _once_each(self, items: list[Item]) -> list[Item]:
        """A reader counts annotations, so somebody with several boxes gets one: the whole figure before a face."""
        hidden = {item.thing: item for item in items if not item.depicted and not item.named and maker(item)}
        if not hidden and len({item.thing for item in items}) == len(items):
            return items
        paired = stand_ins.pair(list(hidden.values()), items, self._above)
        figures = {somebody: hidden[thing].region for thing, somebody in paired.items()}
        kept: dict[int, Item] = {}
        for item in sorted(items, key=lambda item: -item.region.coverage if item.region else 0):
            if item.region and (item.thing in kept or item.thing in figures):
                self._skip(item.region.id, "it is a second box of somebody, which would count as somebody else")
            if item.thing not in paired:
                kept.setdefault(item.thing, item._replace(region=figures.get(item.thing, item.region)))
        return [kept.pop(item.thing) for item in items if item.thing in kept]

    def _classified(self, item: Item) -> Record:
        """The category that it was imported with stays. Otherwise it is the narrowest class."""
        imported = _fields(item.region.extra if item.region else None).get("category_id")
        classes = sorted(
            item.classes, key=lambda id: (str(self.categories.ids[id]) != str(imported), -len(self._above([id])))
        )
        first, *others = (self.categories.ids[id] for id in classes)
        own: Record = {"also": others} if others else {}
        own |= {MODEL_LABELLED: self._by_model[item.thing]} if item.thing in self._by_model else {}
        return {"category_id": first} | ({OWN: own} if own else {})

    def _skip(self, thing: int, reason: str) -> None:
        self._export.outcome.skipped.append((self._export.snapshot.names.of([thing])[thing], reason))

    def contents(self) -> dict[str, str]:
        """By image id, the digest of each file. It finds the picture where its folder has another name."""
        return {str(self._image_ids[id]): row.content for id, row in self._rows.items() if row.content}

    def images(self) -> Iterator[Record]:
        complete_for = self.categories.complete_for()
        uses = Counter(str(_fields(row.extra).get("file_name")) for row in self._rows.values())
        for id, row in self._rows.items():
            record, name = _fields(row.extra), self._names[id]
            own: Record = {}
            # The file name that it was imported with stays while it means this document alone.
            given = record.get("file_name", "")
            if not f"/{name}".endswith(f"/{clean_path(given)}") or uses[given] > 1:
                record["file_name"] = name
            if clean_path(record["file_name"]) != name:
                own["document"] = name
            if id in self._tags:
                own["tags"] = self._tags[id]
            if complete_for:
                own["complete_for"] = self.lists.setdefault(complete_for.get(id, frozenset()), len(self.lists))
            if "license" in record:
                record["license"] = self._licence(record["license"])
            record |= {"id": self._image_ids[id], "width": row.width or 0, "height": row.height or 0}
            yield record | ({OWN: own} if own else {})

    def _licence(self, licence: Record) -> Any:
        key = json.dumps(licence, sort_keys=True)
        if key not in self.licences:
            self.licences[key] = licence | {"id": self._licence_ids.take(licence.get("id"))}
        return self.licences[key]["id"]


def _fields(extra: str | None) -> Record:
    """Returns the fields that a document or region was imported with."""
    found: Record = read_extra(extra).get(KEY, {})
    return found
