"""Evidence with a place: a box that a person draws, a face, and the annotations of a data set."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from contentlayer.ancestry import Above
from contentlayer.contents import Item
from contentlayer.counting import rules
from contentlayer.counting.tags import narrowness
from contentlayer.crowds import has_crowd
from contentlayer.regions import Box, box_of
from contentlayer.working_copy import WorkingCopy
from featurelayer.boxes import overlap, overlaps


def undrawn_tag(items: Sequence[Item], class_id: int) -> int | None:
    """The thing that a box drawn by hand belongs to. A person who draws beside another box means a further thing."""
    return next((item.thing for item in items if rules.is_bare_tag(item) and class_id in item.classes), None)


def region_at_face(picture: WorkingCopy, face: Box, somebody: int | None) -> int | None:
    """A stored region that is this face, although the user may have moved it or named it otherwise."""
    contents = picture.contents
    for id, region in contents.regions.items():
        if id in picture.new_things:
            continue  # Two faces of one file are two faces.
        if rules.is_same_face(overlap(face, box_of(region)), somebody in contents.shown(id)):
            return id
    return None


class Annotation(NamedTuple):
    class_id: int
    box: Box
    coverage: float
    """It is 0 for an annotation without a box, which is only a tag."""
    is_crowd: bool


class Pairing:
    """Which of a data set's annotations of one picture are about things that it has already.

    Each item goes with at most one annotation, and the surest pairs are made first.
    """

    def __init__(self, items: Sequence[Item], annotations: Sequence[Annotation], above: Above, tolerance: float):
        """Boxes whose sides differ by no more than the `tolerance` are the same, as after an export."""
        self._items = items
        self._annotations = annotations
        self._above = above
        self._left = dict(enumerate(items))
        self.paired: dict[int, Item] = {}
        """By the annotation's position."""
        self.near: set[int] = set()
        """The positions of those whose item has a slightly different box."""

        self._pair_same_boxes(tolerance)
        if self._left and len(self.paired) < len(annotations):
            self._pair_near_boxes()
            self._pair_by_class(rules.is_bare_tag, lambda annotation, item: annotation.class_id in item.classes)
            self._pair_by_class(rules.is_bare_tag, self._is_of)
            self._pair_by_class(lambda item: item.depicted, self._is_of, only_boxless=True)
            self._pair_by_class(rules.is_bare_tag, self._is_vaguer)

    @property
    def has_guess(self) -> bool:
        """Whether a tag that says more than its annotation could as well have had another annotation's box."""
        rivals = Counter(annotation.class_id for annotation in self._annotations)
        for position, item in self.paired.items():
            annotation = self._annotations[position]
            gets_box = annotation.coverage and not item.region
            if gets_box and rivals[annotation.class_id] > 1 and not self._is_vaguer(annotation, item):
                return True
        return False

    @property
    def has_further(self) -> bool:
        """Whether an annotation is new although a thing of its class is left over."""
        new = {self._annotations[position].class_id for position in self._unpaired()}
        return any(new.intersection(item.classes) for item in self._left.values() if not rules.is_somebody(item))

    def _pair_same_boxes(self, tolerance: float) -> None:
        # Items are filed by class and left edge, so that a picture of thousands of boxes is not quadratic.
        filed: dict[tuple[int, int | None], list[int]] = defaultdict(list)
        for index, item in self._left.items():
            cell = int(item.region.x / tolerance) if item.region else None
            for class_id in self._above(item.classes):
                filed[class_id, cell].append(index)

        def candidates(annotation: Annotation) -> list[int]:
            cell = int(annotation.box[0] / tolerance)
            cells = (cell, cell - 1, cell + 1) if annotation.coverage else (None,)
            return [index for one in cells for index in filed.get((annotation.class_id, one), ())]

        for is_exact_class in (True, False):
            for position in self._unpaired():
                annotation = self._annotations[position]
                for index in candidates(annotation):
                    item = self._items[index]
                    fits = (annotation.class_id in item.classes) == is_exact_class
                    if fits and _is_same_box(item, annotation, tolerance):
                        self._take(position, index)

    def _pair_near_boxes(self) -> None:
        positions = [position for position in self._unpaired() if self._annotations[position].coverage]
        boxes = np.array([self._annotations[position].box for position in positions]).reshape(-1, 4)
        candidates = []
        for index, item in self._left.items():
            # A face is no rival for the box around its person.
            if not item.region or rules.is_face(item):
                continue
            shares = overlaps(box_of(item.region), boxes)
            for at in np.flatnonzero(shares >= rules.SAME_OBJECT).tolist():
                annotation = self._annotations[positions[at]]
                fits = self._is_of(annotation, item) or self._is_vaguer(annotation, item)
                if fits and annotation.is_crowd == has_crowd(item):
                    candidates.append((float(shares[at]), positions[at], index))
        for _, position, index in sorted(candidates, reverse=True):
            if self._take(position, index):
                self.near.add(position)

    def _pair_by_class(
        self, among: Callable[[Item], bool], fits: Callable[[Annotation, Item], bool], only_boxless: bool = False
    ) -> None:
        """The narrowest classes choose first, and then the largest boxes: a keyword is about what stands out."""

        def priority(position: int) -> tuple[int, bool, float]:
            annotation = self._annotations[position]
            return -narrowness(annotation.class_id, self._above), annotation.is_crowd, -annotation.coverage

        free = {index: item for index, item in self._left.items() if among(item)}
        for position in sorted(self._unpaired(), key=priority):
            annotation = self._annotations[position]
            if only_boxless and annotation.coverage:
                continue
            index = next((index for index, item in free.items() if fits(annotation, item)), None)
            if index is not None:
                self._take(position, index)
                del free[index]

    def _unpaired(self) -> list[int]:
        return [position for position in range(len(self._annotations)) if position not in self.paired]

    def _take(self, position: int, index: int) -> bool:
        """Pairs the two if both are still free, and says whether they were."""
        if position in self.paired or index not in self._left:
            return False
        self.paired[position] = self._left.pop(index)
        return True

    def _is_of(self, annotation: Annotation, item: Item) -> bool:
        return rules.is_of(item.classes, annotation.class_id, self._above)

    def _is_vaguer(self, annotation: Annotation, item: Item) -> bool:
        return rules.is_vaguer(item.classes, annotation.class_id, self._above)


def _is_same_box(item: Item, annotation: Annotation, tolerance: float) -> bool:
    """An item without a box is only ever compared with an annotation without one."""
    if item.region is None:
        return True
    sides = zip(box_of(item.region), annotation.box, strict=True)
    return all(abs(one - other) <= tolerance for one, other in sides)
