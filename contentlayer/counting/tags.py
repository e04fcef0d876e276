"""Evidence without a place: keywords, and the tags in a table. A tag says that there is one, not one more."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from contentlayer.ancestry import Above
from contentlayer.contents import Contents, Item
from contentlayer.counting.rules import is_of, is_somebody, is_vaguer
from contentlayer.working_copy import WorkingCopy


class Found(NamedTuple):
    thing: int
    is_vaguer: bool
    """Whether it has yet to be told that it is of the class."""


class Matched(NamedTuple):
    missing: list[int]
    """The classes that need a new thing, with repeats."""
    found: list[tuple[int, int]]
    """Pairs of a thing that is there, and the class of the tag that it stands for."""


def narrowness(class_id: int, above: Above) -> int:
    """Tags are placed narrowest first: after the poodle, the dog needs no thing of its own."""
    return len(above([class_id]))


def depicted_of(contents: Contents, class_id: int, above: Above) -> list[int]:
    return [thing for thing in contents.depicted if is_of(contents.classes(thing), class_id, above)]


def thing_for_keyword(picture: WorkingCopy, class_id: int, above: Above) -> Found | None:
    """A thing of the class, or else the unnamed animal that the keyword "dog" describes further."""
    contents = picture.contents
    if present := depicted_of(contents, class_id, above):
        return Found(present[0], is_vaguer=False)

    def prominence(thing: int) -> float:
        """One without a box is the safest guess. Otherwise a keyword is about what stands out."""
        return contents.regions[thing].coverage if thing in contents.regions else math.inf

    vaguer = [thing for thing in contents.depicted if is_vaguer(contents.classes(thing), class_id, above)]
    unnamed = [thing for thing in vaguer if picture.is_unnamed(thing)]
    return Found(max(unnamed, key=prominence), is_vaguer=True) if unnamed else None


def match_list(
    wanted: Mapping[int, int], items: Sequence[Item], counted: Mapping[int, list[int]], above: Above
) -> Matched:
    """Finds things for a list of tags, given as how many of each class are `wanted`.

    `counted` has, by thing, the classes that meet a tag with nothing more to be told. A thing may have further
    classes that would go with its sidecar. It can still be found for a tag, which then keeps it in the picture.
    """
    have = Counter(id for classes in counted.values() for id in above(classes))
    free = [item for item in items if not is_somebody(item)]
    free.sort(key=lambda item: item.region is not None)
    missing, found = [], []
    for class_id in sorted(wanted, key=lambda id: -narrowness(id, above)):
        while have[class_id] < wanted[class_id]:
            uncounted = [item for item in free if not is_of(counted[item.thing], class_id, above)]
            gained = above([class_id])
            if item := _first_fit(uncounted, class_id, above):
                free.remove(item)
                found.append((item.thing, class_id))
                gained -= above(counted[item.thing])
            else:
                missing.append(class_id)
            have.update(gained)
    return Matched(sorted(missing, key=list(wanted).index), found)


def as_list(things: Sequence[Sequence[int]], above: Above) -> list[int]:
    """The tags that `match_list` reads back as things of these classes.

    An animal beside a dog takes `animal|animal|dog`, since the dog meets one `animal` itself.
    """
    tags = [max(classes, key=lambda id: narrowness(id, above)) for classes in things]
    have = Counter(id for tag in tags for id in above([tag]))
    repeats = [id for id, count in Counter(tags).items() for _ in range(have[id] - count)]
    return tags + repeats


def _first_fit(items: Sequence[Item], class_id: int, above: Above) -> Item | None:
    for fits in (is_of, is_vaguer):
        for item in items:
            if fits(item.classes, class_id, above):
                return item
    return None
