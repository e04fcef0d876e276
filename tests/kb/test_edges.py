"""Columns of links against sets of pairs."""

from collections import Counter

import numpy as np
import pytest
from pyroaring import BitMap

from kb.facts.edges import Edges
from kb.facts.strata import Stratum


@pytest.mark.parametrize("size", [30, 30_000])
@pytest.mark.parametrize("share", [0.002, 0.1, 0.6, 0.97])
def test_every_way_of_counting_agrees(size, share, monkeypatch):
    monkeypatch.setattr("kb.facts.edges._WORTH_A_TABLE", 100)
    random = np.random.default_rng(0)
    sources, targets = random.integers(100, 100 + size // 3, size), random.integers(50, 50 + size, size)
    edges, pairs = Edges.of(sources, targets), set(zip(sources.tolist(), targets.tolist(), strict=True))
    some = BitMap(np.flatnonzero(random.random(size + 200) < share).tolist())
    stratum = Stratum(edges, BitMap(range(0, size + 200, 2)))
    assert set(edges.image(some)) == {target for source, target in pairs if source in some}
    for number in (1, 2, 4):
        counts = Counter(source for source, target in pairs if target in some)
        expected = {source for source, count in counts.items() if count >= number}
        assert set(edges.with_at_least(number, some)) == expected
        assert set(stratum.counts_into(some)(number)) == {source for source in expected if source % 2 == 0}


@pytest.mark.parametrize("seed", range(10))
def test_lookups_that_were_patched_equal_fresh_ones(seed, monkeypatch):
    monkeypatch.setattr("kb.facts.edges._WORTH_A_TABLE", 0)
    random = np.random.default_rng(seed)
    edges, some = Edges.of(*random.integers(20, 200, (2, 300))), BitMap(range(0, 300, 2))
    for _ in range(40):
        changed = random.integers(0, 260, 3)
        new = Edges.of(random.choice(changed, size := random.integers(4)), random.choice([*changed, 30, 31, 270], size))
        edges, some = edges.replacing(BitMap(changed.tolist()), new), some ^ BitMap([int(random.integers(300))])
        for patched in [edges, edges.inverse][: random.integers(3)]:
            pairs = list(zip(patched.sources.tolist(), patched.targets.tolist(), strict=True))
            degrees = Counter(source for source, _ in pairs)
            assert set(patched.image(some)) == {target for source, target in pairs if source in some}
            assert set(patched.loops) == {source for source, target in pairs if source == target}
            assert set(patched.domain) == set(degrees)
            assert patched.degrees(np.arange(300, dtype=np.uint32)).tolist() == [degrees[id] for id in range(300)]
