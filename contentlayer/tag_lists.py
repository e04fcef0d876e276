"""Stores the things that a table's tags stand for."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Set

import numpy as np

from contentlayer import contents
from contentlayer.ancestry import ancestry
from contentlayer.contents import Item, claim_of
from contentlayer.counting import stand_ins
from contentlayer.counting.rules import is_somebody
from contentlayer.counting.tags import match_list
from contentlayer.naming import Numbering
from contentlayer.provenance import maker
from kb.editing.change import Change
from kb.language.builtins import DEPICTS
from kb.store import rows
from kb.store.rows import FROM_METADATA, Fact, Origin


class TagLists:
    def __init__(self, change: Change) -> None:
        self._change = change
        self.wanted: dict[int, Counter[int]] = defaultdict(Counter)
        self.by_model: dict[int, set[int]] = defaultdict(set)
        """By owner, the classes that the table marks as model-labelled."""
        self.repeated: list[tuple[int, int]] = []
        """After `store`, each owner and class for which an earlier import had made a thing."""

    def want(self, owner: int, classes: list[int]) -> None:
        """`dog|dog` is two dogs, but a row that comes twice is not."""
        wanted = self.wanted[owner]
        for id in classes:
            wanted[id] = max(wanted[id], classes.count(id))

    def store(self, told: Iterable[Fact], is_own: bool) -> Counter[str]:
        """Gives how many things and statements are new.

        Whom the table itself has `told` to be in a picture is there beside its tags. A tag must outlast a sidecar
        that says the same, and so is told again. Closeup's own export only repeats the keywords of sidecars, so it
        does not keep those from being withdrawn.
        """
        change = self._change
        above = ancestry(change.before.facts).of
        listed = {(fact.subject, fact.object) for fact in told if contents.is_link(fact, DEPICTS)}
        there = contents.items(change.connection, self.wanted)
        lasting = set() if is_own else self._lasting_claims(there)
        peopled = set() if is_own else {owner for owner, items in there.items() if any(map(is_somebody, items))}

        new: list[tuple[int, int]] = []
        facts: list[Fact] = []
        for owner, wanted in sorted(self.wanted.items()):
            items = [item for item in there.get(owner, ()) if item.depicted and (owner, item.thing) not in listed]
            counted = {item.thing: item.classes if is_own else _lasting_classes(owner, item, lasting) for item in items}
            if owner in peopled:
                counted |= {item.thing: item.classes for item in self._stand_ins(owner, there[owner])}
            self.repeated += [(owner, id) for id in wanted if any(id in classes for classes in counted.values())]
            matched = match_list(wanted, items, counted, above)
            new += [(owner, class_id) for class_id in matched.missing]
            for thing, class_id in matched.found:
                facts += [fact for fact in self._facts(owner, thing, class_id) if claim_of(fact) not in lasting]
        counts = Counter(things=len(new), statements=len(facts))

        owners = [owner for owner, _ in new]
        things = Numbering(change).new_things(np.array(owners, np.int64)) if new else range(0)
        for (owner, class_id), thing in zip(new, things, strict=True):
            facts += self._facts(owner, thing, class_id)
        change.add(sorted(facts))
        stand_ins.settle(change, sorted(peopled.intersection(owners)), above)
        return counts

    def _lasting_claims(self, there: dict[int, list[Item]]) -> set[tuple[int, ...]]:
        """What is said of these pictures and their things by anybody but their metadata."""
        subjects = {*there, *(item.thing for items in there.values() for item in items)}
        return {claim_of(fact) for fact in self._change.facts_about(subjects) if fact.origin not in FROM_METADATA}

    def _stand_ins(self, owner: int, items: list[Item]) -> list[Item]:
        drawn = [item for item in items if not item.depicted and maker(item)]
        return drawn + stand_ins.hidden_tags(self._change, owner)

    def _facts(self, owner: int, thing: int, class_id: int) -> list[Fact]:
        origin = Origin.MODEL if class_id in self.by_model.get(owner, ()) else Origin.IMPORT
        return [rows.link(owner, DEPICTS, thing, Origin.IMPORT), rows.member(thing, class_id, origin)]


def _lasting_classes(owner: int, item: Item, lasting: Set[tuple[int, ...]]) -> list[int]:
    """Its classes that would still be in the picture without any sidecar."""
    if claim_of(rows.link(owner, DEPICTS, item.thing)) not in lasting:
        return []
    return [id for id in item.classes if item.named or claim_of(rows.member(item.thing, id)) in lasting]
