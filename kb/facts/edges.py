"""The links of one role."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyroaring import BitMap

from kb.caching import lazy_property
from kb.errors import Undecided
from kb.facts.lookups import Image, Lookups
from kb.facts.sets import NOBODY, Ids, firsts, ids_of, is_in, set_of, spans

Keys = NDArray[np.uint64]
_HALF = np.uint64(32)
_MAX_IMPLIED = 50_000_000
# Below this share of the edges, looking each source up beats scanning them all.
_SEARCH_BELOW = 1 / 3
# From this share of the edges on, looking sources up pays for a table of where each one's edges start.
_TABLE_FROM, _WORTH_A_TABLE = 1 / 1000, 100_000
_FEW_RUNS = 16


def keys_of(sources: NDArray[Any], targets: NDArray[Any]) -> Keys:
    return np.asarray((sources.astype(np.uint64) << _HALF) | targets.astype(np.uint64))


class Edges:
    """Immutable. Each key holds a source above a target, and keys are sorted and distinct."""

    def __init__(
        self, keys: Keys, reversed_keys: Keys | None = None, lookups: tuple[Lookups, Lookups] | None = None
    ) -> None:
        """`lookups` are for this direction and for the other."""
        self.keys = keys
        self._lookups, self._reversed_lookups = lookups or (Lookups(), Lookups())
        self._reversed_keys = reversed_keys
        halves = keys.astype("<u8", copy=False).view("<u4")
        self.targets: Ids = halves[0::2]
        self.sources: Ids = halves[1::2]

    @classmethod
    def of(cls, sources: NDArray[Any], targets: NDArray[Any]) -> "Edges":
        return cls._sorted(keys_of(sources, targets))

    @classmethod
    def union(cls, parts: Iterable["Edges"]) -> "Edges":
        present = [part for part in parts if len(part)]
        if len(present) < 2:
            return present[0] if present else NO_EDGES
        return cls._sorted(np.concatenate([part.keys for part in present]))

    @classmethod
    def _sorted(cls, keys: Keys) -> "Edges":
        keys.sort()
        return cls(keys[firsts(keys)])

    def __len__(self) -> int:
        return len(self.keys)

    @lazy_property
    def inverse(self) -> "Edges":
        if self._reversed_keys is None:
            self._reversed_keys = np.sort(keys_of(self.targets, self.sources))
        return Edges(self._reversed_keys, self.keys, (self._reversed_lookups, self._lookups))

    @property
    def domain(self) -> BitMap:
        if self._lookups.domain is None:
            self._lookups.domain = set_of(self.sources[firsts(self.sources)])
        return self._lookups.domain

    @property
    def loops(self) -> BitMap:
        if self._lookups.loops is None:
            self._lookups.loops = set_of(self.sources[self.sources == self.targets])
        return self._lookups.loops

    def neighbours(self, source: int) -> Ids:
        start, stop = self.keys.searchsorted(np.array([source << 32, (source + 1) << 32], np.uint64))
        return self.targets[start:stop]

    def leaving(self, sources: BitMap) -> tuple[Ids, Ids]:
        """The sources and targets of the edges that start in the set, in order."""
        positions = self._positions(sources)
        return self.sources[positions], self.targets[positions]

    def only_from(self, sources: BitMap) -> "Edges":
        return Edges(self.keys[self._positions(sources)])

    def image(self, sources: BitMap) -> BitMap:
        """The targets of the edges that start in the set."""
        if not len(self) or not sources:
            return NOBODY
        if min(len(self), len(sources)) <= _WORTH_A_TABLE:
            return set_of(self._targets_from(sources))
        if earlier := self._lookups.nearest_image(sources):
            # Only the targets of sources or links that came or went can differ, so only those are looked up.
            doubted = earlier.doubted | set_of(self._targets_from(earlier.sources ^ sources))
            targets = (earlier.targets - doubted) | self.inverse.only_from(doubted).with_at_least(1, sources)
        else:
            targets = set_of(self._targets_from(sources))
        self._lookups.keep_image(Image(sources.copy(), targets.copy()), earlier)
        return targets

    def _targets_from(self, sources: BitMap) -> Ids:
        # Taking whole keys is quicker than picking from the strided view of their halves.
        positions = self._positions(sources)
        return (self.keys[positions] if positions.dtype == bool else self.keys.take(positions)).astype(np.uint32)

    def with_at_least(self, number: int, targets: BitMap) -> BitMap:
        """The sources of that many edges into the set."""
        return set_of(repeated(self.sources_into(targets), number)) if len(self) and targets else NOBODY

    def sources_into(self, targets: BitMap) -> Ids:
        """In order, once for each edge."""
        if len(targets) < 8 + len(self) * _SEARCH_BELOW:
            sources = self.inverse._targets_from(targets)
            descents = np.count_nonzero(sources[1:] < sources[:-1])
            # A stable sort merges runs, which is quick if they are few.
            return np.sort(sources, kind="stable" if descents < _FEW_RUNS else None) if descents else sources
        return self.sources[is_in(self.targets, targets)]

    def holds(self, sources: NDArray[Any], targets: NDArray[Any]) -> NDArray[np.bool_]:
        """Pair by pair, whether it is an edge."""
        if not len(self):
            return np.zeros(len(sources), bool)
        wanted = keys_of(sources, targets)
        return np.asarray(self.keys.take(self.keys.searchsorted(wanted), mode="clip") == wanted)

    def then(self, sources: Ids, middles: Ids) -> tuple[Ids, Ids]:
        """Extends each pair by one of these edges."""
        starts, stops = self._ranges(middles)
        return np.repeat(sources, stops - starts), self.targets[spans(starts, stops)]

    def degrees(self, sources: Ids) -> NDArray[np.intp]:
        starts, stops = self._ranges(sources)
        return np.asarray(stops - starts, np.intp)

    def transitive(self) -> "Edges":
        """The transitive closure, by semi-naive evaluation."""
        # Runs of similar size are merged, so that a long chain does not sort everything at each step.
        runs, newest = [self], self
        while len(newest):
            newest = Edges.of(*self.then(newest.sources, newest.targets))
            for run in runs:
                newest = Edges(newest.keys[~run.holds(newest.sources, newest.targets)])
            runs.append(newest)
            while len(runs) > 1 and 2 * len(runs[-1]) >= len(runs[-2]):
                runs[-2:] = [Edges.union(runs[-2:])]
            if sum(map(len, runs)) > _MAX_IMPLIED:
                raise Undecided(
                    f"a transitive role would have more than {_MAX_IMPLIED:,} links; use a path with + instead"
                )
        return Edges.union(runs)

    def replacing(self, sources: BitMap, new: "Edges") -> "Edges":
        """With the edges that start in the set replaced."""
        old = self.only_from(sources)
        gone = Edges(old.keys[~new.holds(old.sources, old.targets)])
        added = Edges(new.keys[~old.holds(new.sources, new.targets)])
        if not len(gone) and not len(added):
            return self
        keys, lookups = self._after(gone, added)
        if self._reversed_keys is None:
            return Edges(keys, None, (lookups, Lookups()))
        backwards, reversed_lookups = self.inverse._after(gone.inverse, added.inverse)
        return Edges(keys, backwards, (lookups, reversed_lookups))

    def _after(self, gone: "Edges", added: "Edges") -> tuple[Keys, Lookups]:
        later = Edges(_patched(self.keys, gone.keys, added.keys))
        starts, stops = later._searched(gone.sources)
        emptied = set_of(gone.sources[starts == stops])
        return later.keys, self._lookups.after((gone.sources, gone.targets), (added.sources, added.targets), emptied)

    def _ranges(self, sources: Ids) -> tuple[NDArray[Any], NDArray[Any]]:
        """Where the edges of each source start and stop."""
        enough = len(self) * _TABLE_FROM / (100 if self._lookups.has_offsets else 1)
        if len(self) <= _WORTH_A_TABLE or len(sources) <= enough:
            return self._searched(sources)
        offsets, places = self._lookups.offsets(self.sources), sources.astype(np.intp)
        return offsets.take(places, mode="clip"), offsets[1:].take(places, mode="clip")

    def _searched(self, sources: Ids) -> tuple[NDArray[Any], NDArray[Any]]:
        lowest = sources.astype(np.uint64) << _HALF
        return self.keys.searchsorted(lowest), self.keys.searchsorted(lowest + np.uint64(1 << 32))

    def _positions(self, sources: BitMap) -> NDArray[Any]:
        if len(sources) < 8 + len(self) * _SEARCH_BELOW:
            return spans(*self._ranges(ids_of(sources)))
        return is_in(self.sources, sources)


def _patched(keys: Keys, gone: Keys, added: Keys) -> Keys:
    if len(gone):
        keys = np.delete(keys, keys.searchsorted(gone))
    places = keys.searchsorted(added)
    if len(added) > 100:
        return np.insert(keys, places, added)
    # Copying a few long runs is several times faster than what `insert` does.
    runs = np.split(keys, places)
    return np.concatenate([runs[0], *(part for n, run in enumerate(runs[1:]) for part in (added[n : n + 1], run))])


def repeated(ordered: Ids, times: int) -> Ids:
    """Those that occur so often."""
    later = ordered[times - 1 :]
    return later if times == 1 else later[later == ordered[: len(later)]]


NO_EDGES = Edges(np.empty(0, np.uint64))
