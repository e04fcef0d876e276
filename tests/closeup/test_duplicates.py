import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from closeup.assist import grouping
from closeup.assist.grouping import Grouping
from closeup.core.vectors import Space
from featurelayer.index import VectorIndex
from tests.webui import album as pictures
from tests.webui.album import COPY, A, C

RADIUS = 0.14


def clustered(dice, count):
    """Many pairs lie near the radius, and a tenth are one blank page."""
    rows = dice.standard_normal((count // 3, 64))[dice.integers(count // 3, size=count)]
    rows += 0.2 * dice.standard_normal((count, 64))
    rows[dice.random(count) < 0.1] = 1
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def all_pairs(index, ids):
    close = np.zeros((len(ids), len(ids)), bool)
    close[index.within(ids, ids, RADIUS)[:2]] = True
    labels = connected_components(close)[1]
    return sorted(ids[labels == label].tolist() for label in np.flatnonzero(np.bincount(labels) > 1))


def found(search):
    return sorted(map(list, search.groups(0, None)[0]))


@pytest.mark.parametrize("seed", range(3))
def test_groups_agree_with_comparing_all_pairs_at_each_step_and_after_changes(seed):
    dice, index, search = np.random.default_rng(seed), VectorIndex(64), None
    index.put(np.arange(1100), clustered(dice, 1100))
    for _ in range(3):
        earlier, search = search, Grouping(Space(index), index.ids, RADIUS, search)
        assert search.compared > 700 if earlier else search.compared == 0
        while search.compared < len(index):
            search.advance(0)
            assert found(search) == all_pairs(index, np.sort(search.ids[: search.compared]))
        assert len(found(search)) > 100
        index.remove(dice.choice(index.ids, 10))
        index.put(dice.integers(1200, size=20), index.vectors(dice.choice(index.ids, 20)))


def test_a_search_says_how_far_it_has_got_and_follows_the_files(c, tmp_path, monkeypatch):
    monkeypatch.setattr(grouping, "_ROWS", 4)
    assert (c.duplicates().finished, c.duplicates().groups) == (True, [])
    c.index(folder := pictures.write(tmp_path), workers=0)
    first, second = c.duplicates(timeout=0), c.duplicates(timeout=0)
    assert (first.finished, first.compared, first.pictures) == (False, 4, 6)
    assert (second.finished, second.groups, second.unmeasured) == (True, [[C, COPY]], 0)

    pictures.drawn(pictures.RED, 0).resize((120, 90)).save(folder / "small.png")
    c.index(folder, workers=0)
    assert c.duplicates(timeout=0).groups == [[C, COPY], [A, "album/small.png"]]
    assert (c.duplicates(1, 1).groups, c.duplicates(1, 1).count) == ([[A, "album/small.png"]], 2)

    pictures.drawn(pictures.BLUE, 7).save(tmp_path / COPY)
    c.index(folder, workers=0)
    assert c.duplicates().groups == [[A, "album/small.png"]]
