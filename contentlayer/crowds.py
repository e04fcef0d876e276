"""A crowd is one thing in the store, and at least one in the picture. So its picture must stay open for its class."""

from collections.abc import Iterable, Mapping
from typing import Any

from contentlayer import contents
from contentlayer.ancestry import Classes, ancestry
from contentlayer.contents import Item
from contentlayer.extras import read_extra
from contentlayer.messages import and_more
from contentlayer.provenance import ANNOTATION
from contentlayer.store import content as store
from kb.editing.change import Change
from kb.errors import Error
from kb.language import builtins
from kb.language import statements as st
from kb.language import syntax as s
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
        raise Error(_counted_as_one(change, crowded))


def closed_by_telling(change: Change) -> str | None:
    """For after statements have been told: a message, if their closures make a crowd one thing."""
    closures = [one for one in change.told if isinstance(one, st.Complete | st.Closed | st.ClosedOn)]
    if not closures:
        return None
    documents = change.before.facts.members_of(builtins.DOCUMENT)
    is_local = all(one.subject.id in documents for one in closures)
    crowds = earlier_crowds(change.connection, {one.subject.id for one in closures} if is_local else None)
    above = ancestry(change.before.facts).of
    crowded = [
        id for id, classes in crowds.items() if classes and any(_closes(one, id, above(classes)) for one in closures)
    ]
    return _counted_as_one(change, crowded) if crowded else None


def _closes(closure: st.Complete | st.Closed | st.ClosedOn, picture: int, classes: Classes) -> bool:
    subject = closure.subject.id
    if not isinstance(closure, st.ClosedOn):
        return subject in (picture, builtins.DEPICTS) or subject in classes
    if subject != picture or closure.role != s.Role(s.Name(id=builtins.DEPICTS)):
        return False
    return not closure.classes or any(name.id in classes for one in closure.classes for name in s.names_in(one))


def _counted_as_one(change: Change, pictures: Iterable[int]) -> str:
    names = sorted(change.names.of(pictures).values())
    listed = ", ".join(map(quote, names[:_LISTED])) + and_more(len(names), _LISTED)
    remedy = "leave such pictures open, or replace each crowd's box with one for each member"
    return f"a crowd would count as exactly one in {listed}; {remedy}"
