"""A crowd is one thing in the store, and at least one in the picture. So its picture must stay open for its class."""

from collections.abc import Iterable, Mapping
from typing import Any

from contentlayer import contents, store
from contentlayer.ancestry import ancestry
from contentlayer.contents import Item
from contentlayer.extras import read_extra
from contentlayer.messages import and_more
from contentlayer.provenance import ANNOTATION
from kb.editing.change import Change
from kb.errors import Error
from kb.language.printer import quote
from kb.store.database import Connection

_FLAG = "iscrowd"
_LISTED = 20


def is_crowd(annotation: Mapping[str, Any]) -> bool:
    return annotation.get(_FLAG) not in (None, 0, "0", "", "false")


def has_crowd(item: Item) -> bool:
    return item.region is not None and is_crowd(read_extra(item.region.extra).get(ANNOTATION, {}))


def earlier_crowds(connection: Connection, among: Iterable[int] | None = None) -> dict[int, set[int]]:
    """For each picture that has a crowd, the classes of its crowds."""
    pictures = store.documents_with_region_text(connection, f'"{_FLAG}"', among)
    return {
        picture: {class_id for item in items if has_crowd(item) for class_id in item.classes}
        for picture, items in contents.items(connection, pictures).items()
    }


def refuse_crowded(change: Change, pictures: Iterable[int] | None, class_id: int | None) -> None:
    """For before these pictures, or all, are marked complete: wholly, or for a class."""
    crowded = {id: classes for id, classes in earlier_crowds(change.connection, pictures).items() if classes}
    if crowded and class_id is not None:
        above = ancestry(change.before.facts).of
        crowded = {id: classes for id, classes in crowded.items() if class_id in above(classes)}
    if crowded:
        names = sorted(change.names.of(crowded).values())
        listed = ", ".join(map(quote, names[:_LISTED])) + and_more(len(names), _LISTED)
        remedy = "leave such pictures open, or replace each crowd's box with one for each member"
        raise Error(f"a crowd would count as exactly one in {listed}; {remedy}")
