"""When two pieces of evidence may be about one thing."""

from collections.abc import Collection

from contentlayer.ancestry import Above
from contentlayer.contents import Item
from kb.store.rows import FROM_METADATA

SAME_OBJECT = 0.5
"""The overlap from which two boxes are around one thing. Detectors are scored by the same figure."""
SAME_FACE = 0.6
"""The overlap above which two face regions are one. It is higher because faces in a group lie close together."""


def is_of(classes: Collection[int], class_id: int, above: Above) -> bool:
    """Whether a thing of these classes is of that one too: a poodle is a dog."""
    return class_id in above(classes)


def is_vaguer(classes: Collection[int], than: int, above: Above) -> bool:
    """Whether a thing of these classes says no more than `than` does: an animal may be the dog, and a cat may not."""
    return bool(classes) and set(classes) <= above([than])


def is_same_face(overlap: float, is_same_person: bool) -> bool:
    """Tools draw faces in different sizes, so for one person any overlap will do."""
    return overlap > SAME_FACE or (overlap > 0 and is_same_person)


def is_face(item: Item) -> bool:
    """Faces are the only regions that a picture's metadata makes."""
    return item.region is not None and item.region.origin in FROM_METADATA


def is_somebody(item: Item) -> bool:
    """Whether it is known only by a name or a face, so that a box around the whole person may be the same one."""
    return item.depicted and (item.named or is_face(item))


def is_bare_tag(item: Item) -> bool:
    """Whether it has neither a place nor a name, and so may be any thing of its class."""
    return not item.region and not item.named
