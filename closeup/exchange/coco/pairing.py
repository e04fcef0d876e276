"""Which of a picture's annotations are about things that it has already. A second thing would count twice."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from closeup.exchange.coco.geometry import Floats
from contentlayer.ancestry import Above, is_vaguer
from contentlayer.contents import Item
from contentlayer.crowds import has_crowd
from contentlayer.stand_ins import is_face, is_somebody

_SAME_OBJECT = 0.5
"""The overlap from which two boxes are around one thing, as detectors are scored."""


class Pairing:
    """Each item goes with at most one annotation, and the surest pairs are made first."""

    def __init__(
        self, items: Sequence[Item], classes: list[int], boxes: list[list[float]], crowds: list[bool], above: Above
    ) -> None:
        """A box is left, top, width, height and coverage. Without coverage, the annotation is only a tag."""
        self._items, self._classes, self._boxes, self._crowds, self._above = items, classes, boxes, crowds, above
        self._left = dict(enumerate(items))
        self.paired: dict[int, Item] = {}
        """By the annotation's position."""
        self.near: set[int] = set()
        """Those whose item has a slightly different box."""

    def pair(self, tolerance: float) -> None:
        self._same_boxes(tolerance)
        if self._left and len(self.paired) < len(self._classes):
            self._near_boxes()
            self._each(_is_tag, lambda row, item: self._classes[row] in item.classes)
            self._each(_is_tag, self._is_of)
            self._each(lambda item: item.depicted, self._is_of, only_tags=True)
            self._each(_is_tag, self._is_vaguer)

    @property
    def has_guess(self) -> bool:
        """Whether a tag that says more than its annotation could as well have had another's box."""
        rivals = Counter(self._classes)
        return any(
            not item.region and self._boxes[row][4] and rivals[self._classes[row]] > 1
            for row, item in self.paired.items()
            if not self._is_vaguer(row, item)
        )

    @property
    def has_further(self) -> bool:
        """Whether an annotation is new although a box of its class is left over."""
        new = {id for row, id in enumerate(self._classes) if row not in self.paired}
        return any(new.intersection(item.classes) for item in self._left.values() if not is_somebody(item))

    def _same_boxes(self, tolerance: float) -> None:
        by_place = defaultdict(list)
        for index, item in self._left.items():
            for class_id in self._above(item.classes):
                by_place[class_id, item.region and int(item.region.x / tolerance)].append(index)
        for exact in (True, False):
            for row, (class_id, box) in enumerate(zip(self._classes, self._boxes, strict=True)):
                places = [int(box[0] / tolerance) + step for step in (0, -1, 1)] if box[4] else [None]
                for index in (index for place in places for index in by_place.get((class_id, place), ())):
                    item = self._items[index]
                    sides = zip(item.region[2:6] if item.region else (), box, strict=False)
                    if (class_id in item.classes) == exact and all(abs(a - b) <= tolerance for a, b in sides):
                        self._take(row, index)

    def _near_boxes(self) -> None:
        """A face is no rival for its person's box."""
        rows = [row for row, box in enumerate(self._boxes) if box[4] and row not in self.paired]
        boxes = np.array([self._boxes[row][:4] for row in rows]).reshape(-1, 4)
        shared = [
            (share, rows[at], index)
            for index, item in self._left.items()
            if item.region and not is_face(item)
            for at, share in _overlapping(item.region[2:6], boxes)
            if (self._is_of(rows[at], item) or self._is_vaguer(rows[at], item))
            and self._crowds[rows[at]] == has_crowd(item)
        ]
        for _, row, index in sorted(shared, reverse=True):
            self.near.update([row] * self._take(row, index))

    def _each(self, among: Callable[[Item], bool], fits: Callable[[int, Item], bool], only_tags: bool = False) -> None:
        """The narrowest classes choose first, and then the largest boxes: a keyword is about what stands out."""
        free = {index: item for index, item in self._left.items() if among(item)}
        rows = [row for row, box in enumerate(self._boxes) if row not in self.paired and not (only_tags and box[4])]
        rows.sort(key=lambda row: (-len(self._above([self._classes[row]])), self._crowds[row], -self._boxes[row][4]))
        for row in rows:
            if (index := next((at for at, item in free.items() if fits(row, item)), None)) is not None:
                self._take(row, index)
                del free[index]

    def _take(self, row: int, index: int) -> bool:
        if is_free := row not in self.paired and index in self._left:
            self.paired[row] = self._left.pop(index)
        return is_free

    def _is_of(self, row: int, item: Item) -> bool:
        return self._classes[row] in self._above(item.classes)

    def _is_vaguer(self, row: int, item: Item) -> bool:
        return is_vaguer(item.classes, self._classes[row], self._above)


def _overlapping(box: Sequence[float], others: Floats) -> list[tuple[int, float]]:
    """The position of each that is around the same thing, and its intersection over the union."""
    start, size = np.array(box[:2]), np.array(box[2:])
    sides = np.minimum(start + size, others[:, :2] + others[:, 2:]) - np.maximum(start, others[:, :2])
    shared = sides.clip(0).prod(axis=1)
    shares = shared / (size.prod() + others[:, 2:].prod(axis=1) - shared)
    return [(at, float(shares[at])) for at in np.flatnonzero(shares >= _SAME_OBJECT).tolist()]


def _is_tag(item: Item) -> bool:
    return not item.region and not item.named
