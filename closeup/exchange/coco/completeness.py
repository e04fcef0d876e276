"""Turns what a file says about the completeness of its pictures into closures."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import cache

from pyroaring import BitMap

from closeup.exchange.coco.parsing import Dataset, Record, own_part
from closeup.exchange.jobs import Outcome
from contentlayer.ancestry import Ancestry, Classes
from contentlayer.completeness import ToldClosures, closed_for
from contentlayer.corrections.editions import CLOSED, Slot
from kb.editing.change import Change
from kb.errors import Error
from kb.store import rows
from kb.store.rows import Origin

LVIS_KEYS = ("neg_category_ids", "not_exhaustive_category_ids")
# Where nearly every picture has a short list of its own, as in LVIS, one term for each class is fewer terms.
_MANY_LISTS, _SHORT_LIST = 50, 40


def speaks_for_itself(image: Record) -> bool:
    return "complete_for" in own_part(image) or any(key in image for key in LVIS_KEYS)


class Claims:
    """Which classes the file says that each picture is complete for.

    An image's own record, as in LVIS and in our exports, counts before the user's `complete`.
    """

    def __init__(self, data: Dataset, class_of: list[int], above: Ancestry, complete: bool) -> None:
        self._data, self._class_of, self._above = data, class_of, above
        self._default = frozenset(class_of if complete else ())
        lists = (data.own or {}).get("category_lists", [])
        self._lists = [self._classes(one, '"category_lists"') for one in (lists if isinstance(lists, list) else [0])]
        self._present = defaultdict(set)
        if any(LVIS_KEYS[1] in image for image in data.images):
            for image, category in zip(data.image.tolist(), data.category.tolist(), strict=True):
                self._present[image].add(class_of[category])

    def of(self, position: int) -> Classes:
        image = self._data.images[position]
        if not speaks_for_itself(image):
            return self._default
        where = f"of image {image['id']!r:.80}"
        if (number := own_part(image).get("complete_for")) is not None:
            if not isinstance(number, int) or not 0 <= number < len(self._lists):
                raise Error(f'"complete_for" {where} must be the position of one of the "category_lists"')
            return self._lists[number]
        absent, partial = (self._classes(image.get(key) or [], f'an entry in "{key}" {where}') for key in LVIS_KEYS)
        # In LVIS a picture is complete for what it has or is known to lack, unless that is marked as not exhaustive.
        return (absent | self._present[position]) - self._above.of(partial)

    def _classes(self, ids: object, where: str) -> Classes:
        return frozenset(self._class_of[position] for position in self._data.category_at.of(ids, where))


def close(change: Change, outcome: Outcome, told: ToldClosures, claims: Mapping[int, Classes]) -> None:
    """Closes each picture for the classes that are claimed, unless it is closed for them already."""
    if outcome.edition is not None:
        for picture, classes in claims.items():
            outcome.edition.slots[Slot(picture, CLOSED)] = sorted(classes)
        return
    closed = told.by_picture(BitMap(claims))
    wanted = {
        picture: classes
        for picture, classes in sorted(claims.items())
        if picture not in told.wholly and not classes <= closed.get(picture, frozenset())
    }
    lists = Counter(wanted.values())

    @cache
    def term(classes: Classes) -> int:
        return change.term(closed_for(classes))

    facts = []
    for picture, classes in wanted.items():
        parts = [classes]
        if len(lists) > _MANY_LISTS and len(classes) <= _SHORT_LIST and lists[classes] < _MANY_LISTS:
            parts = [frozenset([one]) for one in sorted(classes - closed.get(picture, frozenset()))]
        facts += [(picture, rows.TERM, term(part), 0, Origin.IMPORT.value, None) for part in parts]
    change.insert_facts(facts)
    outcome.counts["closures"] += len(facts)
