"""Makes a thing, and where it can a region, for each annotation that the collection does not have yet."""

import json
from collections import defaultdict
from collections.abc import Sequence
from itertools import repeat
from typing import Any

import numpy as np
import sqlalchemy as sa
from numpy.typing import NDArray

from indexer.formats.coco.geometry import Floats, Shapes, shapes
from indexer.formats.coco.parsing import OWN, Dataset, Record, label, own_part
from indexer.formats.contents import Item, contents
from indexer.formats.jobs import Outcome
from indexer.formats.matching import extra_of
from indexer.formats.numbering import Numbers
from indexer.formats.provenance import MODEL_LABELLED
from indexer.formats.storing import add_facts
from kb.editing.change import Change
from kb.errors import Error
from kb.language import builtins
from kb.language.printer import quote
from kb.store import rows, tables
from kb.store.rows import DocumentRow, Origin

Ids = NDArray[np.int64]

KEY = "coco"
"""In the `extra` of a region or a document: the fields of its record that have no column."""

_IMPORT = Origin.IMPORT.value
_READ = frozenset({"image_id", "bbox", "area", "segmentation", "iscrowd", OWN})
_PLAIN = _READ | {"id", "category_id"}
# Exports give boxes to a hundredth of a pixel.
_SAME_PIXELS = 0.011
_NEW, _THERE = 0, -1


def is_crowd(record: Record) -> bool:
    return record.get("iscrowd") not in (None, 0, "0", "", "false")


def has_crowd(item: Item) -> bool:
    return bool(item.region and item.region.extra and is_crowd(extra_of(item.region.extra).get(KEY, {})))


class Things:
    def __init__(self, change: Change, outcome: Outcome, data: Dataset, class_of: list[int]) -> None:
        self._change, self._outcome, self._data = change, outcome, data
        self._class_of = np.array(class_of, np.int64)
        self._numbers = Numbers(change)
        # Records are looked at in the file's order, which is their order in memory and several times as fast.
        records = data.annotations
        self._records = np.fromiter(records, object, len(records))
        self._extras = np.fromiter(map(_extra, records), object, len(records))
        self._is_crowd = np.array([bool(one.get("iscrowd")) and is_crowd(one) for one in records], bool)
        self._is_segmented = np.array([bool(one.get("segmentation")) for one in records], bool)
        self.crowds: dict[int, set[int]] = defaultdict(set)
        self.new_crowds: dict[int, set[int]] = defaultdict(set)
        self.boxless: list[str] = []
        self.doubled: list[str] = []

    def add(self, positions: Ids, documents: Ids, sizes: Floats, known: dict[int, DocumentRow]) -> None:
        """Annotations with their documents and those's sizes. They hold all of a document's, side by side."""
        annotations = self._records[positions].tolist()
        classes = self._class_of[self._data.category[positions]]
        segmented = np.flatnonzero(self._is_segmented[positions]).tolist()
        drawn = shapes(annotations, segmented, self._data.boxes[positions], np.where(sizes > 0, sizes, 1))
        self._check_sizes(annotations, sizes)
        ids = self._existing(documents, classes, drawn.table, sizes)
        for row in np.flatnonzero((drawn.table[:, 4] == 0) & (ids != _THERE)).tolist():
            self.boxless += [label(annotations[row])] if annotations[row].get("bbox") else []
        for row in np.flatnonzero(self._is_crowd[positions]).tolist():
            for crowds in (self.crowds, self.new_crowds)[: 1 + (ids[row] != _THERE)]:
                crowds[int(documents[row])].add(int(classes[row]))
        new, reused = np.flatnonzero(ids == _NEW), np.flatnonzero(ids > 0)
        ids[new] = self._numbers.things(documents[new])
        self._facts(ids[new].tolist(), documents[new].tolist(), classes[new].tolist())
        self._change.add(rows.member(int(ids[row]), int(classes[row]), _IMPORT) for row in reused)
        self._change.add(rows.link(int(documents[row]), builtins.DEPICTS, int(ids[row]), _IMPORT) for row in reused)
        self._further_classes(annotations, ids)
        self._keep_marks(annotations, ids, classes)
        boxed = np.flatnonzero((ids > 0) & (drawn.table[:, 4] > 0))
        self._regions(self._extras[positions[boxed]].tolist(), boxed, ids, documents, drawn)
        self._outcome.drawn.update(id for id in np.unique(documents[boxed]).tolist() if known[id].root is not None)

    @staticmethod
    def _check_sizes(annotations: list[Record], sizes: Floats) -> None:
        for row in np.flatnonzero(~sizes.all(axis=1)).tolist():
            if annotations[row].get("bbox") or annotations[row].get("segmentation"):
                image = annotations[row]["image_id"]
                raise Error(f'image {image!r:.80} has boxes but no "width" and "height"; add them, or index it first')

    def _facts(self, things: list[int], documents: list[int], classes: list[int]) -> None:
        insert, tail = self._change.rows.insert, (repeat(_IMPORT), repeat(None))
        insert(tables.facts, zip(documents, repeat(rows.LINK), repeat(builtins.DEPICTS), things, *tail))
        insert(tables.facts, zip(things, repeat(rows.MEMBER), classes, repeat(0), *tail))
        self._outcome.counts["things"] += len(things)

    def _further_classes(self, annotations: list[Record], ids: Ids) -> None:
        facts = []
        for row, one in enumerate(annotations if self._data.own is not None else ()):
            if ids[row] > 0 and (further := own_part(one).get("also")):
                positions = self._data.category_at.of(further, f'an entry in "also" of {label(one)}')
                facts += [rows.member(int(ids[row]), int(id), _IMPORT) for id in self._class_of[positions]]
        add_facts(self._change, self._outcome, facts)

    def _keep_marks(self, annotations: list[Record], ids: Ids, classes: Ids) -> None:
        """What a model labelled stays so on its way through a file."""
        ours = enumerate(annotations if self._data.own is not None else ())
        marked = [row for row, one in ours if ids[row] > 0 and MODEL_LABELLED in own_part(one)]
        self._change.add(rows.member(int(ids[row]), int(classes[row]), Origin.MODEL) for row in marked)

    def _regions(self, extras: list[str], boxed: Ids, ids: Ids, documents: Ids, drawn: Shapes) -> None:
        chosen = boxed.tolist()
        columns: list[Any] = [ids[boxed].tolist(), documents[boxed].tolist(), *drawn.table[boxed].T.tolist()]
        polygons = [drawn.polygons[row] for row in chosen]
        self._change.rows.insert(tables.regions, zip(*columns, polygons, repeat(_IMPORT), extras))
        self._outcome.counts["regions"] += len(chosen)

    def _existing(self, documents: Ids, classes: Ids, table: Floats, sizes: Floats) -> Ids:
        """For each annotation: new, there already, or the id of a tag that gets its box."""
        found = np.full(len(documents), _NEW, np.int64)
        unique, starts, counts = np.unique(documents, return_index=True, return_counts=True)
        old = unique[unique < self._change.before.head.next_id].tolist()
        there = contents(self._change.connection, old)
        for document, start, count in zip(old, starts.tolist(), counts.tolist(), strict=False):
            if items := there.get(document):
                part = slice(start, start + count)
                tolerance = _SAME_PIXELS / max(sizes[start].min(), 100) + 1e-7
                found[part], left = _paired(items, classes[part].tolist(), table[part].tolist(), tolerance)
                added = set(classes[part][found[part] == _NEW].tolist())
                if any(added.intersection(item.classes) for item in left):
                    self.doubled.append(quote(self._change.names.of([document])[document]))
        return found


def _paired(
    items: Sequence[Item], classes: list[int], boxes: list[list[float]], tolerance: float
) -> tuple[list[int], list[Item]]:
    """Pairs each item with at most one annotation. Also gives the items that are left."""
    left, found = dict(enumerate(items)), [_NEW] * len(classes)
    by_place = defaultdict(list)
    for index, item in left.items():
        for class_id in item.classes:
            by_place[class_id, item.region and int(item.region.x / tolerance)].append(index)

    def take(class_id: int, box: list[float] | None, may_be_named: bool = True) -> Item | None:
        for place in [int(box[0] / tolerance) + step for step in (0, -1, 1)] if box else [None]:
            for index in by_place.get((class_id, place), ()):
                item = items[index]
                sides = zip(item.region[2:6], box, strict=False) if item.region and box else ()
                if (
                    index in left
                    and (may_be_named or not item.named)
                    and all(abs(a - b) <= tolerance for a, b in sides)
                ):
                    return left.pop(index)
        return None

    for row, (class_id, box) in enumerate(zip(classes, boxes, strict=True)):
        found[row] = _THERE if take(class_id, box if box[4] else None) else _NEW
    for row, class_id in enumerate(classes):
        if found[row] == _NEW and (tag := take(class_id, None, may_be_named=False)):
            found[row] = tag.thing
    return found, list(left.values())


def _extra(annotation: Record) -> str:
    id, category, mask = annotation.get("id"), annotation["category_id"], annotation.get("segmentation")
    ordinary = type(id) is type(category) is int and not annotation.get("iscrowd") and type(mask) is not dict
    if ordinary and annotation.keys() <= _PLAIN:
        return f'{{"{KEY}":{{"id":{id},"category_id":{category}}}}}'
    kept = {key: value for key, value in annotation.items() if key not in _READ}
    kept |= {"iscrowd": 1} if is_crowd(annotation) else {}
    # The box tells an export whether the region is still where the mask is.
    kept |= {"segmentation": mask, "bbox": annotation.get("bbox")} if isinstance(mask, dict) else {}
    return json.dumps({KEY: kept}, separators=(",", ":"))


def earlier_crowds(connection: sa.Connection) -> dict[int, set[int]]:
    """The classes of which each picture has a crowd."""
    regions = tables.regions.c
    pictures = connection.scalars(sa.select(regions.document).where(regions.extra.contains('"iscrowd"'))).all()
    found = contents(connection, set(pictures))
    return {id: {one for item in filter(has_crowd, items) for one in item.classes} for id, items in found.items()}
