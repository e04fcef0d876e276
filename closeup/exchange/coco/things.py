"""Makes a thing, and where it can a region, for each annotation that the collection does not have yet."""

import json
from collections import defaultdict
from itertools import repeat
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from closeup.exchange.coco.geometry import Floats, Shapes, shapes
from closeup.exchange.coco.parsing import AS_READ, KEY, OWN, Dataset, Record, label, own_part, rotation_of
from closeup.exchange.jobs import Outcome
from closeup.exchange.storing import add_facts
from contentlayer import contents
from contentlayer.ancestry import Above
from contentlayer.contents import Item
from contentlayer.corrections.editions import BOXES, Drawn, Edition, Slot
from contentlayer.counting.boxes import Annotation, Pairing
from contentlayer.counting.rules import is_of, is_somebody
from contentlayer.counting.stand_ins import hidden_tags
from contentlayer.crowds import is_crowd
from contentlayer.naming import Numbering
from contentlayer.provenance import MODEL_LABELLED
from kb.editing.change import Change
from kb.errors import Error
from kb.language import builtins
from kb.store import rows
from kb.store.rows import DocumentRow, Origin

Ids = NDArray[np.int64]

_IMPORT = Origin.IMPORT.value
_READ = frozenset({"image_id", "bbox", "area", "segmentation", "iscrowd", OWN, AS_READ})
_PLAIN = _READ | {"id", "category_id"}
# Exports give boxes to a hundredth of a pixel.
_SAME_PIXELS = 0.011
_SAME_AREA = 0.005
_IN_PIXELS = frozenset({"segmentation", "keypoints", "attributes", "rotation"})
_NEW, _THERE = 0, -1
_NEAR = "the picture has a box of that class in nearly the same place, which stays; remove it to take this one"


class Things:
    def __init__(self, change: Change, outcome: Outcome, data: Dataset, class_of: list[int], above: Above) -> None:
        self._change, self._outcome, self._data, self._above = change, outcome, data, above
        self._class_of = np.array(class_of, np.int64)
        self._numbering = Numbering(change)
        # Records are looked at in the file's order, which is their order in memory and several times as fast.
        records = data.annotations
        self._records = np.fromiter(records, object, len(records))
        self._extras = np.fromiter(map(_extra, records), object, len(records))
        self._is_unusual = np.array([not _is_ordinary(one) for one in records], bool)
        self._areas = np.fromiter(map(_area, records), np.float64, len(records))
        self._is_crowd = np.array([bool(one.get("iscrowd")) and is_crowd(one) for one in records], bool)
        self._is_segmented = np.array([bool(one.get("segmentation")) for one in records], bool)
        self.crowds: dict[int, set[int]] = defaultdict(set)
        self.new_crowds: dict[int, set[int]] = defaultdict(set)
        self.boxless: list[str] = []
        self.doubled: list[int] = []
        self.guessed: list[int] = []
        self.peopled: list[int] = []
        """Pictures with somebody named, or a face."""

    def add(self, positions: Ids, documents: Ids, sizes: Floats, known: dict[int, DocumentRow]) -> None:
        """Stores the annotations at these positions, which hold all of each document's side by side.

        `documents` and `sizes` have a row for each annotation.
        """
        annotations = self._records[positions].tolist()
        classes = self._class_of[self._data.category[positions]]
        segmented = np.flatnonzero(self._is_segmented[positions]).tolist()
        unusual = np.flatnonzero(self._is_unusual[positions]).tolist()
        drawn = shapes(annotations, segmented, unusual, self._data.boxes[positions], np.where(sizes > 0, sizes, 1))
        self._check_sizes(annotations, sizes)
        self._note_as_read(positions, unusual, sizes, drawn)
        if self._outcome.edition is not None:
            self._gather(self._outcome.edition, positions, documents, classes, drawn)
            return
        ids = self._existing(positions, documents, classes, drawn.table, sizes)
        for row in np.flatnonzero((drawn.table[:, 4] == 0) & (ids != _THERE)).tolist():
            if annotations[row].get("bbox"):
                self.boxless.append(label(annotations[row]))
            elif lost := [key for key in ("segmentation", "keypoints") if annotations[row].get(key)]:
                reason = "it has no box, and none follows from its outline or mask, so it became a tag"
                self._outcome.skipped.append((f"the {' and '.join(lost)} of {label(annotations[row])}", reason))
        for row in np.flatnonzero(self._is_crowd[positions]).tolist():
            self.crowds[int(documents[row])].add(int(classes[row]))
            if ids[row] != _THERE:
                self.new_crowds[int(documents[row])].add(int(classes[row]))
        new, reused = np.flatnonzero(ids == _NEW), np.flatnonzero(ids > 0)
        ids[new] = self._numbering.new_things(documents[new])
        self._facts(ids[new].tolist(), documents[new].tolist(), classes[new].tolist())
        self._change.add(rows.member(int(ids[row]), int(classes[row]), _IMPORT) for row in reused)
        self._change.add(rows.link(int(documents[row]), builtins.DEPICTS, int(ids[row]), _IMPORT) for row in reused)
        self._further_classes(annotations, ids)
        self._keep_marks(annotations, ids, classes)
        boxed = np.flatnonzero((ids > 0) & (drawn.table[:, 4] > 0))
        self._regions(self._extras[positions[boxed]].tolist(), boxed, ids, documents, drawn)
        self._outcome.drawn.update(id for id in np.unique(documents[boxed]).tolist() if known[id].root is not None)

    def _note_as_read(self, positions: Ids, unusual: list[int], sizes: Floats, drawn: Shapes) -> None:
        """Adds to the kept fields what an export needs to scale them, and to tell whether they still fit the region."""
        pixels, coverage = np.maximum(sizes.prod(axis=1), 1), drawn.table[:, 4]
        areas = self._areas[positions]
        has_own_area = (areas > 0) & (np.abs(areas - coverage * pixels) > _SAME_AREA)
        read: dict[int, Record] = defaultdict(dict)
        columns = (np.flatnonzero(has_own_area), coverage[has_own_area], (areas / pixels)[has_own_area])
        for row, share, area in zip(*(column.tolist() for column in columns), strict=True):
            read[row] = {"coverage": share, "area": area}
        for row in unusual:
            if not _IN_PIXELS.isdisjoint(self._records[positions[row]]) and coverage[row]:
                read[row] |= {"size": sizes[row].tolist(), "box": drawn.table[row, :4].tolist()}
                read[row] |= {"is_turned": True} if row in drawn.turned else {}
        for row, fields in read.items():
            # The text ends with the braces of the kept fields and of the whole, and this goes inside both.
            position = positions[row]
            self._extras[position] = f'{self._extras[position][:-2]},"{AS_READ}":{orjson.dumps(fields).decode()}}}}}'

    def _gather(self, edition: Edition, positions: Ids, documents: Ids, classes: Ids, drawn: Shapes) -> None:
        columns = (positions.tolist(), documents.tolist(), classes.tolist(), drawn.table.tolist(), drawn.polygons)
        for position, document, class_id, (*box, coverage), polygons in zip(*columns, strict=True):
            record, is_crowd = self._records[position], bool(self._is_crowd[position])
            origin = Origin.MODEL if MODEL_LABELLED in own_part(record) else Origin.IMPORT
            shape = (tuple(box), coverage, polygons, self._extras[position])
            edition.say(Slot(document, BOXES), Drawn(str(record.get("id", "")), class_id, *shape, is_crowd, origin))
            if is_crowd:
                self.crowds[document].add(class_id)

    @staticmethod
    def _check_sizes(annotations: list[Record], sizes: Floats) -> None:
        for row in np.flatnonzero(~sizes.all(axis=1)).tolist():
            if annotations[row].get("bbox") or annotations[row].get("segmentation"):
                image = annotations[row]["image_id"]
                raise Error(f'image {image!r:.80} has boxes but no "width" and "height"; add them, or index it first')

    def _facts(self, things: list[int], documents: list[int], classes: list[int]) -> None:
        # Plain tuples, since making millions of named ones would take longer than storing them.
        insert, tail = self._change.insert_facts, (repeat(_IMPORT), repeat(None))
        insert(zip(documents, repeat(rows.LINK), repeat(builtins.DEPICTS), things, *tail))
        insert(zip(things, repeat(rows.MEMBER), classes, repeat(0), *tail))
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
        self._change.insert_regions(zip(*columns, polygons, repeat(_IMPORT), extras))
        self._outcome.counts["regions"] += len(chosen)

    def _existing(self, positions: Ids, documents: Ids, classes: Ids, table: Floats, sizes: Floats) -> Ids:
        """For each annotation: new, there already, or the id of a tag that gets its box."""
        found = np.full(len(documents), _NEW, np.int64)
        unique, starts, counts = np.unique(documents, return_index=True, return_counts=True)
        old = unique[unique < self._change.before.head.next_id].tolist()
        there = contents.items(self._change.connection, old)
        narrowed = []
        # The ids of new documents are the highest, so the old ones come first.
        for document, start, count in zip(old, starts.tolist(), counts.tolist(), strict=False):
            if not (items := there.get(document)):
                continue
            part = slice(start, start + count)
            columns = zip(classes[part].tolist(), table[part].tolist(), self._is_crowd[positions[part]], strict=True)
            annotations = [Annotation(class_id, box, area, bool(crowd)) for class_id, (*box, area), crowd in columns]
            pairing = self._pair(document, items, annotations, shortest_side=sizes[start].min())
            for row, item in pairing.paired.items():
                annotation = annotations[row]
                gets_box = not item.region and annotation.coverage > 0
                found[start + row] = item.thing if gets_box else _THERE
                if not gets_box and not is_of(item.classes, annotation.class_id, self._above):
                    narrowed.append(rows.member(item.thing, annotation.class_id, _IMPORT))
            for row in sorted(pairing.near):
                self._outcome.skipped.append((label(self._records[positions[start + row]]), _NEAR))
        add_facts(self._change, self._outcome, narrowed)
        return found

    def _pair(self, document: int, items: list[Item], annotations: list[Annotation], shortest_side: float) -> Pairing:
        if any(map(is_somebody, items)):
            self.peopled.append(document)
            items = items + hidden_tags(self._change, document)
        tolerance = _SAME_PIXELS / max(shortest_side, 100) + 1e-7
        pairing = Pairing(items, annotations, self._above, tolerance)
        if pairing.has_further:
            self.doubled.append(document)
        if pairing.has_guess:
            self.guessed.append(document)
        return pairing


def _area(annotation: Record) -> float:
    area = annotation.get("area")
    return area if isinstance(area, int | float) and 0 < area < 1e15 else 0


def _is_ordinary(annotation: Record) -> bool:
    return annotation.keys() <= _PLAIN and type(annotation.get("segmentation")) is not dict


def _extra(annotation: Record) -> str:
    id, category, mask = annotation.get("id"), annotation["category_id"], annotation.get("segmentation")
    if type(id) is type(category) is int and not annotation.get("iscrowd") and _is_ordinary(annotation):
        return f'{{"{KEY}":{{"id":{id},"category_id":{category}}}}}'
    kept = {key: value for key, value in annotation.items() if key not in _READ}
    kept |= {"iscrowd": 1} if is_crowd(annotation) else {}
    kept |= {"segmentation": mask} if isinstance(mask, dict) else {}
    kept |= {"bbox": annotation.get("bbox")} if rotation_of(annotation) else {}
    return json.dumps({KEY: kept}, separators=(",", ":"))
