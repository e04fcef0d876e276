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
