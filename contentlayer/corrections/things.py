"""Three ways for a picture's things: the tags that a table lists, and the annotations of a label file."""

import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from contentlayer import contents, naming, things
from contentlayer.ancestry import Above
from contentlayer.contents import Item
from contentlayer.corrections.editions import Drawn
from contentlayer.corrections.stored import IMPORTED
from contentlayer.counting import rules, stand_ins
from contentlayer.counting.boxes import Annotation, Pairing
from contentlayer.provenance import maker
from contentlayer.regions import box_of
from featurelayer.boxes import overlap
from kb.editing import removal
from kb.editing.change import Change
from kb.language.builtins import DEPICTS
from kb.store import queries, references, rows
from kb.store.rows import FROM_METADATA, Origin, RegionRow

# An export gives boxes to a hundredth of a pixel.
_SAME_PLACE = 2e-4


class Revised(NamedTuple):
    """One annotation before and after. None means that the file does not have it."""

    before: Drawn | None
    after: Drawn | None

    @property
    def number(self) -> int:
        """Tells a picture's conflicts apart."""
        return zlib.crc32(repr(signature(self.before or self.after)).encode()) >> 1


class Picture:
    """The things of one picture or record, as an update finds and changes them."""

    def __init__(self, change: Change, id: int, above: Above, is_own: bool) -> None:
        """`is_own` says that the source is Closeup's own export, which speaks for the people who made it."""
        self._change = change
        self._id = id
        self._above = above
        self._is_own = is_own
        self._contents = contents.read_one(change.connection, id)
        self.items = contents.items_of(change.connection, id)
        self._free = list(self.items)

    def take_tag(self, class_id: int) -> Item | None:
        """The thing that the source's tag stood for. Each is given once, and one without a box first."""
        fitting = [item for item in self._free if item.depicted and not item.named and class_id in item.classes]
        if not self._is_own:
            fitting = [item for item in fitting if not maker(item) and self._has_imported(item, class_id)]
        return self._take(min(fitting, key=self.is_built_on, default=None))

    def take_annotation(self, drawn: Drawn) -> Item | None:
        """The thing that is still just as the annotation has it."""

        def fits(item: Item) -> bool:
            if not rules.is_of(item.classes, drawn.class_id, self._above):
                return False
            if not drawn.coverage or not item.region:
                return not drawn.coverage and not item.region
            return all(abs(a - b) <= _SAME_PLACE for a, b in zip(box_of(item.region), drawn.box, strict=True))

        return self._take(next(filter(fits, self._free), None))

    def take_nearest(self, drawn: Drawn) -> Item | None:
        """What a person has probably made of the annotation."""
        boxed = [(overlap(box_of(item.region), drawn.box), item) for item in self._free if item.region]
        share, item = max(boxed, key=lambda pair: pair[0], default=(0, None))
        return self._take(item) if item and share and (maker(item) or self._is_own) else None

    def tagged_by_people(self) -> list[int]:
        """The class of each unnamed thing that a person has classified."""
        told = (fact for item in self.items if not item.named for fact in self._contents.facts[item.thing])
        return [fact.predicate for fact in told if fact.kind == rows.MEMBER and fact.origin == Origin.USER]

    def is_built_on(self, item: Item) -> bool:
        """Whether removing it would lose something that the source never said."""
        facts = self._contents.facts[item.thing]
        if item.named or any(fact.kind not in (rows.MEMBER, rows.TERM) for fact in facts):
            return True
        links = queries.links_to(self._change.connection, [item.thing])
        if any(link.subject != self._id for link in links):
            return True
        if item.region and not (maker(item) or self._is_own or item.region.origin in FROM_METADATA):
            return True
        is_told = not self._is_own and any(fact.origin == Origin.USER for fact in (*facts, *links))
        return is_told or bool(references.mentions_in_terms(self._change.connection, [item.thing]))

    def withdraw(self, item: Item, class_id: int, forced: bool = False) -> None:
        """The thing stays for as long as another source says what it is."""
        change, facts = self._change, self._contents.facts[item.thing]
        own = [fact for fact in self._contents.memberships(item.thing, class_id) if fact.origin in IMPORTED]
        others = [fact for fact in facts if fact.kind == rows.MEMBER and fact not in own]
        if forced or self._is_own or not others:
            self.remove(item)
            return
        if all(fact.origin in FROM_METADATA for fact in others):
            own += [link for link in self._contents.links(item.thing) if link.origin in IMPORTED]
        change.delete_facts(own)
        if item.region and maker(item):
            change.delete_regions([item.region])

    def remove(self, item: Item) -> None:
        if item.named:
            things.remove_from(self._change, self._id, item.region.id if item.region else item.thing, bool(item.region))
        else:
            removal.forget(self._change, [item.thing])

    def revise(self, item: Item, before: Drawn, after: Drawn) -> None:
        """In place, so that whatever else is said of the thing stays."""
        if before.class_id != after.class_id:
            self.reclassify(item, before.class_id, after.class_id, after.origin)
        if after.coverage and (item.region or not item.named):
            self._draw(item.region.id if item.region else item.thing, after)
        elif item.region and not item.named:
            self._change.delete_regions([item.region])

    def reclassify(self, item: Item, old: int, new: int, origin: int = Origin.IMPORT) -> None:
        self._change.remove([rows.member(item.thing, old)])
        self._change.add([rows.member(item.thing, new, origin)])

    def add(self, new: Sequence[Drawn]) -> list[Drawn]:
        """Gives those that the picture lacked."""
        change = self._change
        annotations = [Annotation(one.class_id, one.box, one.coverage, one.is_crowd) for one in new]
        paired = Pairing(self._free, annotations, self._above, _SAME_PLACE).paired
        added = []
        for position, drawn in enumerate(new):
            item = paired.get(position)
            if item and (item.region or not drawn.coverage):
                continue
            thing = item.thing if item else naming.new_thing(change, change.names.of([self._id])[self._id])
            link = rows.link(self._id, DEPICTS, thing, Origin.IMPORT)
            change.add([link, rows.member(thing, drawn.class_id, drawn.origin)])
            if drawn.coverage:
                self._draw(thing, drawn)
            added.append(drawn)
        if added and any(map(rules.is_somebody, self.items)):
            stand_ins.settle(change, [self._id], self._above)
        return added

    def _draw(self, thing: int, drawn: Drawn) -> None:
        x, y, width, height = drawn.box
        shape = (x, y, width, height, drawn.coverage, drawn.polygons)
        self._change.put_regions([RegionRow(thing, self._id, *shape, Origin.IMPORT, drawn.extra)])

    def _has_imported(self, item: Item, class_id: int) -> bool:
        return any(fact.origin in IMPORTED for fact in self._contents.memberships(item.thing, class_id))

    def _take(self, item: Item | None) -> Item | None:
        if item is not None:
            self._free.remove(item)
        return item


def signature(drawn: Drawn | None) -> tuple[object, ...]:
    """Tools number their annotations anew, so an id is no part of what one says."""
    return (drawn.class_id, tuple(drawn.box), drawn.polygons, drawn.is_crowd) if drawn else ()


def compare(before: Sequence[Drawn], after: Sequence[Drawn]) -> tuple[list[Drawn], list[Revised]]:
    """The annotations that both editions have, and the others in pairs."""
    same = Counter(map(signature, before)) & Counter(map(signature, after))
    unchanged, old = _split(before, same)
    _, new = _split(after, same)
    revised = []

    def pair(fits: Callable[[Drawn, Drawn], bool]) -> None:
        for one in list(old):
            best = max(
                (other for other in new if fits(one, other)),
                key=lambda other: overlap(one.box, other.box),
                default=None,
            )
            if best is not None:
                revised.append(Revised(one, best))
                old.remove(one)
                new.remove(best)

    pair(lambda one, other: overlap(one.box, other.box) >= rules.SAME_OBJECT)
    pair(lambda one, other: one.key == other.key != "" and one.class_id == other.class_id)
    return unchanged, [*revised, *(Revised(one, None) for one in old), *(Revised(None, one) for one in new)]


def _split(annotations: Iterable[Drawn], same: Counter[tuple[object, ...]]) -> tuple[list[Drawn], list[Drawn]]:
    left, shared, rest = Counter(same), [], []
    for drawn in annotations:
        if left[signature(drawn)]:
            left[signature(drawn)] -= 1
            shared.append(drawn)
        else:
            rest.append(drawn)
    return shared, rest
