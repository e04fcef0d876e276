"""The things that a table's tags stand for. Each tag says that there is one, not that there is one more."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence, Set

import numpy as np

from closeup.exchange.jobs import Outcome
from contentlayer import stand_ins
from contentlayer.ancestry import Above, ancestry, is_vaguer
from contentlayer.contents import Item, contents
from contentlayer.numbering import Numbers
from indexer.metadata.claims import OURS
from kb.editing.change import Change
from kb.language import builtins
from kb.store import rows
from kb.store.rows import Fact, Origin


class Tags:
    def __init__(self, change: Change, outcome: Outcome) -> None:
        self._change, self._outcome = change, outcome
        self._wanted: dict[int, Counter[int]] = defaultdict(Counter)
        self.by_model: dict[int, set[int]] = defaultdict(set)
        """By owner, the classes that the table marks as model-labelled."""

    def want(self, owner: int, classes: list[int]) -> None:
        """`dog|dog` is two dogs, but a row that comes twice is not."""
        wanted = self._wanted[owner]
        for id in classes:
            wanted[id] = max(wanted[id], classes.count(id))

    def store(self, told: Iterable[Fact], is_own: bool) -> None:
        """Whom the table itself has `told` to be in a picture is there beside its tags.

        Our own export only repeats the keywords of sidecars, so it does not keep those from being withdrawn.
        """
        change, above = self._change, ancestry(self._change.before.facts).of
        listed = {(fact.subject, fact.object) for fact in told if fact[1:3] == (rows.LINK, builtins.DEPICTS)}
        there, new, facts = contents(change.connection, self._wanted), list[tuple[int, int]](), list[Fact]()
        things = () if is_own else {*there, *(item.thing for items in there.values() for item in items)}
        lasting = {fact[:4] for fact in change.facts_about(things) if fact.origin not in OURS}
        peopled = {owner for owner, items in there.items() if any(map(stand_ins.is_somebody, items))}
        for owner, wanted in sorted(self._wanted.items()):
            items = [item for item in there.get(owner, ()) if item.depicted and (owner, item.thing) not in listed]
            sure = {item.thing: item.classes if is_own else _lasting(owner, item, lasting) for item in items}
            if owner in peopled and not is_own:
                hidden = [item for item in there[owner] if not item.depicted and stand_ins.maker(item)]
                sure |= {item.thing: item.classes for item in (*hidden, *stand_ins.hidden_tags(change, owner))}
            missing, found = _missing(wanted, items, sure, above)
            new += [(owner, id) for id in missing]
            facts += [fact for thing, id in found for fact in self._facts(owner, thing, id) if fact[:4] not in lasting]
        self._outcome.counts.update(things=len(new), statements=len(facts))
        ids = Numbers(change).things(np.array([owner for owner, _ in new], np.int64)) if new else range(0)
        facts += [fact for (owner, id), thing in zip(new, ids, strict=True) for fact in self._facts(owner, thing, id)]
        change.add(sorted(facts))
        stand_ins.settle(change, () if is_own else sorted(peopled & {owner for owner, _ in new}), above)

    def _facts(self, owner: int, thing: int, of: int) -> tuple[Fact, Fact]:
        origin = Origin.MODEL if of in self.by_model.get(owner, ()) else Origin.IMPORT
        return rows.link(owner, builtins.DEPICTS, thing, Origin.IMPORT), rows.member(thing, of, origin)


def _lasting(owner: int, item: Item, facts: Set[tuple[int, ...]]) -> list[int]:
    """Its classes that would still be in the picture without any sidecar."""
    if rows.link(owner, builtins.DEPICTS, item.thing)[:4] not in facts:
        return []
    return [id for id in item.classes if item.named or rows.member(item.thing, id)[:4] in facts]


def _missing(
    wanted: Mapping[int, int], items: Sequence[Item], sure: Mapping[int, list[int]], above: Above
) -> tuple[list[int], list[tuple[int, int]]]:
    """The classes that need a new thing, and the things that are there for others. `sure` are those that count."""
    have = Counter(id for classes in sure.values() for id in above(classes))
    free = sorted((item for item in items if not stand_ins.is_somebody(item)), key=lambda item: item.region is not None)
    missing, found = [], []
    # The poodle before the dog, which then needs no thing of its own.
    for id in sorted(wanted, key=lambda id: -len(above([id]))):
        while have[id] < wanted[id]:
            others = [item for item in free if id not in above(sure[item.thing])]
            fitting = [item for item in others if id in above(item.classes)]
            if item := next(iter(fitting or [one for one in others if is_vaguer(one.classes, id, above)]), None):
                free.remove(item)
                found.append((item.thing, id))
            else:
                missing.append(id)
            have.update(above([id]) - above(sure[item.thing] if item else ()))
    return sorted(missing, key=list(wanted).index), found


def written(things: Sequence[Sequence[int]], above: Above) -> list[int]:
    """The tags that are read back as things of these classes. An animal beside a dog takes `animal|animal|dog`."""
    tags = [max(classes, key=lambda id: len(above([id]))) for classes in things]
    have = Counter(id for tag in tags for id in above([tag]))
    return tags + [id for id, count in Counter(tags).items() for _ in range(have[id] - count)]
