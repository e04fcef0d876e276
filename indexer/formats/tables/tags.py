"""The things that a table's tags stand for. Each tag says that there is one, not that there is one more."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from indexer.ancestry import Above, ancestry, is_vaguer
from indexer.formats.contents import Item, contents
from indexer.formats.jobs import Outcome
from indexer.formats.numbering import Numbers
from kb.editing.change import Change
from kb.language import builtins
from kb.store import rows, tables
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

    def store(self, told: Iterable[Fact]) -> None:
        """Whom the table itself has `told` to be in a picture is there beside its tags."""
        change, above = self._change, ancestry(self._change.before.facts).of
        listed = {(fact.subject, fact.object) for fact in told if fact[1:3] == (rows.LINK, builtins.DEPICTS)}
        there, new, facts = contents(change.connection, self._wanted), list[tuple[int, int]](), list[Fact]()
        for owner, wanted in sorted(self._wanted.items()):
            items = [item for item in there.get(owner, ()) if item.depicted and (owner, item.thing) not in listed]
            missing, narrowed = _missing(wanted, items, above)
            new += [(owner, id) for id in missing]
            facts += [self._member(owner, thing, id) for thing, id in narrowed]
        self._outcome.counts.update(things=len(new), statements=len(facts))
        ids = Numbers(change).things(np.array([owner for owner, _ in new], np.int64)) if new else range(0)
        for (owner, id), thing in zip(new, ids, strict=True):
            facts += [rows.link(owner, builtins.DEPICTS, thing, Origin.IMPORT), self._member(owner, thing, id)]
        change.rows.insert(tables.facts, sorted(facts))

    def _member(self, owner: int, thing: int, of: int) -> Fact:
        return rows.member(thing, of, Origin.MODEL if of in self.by_model.get(owner, ()) else Origin.IMPORT)


def _missing(wanted: Mapping[int, int], items: Sequence[Item], above: Above) -> tuple[list[int], list[tuple[int, int]]]:
    """The classes that need a new thing, and the things that turn out to be of a narrower class."""
    have = Counter(id for classes in {item.thing: item.classes for item in items}.values() for id in above(classes))
    vague = sorted((item for item in items if not item.named), key=lambda item: item.region is not None)
    missing, narrowed = [], []
    # The poodle before the dog, which then needs no thing of its own.
    for id in sorted(wanted, key=lambda id: -len(above([id]))):
        while have[id] < wanted[id]:
            known = (item for item in vague if is_vaguer(item.classes, id, above) and id not in above(item.classes))
            if item := next(known, None):
                vague.remove(item)
                narrowed.append((item.thing, id))
            else:
                missing.append(id)
            have.update(above([id]) - above(item.classes if item else ()))
    return sorted(missing, key=list(wanted).index), narrowed


def written(things: Sequence[Sequence[int]], above: Above) -> list[int]:
    """The tags that are read back as things of these classes. An animal beside a dog takes `animal|animal|dog`."""
    tags = [max(classes, key=lambda id: len(above([id]))) for classes in things]
    have = Counter(id for tag in tags for id in above([tag]))
    return tags + [id for id, count in Counter(tags).items() for _ in range(have[id] - count)]
